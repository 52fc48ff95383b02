//! Finding the closest cell to a point that no cell holds.

use super::{
    MeshData,
    geometry::{Jacobian, Vec3, add_scaled, dot, max_norm, rounding, sub},
    locate::InverseMap,
};
use crate::reference::CellShape;

/// Distances that differ by less than this fraction are equal. The cell at the lower position then
/// wins, so that rounding does not choose among the cells around a vertex.
const TIE: f64 = 1e-9;

/// A step in reference coordinates below which an iteration has converged.
const CONVERGED: f64 = 1e-11;

/// Affine cells need one iteration, and most others three or four.
const ITERATIONS: usize = 40;

/// A point, as seen from the cell that is closest to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Closest {
    /// The position of the cell.
    pub position: usize,
    /// The reference coordinates of the point under the cell's map, continued beyond the cell; off
    /// a curve or a surface, those of its foot. Where the map cannot be continued so far, they are
    /// those of the closest point of the cell.
    pub xi: [f64; 3],
    /// The distance from the cell; zero if that holds the point.
    pub distance: f64,
}

impl MeshData {
    /// The closest cell that is `allowed` and within `reach` of a point, curved sides and all.
    pub(crate) fn closest(
        &self,
        x: [f64; 3],
        reach: f64,
        allowed: &dyn Fn(usize) -> bool,
    ) -> Option<Closest> {
        let found = |(position, xi), distance| Closest {
            position,
            xi,
            distance,
        };
        if let Some(site) = self.locate_among(x, allowed) {
            return Some(found(site, 0.0));
        }
        if reach <= 0.0 || !dot(x, x).is_finite() {
            return None;
        }
        let layout = self.layout();
        let slack = |distance: f64| TIE * distance + rounding(max_norm(x));
        let mut best: Option<(Closest, InverseMap)> = None;
        let mut visit = |position: usize, nodes: &[Vec3]| {
            if allowed(position) {
                let map = InverseMap::new(layout.cell_type(position), nodes.to_vec(), x);
                let (xi, distance) = map.closest();
                let wins = |(known, _): &(Closest, _)| {
                    let (gain, tie) = (known.distance - distance, slack(distance));
                    gain > tie || gain >= -tie && position < known.position
                };
                if distance <= reach && best.as_ref().is_none_or(wins) {
                    best = Some((found((position, xi), distance), map));
                }
            }
            let known = best.as_ref().map(|(known, _)| known.distance);
            known.map_or(reach, |distance| distance + slack(distance))
        };
        self.box_tree().approach(layout, x, reach, &mut visit);
        best.map(|(closest, map)| Closest {
            xi: map.continued(closest.xi).unwrap_or(closest.xi),
            ..closest
        })
    }
}

impl InverseMap {
    /// The point of the cell that is closest to the target, and its distance. Each step solves
    /// that problem exactly for the linearised map, and is shortened until it gains.
    fn closest(&self) -> (Vec3, f64) {
        let shape = self.cell_type.shape();
        let nodes = self.cell_type.nodes().iter().zip(&self.x);
        let from_target = |x: Vec3| square(sub(x, self.target));
        let nearest = nodes.min_by(|a, b| from_target(*a.1).total_cmp(&from_target(*b.1)));
        let node = *nearest.expect("a cell has nodes").0;
        // The map may be singular at a node.
        let mut xi = add_scaled(node, 0.01, sub(shape.centroid(), node));
        let (mut residual, mut jacobian) = self.linearize(xi);
        'descent: for _ in 0..ITERATIONS {
            let mut step = sub(closest_if_affine(shape, xi, residual, &jacobian), xi);
            while max_norm(step) > CONVERGED {
                let next = add_scaled(xi, 1.0, step);
                let trial = self.linearize(next);
                if square(trial.0) < square(residual) {
                    (xi, (residual, jacobian)) = (next, trial);
                    continue 'descent;
                }
                step = step.map(|s| 0.25 * s);
            }
            break;
        }
        (xi, square(residual).sqrt())
    }

    /// Newton's method from the closest point, unless the map folds or strays on the way.
    fn continued(&self, mut xi: Vec3) -> Option<Vec3> {
        let shape = self.cell_type.shape();
        let first = self.linearize(xi).1;
        let (inverse, noise) = (first.inverse(), self.rounding / first.height());
        for _ in 0..ITERATIONS {
            let (residual, jacobian) = self.linearize(xi);
            let stretch = |axis: usize| dot(inverse[axis], jacobian.columns[axis]);
            if !(0..shape.dim()).all(|axis| (0.25..4.0).contains(&stretch(axis))) {
                return None;
            }
            let step = jacobian.inverse().map(|row| dot(row, residual));
            xi = add_scaled(xi, 1.0, step);
            if step.iter().all(|s| s.abs() <= CONVERGED + noise) {
                // The functions on a pyramid have a pole in the plane of its apex.
                let is_tame =
                    shape != CellShape::Pyramid || shape.distance_outside(xi) < 1.0 - xi[2];
                return is_tame.then_some(xi);
            }
        }
        None
    }
}

/// The point of a reference cell that leaves the least of a residual under an affine map. It is the
/// foot of the perpendicular on the cell itself, or on one of its faces, edges or vertices.
fn closest_if_affine(shape: CellShape, xi: Vec3, residual: Vec3, jacobian: &Jacobian) -> Vec3 {
    let left_at = |point: Vec3| sub(residual, jacobian.apply(sub(point, xi)));
    let mut best = (f64::INFINITY, xi);
    for dim in 0..=shape.dim() {
        for (index, vertices) in shape.entities(dim).iter().enumerate() {
            let origin = shape.embed(vertices, [0.0; 3]);
            let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
            let columns = axes.map(|axis| jacobian.apply(sub(shape.embed(vertices, axis), origin)));
            let foot = match dim {
                0 => [0.0; 3],
                _ => (Jacobian { dim, columns }.inverse()).map(|row| dot(row, left_at(origin))),
            };
            if shape.entity_shape(dim, index).distance_outside(foot) == 0.0 {
                let point = shape.embed(vertices, foot);
                let left = square(left_at(point));
                if left < best.0 {
                    best = (left, point);
                }
            }
        }
    }
    best.1
}

fn square(a: Vec3) -> f64 {
    dot(a, a)
}
