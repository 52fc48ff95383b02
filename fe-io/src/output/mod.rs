//! What all writers share: formats, errors, and replacing a file.

mod error;

use std::io::{self, Write};
use std::path::Path;

use crate::atomic::{self, Durability};
pub use error::WriteError;

/// A format in which a mesh can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Gmsh's MSH 4.1, in ASCII.
    Msh,
    /// VTK's XML unstructured grid, in base64.
    Vtu,
}

impl std::fmt::Display for MeshFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Msh => "MSH",
            Self::Vtu => "VTU",
        })
    }
}

/// In lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// Writes a file whole or not at all.
pub(crate) fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    atomic::replace(path, Durability::Cached, content).map_err(|cause| WriteError::Io {
        path: path.to_owned(),
        cause,
    })
}
