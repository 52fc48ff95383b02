//! The content of a checkpoint, free of type parameters. Users have `weakform::Checkpoint`.
//!
//! This is a stored format, defined in `docs/checkpoints.md`. Files of every version must be read
//! for ever. Nothing in them may follow the layout of a mesh, the numbering of unknowns, the choice
//! of a basis, or the order of a quadrature rule.

mod container;
mod error;
mod field;
mod function;
mod mesh;
mod quadrature;
mod sites;

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fe_core::assembly::PointValues;
use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, Mesh, MeshData};

use crate::atomic::{self, Durability};
use container::Record;
pub use error::CheckpointError;
use error::Fault;
pub use field::Meaning;
pub use function::Unknowns;
use sites::Sites;

const NUMBER: &str = "number";
const FUNCTION: &str = "function";
const QUADRATURE: &str = "quadrature state";
const STEPPER: &str = "stepper";
const STEPPER_FIELD: &str = "stepper field";
const SITES: &str = "sites";

type Result<T, E = CheckpointError> = std::result::Result<T, E>;

/// Values by their names.
pub type Named<T> = BTreeMap<String, T>;

/// A mesh, and the records of what lives on it.
#[derive(Clone)]
pub struct Archive {
    mesh: Arc<MeshData>,
    /// All but the mesh's.
    records: Vec<Record>,
    /// Where it was read from, for messages.
    path: PathBuf,
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The extent along each index of a value.
fn sizes(shape: Extents, dim: usize) -> Vec<u32> {
    let (rows, columns) = shape.resolve(dim);
    [rows as u32, columns as u32][..shape.rank].to_vec()
}

fn check_shape(record: &Record, shape: Extents, dim: usize) -> Result<(), Fault> {
    let (saved, given) = (record.list::<u32>("shape")?, sizes(shape, dim));
    let describe = |sizes: &[u32]| match sizes {
        [] => "a scalar".to_owned(),
        [rows] => format!("a vector of {rows} components"),
        [rows, columns, ..] => format!("a {rows} by {columns} matrix"),
    };
    if saved == given {
        return Ok(());
    }
    let (saved, given) = (describe(&saved), describe(&given));
    Err(Fault::Mismatch(format!("it is {saved}, not {given}")))
}

fn explain(path: &Path, name: &str, fault: Fault) -> CheckpointError {
    let (path, name) = (path.to_owned(), name.to_owned());
    match fault {
        Fault::Damaged(reason) => CheckpointError::Damaged { path, reason },
        Fault::Mismatch(reason) => CheckpointError::Mismatch { name, reason },
    }
}

fn check_finite(name: &str, value: f64) -> Result<()> {
    let (name, at) = (name.to_owned(), None);
    (value.is_finite().then_some(())).ok_or(CheckpointError::NotFinite { name, at })
}

impl Archive {
    /// The mesh alone.
    pub fn new(mesh: &Arc<MeshData>) -> Self {
        Self {
            mesh: mesh.clone(),
            records: Vec::new(),
            path: PathBuf::new(),
        }
    }

    /// Reads a file whose mesh lies in `D` dimensions.
    pub fn read<const D: usize>(path: &Path) -> Result<(Self, Mesh<D>)> {
        let (archive, mesh) = Self::read_any(path)?;
        let any: &dyn Any = match &mesh {
            AnyMesh::D1(mesh) => mesh,
            AnyMesh::D2(mesh) => mesh,
            AnyMesh::D3(mesh) => mesh,
        };
        let own = any.downcast_ref::<Mesh<D>>();
        let own = own.ok_or_else(|| CheckpointError::Dimension {
            path: path.to_owned(),
            asked: D,
            found: mesh.space_dim(),
        })?;
        Ok((archive, own.clone()))
    }

