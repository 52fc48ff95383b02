//! Nédélec elements of the first kind.

use std::sync::Arc;

use super::Direction::Tangent;
use super::moments::{self, against_lagrange, against_products};
use super::{Definition, Element, ElementError, Family, Mapping, Polynomials, cached};
use crate::reference::CellShape::{self, *};

/// Vectors whose tangential components are continuous, for H(curl): Nédélec's first kind. The
/// lowest degree is 1, with one unknown for each edge: the circulation along it.
///
/// On a simplex `Nedelec(k)` holds the vectors of degree k - 1, and the rotations times the
/// scalars of that degree. On a quadrilateral or a hexahedron each component has degree k - 1 in
/// its own coordinate and k in the others. It holds the gradients of
/// [`Lagrange(k)`](super::Lagrange).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Nedelec(pub usize);

impl Family for Nedelec {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let (k, shapes) = (
            self.0,
            [Segment, Triangle, Quadrilateral, Tetrahedron, Hexahedron],
        );
        ElementError::check_shape(self, shape, &shapes)?;
        ElementError::check_degree(self, shape, k, 1..=moments::max_degree(shape))?;
        let dofs = |entity: CellShape| {
            if !entity.is_simplex() {
                return against_products(entity, k, k, k - 1);
            }
            let bound = (k + 1).saturating_sub(entity.dim());
            let along = |axis| against_lagrange(entity, k, Tangent(axis), bound);
            (0..entity.dim()).flat_map(along).collect()
        };
        cached(self, shape, |name| {
            Definition::new(name, space(shape, k))
                .mapping(Mapping::Covariant)
                .dofs_by_shape(dofs)
                .finish()
        })
    }
}

pub(super) fn space(shape: CellShape, k: usize) -> Polynomials {
    match shape {
        Segment => Polynomials::vectors(shape, k - 1),
        Triangle => moments::trimmed_space(shape, k, |[x, y, _]| vec![[-y, x, 0.0]]),
        Tetrahedron => moments::trimmed_space(shape, k, |[x, y, z]| {
            vec![[-y, x, 0.0], [0.0, -z, y], [z, 0.0, -x]]
        }),
        _ => moments::product_space(shape, k, k + 1),
    }
}
