//! Finite elements on reference cells.
//!
//! A [`Family`] gives an [`Element`] for each shape of cell: a basis, and the vertex, edge, face
//! or interior that each function belongs to. Cells that share an entity share its functions.

mod lagrange;
mod orientation;
#[cfg(test)]
mod tests;

use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use crate::reference::{Basis, CellShape};

pub use lagrange::Lagrange;
pub(crate) use orientation::Orientation;

/// A kind of finite element, such as [`Lagrange`] of some degree.
pub trait Family: Debug + Send + Sync + 'static {
    /// The element on cells of a shape, or why there is none.
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError>;
}

/// Why a family cannot be used on a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ElementError {
    /// A continuous element of degree 0 was asked for.
    #[error("Lagrange(0) does not exist: a continuous element needs degree 1 or more")]
    DegreeZero,
    /// The degree is beyond what is practical.
    #[error(
        "Lagrange({degree}) is too high a degree on a {shape}, where the limit is {limit}; \
         lower the degree and refine the mesh instead"
    )]
    DegreeTooHigh {
        /// The shape of the cells.
        shape: CellShape,
        /// The degree asked for.
        degree: usize,
        /// The highest degree on this shape.
        limit: usize,
    },
    /// The degrees of freedom cannot be numbered with 32 bits.
    #[error(
        "{family} on {cells} cells has too many degrees of freedom to number with 32 bits; \
         lower the degree or coarsen the mesh"
    )]
    TooManyDofs {
        /// The family, as it is written in a program.
        family: String,
        /// The number of cells.
        cells: usize,
    },
}

/// The basis functions on one reference cell, and the entities that they belong to.
///
/// Functions are ordered by entity: vertices, edges, faces, interior, each in the order of
/// [`CellShape::entities`].
#[derive(Debug)]
pub struct Element {
    shape: CellShape,
    degree: usize,
    basis: Basis,
    points: Vec<[f64; 3]>,
    /// Indexed by dimension, then by entity.
    entity_dofs: [Vec<Range<usize>>; 4],
    /// Indexed by facet. Not derived from `entity_dofs`, because a function can be non-zero on a
    /// facet without being shared through it.
    facet_dofs: Vec<Vec<usize>>,
    /// Indexed by [`Orientation::index`].
    permutations: Vec<Vec<u32>>,
}

impl Element {
    /// The reference cell.
    pub fn shape(&self) -> CellShape {
        self.shape
    }

    /// The polynomial degree, in the sense of [`Rule::new`](crate::reference::Rule::new).
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The number of basis functions.
    #[expect(clippy::len_without_is_empty, reason = "an element is never empty")]
    pub fn len(&self) -> usize {
        self.basis.len()
    }

    /// The basis functions.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// For each function, the reference point where it is 1 and the others are 0.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The functions that belong to an entity, without those of its own edges and vertices.
    pub fn entity_dofs(&self, dim: usize, index: usize) -> Range<usize> {
        self.entity_dofs[dim][index].clone()
    }

    /// The functions that do not vanish on a facet, in ascending order.
    pub fn facet_dofs(&self, facet: usize) -> &[usize] {
        &self.facet_dofs[facet]
    }

    /// For each function of an edge or a face, its place in the order that all cells agree on.
    pub(crate) fn permutation(&self, orientation: Orientation) -> &[u32] {
        &self.permutations[orientation.index()]
    }
}
