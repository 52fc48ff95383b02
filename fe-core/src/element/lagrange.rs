//! Continuous Lagrange elements.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Element, ElementError, Family, Orientation};
use crate::reference::lattice::{self, Spacing};
use crate::reference::{Basis, CellShape};

/// Continuous piecewise polynomials of a degree, given by their values at nodes.
///
/// The degree is the total degree on simplices, and the degree in each coordinate on
/// quadrilaterals and hexahedra. Prisms take the product of a triangle and a segment, and pyramids
/// the rational functions that fit both kinds of face. From degree 3 the nodes are not equally
/// spaced: they follow the Gauss-Lobatto points.
///
/// ```
/// use fe_core::element::{Family, Lagrange};
/// use fe_core::reference::CellShape;
///
/// let element = Lagrange(2).element(CellShape::Triangle)?;
/// assert_eq!(element.len(), 6);
/// assert_eq!(element.points()[3], [0.5, 0.0, 0.0]);
/// # Ok::<(), fe_core::element::ElementError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lagrange(pub usize);

impl Lagrange {
    /// The highest degree on a shape. In three dimensions one cell's matrix would soon take
    /// gigabytes; on triangles and pyramids the nodes would lose too many digits.
    pub const fn max_degree(shape: CellShape) -> usize {
        match shape {
            CellShape::Vertex | CellShape::Segment => 100,
            CellShape::Quadrilateral => 40,
            CellShape::Triangle => 24,
            CellShape::Tetrahedron | CellShape::Hexahedron | CellShape::Prism => 15,
            CellShape::Pyramid => 10,
        }
    }
}

impl Family for Lagrange {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        type Slot = Arc<OnceLock<Arc<Element>>>;
        static CACHE: Mutex<BTreeMap<(CellShape, usize), Slot>> = Mutex::new(BTreeMap::new());

        let (degree, limit) = (self.0, Self::max_degree(shape));
        if degree == 0 {
            return Err(ElementError::DegreeZero);
        }
        if degree > limit {
            return Err(ElementError::DegreeTooHigh {
                shape,
                degree,
                limit,
            });
        }
        // The lock is released before building, so that a high degree holds up no other element.
        let slot = {
            let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
            Arc::clone(cache.entry((shape, degree)).or_default())
        };
        Ok(Arc::clone(
            slot.get_or_init(|| Arc::new(build(shape, degree))),
        ))
    }
}

fn build(shape: CellShape, degree: usize) -> Element {
    let mut end = 0;
    let entity_dofs = [0, 1, 2, 3].map(|dim| {
        let dofs = |entity| {
            let start = end;
            end += lattice::interior(shape.entity_shape(dim, entity), degree).len();
            start..end
        };
        (0..shape.entities(dim).len()).map(dofs).collect()
    });
    Element {
        shape,
        degree,
        basis: Basis::lagrange(shape, degree, Spacing::Lobatto),
        points: lattice::nodes(shape, degree, Spacing::Lobatto),
        facet_dofs: shape
            .facets()
            .iter()
            .map(|facet| closure(shape, &entity_dofs, facet))
            .collect(),
        entity_dofs,
        permutations: Orientation::all()
            .map(|o| permutation(shape, degree, o))
            .collect(),
    }
}

/// The functions of a facet and of its edges and vertices.
fn closure(shape: CellShape, entity_dofs: &[Vec<Range<usize>>; 4], facet: &[u8]) -> Vec<usize> {
    (0..shape.dim())
        .flat_map(|dim| shape.entities(dim).iter().zip(&entity_dofs[dim]))
        .filter(|(vertices, _)| vertices.iter().all(|vertex| facet.contains(vertex)))
        .flat_map(|(_, dofs)| dofs.clone())
        .collect()
}

/// The nodes are symmetric, so turning an entity only reorders them.
fn permutation(cell: CellShape, degree: usize, orientation: Orientation) -> Vec<u32> {
    let (shape, vertices) = (orientation.shape(), orientation.vertices());
    if shape.dim() >= cell.dim() {
        return Vec::new();
    }
    let nodes = lattice::interior(shape, degree);
    let turned = nodes
        .iter()
        .map(|&node| lattice::embed(shape, degree, &vertices, node));
    let place: BTreeMap<_, u32> = turned.zip(0..).collect();
    nodes.iter().map(|node| place[node]).collect()
}
