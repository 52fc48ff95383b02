//! What can go wrong with spaces, functions and constraints.

use super::Unknown;
use crate::element::ElementError;
use crate::mesh::{Position, RefineError};

/// A mistake in the use of a space, a function or constraints.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SpaceError {
    /// A space or a function cannot be carried to a refined mesh.
    #[error(transparent)]
    Refine(#[from] RefineError),
    /// The family does not suit the mesh.
    #[error(transparent)]
    Element(#[from] ElementError),
    /// A vector-valued family is given a field of another shape.
    #[error(
        "{family} gives vectors of {dim} components, but the field is {found}; use \
         `Space::vector`, or `Space::matrix` for one such vector in each row"
    )]
    #[non_exhaustive]
    VectorFamily {
        /// The family, as it is written in a program.
        family: String,
        /// The dimension of space.
        dim: usize,
        /// The shape of the field.
        found: String,
    },
    /// A component of a mapped vector is no polynomial.
    #[error(
        "a component of a function in {family} lies in no finite element space, as the cells are \
         curved or distorted; index the vector in a form, or project the component"
    )]
    #[non_exhaustive]
    NoComponentSpace {
        /// The family, as it is written in a program.
        family: String,
    },
    /// Two things that must share a mesh do not.
    #[error(
        "{what} belongs to another mesh; take everything from one `Mesh` or its clones \
         (reading a file twice gives two meshes)"
    )]
    OtherMesh {
        /// The thing that is out of place.
        what: &'static str,
    },
    /// Two things that must share a space do not.
    #[error("{what} belongs to another space: the mesh, the element and the region must all agree")]
    OtherSpace {
        /// The thing that is out of place.
        what: &'static str,
    },
    /// The unknowns cannot be numbered with 32 bits.
    #[error(
        "the space has {len} unknowns, too many to number with 32 bits; \
         lower the degree or coarsen the mesh"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The number of unknowns.
        len: usize,
    },
    /// A vector is too long or too short.
    #[error("the vector has {found} entries, but needs one for each of the {expected} {of}")]
    #[non_exhaustive]
    Length {
        /// Its length.
        found: usize,
        /// The right length.
        expected: usize,
        /// What its entries stand for.
        of: &'static str,
    },
    /// A matrix was not assembled on this space.
    #[error(
        "the matrix is {rows} by {columns}, but the space has {expected} unknowns; \
         assemble it on this space"
    )]
    #[non_exhaustive]
    MatrixSize {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// The number of unknowns.
        expected: usize,
    },
    /// A component, an unknown, a cell, a row or a column does not exist.
    #[error("there is no {what} {index}: there are {count}, counted from 0")]
    #[non_exhaustive]
    OutOfRange {
        /// What was asked for.
        what: &'static str,
        /// The index given.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// A value is NaN or infinite.
    #[error("{what} is not finite at {at}")]
    #[non_exhaustive]
    NonFinite {
        /// Where the value came from.
        what: &'static str,
        /// The position.
        at: Position,
    },
    /// A point lies in no cell.
    #[error(
        "the point {at} lies outside the mesh; for one on a curved boundary, which the cells only \
         approximate, use `Probe::at` with `extrapolate`"
    )]
    #[non_exhaustive]
    OutsideMesh {
        /// The point.
        at: Position,
    },
    /// A point lies in the mesh, but not where the field lives.
    #[error("the point {at} lies in cell {cell}, outside the region where the field is defined")]
    #[non_exhaustive]
    OutsideRegion {
        /// The point.
        at: Position,
        /// The cell that holds it.
        cell: u64,
    },
    /// A point lies on none of the facets where the field lives.
    #[error("the point {at} lies on none of the facets where the field is defined")]
    #[non_exhaustive]
    OffFacets {
        /// The point.
        at: Position,
    },
    /// A space cannot be made on some facets.
    #[error("cannot make a space on these facets: {reason}")]
    #[non_exhaustive]
    FacetSpace {
        /// Why not.
        reason: String,
    },
    /// A field on facets is used where only one on cells will do.
    #[error("a field that lives on facets cannot {action}")]
    #[non_exhaustive]
    LivesOnFacets {
        /// What was asked, and what to do instead.
        action: &'static str,
    },
    /// One value was asked of a function that may vary in space.
    #[error("only a function of a global space has one value; use `at` or `integral` for this one")]
    NotGlobal,
    /// A condition's region holds no node of the field.
    #[error(
        "the condition fixes nothing: the field has no node on these {what}; \
         check that they belong to the region where the field is defined"
    )]
    #[non_exhaustive]
    NothingFixed {
        /// The kind of region.
        what: &'static str,
    },
    /// A condition is put on the boundary of a closed curve or surface.
    #[error(
        "the condition fixes nothing: the region is closed and has no boundary; \
         fix the value at a node instead"
    )]
    NoBoundary,
    /// A condition's point is no node of the field.
    #[error(
        "the condition fixes nothing: the field has no node at {at}; the nearest is at {nearest}"
    )]
    #[non_exhaustive]
    NoNode {
        /// The point given.
        at: Position,
        /// The node nearest to it.
        nearest: Position,
    },
    /// Complex values are prescribed in a real problem.
    #[error(
        "a complex value is prescribed at {at}, but the problem is real; \
         make a form complex with `.to_complex()`"
    )]
    #[non_exhaustive]
    ComplexValue {
        /// The position.
        at: Position,
    },
    /// No function obeys all the constraints.
    #[error(
        "the constraints on {} contradict each other by {gap:.3e}; remove one, or make their \
         values agree. To change the value of a condition other than `fix`, use `update`",
        list(unknowns)
    )]
    #[non_exhaustive]
    Contradiction {
        /// The unknowns of the conditions involved.
        unknowns: Vec<Unknown>,
        /// By how much one of the conditions fails if the others hold.
        gap: f64,
    },
    /// Unknowns are defined by each other.
    #[error(
        "the ties of {} form a cycle, in which an unknown is defined by itself; remove one, or \
         state it as an equation with `relate`",
        list(unknowns)
    )]
    #[non_exhaustive]
    Cycle {
        /// The unknowns, each defined by the next and the last by the first.
        unknowns: Vec<Unknown>,
    },
    /// An equation has no terms, or they cancel.
    #[error("the equation constrains nothing: no unknown has a coefficient other than zero")]
    EmptyEquation,
    /// New values are given for a condition that does not exist.
    #[error(
        "`update` changes only values, but its condition on {unknown} is new; repeat the \
         conditions with the same places and coefficients, or build new constraints"
    )]
    #[non_exhaustive]
    NewCondition {
        /// An unknown of the condition.
        unknown: Unknown,
    },
    /// The two sides of a periodic condition do not match.
    #[error(
        "the periodic sides do not match: {}; check the map and its direction, and mesh both \
         sides alike",
        match image {
            Some(image) => format!("the map takes {at} to {image}, where it has no partner"),
            None => format!("the map takes nothing to {at}"),
        }
    )]
    #[non_exhaustive]
    Unmatched {
        /// A node without a partner.
        at: Position,
        /// Where the map takes it, if it lies on the first side.
        image: Option<Position>,
    },
    /// A condition does not suit the field, its element or the place.
    #[error("{condition} cannot be applied: {reason}")]
    #[non_exhaustive]
    Unsuitable {
        /// The condition.
        condition: &'static str,
        /// Why not, and what to do instead.
        reason: &'static str,
    },
}

/// The first few unknowns of a list, with their indices.
fn list(unknowns: &[Unknown]) -> String {
    const SHOWN: usize = 6;
    let name = |unknown: &Unknown| format!("unknown {} ({unknown})", unknown.index);
    let mut names: Vec<_> = unknowns.iter().take(SHOWN).map(name).collect();
    if unknowns.len() > SHOWN {
        names.push(format!("and {} more", unknowns.len() - SHOWN));
    }
    names.join(", ")
}
