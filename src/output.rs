//! Functions, meshes and matrices to files.

use std::path::Path;

use fe_core::mesh::{AnyMesh, Mesh};
use fe_core::space::{CsrMatrix, Function, Number};
use fe_io::{Results, WriteError, write_matrix, write_mesh, write_vector};

use crate::Result;

/// Writes a file in the format that its extension names.
///
/// | What | Extensions | See |
/// |---|---|---|
/// | a function, with its mesh | `.vtu`, `.vtk` | [`Results`], which takes several |
/// | a mesh | `.msh`, `.vtu`, `.vtk` | [`write_mesh`] |
/// | a matrix, or a slice of numbers | `.mtx`, `.mtx.gz` | [`write_matrix`] |
pub trait WriteFile {
    /// Calls the field of a function `u`, or the fields of a mixed one `u0`, `u1`, ...
    ///
    /// A complex field is written as two, with `_re` and `_im` after its name.
    fn write(&self, path: impl AsRef<Path>) -> Result<()>;

    /// Like [`write`](Self::write), with one name for each field. Only functions have fields.
    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        match names.len() {
            0 => self.write(path),
            names => Err(WriteError::Names { names, fields: 0 }.into()),
        }
    }
}

impl<const D: usize, K, T: Number> WriteFile for Function<D, K, T> {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let results = Results::new(self.space().mesh());
        Ok(results.field("u", self)?.write(path)?)
    }

    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        let results = Results::new(self.space().mesh());
        Ok(results.fields(names, self)?.write(path)?)
    }
}

impl<const D: usize> WriteFile for Mesh<D> {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_mesh(path, self)?)
    }
}

impl WriteFile for AnyMesh {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_mesh(path, self)?)
    }
}

impl<T: Number> WriteFile for CsrMatrix<T> {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_matrix(path, self)?)
    }
}

impl<T: Number> WriteFile for [T] {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_vector(path, self)?)
    }
}
