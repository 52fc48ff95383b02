//! Tensor-product elements as products of functions of one variable.

use super::tables::Tabulation;
use crate::element::Element;
use crate::reference::CellShape;

/// An element at the points of a rule, as products of functions of one variable.
pub(super) struct Factors {
    pub dim: usize,
    /// The functions and the points each way.
    pub functions: usize,
    pub points: usize,
    /// The points of one axis.
    abscissae: Vec<f64>,
    /// By order of derivative, point and function.
    pub values: [Vec<f64>; 3],
    /// The element's function at each place of the lattice, x varying fastest.
    pub lattice: Vec<usize>,
}

impl Factors {
    /// The factors, if `table` of the element at the points `xi` has any.
    pub fn new(element: &Element, xi: &[[f64; 3]], table: &Tabulation) -> Option<Self> {
        if !element.is_nodal() {
            return None;
        }
        let dim = match element.shape() {
            CellShape::Quadrilateral => 2,
            CellShape::Hexahedron => 3,
            _ => return None,
        };
        let root = |count: usize| (1..=count).find(|n| n.pow(dim) == count);
        let (functions, points) = (root(element.len())?, root(xi.len())?);
        let nodes = element.points();
        let mut lattice: Vec<_> = (0..nodes.len()).collect();
        // Rounding must not separate the nodes of one plane.
        lattice.sort_by_key(|&i| [2, 1, 0].map(|a| (nodes[i][a] * 1e6).round() as i64));
        let axis: Vec<_> = xi[..points].iter().map(|xi| [xi[0], 0.0, 0.0]).collect();
        let on_axis = element.basis().tabulate(&axis, 2);
        let values = [0, 1, 4].map(|derivative| {
            let value = |k: usize| on_axis.row(k / functions, derivative)[lattice[k % functions]];
            (0..points * functions).map(value).collect::<Vec<_>>()
        });
        let agrees = |q: usize, place: usize| {
            let digit = |k: usize, base: usize, axis| k / base.pow(axis) % base;
            let factor =
                |a| values[0][digit(q, points, a) * functions + digit(place, functions, a)];
            ((0..dim).map(factor).product::<f64>() - table.row(q, 0)[lattice[place]]).abs() < 1e-12
        };
        let is_product = (0..xi.len()).all(|q| (0..nodes.len()).all(|place| agrees(q, place)));
        is_product.then_some(Self {
            dim: dim as usize,
            functions,
            points,
            abscissae: axis.iter().map(|xi| xi[0]).collect(),
            values,
            lattice,
        })
    }

    /// By point and point, the matrix that takes the values of a polynomial to its slopes.
    pub fn slopes(&self) -> Vec<f64> {
        let (x, n) = (&self.abscissae, self.points);
        let others = |i: usize| (0..n).filter(move |&k| k != i);
        let product = |i: usize| others(i).map(|k| x[i] - x[k]).product::<f64>();
        let mut slopes = vec![0.0; n * n];
        for i in 0..n {
            for j in others(i) {
                let slope = product(i) / product(j) / (x[i] - x[j]);
                slopes[i * n + j] = slope;
                // The slope of a constant is zero.
                slopes[i * n + i] -= slope;
            }
        }
        slopes
    }

    /// The functions and the points along an axis.
    pub fn extent(&self, axis: usize) -> (usize, usize) {
        if axis < self.dim {
            (self.functions, self.points)
        } else {
            (1, 1)
        }
    }

    /// A derivative of a function along an axis, at a point.
    pub fn value(&self, axis: usize, order: usize, point: usize, function: usize) -> f64 {
        if axis < self.dim {
            self.values[order][point * self.functions + function]
        } else {
            1.0
        }
    }
}

/// How often a derivative differentiates along an axis.
pub(super) fn order_along(derivative: usize, axis: usize) -> usize {
    match derivative {
        0 => 0,
        1..=3 => usize::from(derivative - 1 == axis),
        _ => usize::from((derivative - 4) / 3 == axis) + usize::from((derivative - 4) % 3 == axis),
    }
}
