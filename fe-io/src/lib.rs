//! Mesh and result files for weakform.
//!
//! [`read_mesh`] and [`read_any_mesh`] read Gmsh, Medit, VTK and Abaqus files with their groups.
//! [`write_mesh`] writes a mesh with its groups, markers and data, as MSH 4.1 or VTU.
//! [`write_vtu`] writes a mesh and fields of any degree for ParaView.

mod read;
mod stored;
mod vtu;
mod write;

pub use read::{Place, ReadError, read_any_mesh, read_mesh};
pub use vtu::{NodalField, WriteError, write_vtu};
pub use write::{MeshFormat, write_mesh, write_mesh_as};
