//! The Morley element.

use std::sync::Arc;

use super::Direction::Normal;
use super::Quantity::{Derivative, Value};
use super::{Definition, Dof, Element, ElementError, Family, Polynomials, cached};
use crate::reference::CellShape::{self, Segment, Triangle, Vertex};

/// Nonconforming quadratics on triangles, for plates. The unknowns are the values at the vertices
/// and the normal derivatives at the midpoints of the edges. The mesh must be planar, with
/// straight edges.
///
/// The functions are not continuous, so they do not converge on a problem of second order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Morley;

impl Family for Morley {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Triangle])?;
        cached(self, shape, |name| {
            Definition::new(name, Polynomials::scalars(shape, 2))
                .dofs(Vertex, [Dof::at_centre(Vertex, Value)])
                .dofs(Segment, [Dof::at_centre(Segment, Derivative(Normal))])
                .finish()
        })
    }
}
