//! A grid with its arrays, ready for either of VTK's formats.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use fe_core::internal::*;
use fe_core::mesh::{Group, MeshData};

use super::grid::Grid;
use super::{NodalField, is_text, legacy, xml};
use crate::WriteError;
use crate::output::{extension, replace};

/// The name of the cell array of regions, and the start of those that go with it.
const REGION: &str = "region";

/// A mesh and fields as VTK holds them: the content of one `.vtu` or `.vtk` file.
///
/// [`Results`](crate::Results) makes one from functions. The arrays depend only on the fields'
/// names, shapes and families, so the pieces of a divided mesh agree on them.
pub struct Piece {
    pub(super) points: Vec<[f64; 3]>,
    pub(super) connectivity: Vec<i64>,
    /// Where each cell ends in `connectivity`.
    pub(super) offsets: Vec<i64>,
    pub(super) types: Vec<u8>,
    /// The mesh's index of each cell. Facets come after them, and are not listed.
    cells: Vec<u32>,
    pub(super) point_data: Vec<Array>,
    pub(super) cell_data: Vec<Array>,
    pub(super) field_data: Vec<Array>,
}

/// Named values at the points or on the cells of a [`Piece`].
pub(super) struct Array {
    pub(super) name: String,
    pub(super) components: usize,
    pub(super) values: Values,
}

pub(super) enum Values {
    Real(Vec<f64>),
    Integer(Vec<i64>),
}

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Xml,
    Legacy,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self, WriteError> {
        match extension(path).as_str() {
            "vtu" => Ok(Self::Xml),
            "vtk" => Ok(Self::Legacy),
            _ => Err(WriteError::UnknownFormat {
                path: path.to_owned(),
                known: ".vtu or .vtk",
            }),
        }
    }
}

impl Array {
    /// The type of the numbers, as VTK's XML files name it.
    pub(super) fn vtk_type(&self) -> &'static str {
        match self.values {
            Values::Real(_) => "Float64",
            Values::Integer(_) => "Int64",
        }
    }

    pub(super) fn rows(&self) -> usize {
        match &self.values {
            Values::Real(values) => values.len() / self.components,
            Values::Integer(values) => values.len() / self.components,
        }
    }

    fn integers(name: String, values: Vec<i64>) -> Self {
        Self {
            name,
            components: 1,
            values: Values::Integer(values),
        }
    }

    /// A field that has `values` from row `first` on, and NaN in the other rows.
    fn of_field(field: &NodalField, values: Vec<f64>, first: usize, rows: usize) -> Self {
        let (components, slots) = slots(field.shape, field.dofs.mesh().space_dim());
        let mut padded = values;
        if padded.len() != rows * components {
            let values = std::mem::replace(&mut padded, vec![f64::NAN; rows * components]);
            let targets = padded[first * components..].chunks_exact_mut(components);
            for (to, from) in targets.zip(values.chunks_exact(slots.len())) {
                to.fill(if from[0].is_nan() { f64::NAN } else { 0.0 });
                (slots.iter().zip(from)).for_each(|(&slot, &value)| to[slot] = value);
            }
        }
        Self {
            name: field.name.to_owned(),
            components,
            values: Values::Real(padded),
        }
    }
}

/// The number of components in the file, and where each of the field's goes. VTK's vectors and
/// tensors are always three-dimensional.
fn slots(shape: Extents, space_dim: usize) -> (usize, Vec<usize>) {
    match (shape.rank, shape.resolve(space_dim)) {
        (1, (rows @ ..=3, 1)) => (3, (0..rows).collect()),
        (2, (rows @ ..=3, columns @ ..=3)) => {
            let slot = |k: usize| 3 * (k / columns) + k % columns;
            (9, (0..rows * columns).map(slot).collect())
        }
        (_, (rows, columns)) => (rows * columns, (0..rows * columns).collect()),
    }
}

/// The arrays with which a viewer starts, and their roles.
pub(super) fn active(arrays: &[Array]) -> impl Iterator<Item = (&'static str, &Array)> {
    let roles = [("Scalars", 1), ("Vectors", 3), ("Tensors", 9)].into_iter();
    roles.filter_map(|(role, width)| {
        let fits =
            |array: &&Array| array.components == width && matches!(array.values, Values::Real(_));
        Some((role, arrays.iter().find(fits)?))
    })
}

