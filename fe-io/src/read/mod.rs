//! Reading meshes.
//!
//! A format is a module with `recognises`, which looks at a file's content, and `parse`, which
//! fills a [`MeshBuilder`]. Decoding, scanning, node numbers and errors are common to all formats,
//! and the builder checks the mesh itself.

mod abaqus;
#[cfg(test)]
mod damage_tests;
pub(crate) mod encoding;
mod error;
mod foreign;
mod gmsh;
#[cfg(target_os = "linux")]
mod lease;
mod load;
mod medit;
mod nodes;
mod order;
mod scanner;
#[cfg(test)]
pub(crate) mod tests;
mod vtk;

use std::any::Any;
use std::ops::Deref;
use std::path::Path;

use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, Mesh, MeshBuilder, MeshData};

pub use error::{FilePosition, ReadError};

/// Reads a mesh that lies in `D`-dimensional space, with its groups.
///
/// The file is Gmsh's MSH 2 or 4.1, Medit's `.mesh`, legacy VTK, VTU, VTP or an Abaqus deck; its
/// content tells which, not its name.
/// Elements of the highest dimension become the cells, and the others only carry groups.
/// A planar mesh stored with z = 0 is two-dimensional; [`Mesh::map_points`] can place it in space.
///
/// ```no_run
/// let mesh = fe_io::read_mesh::<2>("plate.msh")?;
/// let inlet = mesh.facets("inlet")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, is damaged or of another kind, or does not hold a valid mesh of
/// dimension `D`. The error names the file, and the line, byte or element at fault.
pub fn read_mesh<const D: usize>(path: impl AsRef<Path>) -> Result<Mesh<D>, ReadError> {
    let path = path.as_ref();
    let mesh = read(path)?;
    let typed: &dyn Any = match &mesh {
        AnyMesh::D1(mesh) => mesh,
        AnyMesh::D2(mesh) => mesh,
        AnyMesh::D3(mesh) => mesh,
    };
    typed
        .downcast_ref()
        .cloned()
        .ok_or_else(|| wrong_dimension(path, &mesh, D))
}

/// Reads a mesh in the dimension that the file has; otherwise like [`read_mesh`].
///
/// # Errors
///
/// If the file cannot be read, is damaged or of another kind, or does not hold a valid mesh.
pub fn read_any_mesh(path: impl AsRef<Path>) -> Result<AnyMesh, ReadError> {
    read(path.as_ref())
}

fn read(path: &Path) -> Result<AnyMesh, ReadError> {
    // On a thread of the pool, which takes part in each of the many short parallel steps. Any other
    // would sleep through them, and have to be woken.
    rayon::scope(|_| {
        let bytes = load::load(path).map_err(|cause| ReadError::Io {
            path: path.to_owned(),
            cause,
        })?;
        from_bytes(path, bytes)
    })
}

fn from_bytes(path: &Path, bytes: impl Deref<Target = [u8]>) -> Result<AnyMesh, ReadError> {
    let invalid = |cause| ReadError::Mesh {
        path: path.to_owned(),
        cause,
    };
    let text = encoding::normalise(&bytes);
    let mut builder = parse(path, &text)?;
    if let Some(manifest) = vtk::stored::manifest_of_vtu(&text) {
        builder.pad_data();
        let grid = builder.build::<3>().map_err(invalid)?;
        let restored = vtk::stored::restore_vtu(manifest, &grid);
        builder = restored.map_err(|problem| ReadError::Malformed {
            path: path.to_owned(),
            place: FilePosition::Line(2),
            problem,
        })?;
    }
    drop(bytes);
    builder.pad_data();
    builder.build_any().map_err(invalid)
}

fn parse(path: &Path, bytes: &[u8]) -> Result<MeshBuilder, ReadError> {
    if bytes.trim_ascii().is_empty() {
        Err(ReadError::Empty {
            path: path.to_owned(),
        })
    } else if vtk::legacy::recognises(bytes) {
        vtk::legacy::parse(bytes).map_err(|fault| fault.in_file(path))
    } else if vtk::xml::recognises(bytes) {
        vtk::xml::parse(bytes).map_err(|fault| fault.in_file(path))
    } else if medit::recognises(bytes) {
        medit::parse(bytes).map_err(|fault| fault.in_file(path))
    } else if abaqus::recognises(bytes) {
        abaqus::parse(path, bytes)
    } else if gmsh::recognises(bytes) {
        gmsh::parse(bytes).map_err(|fault| fault.in_file(path))
    } else {
        Err(ReadError::WrongKind {
            path: path.to_owned(),
            advice: foreign::advice(bytes),
        })
    }
}

fn wrong_dimension(path: &Path, mesh: &MeshData, asked: usize) -> ReadError {
    let found = mesh.space_dim();
    let mut reason = format!("it has {} cells", mesh.type_of(0).shape());
    if asked > found && found < 3 {
        reason += &format!(" and {} = 0 throughout", ["y = z", "z"][found - 1]);
    } else if (mesh.cell_dim()..found).contains(&asked) {
        let axis = found - 1;
        let coordinate = |node: u32| mesh.points()[node as usize][axis];
        let nodes = mesh.layout().node_at.iter().copied();
        if let Some(node) =
            nodes.max_by(|&a, &b| coordinate(a).abs().total_cmp(&coordinate(b).abs()))
        {
            let (label, name) = (mesh.label_of_node(node as usize), ["x", "y", "z"][axis]);
            reason += &format!(", and node {label} has {name} = {:?}", coordinate(node));
        }
    }
    ReadError::Dimension {
        path: path.to_owned(),
        asked,
        found,
        reason,
    }
}
