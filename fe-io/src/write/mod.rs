//! Writing a mesh with its groups, markers and data.

mod content;
mod msh;
#[cfg(test)]
mod tests;
mod vtu;

use std::path::Path;

use fe_core::mesh::MeshData;

use crate::output::{MeshFormat, WriteError, extension, replace};
use crate::vtu::Piece;
use content::{Array, Content};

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
