//! Mesh and result files for weakform.
//!
//! [`read_mesh`] and [`read_any_mesh`] read Gmsh's MSH 2 and 4.1 with their physical groups.
//! [`write_vtu`] writes a mesh and fields of any degree for ParaView.

mod read;
mod vtu;

pub use read::{Place, ReadError, read_any_mesh, read_mesh};
pub use vtu::{NodalField, WriteError, write_vtu};
