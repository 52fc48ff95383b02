//! What can go wrong in marking, refining and carrying over.

use crate::{mesh::MeshError, reference::CellShape};

/// A mesh cannot be refined as asked, or something cannot be carried to the refined mesh.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RefineError {
    /// The refined mesh is too large, or has a cell that is flat to rounding or folded.
    #[error("the refined mesh is not valid: {0}")]
    Mesh(#[from] MeshError),
    /// The mesh has a pyramid.
    #[error(
        "cell {cell} is a pyramid, and pyramids cannot be refined; make a finer mesh in the mesh \
         generator, or raise the degree of the element"
    )]
    #[non_exhaustive]
    Pyramid {
        /// The cell's label.
        cell: u64,
    },
    /// Local refinement met a cell that cannot be bisected.
    #[error(
        "cell {cell} is a {shape}, but local refinement needs a mesh of segments, triangles or \
         tetrahedra; refine uniformly with `refine()`, or mesh with those"
    )]
    #[non_exhaustive]
    NotSimplex {
        /// The cell's label.
        cell: u64,
        /// Its shape.
        shape: CellShape,
    },
    /// A marked cell does not exist.
    #[error("cell index {index} is marked, but the mesh has {count} cells, counted from 0")]
    #[non_exhaustive]
    NoSuchCell {
        /// The index given.
        index: usize,
        /// The number of cells.
        count: usize,
    },
    /// The list of marked cells is empty.
    #[error("no cell is marked, so refining would change nothing; stop when the list is empty")]
    NothingMarked,
    /// Something is not of the mesh that was refined.
    #[error(
        "{what} does not belong to the mesh being refined; carry it through each refinement in \
         turn (a moved or regrouped copy is a new mesh)"
    )]
    #[non_exhaustive]
    OtherMesh {
        /// The thing that is out of place.
        what: &'static str,
    },
    /// There is not one value for each coarse cell.
    #[error("{found} values were given, but the coarse mesh has {cells} cells; give one for each")]
    #[non_exhaustive]
    Length {
        /// The number of values.
        found: usize,
        /// The number of cells.
        cells: usize,
    },
    /// The share of the error to mark is out of range.
    #[error("the fraction to mark is {fraction}, but must be above 0 and at most 1")]
    #[non_exhaustive]
    Fraction {
        /// The fraction given.
        fraction: f64,
    },
    /// An error indicator is negative or not finite.
    #[error("the indicator of cell index {index} is {value}, but must be finite and not negative")]
    #[non_exhaustive]
    Indicator {
        /// The cell's index.
        index: usize,
        /// Its indicator.
        value: f64,
    },
}
