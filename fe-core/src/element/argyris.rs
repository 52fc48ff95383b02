//! The Argyris element.

use std::sync::Arc;

use super::Direction::{Axis, Normal};
use super::Quantity::{Derivative, SecondDerivative, Value};
use super::{Definition, Dof, Element, ElementError, Family, Polynomials, cached};
use crate::reference::CellShape::{self, Segment, Triangle, Vertex};

/// Quintics on triangles with a continuous gradient, for plates. The unknowns are the value and
/// the derivatives along x, y, xx, xy and yy at each vertex, and the normal derivative at the
/// midpoint of each edge. The mesh must be planar, with straight edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argyris;

impl Family for Argyris {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Triangle])?;
        let (x, y) = (Axis(0), Axis(1));
        let at_vertex = [
            Value,
            Derivative(x),
            Derivative(y),
            SecondDerivative(x, x),
            SecondDerivative(x, y),
            SecondDerivative(y, y),
        ];
        cached(self, shape, |name| {
            Definition::new(name, Polynomials::scalars(shape, 5))
                .dofs(Vertex, at_vertex.map(|q| Dof::at_centre(Vertex, q)))
                .dofs(Segment, [Dof::at_centre(Segment, Derivative(Normal))])
                .finish()
        })
    }
}
