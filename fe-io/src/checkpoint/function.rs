//! The records of a function: one for each of its fields.

use fe_core::dofs::Field;
use fe_core::internal::*;
use fe_core::mesh::MeshData;
use fe_core::space::{Function, Number, Space};

use super::container::Record;
use super::error::Fault;
use super::field::{Carrier, Meaning};
use super::sites::Sites;
use super::{Archive, CheckpointError, check_shape, largest, sizes};

/// The keys of the values and of the hint, for each part of a number.
const PARTS: [[&str; 2]; 2] = [["real", "real hint"], ["imaginary", "imaginary hint"]];

/// How far, as a fraction of the largest value, the function of a hint may be from the saved one.
const HINT_TOLERANCE: f64 = 1e-13;

/// A space without its types.
#[derive(Clone, Copy)]
pub struct Unknowns<'a> {
    fields: &'a [Field],
    shapes: &'a [Extents],
    /// The reals of an unknown.
    parts: usize,
}

impl<'a> Unknowns<'a> {
    /// Those of a space, with numbers of type `T`.
    pub fn of<const D: usize, K, T: Number>(space: &'a Space<D, K>) -> Self {
        Self {
            fields: space.fields(),
            shapes: space.shapes(),
            parts: 1 + usize::from(T::COMPLEX),
        }
    }

    /// Those of a function, and their values.
    pub fn with_values<const D: usize, K, T: Number>(
        function: &'a Function<D, K, T>,
    ) -> (Self, &'a [f64]) {
        let values = bytemuck::cast_slice(function.values());
        (Self::of::<D, K, T>(function.space()), values)
    }

    /// The numbers that some reals stand for.
    pub fn numbers<T: Number>(reals: &[f64]) -> Vec<T> {
        bytemuck::cast_slice(reals).to_vec()
    }

    pub(super) fn mesh(&self) -> &'a MeshData {
        self.fields[0].dofs.mesh()
    }
}

fn describe(family: &str, unknowns: usize) -> String {
    format!("{family} with {unknowns} unknowns")
}

impl Archive {
    /// Adds a record like `blank` for each field.
    pub(super) fn save_fields(
        &mut self,
        blank: &Record,
        (space, values): (Unknowns, &[f64]),
        meaning: Meaning,
    ) -> Result<(), CheckpointError> {
        self.check_mesh(&blank.name, space.mesh())?;
        let dim = self.mesh.space_dim();
        let not_finite = |at| CheckpointError::NotFinite {
            name: blank.name.clone(),
            at,
        };
        for (field, &shape) in space.fields.iter().zip(space.shapes) {
            let carrier = Carrier::new(field);
            let (sites, nodes) = carrier.sites();
            let mut record = (blank.clone())
                .with_count("sites", self.add_sites(sites))
                .with("shape", sizes(shape, dim))
                .with("family", field.dofs.family().bytes())
                .with("continuity", carrier.continuity().bytes())
                .with_count("degree", carrier.degree())
                .with_count("unknowns", field.len())
                .with_count("load", usize::from(meaning == Meaning::Load));
            for (part, [key, hint]) in PARTS[..space.parts].iter().enumerate() {
                let own = values[field.offset * space.parts + part..].iter();
                let own: Vec<_> = own
                    .step_by(space.parts)
                    .take(field.len())
                    .copied()
                    .collect();
                if let Some(index) = own.iter().position(|value| !value.is_finite()) {
                    let x = field.dofs.points()[index / field.components];
                    return Err(not_finite(Some(x[..dim].to_vec())));
                }
                let rows = carrier.values(nodes.as_deref(), &own, meaning);
                if !rows.iter().all(|value| value.is_finite()) {
                    return Err(not_finite(None));
                }
                record = record.with(key, rows);
                if nodes.is_none() {
                    record = record.with(hint, own);
                }
            }
            self.records.push(record);
        }
        Ok(())
    }

    /// The reals of all unknowns.
    pub(super) fn load_fields(
        &self,
        records: &[&Record],
        space: Unknowns,
    ) -> Result<Vec<f64>, Fault> {
        let count = space.fields.len();
        if records.len() != count {
            return Err(Fault::Mismatch(format!(
                "it has {} field(s), and the space has {count}",
                records.len()
            )));
        }
        let mut values = Vec::new();
        for (index, (record, field)) in records.iter().zip(space.fields).enumerate() {
            let load = || {
                check_shape(record, space.shapes[index], self.mesh.space_dim())?;
                self.load_field(record, field, space.parts)
            };
            values.extend(load().map_err(|fault| match fault {
                Fault::Mismatch(why) if count > 1 => {
                    Fault::Mismatch(format!("in part {index}, {why}"))
                }
                fault => fault,
            })?);
        }
        Ok(values)
    }

    fn load_field(&self, record: &Record, field: &Field, parts: usize) -> Result<Vec<f64>, Fault> {
        if parts == 1 && record.has("imaginary") {
            return Err(Fault::Mismatch(
                "it is complex, and needs `complex_function`".to_owned(),
            ));
        }
        let (carrier, saved_sites) = (Carrier::new(field), self.sites_of(record)?);
        let sites = Sites::find(saved_sites, &carrier.members)?;
        let (family, unknowns) = (record.text("family")?, record.count("unknowns")?);
        let other_space = || {
            let saved = describe(&family, unknowns);
            let given = describe(field.dofs.family(), field.len());
            Fault::Mismatch(format!(
                "it was saved from {saved}, and the given {given} is another space"
            ))
        };
        if unknowns != field.len()
            || record.count("degree")? != carrier.degree()
            || record.text("continuity")? != carrier.continuity()
        {
            return Err(other_space());
        }
        let meaning = match record.count("load")? {
            0 => Meaning::Function,
            1 => Meaning::Load,
            _ => return Err(record.invalid("load")),
        };
        let may_hint = !carrier.dofs.is_nodal() && carrier.sites().0.has_same_arrays(saved_sites);
        let mut values = vec![0.0; field.len() * parts];
        for (part, [key, hint]) in PARTS.iter().enumerate() {
            if part > 0 && !record.has(key) {
                break;
            }
            let rows = record.reals(key, sites.row_count.saturating_mul(carrier.width()))?;
            // Least squares would change the last bits. The writer's own unknowns do not, and if
            // they give the saved values here too, they mean here what they meant there.
            let gives_rows = |hint: &Vec<f64>| {
                let (own, scale) = (carrier.values(None, hint, meaning), largest(&rows));
                (own.iter().zip(&rows)).all(|(a, b)| (a - b).abs() <= HINT_TOLERANCE * scale)
            };
            let hint = record.reals(hint, field.len()).ok();
            let own = (hint.filter(|hint| may_hint && gives_rows(hint)))
                .or_else(|| carrier.unknowns(&sites, &rows, meaning))
                .ok_or_else(other_space)?;
            let targets = values[part..].iter_mut().step_by(parts);
            targets.zip(own).for_each(|(target, own)| *target = own);
        }
        Ok(values)
    }
}
