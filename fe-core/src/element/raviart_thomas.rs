//! Raviart-Thomas elements.

use std::sync::Arc;

use super::Direction::{Normal, Tangent};
use super::moments::{self, against_lagrange, against_products};
use super::{Definition, Element, ElementError, Family, Mapping, cached};
use crate::reference::CellShape::{self, *};

/// Vectors whose normal component is continuous, for H(div). The lowest degree is 1, with one
/// unknown for each facet: the flux through it.
///
/// On a simplex `RaviartThomas(k)` holds the vectors of degree k - 1, and **x** times the scalars
/// of that degree. On a quadrilateral or a hexahedron each component has degree k in its own
/// coordinate and k - 1 in the others. The divergence lies in
/// [`Discontinuous(k - 1)`](super::Discontinuous) on affine cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RaviartThomas(pub usize);

impl Family for RaviartThomas {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let (k, shapes) = (
            self.0,
            [Segment, Triangle, Quadrilateral, Tetrahedron, Hexahedron],
        );
        ElementError::check_shape(self, shape, &shapes)?;
        ElementError::check_degree(self, shape, k, 1..=moments::max_degree(shape))?;
        cached(self, shape, |name| {
            let (space, inside) = if shape.is_simplex() {
                let along = |axis| against_lagrange(shape, k, Tangent(axis), k - 1);
                let space = moments::trimmed_space(shape, k, |xi| vec![xi]);
                (space, (0..shape.dim()).flat_map(along).collect())
            } else {
                let space = moments::product_space(shape, k + 1, k);
                (space, against_products(shape, k, k - 1, k))
            };
            let facet = shape.entity_shape(shape.dim() - 1, 0);
            Definition::new(name, space)
                .mapping(Mapping::Contravariant)
                .dofs(facet, against_lagrange(facet, k, Normal, k))
                .dofs(shape, inside)
                .finish()
        })
    }
}