    fn read_any(path: &Path) -> Result<(Self, AnyMesh)> {
        let bytes = std::fs::read(path).map_err(|cause| CheckpointError::Read {
            path: path.to_owned(),
            cause,
        })?;
        let explain = |fault| explain(path, "", fault);
        let mut records = container::records(container::verify(path, &bytes)?).map_err(explain)?;
        drop(bytes);
        let mesh = mesh::load(&records).map_err(explain)?;
        records.retain(|record| !mesh::KINDS.contains(&record.kind.as_str()));
        let archive = Self {
            mesh: mesh.data().clone(),
            records,
            path: path.to_owned(),
        };
        Ok((archive, mesh))
    }

    /// Replaces a file, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        let mesh = mesh::save(&self.mesh);
        let records: Vec<_> = mesh.iter().chain(&self.records).collect();
        let written = atomic::replace(path, Durability::OnDisk, |out| {
            container::write(out, &records)
        });
        written.map_err(|cause| CheckpointError::Write {
            path: path.to_owned(),
            cause,
        })
    }

    /// Adds a number.
    pub fn add_number(&mut self, name: &str, value: f64) -> Result<()> {
        check_finite(name, value)?;
        let record = self.blank(NUMBER, name)?.with("value", [value]);
        self.records.push(record);
        Ok(())
    }

    /// A number.
    pub fn number(&self, name: &str) -> Result<f64> {
        let value = self.named(NUMBER, name)?[0].reals("value", 1);
        Ok(value.map_err(|fault| self.explain(name, fault))?[0])
    }

    /// Adds a function.
    pub fn add_function(&mut self, name: &str, function: (Unknowns, &[f64])) -> Result<()> {
        self.save_fields(&self.blank(FUNCTION, name)?, function, Meaning::Function)
    }

    /// The reals of a function's unknowns.
    pub fn function(&self, name: &str, space: Unknowns) -> Result<Vec<f64>> {
        let records = self.named(FUNCTION, name)?;
        self.check_mesh(name, space.mesh())?;
        (self.load_fields(&records, space)).map_err(|fault| self.explain(name, fault))
    }

    /// Adds values at quadrature points.
    pub fn add_state(&mut self, name: &str, state: &PointValues, shape: Extents) -> Result<()> {
        let (blank, dim) = (self.blank(QUADRATURE, name)?, self.mesh.space_dim());
        self.check_mesh(name, state.domain().mesh())?;
        if let Some(index) = state.values().iter().position(|value| !value.is_finite()) {
            let x = state.positions()[index / state.components()];
            let (name, at) = (name.to_owned(), Some(x[..dim].to_vec()));
            return Err(CheckpointError::NotFinite { name, at });
        }
        let layout = quadrature::Layout::new(state);
        let record = blank
            .with_count("sites", self.add_sites(layout.sites()))
            .with("shape", sizes(shape, dim))
            .with_count("degree", state.degree())
            .with("values", layout.values());
        self.records.push(record);
        Ok(())
    }

    /// The values at the points of `like`.
    pub fn state(&self, name: &str, like: &PointValues, shape: Extents) -> Result<Vec<f64>> {
        let record = self.named(QUADRATURE, name)?[0];
        self.check_mesh(name, like.domain().mesh())?;
        let load = || {
            check_shape(record, shape, self.mesh.space_dim())?;
            let layout = quadrature::Layout::new(like);
            let sites = Sites::find(self.sites_of(record)?, &layout.members)?;
            let count = sites.row_count.saturating_mul(like.components());
            layout.restore(
                &sites,
                &record.reals("values", count)?,
                record.count("degree")?,
            )
        };
        load().map_err(|fault| self.explain(name, fault))
    }

    /// Adds the numbers of a stepper.
    pub fn add_stepper(&mut self, name: &str, numbers: &Named<f64>) -> Result<()> {
        let mut record = self.blank(STEPPER, name)?;
        for (key, &value) in numbers {
            check_finite(name, value)?;
            record = record.with(key, [value]);
        }
        self.records.push(record);
        Ok(())
    }

