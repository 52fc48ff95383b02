//! The cubic Hermite element.

use std::sync::Arc;

use super::Direction::Axis;
use super::Quantity::{Derivative, Value};
use super::{Definition, Dof, Element, ElementError, Family, Polynomials, cached};
use crate::reference::CellShape::{self, Segment, Vertex};

/// Cubics on segments with a continuous slope, for beams. The unknowns at each vertex are the
/// value and the derivative along x. The mesh must be one-dimensional, with affine cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hermite;

impl Family for Hermite {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Segment])?;
        let at_vertex = [Value, Derivative(Axis(0))];
        cached(self, shape, |name| {
            Definition::new(name, Polynomials::scalars(shape, 3))
                .dofs(Vertex, at_vertex.map(|q| Dof::at_centre(Vertex, q)))
                .finish()
        })
    }
}
