//! Serendipity elements.

use std::sync::Arc;

use super::{Definition, Dof, Element, ElementError, Family, Polynomials, Quantity, cached};
use crate::reference::CellShape::{self, *};
use crate::reference::CellType;

/// Continuous functions given by their values at the vertices and the midpoints of the edges: 8 on
/// a quadrilateral and 20 on a hexahedron. The degree must be 2.
///
/// It is `Lagrange(2)` on simplices, and has 15 nodes on a prism and 13 on a pyramid, so it fits a
/// mixed mesh. It holds all quadratics only on affine cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Serendipity(pub usize);

impl Family for Serendipity {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_degree(self, shape, self.0, 2..=2)?;
        // The space is the one that describes the geometry of a cell with these nodes.
        let cell_type = match shape {
            Vertex => CellType::Vertex,
            Segment => CellType::Segment3,
            Triangle => CellType::Triangle6,
            Quadrilateral => CellType::Quadrilateral8,
            Tetrahedron => CellType::Tetrahedron10,
            Hexahedron => CellType::Hexahedron20,
            Prism => CellType::Prism15,
            Pyramid => CellType::Pyramid13,
        };
        let dofs = |entity| match entity {
            Vertex | Segment => vec![Dof::at_centre(entity, Quantity::Value)],
            _ => Vec::new(),
        };
        cached(self, shape, |name| {
            let space = Polynomials::of_bases(shape, 2, std::slice::from_ref(cell_type.basis()));
            Definition::new(name, space).dofs_by_shape(dofs).finish()
        })
    }
}
