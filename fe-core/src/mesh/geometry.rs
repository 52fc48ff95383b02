//! Points, boxes and Jacobians, always with three coordinates.

use std::array::from_fn;

use crate::reference::{CellType, Table};

pub(super) type Vec3 = [f64; 3];

pub(super) fn pad<const D: usize>(x: [f64; D]) -> Vec3 {
    from_fn(|i| if i < D { x[i] } else { 0.0 })
}

pub(super) fn truncate<const D: usize>(x: Vec3) -> [f64; D] {
    from_fn(|i| x[i])
}

#[inline]
pub(super) fn sub(a: Vec3, b: Vec3) -> Vec3 {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// `a + t b`.
#[inline]
pub(super) fn add_scaled(a: Vec3, t: f64, b: Vec3) -> Vec3 {
    [a[0] + t * b[0], a[1] + t * b[1], a[2] + t * b[2]]
}

#[inline]
pub(super) fn dot(a: Vec3, b: Vec3) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(super) fn cross(a: Vec3, b: Vec3) -> Vec3 {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

/// `f64::max` without its handling of NaN, which costs several instructions.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn max_norm(a: Vec3) -> f64 {
    larger(larger(a[0].abs(), a[1].abs()), a[2].abs())
}

/// The sum of `weights[n] * points[n]`.
#[inline]
pub(super) fn combine(weights: &[f64], points: &[Vec3]) -> Vec3 {
    let terms = weights.iter().zip(points);
    terms.fold([0.0; 3], |sum, (&weight, &x)| add_scaled(sum, weight, x))
}

/// How far rounding may have moved points whose coordinates reach `magnitude`, relative to one
/// another. It allows for a file with 16 digits, and for a few operations on top.
#[inline]
pub(super) fn rounding(magnitude: f64) -> f64 {
    8.0 * f64::EPSILON * magnitude
}

/// Moves a cell's first node to the origin, so that later sums lose no digits to the cell's
/// distance from it. Returns the [`rounding`] of the original coordinates.
#[inline]
pub(super) fn recentre(x: &mut [Vec3]) -> f64 {
    let (origin, mut magnitude) = (x[0], 0.0);
    for x in x {
        magnitude = larger(magnitude, max_norm(*x));
        *x = sub(*x, origin);
    }
    rounding(magnitude)
}

/// A box with sides along the axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub lower: Vec3,
    pub upper: Vec3,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        let (mut lower, mut upper) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for x in points {
            lower = from_fn(|i| if x[i] < lower[i] { x[i] } else { lower[i] });
            upper = from_fn(|i| larger(x[i], upper[i]));
        }
        Self { lower, upper }
    }

    /// The box round two boxes, which may be empty.
    pub fn union(self, other: Self) -> Self {
        Self {
            lower: from_fn(|i| self.lower[i].min(other.lower[i])),
            upper: from_fn(|i| self.upper[i].max(other.upper[i])),
        }
    }

    /// The box round other boxes.
    pub fn round(boxes: impl Iterator<Item = Self>) -> Self {
        Self::of(boxes.flat_map(|b| [b.lower, b.upper]))
    }

    /// The longest side.
    pub fn size(&self) -> f64 {
        max_norm(sub(self.upper, self.lower))
    }

    /// The largest coordinate, in absolute value.
    pub fn magnitude(&self) -> f64 {
        max_norm(self.lower).max(max_norm(self.upper))
    }

    /// How far a point is from the box; zero inside.
    pub fn distance(&self, x: Vec3) -> f64 {
        let gap = from_fn(|i| larger(larger(self.lower[i] - x[i], x[i] - self.upper[i]), 0.0));
        dot(gap, gap).sqrt()
    }

    pub fn contains(&self, x: Vec3) -> bool {
        (0..3).all(|i| self.lower[i] <= x[i] && x[i] <= self.upper[i])
    }
}

/// The derivative of a cell's map at a point.
#[derive(Clone, Copy)]
pub(super) struct Jacobian {
    pub dim: usize,
    /// The derivative along each reference axis; zero from `dim` on.
    pub columns: [Vec3; 3],
}

impl Jacobian {
    #[inline(always)]
    pub fn at(dim: usize, table: &Table, point: usize, x: &[Vec3]) -> Self {
        let mut columns = [[0.0; 3]; 3];
        for axis in 0..dim {
            columns[axis] = combine(table.row(point, 1 + axis), x);
        }
        Self { dim, columns }
    }

    pub fn at_centroid(cell_type: CellType, x: &[Vec3]) -> Self {
        let shape = cell_type.shape();
        let table = cell_type.basis().tabulate(&[shape.centroid()], 1);
        Self::at(shape.dim(), &table, 0, x)
    }

    /// The determinant of the first `dim` rows.
    #[inline]
    pub fn det(&self) -> f64 {
        let [a, b, c] = self.columns;
        match self.dim {
            1 => a[0],
            2 => a[0] * b[1] - a[1] * b[0],
            _ => dot(a, cross(b, c)),
        }
    }

    /// The least height of the parallelepiped of the columns, to within a factor of two.
    #[inline(always)]
    pub fn height(&self) -> f64 {
        let [a, b, c] = self.columns;
        let (measure, base) = match self.dim {
            1 => (max_norm(a), 1.0),
            2 => (max_norm(cross(a, b)), larger(max_norm(a), max_norm(b))),
            _ => {
                let faces = [cross(b, c), cross(c, a), cross(a, b)];
                let base = larger(max_norm(faces[0]), max_norm(faces[1]));
                // Parallel columns leave only noise in `faces`, and the ratio would be arbitrary.
                let noise = rounding(max_norm(a) * max_norm(b) * max_norm(c));
                (
                    dot(a, faces[0]).abs() - noise,
                    larger(base, max_norm(faces[2])),
                )
            }
        };
        // Columns that are all zero give NaN, which becomes 0.
        larger(measure / base, 0.0)
    }

    #[inline]
    pub fn apply(&self, xi: Vec3) -> Vec3 {
        combine(&xi, &self.columns)
    }

    /// The rows of the inverse, or of the least-squares inverse on a curve or a surface.
    #[inline(always)]
    pub fn inverse(&self) -> [Vec3; 3] {
        let [a, b, c] = self.columns;
        let rows = match self.dim {
            1 => [a, [0.0; 3], [0.0; 3]],
            2 => [cross(b, cross(a, b)), cross(cross(a, b), a), [0.0; 3]],
            _ => [cross(b, c), cross(c, a), cross(a, b)],
        };
        let scale = 1.0 / dot(a, rows[0]);
        let scaled = |[x, y, z]: Vec3| [x * scale, y * scale, z * scale];
        [scaled(rows[0]), scaled(rows[1]), scaled(rows[2])]
    }
}
