//! Reference cells, quadrature and polynomial bases.
//!
//! A reference point `xi` always has three coordinates; those past the cell's dimension are zero.

mod basis;
mod cell_type;
mod jet;
pub(crate) mod lattice;
mod orthonormal;
mod rule;
mod shape;
mod stencil;
mod table;
#[cfg(test)]
pub(crate) mod tests;

pub use basis::Basis;
pub use cell_type::CellType;
pub use rule::Rule;
pub use shape::CellShape;
pub(crate) use stencil::Stencil;

pub(crate) use internal::*;

/// For [`crate::internal`].
pub(crate) mod internal {
    pub use super::table::Table;
}
