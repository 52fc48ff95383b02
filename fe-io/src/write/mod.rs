//! Writing a mesh with its groups, markers and data.

mod content;
mod error;
mod msh;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

use fe_core::mesh::MeshData;

use crate::atomic::{self, Durability};
use crate::vtu::{self, Piece};
pub(crate) use content::{Array, Content};
pub use error::WriteError;
pub(crate) use msh::gmsh_code;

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

/// Writes a mesh in the format that the file's extension names: `.msh`, `.vtu` or `.vtk`.
///
/// The file holds the groups of every dimension, the markers, the point and cell data, and the
/// numbers of nodes and elements. Gmsh, VTK and meshio open it, and it reads back to the bit.
/// A legacy `.vtk` file is only for viewing: it has the cells and their regions.
///
/// # Errors
///
/// If the extension is another, or the format cannot hold a name; an existing file is then
/// untouched. Or if the file cannot be written.
pub fn write_mesh(path: impl AsRef<Path>, mesh: &MeshData) -> Result<(), WriteError> {
    let path = path.as_ref();
    match extension(path).as_str() {
        "msh" => write(path, mesh, MeshFormat::Msh),
        "vtu" => write(path, mesh, MeshFormat::Vtu),
        "vtk" => Piece::new(mesh, &[])?.with_regions(mesh).write(path),
        _ => Err(WriteError::UnknownFormat {
            path: path.to_owned(),
            known: ".msh, .vtu or .vtk",
        }),
    }
}

/// Like [`write_mesh`], whatever the file's extension.
///
/// # Errors
///
/// If the format cannot hold a name, or the file cannot be written.
pub fn write_mesh_as(
    path: impl AsRef<Path>,
    mesh: &MeshData,
    format: MeshFormat,
) -> Result<(), WriteError> {
    write(path.as_ref(), mesh, format)
}

fn write(path: &Path, mesh: &MeshData, format: MeshFormat) -> Result<(), WriteError> {
    let content = Content::new(mesh, format)?;
    replace(path, |mut out| match format {
        MeshFormat::Msh => msh::write(&mut out, &content),
        MeshFormat::Vtu => vtu::write_content(out, content),
    })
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
