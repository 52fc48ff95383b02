//! Brezzi-Douglas-Marini elements.

use std::sync::Arc;

use super::Direction::{Normal, Tangent};
use super::moments::{self, against_lagrange};
use super::{
    Definition, Dof, Element, ElementError, Family, Mapping, Polynomials, Quantity, cached, nedelec,
};
use crate::reference::CellShape::{self, *};

/// All vectors of a degree on simplices, with a continuous normal component, for H(div). The
/// lowest degree is 1.
///
/// It has the divergences of [`RaviartThomas`](super::RaviartThomas) of the same degree, and
/// approximates the vector itself one order better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BrezziDouglasMarini(pub usize);

impl Family for BrezziDouglasMarini {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let k = self.0;
        ElementError::check_shape(self, shape, &[Segment, Triangle, Tetrahedron])?;
        ElementError::check_degree(self, shape, k, 1..=moments::max_degree(shape))?;
        cached(self, shape, |name| {
            let facet = shape.entity_shape(shape.dim() - 1, 0);
            Definition::new(name, Polynomials::vectors(shape, k))
                .mapping(Mapping::Contravariant)
                .dofs(facet, against_lagrange(facet, k, Normal, k + 1))
                .dofs(shape, inside(shape, k))
                .finish()
        })
    }
}

/// Moments against the Nédélec space of one degree less.
fn inside(shape: CellShape, k: usize) -> Vec<Dof> {
    if k == 1 {
        return Vec::new();
    }
    let (rule, space) = (moments::rule(shape, k), nedelec::space(shape, k - 1));
    let bases = space.bases(&space.columns);
    let weights: Vec<_> = bases.iter().map(|b| b.tabulate(&rule.points, 0)).collect();
    // The weights are orthonormal; scaled to be about 1, like those on the facets.
    let scale = shape.measure().sqrt();
    let moment = |i| {
        let along = |axis: usize| {
            let quantity = Quantity::Component(Tangent(axis));
            Dof::weighted(&rule, quantity, |q| scale * weights[axis].row(q, 0)[i])
        };
        (0..shape.dim()).fold(Dof::default(), |sum, axis| sum + along(axis))
    };
    (0..space.dimension()).map(moment).collect()
}
