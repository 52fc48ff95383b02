//! The parts of a mesh within which a field is made continuous.

use std::sync::Arc;

use fe_core::assembly::{Coefficient, Domain, Term, Values};
use fe_core::dofs::Field;
use fe_core::internal::*;
use fe_core::mesh::{Cells, MeshData};
use fe_core::space::SpaceError;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::DerivedError;
use crate::Result;

/// Some cells, divided into parts.
pub(super) struct Partition {
    pub cells: Cells,
    pub count: usize,
    /// By position.
    part_at: Vec<Option<u32>>,
}

/// The cells in which a functional has a value.
pub(super) fn support(terms: &[Term], mesh: &Arc<MeshData>) -> Result<Cells> {
    let positions = (0..mesh.cell_count() as u32).filter(|&p| has_value(terms, mesh, p as usize));
    Ok(Cells::at_positions(mesh, positions.collect()).ok_or(DerivedError::Nowhere)?)
}

impl Partition {
    pub fn of_regions(mesh: &Arc<MeshData>, regions: &[Cells]) -> Result<Self> {
        let (mut part_at, mut positions) = (vec![None; mesh.cell_count()], Vec::new());
        for (second, region) in regions.iter().enumerate() {
            if !Arc::ptr_eq(mesh, region.mesh()) {
                return Err(SpaceError::OtherMesh { what: "a region" }.into());
            }
            for &position in region.positions() {
                if let Some(first) = part_at[position as usize].replace(second as u32) {
                    let overlap = DerivedError::Overlap {
                        cell: mesh.label_at(position as usize),
                        first: first as usize,
                        second,
                    };
                    return Err(overlap.into());
                }
                positions.push(position);
            }
        }
        Ok(Self {
            cells: Cells::at_positions(mesh, positions).ok_or(DerivedError::NoRegions)?,
            count: regions.len(),
            part_at,
        })
    }

    /// The support of a functional, with a part for each set of terms and values by cell.
    pub fn of_materials(terms: &[Term], mesh: &Arc<MeshData>) -> Result<Self> {
        let cells = support(terms, mesh)?;
        let (mut parts, mut key) = (FxHashMap::<Vec<u64>, u32>::default(), Vec::new());
        let mut part_at = vec![None; mesh.cell_count()];
        for position in cells.positions().iter().map(|&p| p as usize) {
            key.clear();
            for term in terms {
                describe(term, mesh, position, &mut key);
            }
            if !parts.contains_key(&key) {
                parts.insert(key.clone(), parts.len() as u32);
            }
            part_at[position] = Some(parts[&key]);
        }
        Ok(Self {
            cells,
            count: parts.len(),
            part_at,
        })
    }

    /// Replaces each value of the discontinuous field `own` by the mean of those in its part that
    /// are at the same node of `shared`, the continuous field of the same degree.
    pub fn average(&self, shared: &Field, own: &Field, values: &mut [Complex64]) {
        let mut nodes = Vec::with_capacity(own.dofs.len());
        for position in self.cells.positions().iter().map(|&p| p as usize) {
            let pairs =
                (shared.dofs.cell_nodes(position).iter()).zip(own.dofs.cell_nodes(position));
            nodes.extend(pairs.map(|(&shared, &own)| ((shared, self.part_at[position]), own)));
        }
        nodes.sort_unstable();
        for group in nodes.chunk_by(|a, b| a.0 == b.0) {
            for c in 0..own.components {
                let unknowns = group
                    .iter()
                    .map(|node| node.1 as usize * own.components + c);
                let sum: Complex64 = unknowns.clone().map(|k| values[k]).sum();
                unknowns.for_each(|k| values[k] = sum / group.len() as f64);
            }
        }
    }
}

/// Appends whether a term applies to a cell and, if so, the bits of its values by cell.
fn describe(term: &Term, mesh: &Arc<MeshData>, position: usize, key: &mut Vec<u64>) {
    let applies = !matches!(&term.domain, Some(Domain::Cells(cells)) if !cells.contains(position));
    key.push(applies.into());
    for coefficient in term.coefficients.iter().filter(|_| applies) {
        // Data of another mesh are reported when the term is evaluated.
        if let Coefficient::ByCell(own, values, _) = coefficient
            && Arc::ptr_eq(own, mesh)
        {
            let entries = |len: usize| {
                let width = len / mesh.cell_count();
                position * width..(position + 1) * width
            };
            // Adding zero makes −0 equal to 0.
            let bits = |x: f64| (x + 0.0).to_bits();
            match values {
                Values::Real(all) => key.extend(all[entries(all.len())].iter().map(|&x| bits(x))),
                Values::Complex(all) => {
                    let own = all[entries(all.len())].iter();
                    key.extend(own.flat_map(|z| [bits(z.re), bits(z.im)]));
                }
            }
        }
    }
}

/// Copies a field on its cells to another whose elements have the same nodes.
pub(super) fn copy(from: &Field, values: &[Complex64], to: &Field, out: &mut [Complex64]) {
    let width = from.components;
    for position in from.dofs.support().positions().iter().map(|&p| p as usize) {
        let pairs = (from.dofs.cell_nodes(position).iter()).zip(to.dofs.cell_nodes(position));
        for (&from, &to) in pairs {
            out[to as usize * width..][..width]
                .copy_from_slice(&values[from as usize * width..][..width]);
        }
    }
}
