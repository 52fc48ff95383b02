//! Writing a mesh with its groups, markers and data.

mod content;
mod msh;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use fe_core::mesh::MeshData;

use crate::vtu::{self, WriteError};
pub(crate) use content::{Array, Content};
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

/// Writes a mesh in the format that the file's extension names: `.msh` or `.vtu`.
///
/// The file holds the groups of every dimension, the markers, the point and cell data, and the
/// numbers of nodes and elements. Gmsh, VTK and meshio open it, and it reads back to the bit.
///
/// # Errors
///
/// If the extension is another, or the format cannot hold a name; an existing file is then
/// untouched. Or if the file cannot be written.
pub fn write_mesh(path: impl AsRef<Path>, mesh: &MeshData) -> Result<(), WriteError> {
    let path = path.as_ref();
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("msh") => write(path, mesh, MeshFormat::Msh),
        Some("vtu") => write(path, mesh, MeshFormat::Vtu),
        _ => Err(WriteError::UnknownFormat {
            path: path.to_owned(),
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
    let written = File::create(path).and_then(|file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        match format {
            MeshFormat::Msh => msh::write(&mut out, &content)?,
            MeshFormat::Vtu => vtu::write_content(&mut out, content)?,
        }
        out.flush()
    });
    written.map_err(|cause| WriteError::Io {
        path: path.to_owned(),
        cause,
    })
}
