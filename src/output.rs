//! Functions and meshes to files.

use std::path::Path;

use fe_core::dofs::Field;
use fe_core::mesh::{AnyMesh, Mesh, MeshData};
use fe_core::shape::Extents;
use fe_core::space::{Function, Number};
use fe_io::{NodalField, write_mesh, write_vtu};

use crate::{Error, Result};

/// Writes a function or a mesh, in the format that the file's extension names.
///
/// A function goes with its mesh to `.vtu`, for ParaView or meshio. A mesh goes with its groups,
/// markers and data to `.msh` or `.vtu`; see [`write_mesh`].
pub trait WriteFile {
    /// Calls the field `u`, or the fields of a mixed function `u0`, `u1`, ...
    ///
    /// A complex field is written as two, with `_re` and `_im` after its name.
    fn write(&self, path: impl AsRef<Path>) -> Result<()>;

    /// Like [`write`](Self::write), with one name for each field. A mesh has no fields.
    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()>;
}

impl<const D: usize, K, T: Number> WriteFile for Function<D, K, T> {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let names = match self.space().fields().len() {
            1 => vec!["u".to_owned()],
            fields => (0..fields).map(|field| format!("u{field}")).collect(),
        };
        self.write_named(path, &names.iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        let (re, im) = (self.re(), T::COMPLEX.then(|| self.im()));
        let parts = match &im {
            None => vec![("", re.values())],
            Some(im) => vec![("_re", re.values()), ("_im", im.values())],
        };
        write(
            path.as_ref(),
            self.space().fields(),
            self.space().shapes(),
            names,
            &parts,
        )
    }
}

impl<const D: usize> WriteFile for Mesh<D> {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_named(path, &[])
    }

    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        write_bare(path.as_ref(), self, names)
    }
}

impl WriteFile for AnyMesh {
    fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_named(path, &[])
    }

    fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        write_bare(path.as_ref(), self, names)
    }
}

fn write_bare(path: &Path, mesh: &MeshData, names: &[&str]) -> Result<()> {
    match names.len() {
        0 => Ok(write_mesh(path, mesh)?),
        names => Err(Error::Names { names, fields: 0 }),
    }
}

/// `parts` pairs a suffix with the values of all unknowns.
fn write(
    path: &Path,
    fields: &[Field],
    shapes: &[Extents],
    names: &[&str],
    parts: &[(&str, &[f64])],
) -> Result<()> {
    if !path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("vtu"))
    {
        return Err(Error::Format {
            path: path.to_owned(),
        });
    }
    if names.len() != fields.len() {
        return Err(Error::Names {
            names: names.len(),
            fields: fields.len(),
        });
    }
    // Fields on facets are written with those facets as the cells.
    let on_facets = fields.iter().any(|f| f.dofs.on_facet_mesh().is_some());
    if on_facets && fields.len() > 1 {
        return Err(Error::MixedWithFacets);
    }
    let suffixed = |name| {
        parts
            .iter()
            .map(move |(suffix, _)| format!("{name}{suffix}"))
    };
    let names: Vec<_> = names.iter().flat_map(suffixed).collect();
    let mut nodal = Vec::new();
    for (field, shape) in fields.iter().zip(shapes) {
        for (_, values) in parts {
            nodal.push(NodalField {
                name: &names[nodal.len()],
                dofs: field.dofs.on_facet_mesh().unwrap_or(&field.dofs),
                components: field.components,
                values: &values[field.offset..][..field.len()],
                is_vector: shape.rank == 1,
            });
        }
    }
    Ok(write_vtu(path, nodal[0].dofs.mesh(), &nodal)?)
}