impl Piece {
    /// Samples fields at the highest degree among them and the geometry, as
    /// [`Results`](crate::Results) describes.
    ///
    /// # Errors
    ///
    /// If a field is on another mesh, has the wrong number of values, a value that is not finite,
    /// or an unusable name.
    pub fn new(mesh: &MeshData, fields: &[NodalField<'_>]) -> Result<Self, WriteError> {
        // The fields on the cells, and those on each mesh of facets, with their indices.
        let mut parts: Vec<(Vec<usize>, Vec<NodalField>)> = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            field.check(mesh, fields[..index].iter().map(|field| field.name))?;
            let dofs = field.dofs.on_facet_mesh().unwrap_or(field.dofs);
            let is_home = |own: &NodalField| Arc::ptr_eq(own.dofs.mesh(), dofs.mesh());
            let at = parts.iter().position(|(_, own)| is_home(&own[0]));
            let at = at.unwrap_or_else(|| {
                let at = field.dofs.facets().map_or(0, |_| parts.len());
                parts.insert(at, Default::default());
                at
            });
            parts[at].0.push(index);
            parts[at].1.push(NodalField { dofs, ..*field });
        }
        if parts.is_empty() {
            parts.push(Default::default());
        }
        let mut piece = Self {
            points: Vec::new(),
            connectivity: Vec::new(),
            offsets: Vec::new(),
            types: Vec::new(),
            cells: Vec::new(),
            point_data: Vec::new(),
            cell_data: Vec::new(),
            field_data: Vec::new(),
        };
        let mut sampled = BTreeMap::new();
        for (indices, own) in parts {
            let home = own.first().map_or(mesh, |field| field.dofs.mesh());
            let mut grid = Grid::new(home, &own);
            let first = (piece.points.len(), piece.types.len());
            let values = std::mem::take(&mut grid.values).into_iter();
            sampled.extend(indices.into_iter().zip(values.map(|own| (own, first))));
            if std::ptr::eq(home, mesh) {
                piece.cells = std::mem::take(&mut grid.cells);
            }
            piece.append(grid);
        }
        for (field, (values, (point, cell))) in fields.iter().zip(sampled.into_values()) {
            let (arrays, first, rows) = match field.is_constant() {
                true => (&mut piece.cell_data, cell, piece.types.len()),
                false => (&mut piece.point_data, point, piece.points.len()),
            };
            arrays.push(Array::of_field(field, values, first, rows));
        }
        Ok(piece)
    }

    fn append(&mut self, mut grid: Grid) {
        let (points, entries) = (self.points.len() as i64, self.connectivity.len() as i64);
        self.points.append(&mut grid.points);
        self.types.append(&mut grid.types);
        (self.connectivity).extend(grid.connectivity.iter().map(|point| points + point));
        (self.offsets).extend(grid.offsets.iter().map(|offset| entries + offset));
    }

    /// Adds the groups of cells of the mesh from which the piece was made.
    pub(crate) fn with_regions(mut self, mesh: &MeshData) -> Self {
        let is_region = |group: &&Group| group.dim() == mesh.cell_dim() && !group.is_empty();
        let mut groups: Vec<_> = mesh.groups().iter().filter(is_region).collect();
        let sized = groups.iter().map(|&group| (group.len() as u64, group));
        let regions = super::regions(mesh, sized.collect());
        let Some((region, none)) = regions.filter(|_| !self.cells.is_empty()) else {
            return self;
        };
        groups.sort_by_key(|group| Reverse((group.len(), group.number())));
        let members = |group| mesh.element_indices(group).iter().map(|&c| c as usize);
        let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for group in groups {
            let name = group.name().replace(|c| !is_text(c), "\u{FFFD}");
            let named = by_name.entry(format!("{REGION}:{name}")).or_default();
            named.push(group);
        }
        self.add_cell_integers(REGION, &region, none);
        for (name, groups) in by_name {
            let is_hidden = |&group| members(group).any(|cell| region[cell] != group.number());
            if groups.iter().any(is_hidden) {
                let mut inside = vec![0; mesh.cell_count()];
                let cells = groups.iter().flat_map(|&group| members(group));
                cells.for_each(|cell| inside[cell] = 1);
                self.add_cell_integers(&name, &inside, 0);
            }
            let numbers = groups.iter().map(|group| group.number()).collect();
            self.field_data.push(Array::integers(name, numbers));
        }
        self
    }

    /// Adds a value for each cell of the mesh, unless a field has the name.
    fn add_cell_integers(&mut self, name: &str, values: &[i64], on_facets: i64) {
        if self.cell_data.iter().all(|array| array.name != name) {
            let mut own: Vec<_> = self.cells.iter().map(|&c| values[c as usize]).collect();
            own.resize(self.types.len(), on_facets);
            self.cell_data.push(Array::integers(name.to_owned(), own));
        }
    }

    /// Writes a compressed `.vtu` file or a legacy `.vtk` file, as the extension says.
    ///
    /// # Errors
    ///
    /// If the extension is another, or the file cannot be written. An existing file is then
    /// untouched.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        self.write_as(path.as_ref(), Format::of(path.as_ref())?)
    }

    /// Writes a `.pvtu` file that lists pieces with the fields of this one, by their paths from it.
    pub fn write_list(&self, path: impl AsRef<Path>, pieces: &[String]) -> Result<(), WriteError> {
        // Which regions need an array of their own differs from piece to piece.
        let is_common = |array: &&Array| !array.name.starts_with(&format!("{REGION}:"));
        let cell_data: Vec<_> = self.cell_data.iter().filter(is_common).collect();
        let arrays = [self.point_data.iter().collect(), cell_data];
        replace(path.as_ref(), |out| xml::write_list(out, arrays, pieces))
    }

    pub(crate) fn write_as(&self, path: &Path, format: Format) -> Result<(), WriteError> {
        match format {
            Format::Xml => replace(path, |out| xml::write(out, self)),
            Format::Legacy => match legacy::obstacle(self) {
                None => replace(path, |out| legacy::write(out, self)),
                Some(reason) => Err(WriteError::Legacy {
                    path: path.to_owned(),
                    reason,
                }),
            },
        }
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {} × {}", self.name, self.rows(), self.components)
    }
}

impl fmt::Debug for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Piece")
            .field("points", &self.points.len())
            .field("cells", &self.types.len())
            .field("point_data", &self.point_data)
            .field("cell_data", &self.cell_data)
            .finish()
    }
}
