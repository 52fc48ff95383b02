//! Writing meshes and fields as VTK XML unstructured grids.

pub(crate) mod cell;
mod grid;
mod mesh;
#[cfg(test)]
mod tests;
mod xml;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use fe_core::dofs::DofMap;
use fe_core::mesh::MeshData;
use fe_core::space::Sampler;

use crate::MeshFormat;
use grid::Grid;
pub(crate) use mesh::{complete_type, mirror, write_content};

/// A finite element function to write, given by its values at the nodes of a numbering.
#[derive(Clone, Copy, Debug)]
pub struct NodalField<'a> {
    /// What a viewer calls the field.
    pub name: &'a str,
    /// The numbering, on the mesh that is written.
    pub dofs: &'a DofMap,
    /// The number of values at each node: 1 for a vector in H(div) or H(curl).
    pub components: usize,
    /// Component `c` at node `n` is `values[n * components + c]`.
    pub values: &'a [f64],
    /// Whether the components are those of a vector, which is padded with zeros to three.
    /// Otherwise four components in the plane are a tensor, row by row, padded to 3 × 3.
    pub is_vector: bool,
}

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The operating system could not write the file.
    #[error("cannot write {path}: {cause}")]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The file's extension names no format for a mesh.
    #[error("cannot tell in which format to write {path}: the name must end in .msh or .vtu")]
    #[non_exhaustive]
    UnknownFormat {
        /// The file.
        path: PathBuf,
    },
    /// The format cannot hold one of a mesh's groups or arrays as it is.
    #[error("cannot write the {kind} {name:?} as {format}: {reason}; change it")]
    #[non_exhaustive]
    Unwritable {
        /// Group or array.
        kind: &'static str,
        /// Its name.
        name: String,
        /// The format.
        format: MeshFormat,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A name is blank, or holds a character that XML cannot carry.
    #[error(
        "cannot write a field named {name:?}: give it a name that is not blank and has no \
         control characters"
    )]
    InvalidName {
        /// The name.
        name: String,
    },
    /// Two fields have one name, so that a viewer would show only one of them.
    #[error("cannot write two fields named {name:?} to one file; rename one")]
    DuplicateName {
        /// The name.
        name: String,
    },
    /// A field does not live on the mesh that is written.
    #[error("cannot write field {name:?}: it lives on another mesh; write it to a file of its own")]
    OtherMesh {
        /// The field.
        name: String,
    },
    /// The number of values does not fit the numbering.
    #[error(
        "cannot write field {name:?}: it has {values} values for {nodes} nodes of {components} \
         components; give one value for each component of each node, and at least one component"
    )]
    WrongLength {
        /// The field.
        name: String,
        /// The number of values given.
        values: usize,
        /// The number of nodes.
        nodes: usize,
        /// The number of components.
        components: usize,
    },
    /// A value is NaN or infinite.
    #[error(
        "cannot write field {name:?}: component {component} is {value} at {x:?}; check the \
         computation that gave it"
    )]
    NotFinite {
        /// The field.
        name: String,
        /// The component, counted from 0.
        component: usize,
        /// The value.
        value: f64,
        /// The position of the node.
        x: Vec<f64>,
    },
}

/// Writes a mesh and any number of fields on it to a `.vtu` file, for ParaView or meshio.
///
/// Cells are written at the highest degree of the geometry and the fields, so the file holds the
/// functions themselves and not a linear approximation. They keep the mesh's order. A field that
/// lives on a region is NaN outside it, and cells on which none of the fields lives are left out.
/// If a field may jump between cells, each cell has points of its own.
///
/// # Errors
///
/// If a field is on another mesh, has the wrong number of values, a value that is not finite, or
/// an unusable name; an existing file is then untouched. Or if the file cannot be written.
pub fn write_vtu(
    path: impl AsRef<Path>,
    mesh: &MeshData,
    fields: &[NodalField<'_>],
) -> Result<(), WriteError> {
    write(path.as_ref(), mesh, fields)
}

fn write(path: &Path, mesh: &MeshData, fields: &[NodalField]) -> Result<(), WriteError> {
    for (index, field) in fields.iter().enumerate() {
        field.check(mesh, &fields[..index])?;
    }
    let grid = Grid::new(mesh, fields);
    File::create(path)
        .and_then(|file| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            xml::write(&mut out, &grid, fields, mesh.space_dim())?;
            out.flush()
        })
        .map_err(|cause| WriteError::Io {
            path: path.to_owned(),
            cause,
        })
}

impl NodalField<'_> {
    fn value_components(&self) -> usize {
        self.components * Sampler::directions(self.dofs)
    }

    fn check(&self, mesh: &MeshData, earlier: &[NodalField]) -> Result<(), WriteError> {
        let name = self.name.to_owned();
        let (values, nodes, components) = (self.values.len(), self.dofs.len(), self.components);
        let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
        if name.trim().is_empty() || name.contains(is_forbidden) {
            return Err(WriteError::InvalidName { name });
        }
        if earlier.iter().any(|field| field.name == name) {
            return Err(WriteError::DuplicateName { name });
        }
        if !std::ptr::eq(&**self.dofs.mesh(), mesh) {
            return Err(WriteError::OtherMesh { name });
        }
        if components == 0 || nodes.checked_mul(components) != Some(values) {
            return Err(WriteError::WrongLength {
                name,
                values,
                nodes,
                components,
            });
        }
        match self.values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(index) => Err(WriteError::NotFinite {
                name,
                component: index % components,
                value: self.values[index],
                x: self.dofs.points()[index / components][..mesh.space_dim()].to_vec(),
            }),
        }
    }
}
