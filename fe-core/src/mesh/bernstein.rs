//! Bounds of a polynomial on a reference cell.
//!
//! Each shape is the image of the unit cube under a map that collapses some of its faces. On the
//! cube, a polynomial is a tensor product of Bernstein polynomials: it lies between its least and
//! greatest coefficient, and equals the coefficient at each corner.

use nalgebra::DMatrix;

use super::geometry::{Vec3, add_scaled, sub};
use crate::reference::CellShape;

/// How often a box is halved along each axis. The gap between the coefficients and the values
/// shrinks by four each time.
const HALVINGS: usize = 7;

/// Polynomials of one degree along each axis of the cube. The first axis varies fastest.
pub(super) struct Bernstein {
    dim: usize,
    /// The number of coefficients along an axis.
    width: usize,
    /// From values to coefficients, along one axis.
    inverse: DMatrix<f64>,
    /// Where values are needed, on the reference cell.
    pub points: Vec<Vec3>,
}

impl Bernstein {
    pub fn new(shape: CellShape, degree: usize) -> Self {
        let (dim, width) = (shape.dim(), degree + 1);
        // Chebyshev points: well conditioned, and away from a pyramid's apex.
        let node =
            |i: usize| 0.5 - 0.5 * (std::f64::consts::PI * (i as f64 + 0.5) / width as f64).cos();
        let values = DMatrix::from_fn(width, width, |i, k| {
            let binomial: f64 = (0..k)
                .map(|j| (degree - j) as f64 / (j + 1) as f64)
                .product();
            binomial * node(i).powi(k as i32) * (1.0 - node(i)).powi((degree - k) as i32)
        });
        let point = |index: usize| {
            let along = |axis: usize| node(index / width.pow(axis as u32) % width);
            collapse(
                shape,
                std::array::from_fn(|a| if a < dim { along(a) } else { 0.0 }),
            )
        };
        Self {
            dim,
            width,
            inverse: values.try_inverse().expect("the points are distinct"),
            points: (0..width.pow(dim as u32)).map(point).collect(),
        }
    }

    /// The coefficients of the polynomial that has these values at `points`.
    pub fn coefficients(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mut line = vec![0.0; self.width];
        for axis in 0..self.dim {
            let (starts, stride) = self.lines(axis);
            for start in starts {
                for k in 0..self.width {
                    let terms =
                        (0..self.width).map(|i| self.inverse[(k, i)] * values[start + i * stride]);
                    line[k] = terms.sum();
                }
                for k in 0..self.width {
                    values[start + k * stride] = line[k];
                }
            }
        }
        values
    }

    /// Whether the polynomial falls below `floor` somewhere on the cell.
    pub fn falls_below(&self, coefficients: Vec<f64>, floor: f64) -> bool {
        let corner = |bits: usize| -> usize {
            let far = (0..self.dim).filter(|axis| bits >> axis & 1 == 1);
            far.map(|axis| (self.width - 1) * self.width.pow(axis as u32))
                .sum()
        };
        let mut boxes = vec![(coefficients, 0)];
        while let Some((mut upper, depth)) = boxes.pop() {
            if upper.iter().all(|&c| c >= floor) {
                continue;
            }
            // What has overflowed has no bound, and would be halved to the full depth.
            if (0..1 << self.dim).any(|bits| upper[corner(bits)] < floor)
                || upper.iter().any(|c| !c.is_finite())
                || floor.is_nan()
            {
                return true;
            }
            if depth == HALVINGS * self.dim {
                continue;
            }
            // De Casteljau's algorithm, which leaves the upper half in place.
            let mut lower = upper.clone();
            let (starts, stride) = self.lines(depth % self.dim);
            for start in starts {
                for level in 1..self.width {
                    for at in (0..self.width - level).map(|i| start + i * stride) {
                        upper[at] = 0.5 * (upper[at] + upper[at + stride]);
                    }
                    lower[start + level * stride] = upper[start];
                }
            }
            boxes.extend([(lower, depth + 1), (upper, depth + 1)]);
        }
        false
    }

    /// Where each line of coefficients along an axis starts, and the step along it.
    fn lines(&self, axis: usize) -> (impl Iterator<Item = usize>, usize) {
        let stride = self.width.pow(axis as u32);
        let layers = (0..self.points.len()).step_by(stride * self.width);
        (layers.flat_map(move |layer| layer..layer + stride), stride)
    }
}

fn collapse(shape: CellShape, [a, b, c]: Vec3) -> Vec3 {
    match shape {
        CellShape::Triangle | CellShape::Prism => [a * (1.0 - b), b, c],
        CellShape::Tetrahedron => [a * (1.0 - b) * (1.0 - c), b * (1.0 - c), c],
        CellShape::Pyramid => {
            let base = [a, b, 0.0];
            add_scaled(base, c, sub(shape.vertices()[4], base))
        }
        _ => [a, b, c],
    }
}
