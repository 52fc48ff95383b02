//! Mesh and result files for weakform.
//!
//! [`read_mesh`] and [`read_any_mesh`] read Gmsh, Medit, VTK and Abaqus files with their groups.
//! [`write_mesh`] writes a mesh with its groups, markers and data, as MSH 4.1 or VTU.
//! [`Results`] writes fields of any degree for ParaView, and [`TimeSeries`] a sequence of them.
//! [`read_matrix`] and [`write_matrix`] exchange matrices in the Matrix Market format.

mod atomic;
#[doc(hidden)]
pub mod checkpoint;
mod matrix_market;
mod output;
mod read;
mod results;
mod series;
mod stored;
mod vtu;
mod write;

#[doc(inline)]
pub use checkpoint::CheckpointError;
pub use matrix_market::{read_matrix, read_vector, write_matrix, write_vector};
pub use output::{MeshFormat, WriteError};
#[doc(hidden)]
pub use read::decode_text;
pub use read::{Place, ReadError, read_any_mesh, read_mesh};
pub use results::Results;
pub use series::TimeSeries;
#[doc(hidden)]
pub use vtu::{NodalField, Piece};
pub use write::{write_mesh, write_mesh_as};