    /// Adds a field of a stepper that has been added.
    pub fn add_stepper_field(
        &mut self,
        [name, entry]: [&str; 2],
        function: (Unknowns, &[f64]),
        meaning: Meaning,
    ) -> Result<()> {
        let blank = Record::new(STEPPER_FIELD, name).with("entry", entry.bytes());
        self.save_fields(&blank, function, meaning)
    }

    /// The numbers and the fields of a stepper.
    pub fn stepper(&self, name: &str, space: Unknowns) -> Result<(Named<f64>, Named<Vec<f64>>)> {
        let record = self.named(STEPPER, name)?[0];
        self.check_mesh(name, space.mesh())?;
        let load = || {
            let (mut numbers, mut fields) = (Named::new(), Named::new());
            for key in record.keys() {
                numbers.insert(key.to_owned(), record.reals(key, 1)?[0]);
            }
            let mut entries: Named<Vec<_>> = Named::new();
            for record in self.all(STEPPER_FIELD).filter(|record| record.name == name) {
                let entry = entries.entry(record.text("entry")?);
                entry.or_default().push(record);
            }
            for (entry, records) in entries {
                fields.insert(entry, self.load_fields(&records, space)?);
            }
            Ok((numbers, fields))
        };
        load().map_err(|fault| self.explain(name, fault))
    }

    /// The number `time`, or else that of the first stepper.
    pub fn time(&self) -> Result<f64> {
        match (self.number("time"), self.all(STEPPER).next()) {
            (Err(CheckpointError::Missing { .. }), Some(stepper)) => {
                let time = stepper.reals("time", 1);
                Ok(time.map_err(|fault| self.explain("time", fault))?[0])
            }
            (time, _) => time,
        }
    }

    /// The kind and the name of all that a user has added.
    pub fn contents(&self) -> Vec<(&'static str, &str)> {
        let kinds = [NUMBER, FUNCTION, QUADRATURE, STEPPER].into_iter();
        let of_kind = |kind| {
            self.all(kind)
                .map(move |record| (kind, record.name.as_str()))
        };
        let mut contents: Vec<_> = kinds.flat_map(of_kind).collect();
        contents.dedup();
        contents
    }

    fn all(&self, kind: &'static str) -> impl Iterator<Item = &Record> {
        (self.records.iter()).filter(move |record| record.kind == kind)
    }

    /// At least one.
    fn named(&self, kind: &'static str, name: &str) -> Result<Vec<&Record>> {
        let records: Vec<_> = self.all(kind).filter(|r| r.name == name).collect();
        if !records.is_empty() {
            return Ok(records);
        }
        let mut known: Vec<_> = self.all(kind).map(|r| r.name.clone()).collect();
        known.dedup();
        let name = name.to_owned();
        Err(CheckpointError::Missing { kind, name, known })
    }

    /// An empty record, if its name is free.
    fn blank(&self, kind: &'static str, name: &str) -> Result<Record> {
        if self.all(kind).any(|record| record.name == name) {
            let name = name.to_owned();
            return Err(CheckpointError::Duplicate { kind, name });
        }
        Ok(Record::new(kind, name))
    }

    /// The index of these sites, which are stored once for all that use them.
    fn add_sites(&mut self, sites: Record) -> usize {
        let found = self.all(SITES).position(|own| own.has_same_arrays(&sites));
        found.unwrap_or_else(|| {
            self.records.push(sites);
            self.all(SITES).count() - 1
        })
    }

    fn sites_of(&self, record: &Record) -> Result<&Record, Fault> {
        let sites = self.all(SITES).nth(record.count("sites")?);
        sites.ok_or_else(|| record.invalid("sites"))
    }

    fn check_mesh(&self, name: &str, mesh: &MeshData) -> Result<()> {
        match mesh::are_alike(&self.mesh, mesh) {
            true => Ok(()),
            false => Err(CheckpointError::OtherMesh { name: name.into() }),
        }
    }

    fn explain(&self, name: &str, fault: Fault) -> CheckpointError {
        explain(&self.path, name, fault)
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint")
            .field("mesh", &self.mesh)
            .field("contents", &self.contents())
            .finish()
    }
}
