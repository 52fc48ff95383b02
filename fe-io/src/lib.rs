//! Mesh and result files for weakform.
//!
//! [`read_mesh`] and [`read_any_mesh`] read Gmsh's MSH 2 and 4.1 with their physical groups.

mod read;

pub use read::{Place, ReadError, read_any_mesh, read_mesh};
