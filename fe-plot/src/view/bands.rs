//! A flat model as one outlined area for each band of colour, for SVG.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::drawing::{Path, Point, Shape};
use crate::model::Model;
use crate::vector::Vector;

const BANDS: usize = 64;
/// With more pieces of outline than this, an embedded image is far smaller.
const MOST_SIDES: usize = 300_000;
/// Corners are rounded to so many parts of a pixel, so that those of neighbours are equal.
const GRID: f64 = 100.0;

type Corner = [i32; 2];

/// `None` if the areas would be too intricate.
pub fn fills(model: &Model, place: &dyn Fn(Vector) -> Point) -> Option<Vec<Shape>> {
    let count = if model.legend.bar.is_some() {
        BANDS
    } else {
        model.palette.0.len()
    };
    let band_of = |level: f64| ((level * count as f64) as usize).min(count - 1);
    // How often each side is run along forwards. Sides inside an area cancel.
    let mut sides: FxHashMap<(usize, [Corner; 2]), i32> = FxHashMap::default();
    for triangle in &model.triangles {
        let mut corners =
            triangle.map(|k| (place(model.points[k as usize]), model.levels[k as usize]));
        let [a, b, c] = corners.map(|corner| corner.0);
        if (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]) {
            corners.swap(1, 2);
        }
        let bands = corners.map(|corner| band_of(corner.1));
        for band in *bands.iter().min()?..=*bands.iter().max()? {
            let mut polygon = Vec::new();
            for k in 0..3 {
                let ((from, start), (to, end)) = (corners[k], corners[(k + 1) % 3]);
                let (first, last) = (bands[k], bands[(k + 1) % 3]);
                if first == band {
                    polygon.push(from);
                }
                let borders = if first < last {
                    [band, band + 1]
                } else {
                    [band + 1, band]
                };
                for border in borders.into_iter().filter(|&b| (first < b) != (last < b)) {
                    let t =
                        ((border as f64 / count as f64 - start) / (end - start)).clamp(0.0, 1.0);
                    polygon.push([0, 1].map(|a| from[a] + t * (to[a] - from[a])));
                }
            }
            let corner = |k: usize| polygon[k % polygon.len()].map(|x| (x * GRID).round() as i32);
            for (a, b) in (0..polygon.len())
                .map(|k| (corner(k), corner(k + 1)))
                .filter(|(a, b)| a != b)
            {
                let key = (band, [a.min(b), a.max(b)]);
                let runs = sides.entry(key).or_default();
                *runs += if a < b { 1 } else { -1 };
                if *runs == 0 {
                    sides.remove(&key);
                }
            }
        }
        if sides.len() > MOST_SIDES {
            return None;
        }
    }

    let mut sides: Vec<_> = sides.into_iter().collect();
    sides.sort_unstable();
    let fill = |sides: &[((usize, [Corner; 2]), i32)]| {
        let mut onward: BTreeMap<Corner, Vec<Corner>> = BTreeMap::new();
        for &((_, [a, b]), runs) in sides {
            let (from, to) = if runs > 0 { (a, b) } else { (b, a) };
            onward
                .entry(from)
                .or_default()
                .extend((0..runs.abs()).map(|_| to));
        }
        Shape::Fill {
            paths: loops(onward),
            colour: model.palette.at((sides[0].0.0 as f64 + 0.5) / count as f64),
        }
    };
    Some(sides.chunk_by(|a, b| a.0.0 == b.0.0).map(fill).collect())
}

/// Follows sides, of which as many leave each corner as reach it, until none is left.
fn loops(mut onward: BTreeMap<Corner, Vec<Corner>>) -> Vec<Path> {
    let mut paths = Vec::new();
    for mut at in onward.keys().copied().collect::<Vec<_>>() {
        let mut path = Vec::new();
        while let Some(next) = onward.get_mut(&at).and_then(Vec::pop) {
            path.push(at.map(|x| f64::from(x) / GRID));
            at = next;
        }
        if path.len() > 2 {
            paths.push(path);
        }
    }
    paths
}
