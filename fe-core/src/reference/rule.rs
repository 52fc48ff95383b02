//! Quadrature rules.

use fenris_quadrature::polyquad;

use super::CellShape::{self, *};
use super::orthonormal::gauss_jacobi;

/// A quadrature rule on a reference cell, with positive weights and points strictly inside.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) weights: Vec<f64>,
}

impl Rule {
    /// A rule that integrates the Lagrange space of `degree` on `shape` exactly.
    ///
    /// | Shape | Exact for | Points |
    /// |---|---|---|
    /// | triangle, tetrahedron | total degree | Witherden and Vincent's symmetric rules up to degree 20 and 10, then collapsed Gauss-Jacobi |
    /// | segment, quadrilateral, hexahedron | that degree in each coordinate | `degree / 2 + 1` Gauss points each way, x varying fastest |
    /// | prism | total degree in x and y, and that degree in z | the triangle's times the segment's |
    /// | pyramid | that degree in each of x / (1 - z), y / (1 - z) and z | collapsed Gauss-Jacobi |
    ///
    /// Degrees 0 and 1 give the centroid alone.
    pub fn new(shape: CellShape, degree: usize) -> Self {
        if degree <= 1 || shape == Vertex {
            return Self {
                points: vec![shape.centroid()],
                weights: vec![shape.measure()],
            };
        }
        let sweep = |base, apex| Self::new(base, degree).sweep(base.dim(), degree, apex);
        match shape {
            Vertex | Segment => sweep(Vertex, false),
            Quadrilateral => sweep(Segment, false),
            Hexahedron => sweep(Quadrilateral, false),
            Prism => sweep(Triangle, false),
            Pyramid => sweep(Quadrilateral, true),
            Triangle => {
                polyquad::triangle(degree).map_or_else(|_| sweep(Segment, true), Self::shrink)
            }
            Tetrahedron => {
                polyquad::tetrahedron(degree).map_or_else(|_| sweep(Triangle, true), Self::shrink)
            }
        }
    }

    /// The reference coordinates of the points.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The weight of each point. They sum to the measure of the cell.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The number of points.
    #[expect(clippy::len_without_is_empty, reason = "a rule is never empty")]
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Moves a tabulated rule from coordinates between -1 and 1 to the unit cell.
    fn shrink<const D: usize>((weights, points): fenris_quadrature::Rule<D>) -> Self {
        let point =
            |p: [f64; D]| std::array::from_fn(|a| p.get(a).map_or(0.0, |x| 0.5 * (x + 1.0)));
        Self {
            points: points.into_iter().map(point).collect(),
            weights: weights.into_iter().map(|w| w / f64::from(1 << D)).collect(),
        }
    }

    /// Repeats this rule along a new axis, to fill a cylinder or, with an `apex`, a cone. The
    /// Jacobi weight accounts for the cone's shrinking section.
    fn sweep(&self, axis: usize, degree: usize, apex: bool) -> Self {
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for (height, weight) in gauss_jacobi(if apex { axis } else { 0 }, degree / 2 + 1) {
            let scale = if apex { 1.0 - height } else { 1.0 };
            points.extend(self.points.iter().map(|point| {
                let mut point = point.map(|x| x * scale);
                point[axis] = height;
                point
            }));
            weights.extend(self.weights.iter().map(|w| w * weight));
        }
        Self { points, weights }
    }
}
