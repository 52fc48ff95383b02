//! Continuous Lagrange elements.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arrangement::{Arrangement, entity_shapes};
use super::{
    Continuity, Dof, Element, ElementError, Family, Mapping, Orientation, Quantity, Turn, cached,
};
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
        cached(self, shape, |name| Ok(build(name, shape, degree)))
    }
}

/// Not by way of a [`Definition`](super::Definition): the basis and the permutations are known in
/// closed form, which is exact and, at a high degree, much faster.
fn build(name: String, shape: CellShape, degree: usize) -> Element {
    let values = |entity| {
        let nodes = lattice::nodes(entity, degree, Spacing::Lobatto);
        let inside = &nodes[nodes.len() - lattice::interior(entity, degree).len()..];
        let dofs = inside.iter().map(|&s| Dof::at(s, Quantity::Value));
        (entity, dofs.collect())
    };
    let dofs = Arrangement::new(shape, entity_shapes(shape).map(values).collect());
    Element {
        name,
        degree,
        mapping: Mapping::Identity,
        continuity: Continuity::Value,
        bases: vec![Basis::lagrange(shape, degree, Spacing::Lobatto)],
        points: lattice::nodes(shape, degree, Spacing::Lobatto),
        nodal: true,
        dofs,
        turns: Orientation::all()
            .map(|o| Turn::permutation(permutation(shape, degree, o)))
            .collect(),
    }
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
