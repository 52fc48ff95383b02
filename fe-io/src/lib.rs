//! Mesh and result files for weakform. Use them through that crate.

mod atomic;
mod checkpoint;
mod matrix_market;
mod output;
mod read;
mod results;
mod series;
mod stored;
mod vtu;
mod write;

pub use checkpoint::CheckpointError;
pub use matrix_market::{read_matrix, read_vector, write_matrix, write_vector};
pub use output::{MeshFormat, WriteError};
pub use read::{FilePosition, ReadError, read_any_mesh, read_mesh};
pub use results::Results;
pub use series::TimeSeries;
pub use write::{write_mesh, write_mesh_as};

/// What weakform's other crates need, and its users do not.
pub mod internal {
    pub use crate::checkpoint::{Archive, Meaning, Unknowns};
    pub use crate::read::encoding::decode_text;
    pub use crate::results::piece_of;
    pub use crate::vtu::{NodalField, Piece, regions};
}
