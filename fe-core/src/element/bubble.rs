//! Bubble functions.

use std::sync::Arc;

use super::{Definition, Dof, Element, ElementError, Family, Polynomials, Quantity, cached};
use crate::reference::CellShape::{self, *};

/// One function on each cell: the polynomial of lowest degree that is 1 at the centre and vanishes
/// on the boundary. It is mostly used in [`Enriched`](super::Enriched).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bubble;

impl Family for Bubble {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let shapes = [
            Segment,
            Triangle,
            Quadrilateral,
            Tetrahedron,
            Hexahedron,
            Prism,
        ];
        ElementError::check_shape(self, shape, &shapes)?;
        let degree = match shape {
            Tetrahedron => 4,
            Triangle | Prism => 3,
            _ => 2,
        };
        // The product of the distances from the facets.
        let bubble = |xi: [f64; 3]| {
            let depth = |(facet, vertices): (usize, &&[u8])| {
                let (n, on) = (shape.facet_normal(facet), shape.embed(vertices, [0.0; 3]));
                (0..3).map(|a| n[a] * (on[a] - xi[a])).sum::<f64>()
            };
            vec![shape.facets().iter().enumerate().map(depth).product()]
        };
        cached(self, shape, |name| {
            Definition::new(name, Polynomials::scalar_span(shape, degree, bubble))
                .dofs(shape, [Dof::at_centre(shape, Quantity::Value)])
                .finish()
        })
    }
}
