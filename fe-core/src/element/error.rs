//! Why a family has no element, or does not fit a mesh.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use crate::reference::CellShape;

/// Why a family cannot be used on a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ElementError {
    /// A continuous element of degree 0 was asked for.
    #[error(
        "Lagrange(0) does not exist: a continuous element needs degree 1 or more; \
         for a constant on each cell use Discontinuous(0)"
    )]
    DegreeZero,
    /// The degree is beyond what is practical.
    #[error(
        "Lagrange({degree}) is too high a degree on a {shape}, where the limit is {limit}; \
         lower the degree and refine the mesh instead"
    )]
    #[non_exhaustive]
    DegreeTooHigh {
        /// The shape of the cells.
        shape: CellShape,
        /// The degree asked for.
        degree: usize,
        /// The highest degree on this shape.
        limit: usize,
    },
    /// The family has no element of this degree.
    #[error("{family} does not exist on a {shape}; choose {}", degrees(*lowest, *highest))]
    #[non_exhaustive]
    UnsupportedDegree {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cells.
        shape: CellShape,
        /// The lowest degree.
        lowest: usize,
        /// The highest degree on this shape.
        highest: usize,
    },
    /// The family has no element on cells of this shape.
    #[error(
        "{family} does not fit a mesh with {shape} cells: it needs {} cells; \
         change the mesh or the family",
        alternatives(supported)
    )]
    #[non_exhaustive]
    UnsupportedShape {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cells.
        shape: CellShape,
        /// The shapes that the family has an element on.
        supported: Vec<CellShape>,
    },
    /// Derivatives are degrees of freedom, and a cell's map is not affine.
    #[error(
        "{family} does not fit cell {cell}, a {shape} that is curved or otherwise not an affine \
         image of its reference cell; derivatives as degrees of freedom need affine cells, \
         so use a mesh of degree 1"
    )]
    #[non_exhaustive]
    CurvedCell {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// The cell's label.
        cell: u64,
    },
    /// Derivatives are degrees of freedom, and the mesh is a curve or a surface.
    #[error(
        "{family} does not fit a mesh of {shape} cells in {space_dim} dimensions; its degrees of \
         freedom are derivatives along the axes, so use a mesh in {} dimensions",
        shape.dim()
    )]
    #[non_exhaustive]
    EmbeddedMesh {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cells.
        shape: CellShape,
        /// The dimension of space.
        space_dim: usize,
    },
    /// A degree of freedom has a normal, on a facet of more than two cells.
    #[error(
        "{family} does not fit a mesh that branches: cell {cell}, a {shape}, is the third at one \
         facet, which then has no single normal; put a space on each branch"
    )]
    #[non_exhaustive]
    BranchingMesh {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// The cell's label.
        cell: u64,
    },
    /// The degrees of freedom determine a function on the reference cell, but not on this one.
    #[error(
        "the degrees of freedom of {family} do not determine a function on cell {cell}, a {shape}; \
         improve the shape of the cell, or choose other degrees of freedom"
    )]
    #[non_exhaustive]
    SingularCell {
        /// The family, as it is written in a program.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// The cell's label.
        cell: u64,
    },
    /// The elements on two shapes of one mesh cannot be joined.
    #[error(
        "the elements of {family} on a {} and on a {} cannot be joined; give both the same \
         mapping, and the same degrees of freedom on the entities that they share",
        shapes[0], shapes[1]
    )]
    #[non_exhaustive]
    MismatchedShapes {
        /// The family, as it is written in a program.
        family: String,
        /// The two shapes.
        shapes: [CellShape; 2],
    },
    /// The parts of a definition contradict one another.
    #[error("the definition of {family} on a {shape} is invalid: {reason}")]
    #[non_exhaustive]
    InvalidDefinition {
        /// The name in the definition.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// What is wrong, and what would be right.
        reason: String,
    },
    /// The degrees of freedom do not determine one function of the space.
    #[error(
        "{family} on a {shape} is not unisolvent: its space has dimension {dimension}, and it has \
         {dofs} degrees of freedom of which {independent} are independent on that space; \
         the three numbers must be equal"
    )]
    #[non_exhaustive]
    NotUnisolvent {
        /// The name in the definition.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// The dimension of the space.
        dimension: usize,
        /// The number of degrees of freedom.
        dofs: usize,
        /// The rank of the degrees of freedom on the space.
        independent: usize,
    },
    /// Two cells that list an entity's vertices in different orders cannot share its functions.
    #[error(
        "{family} on a {shape} is not orientable: when a {entity} of the cell is reflected or \
         rotated, its degrees of freedom are not combinations of those before; \
         place them symmetrically on the {entity}"
    )]
    #[non_exhaustive]
    NotOrientable {
        /// The name in the definition.
        family: String,
        /// The shape of the cell.
        shape: CellShape,
        /// The shape of the edge or the face.
        entity: CellShape,
    },
    /// The degrees of freedom cannot be numbered with 32 bits.
    #[error(
        "{family} on {cells} cells has too many degrees of freedom to number with 32 bits; \
         lower the degree or coarsen the mesh"
    )]
    #[non_exhaustive]
    TooManyDofs {
        /// The family, as it is written in a program.
        family: String,
        /// The number of cells.
        cells: usize,
    },
}

impl ElementError {
    /// For a family to check that `shape` is among those that it supports.
    ///
    /// # Errors
    ///
    /// [`UnsupportedShape`](Self::UnsupportedShape) if it is not.
    pub fn check_shape(
        family: &dyn Debug,
        shape: CellShape,
        supported: &[CellShape],
    ) -> Result<(), Self> {
        if supported.contains(&shape) {
            return Ok(());
        }
        Err(Self::UnsupportedShape {
            family: format!("{family:?}"),
            shape,
            supported: supported.to_vec(),
        })
    }

    pub(super) fn check_degree(
        family: &dyn Debug,
        shape: CellShape,
        degree: usize,
        supported: RangeInclusive<usize>,
    ) -> Result<(), Self> {
        if supported.contains(&degree) {
            return Ok(());
        }
        Err(Self::UnsupportedDegree {
            family: format!("{family:?}"),
            shape,
            lowest: *supported.start(),
            highest: *supported.end(),
        })
    }
}

fn degrees(lowest: usize, highest: usize) -> String {
    if lowest == highest {
        format!("degree {lowest}")
    } else {
        format!("a degree from {lowest} to {highest}")
    }
}

fn alternatives(shapes: &[CellShape]) -> String {
    let names: Vec<_> = shapes.iter().map(CellShape::to_string).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
