//! Arrows on a regular grid, whatever the sizes of the cells.

use std::collections::BTreeMap;

use crate::scene::Scene;
use crate::vector::{
    Bounds, Shadow, Vector, between, combine, cross, divide, is_inside, norm, sub,
};

/// An arrow about its middle.
#[derive(Clone, Copy)]
pub struct Arrow {
    pub at: Vector,
    pub vector: Vector,
}

/// Arrows about `spacing` apart, and no longer than that.
pub fn place(scene: &Scene, spacing: f64) -> Vec<Arrow> {
    // One for each cube of the grid.
    let mut arrows = BTreeMap::new();
    let mut add = |arrow: Arrow| {
        arrows
            .entry(arrow.at.map(|x| (x / spacing).round() as i64))
            .or_insert(arrow);
    };
    let lines =
        |low: f64, high: f64| (low / spacing).ceil() as i64..=(high / spacing).floor() as i64;
    for triangle in &scene.triangles {
        let corners = triangle.map(|k| scene.points[k as usize]);
        let normal = cross(sub(corners[1], corners[0]), sub(corners[2], corners[0]));
        // The grid is that of the plane which the triangle faces most; the bias settles ties.
        let facing = |a: usize| normal[a].abs() * (1.0 + 0.01 * a as f64);
        let axis = (0..3)
            .max_by(|&a, &b| facing(a).total_cmp(&facing(b)))
            .unwrap_or(2);
        let shadow = corners.map(|x| [x[(axis + 1) % 3], x[(axis + 2) % 3], 0.0]);
        let Bounds { low, high } = Bounds::of(shadow);
        let shadow = Shadow::new(&shadow);
        for i in lines(low[0], high[0]) {
            for j in lines(low[1], high[1]) {
                let weights = shadow.weights(i as f64 * spacing, j as f64 * spacing);
                if is_inside(weights) {
                    add(Arrow {
                        at: combine(weights, corners),
                        vector: combine(weights, triangle.map(|k| scene.vectors[k as usize])),
                    });
                }
            }
        }
    }
    for rod in &scene.rods {
        let [a, b] = rod.map(|k| k as usize);
        let count = (norm(sub(scene.points[a], scene.points[b])) / spacing)
            .ceil()
            .max(1.0);
        for t in (0..count as usize).map(|k| (k as f64 + 0.5) / count) {
            add(Arrow {
                at: between(scene.points[a], scene.points[b], t),
                vector: between(scene.vectors[a], scene.vectors[b], t),
            });
        }
    }

    // A singularity would shrink all others to dots, so the longest twentieth is cut to one length.
    let mut lengths: Vec<_> = arrows.values().map(|arrow| norm(arrow.vector)).collect();
    lengths.retain(|&length| length > 0.0);
    lengths.sort_by(f64::total_cmp);
    let Some(&full) = lengths.get(lengths.len() * 19 / 20) else {
        return Vec::new();
    };
    let full = full.max(1e-3 * lengths[lengths.len() - 1]);
    let scale = |Arrow { at, vector }| Arrow {
        at,
        vector: divide(vector, norm(vector).max(full)).map(|x| 0.92 * spacing * x),
    };
    arrows.into_values().map(scale).collect()
}
