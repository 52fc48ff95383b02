//! Named fields on one mesh, collected for a file.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use fe_core::dofs::{DofMap, Field};
use fe_core::element::Discontinuous;
use fe_core::internal::*;
use fe_core::mesh::{Cells, Mesh, MeshData};
use fe_core::shape::{Matrix, Scalar, Shape, Vector};
use fe_core::space::{Components, Function, Number};

use crate::WriteError;
use crate::vtu::{Format, check_name};
use crate::vtu::{NodalField, Piece};

/// Named fields on one mesh, of any spaces and degrees, to be written to one file for ParaView.
///
/// Cells are written at the highest degree of the geometry and the fields, so the file holds the
/// functions themselves and not a linear approximation. If a field may jump, each cell has points
/// of its own; one that is constant on each cell is cell data. A field that lives on a region or
/// on facets is NaN elsewhere. A complex field is written as two, with `_re` and `_im` after its
/// name. The mesh's groups of cells are in the cell array `region`.
///
/// Each method copies the values. It refuses a blank or repeated name, a field of another mesh,
/// and a value that is not finite.
#[derive(Clone)]
pub struct Results {
    mesh: Arc<MeshData>,
    entries: Vec<Entry>,
}

#[derive(Clone)]
struct Entry {
    name: String,
    dofs: DofMap,
    shape: Extents,
    values: Vec<f64>,
}

impl Entry {
    fn field(&self) -> NodalField<'_> {
        NodalField {
            name: &self.name,
            dofs: &self.dofs,
            shape: self.shape,
            values: &self.values,
        }
    }
}

impl Results {
    /// The mesh, with no fields yet.
    pub fn new<const D: usize>(mesh: &Mesh<D>) -> Self {
        Self {
            mesh: mesh.data().clone(),
            entries: Vec::new(),
        }
    }

    /// Adds a function. The fields of a mixed one get 0, 1, ... after the name.
    pub fn field<const D: usize, K, T: Number>(
        self,
        name: &str,
        function: &Function<D, K, T>,
    ) -> Result<Self, WriteError> {
        check_name(name)?;
        let names = match function.space().fields().len() {
            1 => vec![name.to_owned()],
            fields => (0..fields).map(|field| format!("{name}{field}")).collect(),
        };
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        self.fields(&names, function)
    }

    /// Adds a mixed function, with one name for each of its fields.
    pub fn fields<const D: usize, K, T: Number>(
        self,
        names: &[&str],
        function: &Function<D, K, T>,
    ) -> Result<Self, WriteError> {
        let (space, values) = (function.space(), bytemuck::cast_slice(function.values()));
        self.add_function(names, space.fields(), space.shapes(), values, T::COMPLEX)
    }

    /// Adds one value for each cell, in the mesh's order: a number, a vector, or a square matrix
    /// of the mesh's dimension.
    pub fn cell_data<V: Components>(self, name: &str, values: &[V]) -> Result<Self, WriteError> {
        let mut flat = vec![V::Number::default(); values.len() * V::LEN];
        for (cell, value) in values.iter().enumerate() {
            value.write(&mut flat[cell * V::LEN..]);
        }
        let (flat, is_complex) = (bytemuck::cast_slice(&flat), V::Number::COMPLEX);
        self.add_by_cell(name, [values.len(), V::LEN], flat, is_complex)
    }

    /// Adds cell data that is 1 on some cells and 0 on the others.
    pub fn region(self, name: &str, cells: &Cells) -> Result<Self, WriteError> {
        if !Arc::ptr_eq(cells.mesh(), &self.mesh) {
            return Err(WriteError::OtherMesh { name: name.into() });
        }
        let mut inside = vec![0.0; self.mesh.cell_count()];
        cells.indices().for_each(|cell| inside[cell] = 1.0);
        self.cell_data(name, &inside)
    }

    /// Writes a compressed `.vtu` file or a legacy `.vtk` file, as the extension says.
    ///
    /// # Errors
    ///
    /// If the extension is another, or the file cannot be written. An existing file is then
    /// untouched.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        let format = Format::of(path.as_ref())?;
        piece_of(self)?.write_as(path.as_ref(), format)
    }

    fn add_function(
        mut self,
        names: &[&str],
        fields: &[Field],
        shapes: &[Extents],
        values: &[f64],
        is_complex: bool,
    ) -> Result<Self, WriteError> {
        if names.len() != fields.len() {
            let (names, fields) = (names.len(), fields.len());
            return Err(WriteError::Names { names, fields });
        }
        let suffixes: &[&str] = if is_complex { &["_re", "_im"] } else { &[""] };
        for ((name, field), &shape) in names.iter().zip(fields).zip(shapes) {
            check_name(name)?;
            for (part, suffix) in suffixes.iter().enumerate() {
                let own = values[field.offset * suffixes.len() + part..].iter();
                let own = own.step_by(suffixes.len()).take(field.len());
                let entry = Entry {
                    name: format!("{name}{suffix}"),
                    dofs: field.dofs.clone(),
                    shape,
                    values: own.copied().collect(),
                };
                let taken = self.entries.iter().map(|entry| entry.name.as_str());
                entry.field().check(&self.mesh, taken)?;
                self.entries.push(entry);
            }
        }
        Ok(self)
    }

    fn add_by_cell(
        self,
        name: &str,
        [count, components]: [usize; 2],
        values: &[f64],
        is_complex: bool,
    ) -> Result<Self, WriteError> {
        let cells = self.mesh.cell_count();
        if count != cells || components == 0 {
            return Err(WriteError::CellCount {
                name: name.to_owned(),
                values: count,
                cells,
            });
        }
        let dofs = DofMap::new(&Cells::all(&self.mesh), &Discontinuous(0))
            .expect("every mesh has a constant on each cell");
        let (width, mut ordered) = (values.len() / cells, vec![0.0; values.len()]);
        let positions = &self.mesh.layout().position_of;
        for (value, &position) in values.chunks_exact(width).zip(positions) {
            let node = dofs.cell_nodes(position as usize)[0] as usize;
            ordered[node * width..][..width].copy_from_slice(value);
        }
        let shape = match components {
            1 => Scalar::EXTENTS,
            _ if components == self.mesh.space_dim().pow(2) => <Matrix>::EXTENTS,
            rows => Extents {
                rows,
                ..<Vector>::EXTENTS
            },
        };
        let field = Field {
            dofs,
            components,
            offset: 0,
        };
        self.add_function(&[name], &[field], &[shape], &ordered, is_complex)
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.entries.iter().map(|entry| &entry.name).collect();
        f.debug_struct("Results")
            .field("fields", &names)
            .finish_non_exhaustive()
    }
}

/// The grid and the arrays that [`Results::write`] puts into a file.
pub fn piece_of(results: &Results) -> Result<Piece, WriteError> {
    let fields: Vec<_> = results.entries.iter().map(Entry::field).collect();
    Ok(Piece::new(&results.mesh, &fields)?.with_regions(&results.mesh))
}
