//! What the families of vector elements have in common.

use super::{Direction, Dof, Polynomials, Quantity};
use crate::reference::lattice::Spacing;
use crate::reference::{Basis, CellShape, Rule};

/// The highest degree on a shape. The time to build an element grows with the cube of its number
/// of functions, which is about a thousand here in three dimensions.
pub(super) fn max_degree(shape: CellShape) -> usize {
    match shape {
        CellShape::Tetrahedron => 10,
        CellShape::Hexahedron => 6,
        _ => 15,
    }
}

/// The rule for the moments of an element of a degree. It is exact two degrees beyond need, so
/// that the fluxes and circulations of interpolated data are far more accurate than the element.
pub(super) fn rule(entity: CellShape, degree: usize) -> Rule {
    Rule::new(entity, 2 * degree + 2)
}

/// Moments against the polynomials of degree below `bound`; none if that is 0.
///
/// The weights are Lagrange functions, which a turn of the entity only reorders.
pub(super) fn against_lagrange(
    entity: CellShape,
    degree: usize,
    direction: Direction,
    bound: usize,
) -> Vec<Dof> {
    if bound == 0 {
        return Vec::new();
    }
    let rule = rule(entity, degree);
    let weights = Basis::lagrange(entity, bound - 1, Spacing::Lobatto).tabulate(&rule.points, 0);
    let moment = |i| {
        Dof::weighted(&rule, Quantity::Component(direction), |q| {
            weights.row(q, 0)[i]
        })
    };
    (0..weights.function_count()).map(moment).collect()
}

/// On a quadrilateral or a hexahedron, the moments of each tangential component against the
/// polynomials of degree below `along` in its own coordinate and below `across` in the others.
pub(super) fn against_products(
    entity: CellShape,
    degree: usize,
    along: usize,
    across: usize,
) -> Vec<Dof> {
    let (rule, products) = (rule(entity, degree), Products::new(entity, along, across));
    let mut dofs = Vec::new();
    for axis in 0..entity.dim() {
        let weights: Vec<_> = rule.points.iter().map(|&s| products.at(axis, s)).collect();
        let quantity = Quantity::Component(Direction::Tangent(axis));
        dofs.extend(
            (0..weights[0].len()).map(|i| Dof::weighted(&rule, quantity, |q| weights[q][i])),
        );
    }
    dofs
}

/// On a quadrilateral or a hexahedron, the vectors whose components have degree below `along` in
/// their own coordinate and below `across` in the others.
pub(super) fn product_space(shape: CellShape, along: usize, across: usize) -> Polynomials {
    let products = Products::new(shape, along, across);
    Polynomials::vector_span(shape, along.max(across) - 1, |xi| {
        let vectors = |axis| {
            let values = products.at(axis, xi).into_iter();
            values.map(move |p| std::array::from_fn(|a| if a == axis { p } else { 0.0 }))
        };
        (0..shape.dim()).flat_map(vectors).collect()
    })
}

/// On a simplex, the vectors of degree below `degree`, and each of `fields(xi)`, which are linear,
/// times the scalars of that degree.
pub(super) fn trimmed_space(
    shape: CellShape,
    degree: usize,
    fields: impl Fn([f64; 3]) -> Vec<[f64; 3]>,
) -> Polynomials {
    let scalars = Basis::orthonormal(shape, degree - 1);
    let extra = Polynomials::vector_span(shape, degree, |xi| {
        let table = scalars.tabulate(&[xi], 0);
        let multiples = |v: [f64; 3]| table.row(0, 0).iter().map(move |p| v.map(|x| x * p));
        fields(xi).into_iter().flat_map(multiples).collect()
    });
    Polynomials::vectors(shape, degree - 1).plus(extra)
}

/// Products of Lagrange functions of one variable.
struct Products {
    dim: usize,
    /// Along a chosen axis, and across it.
    lines: [Option<Basis>; 2],
}

impl Products {
    fn new(shape: CellShape, along: usize, across: usize) -> Self {
        let line = |degree| Basis::lagrange(CellShape::Segment, degree, Spacing::Lobatto);
        Self {
            dim: shape.dim(),
            lines: [along, across].map(|bound| bound.checked_sub(1).map(line)),
        }
    }

    fn at(&self, axis: usize, s: [f64; 3]) -> Vec<f64> {
        (0..self.dim).fold(vec![1.0], |products, a| {
            let Some(line) = &self.lines[usize::from(a != axis)] else {
                return Vec::new();
            };
            let table = line.tabulate(&[[s[a], 0.0, 0.0]], 0);
            let times = |factor| products.iter().map(move |product| product * factor);
            table.row(0, 0).iter().flat_map(times).collect()
        })
    }
}
