//! The Crouzeix-Raviart element.

use std::sync::Arc;

use super::{Definition, Dof, Element, ElementError, Family, Polynomials, Quantity, cached};
use crate::reference::CellShape::{self, *};

/// Linear functions on triangles or tetrahedra, continuous only at the centres of the facets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CrouzeixRaviart;

impl Family for CrouzeixRaviart {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Triangle, Tetrahedron])?;
        let facet = shape.entity_shape(shape.dim() - 1, 0);
        cached(self, shape, |name| {
            Definition::new(name, Polynomials::scalars(shape, 1))
                .dofs(facet, [Dof::at_centre(facet, Quantity::Value)])
                .finish()
        })
    }
}
