//! Fields on facets and global unknowns: where their terms lie, and how their tiles are added.
//!
//! A field on facets has nodes by side and not by cell. Cells that reach one of them share a point,
//! so the schedule keeps threads apart as it does for any other field.
//!
//! Every cell reaches a global unknown. In its row, an entry of another field's column is still
//! reached only by the cells at that column's node, which the schedule orders. That leaves the
//! entries between global unknowns, and theirs in a vector: each chunk sums its own share, and
//! the shares are added in the order of the chunks.

use std::sync::Arc;

use super::domain::View;
use super::error::{AssemblyError, Result};
use super::graph::Lists;
use super::integrand::{Integrand, Role};
use super::shared::Shared;
use super::sweep::{self, Contribution, Sink};
use super::tables::{Tables, Tabulation};
use super::{Domain, Options, Pattern, Term};
use crate::dofs::{ABSENT, DofMap, Field};
use crate::kernel::{Measure, Rank};
use crate::mesh::{Facets, MeshData, Side};

/// Whether a field's rows belong to the cells at their nodes, as most do.
pub(super) fn is_ordinary(field: &Field) -> bool {
    !field.dofs.is_global() && field.dofs.on_facets().is_none()
}

/// The domain of a term that may use fields on facets, given the one that it would have otherwise.
///
/// The default takes in their facets. In cells they would be zero, which nobody means.
pub(super) fn domain(
    term: &Term,
    test: &[Field],
    trial: &[Field],
    usual: Domain,
) -> Result<Domain> {
    if (test.iter().chain(trial)).all(|field| field.dofs.on_facets().is_none()) {
        return Ok(usual);
    }
    let signature = term.kernel.signature();
    let inputs = term.kernel.plan(Rank::Value)?.inputs;
    let (mut used, mut vanishes_in_cells): (Option<(Facets, _)>, _) = (None, false);
    for (role, fields, parameters) in [
        (Role::Trial, trial, signature.trial),
        (Role::Test, test, signature.test),
    ] {
        let slots = inputs.iter().filter_map(|&input| Role::of(input));
        let (mut in_cells, mut on_facets) = (false, false);
        for (_, slot) in slots.filter(|&(other, _)| other == role) {
            let Some(home) = fields.get(slot.field).and_then(|f| f.dofs.on_facets()) else {
                in_cells = true;
                continue;
            };
            on_facets = true;
            used = Some(match used {
                Some((facets, name)) => (facets.union(&home.facets)?, name),
                None => (home.facets.clone(), parameters[slot.field].name),
            });
        }
        vanishes_in_cells |= on_facets && !in_cells;
    }
    let Some((facets, name)) = used else {
        return Ok(usual);
    };
    match (usual, term.domain.is_none()) {
        (_, true) if signature.measure == Measure::Point && vanishes_in_cells => {
            Ok(Domain::Facets(facets))
        }
        (Domain::Cells(_), _) => Err(AssemblyError::FacetFieldInCells {
            form: signature.name,
            name,
        }),
        (Domain::Facets(boundary), true) => Ok(Domain::Facets(boundary.union(&facets)?)),
        (usual, _) => Ok(usual),
    }
}

/// The table of a field's functions at points of a cell, where the field lives.
pub(super) fn table(
    dofs: &DofMap,
    view: &View,
    xi: &[[f64; 3]],
    order: usize,
    tables: &mut Tables,
) -> Arc<Tabulation> {
    let Some((home, facet)) = dofs.on_facets().zip(view.facet) else {
        return tables.get(dofs.element(view.block).components(), xi, order);
    };
    let cell = dofs.mesh().layout().blocks[view.block].cell_type.shape();
    let (element, xi) = home.element_at(cell, facet, xi);
    tables.get(element.components(), &xi, order)
}

/// The nodes of a field's functions on a side, or on its cell.
pub(super) fn nodes(dofs: &DofMap, side: Side) -> &[u32] {
    match dofs.on_facets() {
        Some(home) => home.nodes(side),
        None => match dofs.cell_nodes(side.position as usize) {
            [ABSENT, ..] => &[],
            nodes => nodes,
        },
    }
}

/// If one of two fields lives on facets: for each test node, the trial nodes that it meets there,
/// and those in `extra`. A node on a facet meets all nodes of the cells at it, whose normal
/// derivatives a form may use.
pub(super) fn meetings(test: &DofMap, trial: &DofMap, extra: &Lists) -> Option<Lists> {
    let home = test.on_facets().or(trial.on_facets())?;
    let on_side = |side| {
        let columns = nodes(trial, side);
        (nodes(test, side).iter()).flat_map(move |&i| columns.iter().map(move |&j| (i, j)))
    };
    let in_row = |i: usize| extra.of(i).iter().map(move |&j| (i as u32, j));
    Some(Lists::collect(test.len(), || {
        (home.sides().flat_map(on_side)).chain((0..test.len()).flat_map(in_row))
    }))
}

/// The values of a matrix or, without a pattern, of a vector.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub test: &'a [Field],
    pub pattern: Option<&'a Pattern>,
    pub values: &'a Shared<'a, f64>,
    /// The reals of each entry.
    pub stride: usize,
}

impl Target<'_> {
    fn trial(&self) -> &[Field] {
        self.pattern.map_or(&[], |pattern| &pattern.trial)
    }

    /// The place of an entry, from the field, the node and the component of its row and column.
    fn index(&self, [f, i, c]: [usize; 3], [g, j, d]: [usize; 3]) -> usize {
        let Some(pattern) = self.pattern else {
            return self.test[f].offset + i * self.test[f].components + c;
        };
        let coupling = pattern.coupling(f, g);
        let [start, length] = coupling.rows[i].map(|n| n as usize);
        let place = coupling.graph.row(i).binary_search(&(j as u32));
        let place = place.expect("the pattern couples these nodes");
        start + c * length + place * pattern.trial[g].components + d
    }

    /// The places of the entries that every cell reaches, in increasing order.
    fn shared_entries(&self) -> Vec<usize> {
        let globals = |fields: &[Field]| -> Vec<_> {
            let fields = fields
                .iter()
                .enumerate()
                .filter(|(_, f)| f.dofs.is_global());
            (fields.flat_map(|(f, field)| (0..field.components).map(move |c| [f, 0, c]))).collect()
        };
        let columns = self.pattern.map_or(vec![[0; 3]], |_| globals(self.trial()));
        let in_row = |row| columns.iter().map(move |&column| self.index(row, column));
        globals(self.test).into_iter().flat_map(in_row).collect()
    }
}

/// As [`sweep::integrate`], where `ordinary` adds the tiles of ordinary fields to `target`.
pub(super) fn integrate(
    mesh: &MeshData,
    integrands: &[Integrand],
    ordinary: &dyn Sink,
    target: Target,
    options: Options,
) -> Result<()> {
    if target.test.iter().chain(target.trial()).all(is_ordinary) {
        return sweep::integrate(mesh, integrands, ordinary, options);
    }
    let Target { values, stride, .. } = target;
    if let Some(pattern) = target.pattern {
        for field in target.test.iter().filter(|field| !is_ordinary(field)) {
            let entries = pattern.entries_of(field);
            // SAFETY: no other thread has started.
            unsafe { values.part(entries.start * stride, entries.len() * stride) }.fill(0.0);
        }
    }
    let shared = target.shared_entries();
    let mut shares = vec![0.0; mesh.schedule().order().len() * shared.len() * stride];
    let sink = MultiplierSink {
        ordinary,
        target,
        shared: &shared,
        shares: Shared::new(&mut shares),
    };
    sweep::integrate(mesh, integrands, &sink, options)?;
    for (&index, share) in shared.iter().cycle().zip(shares.chunks_exact(stride)) {
        // SAFETY: the other threads have finished.
        let entry = unsafe { values.part(index * stride, stride) };
        entry.iter_mut().zip(share).for_each(|(sum, x)| *sum += x);
    }
    Ok(())
}

struct MultiplierSink<'a> {
    ordinary: &'a dyn Sink,
    target: Target<'a>,
    shared: &'a [usize],
    /// By chunk and shared entry.
    shares: Shared<'a, f64>,
}

impl Sink for MultiplierSink<'_> {
    unsafe fn begin(&self, chunk: usize) {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.ordinary.begin(chunk) }
    }

    unsafe fn add(&self, contribution: Contribution) {
        let Contribution {
            chunk,
            views,
            members,
            tile,
            ..
        } = contribution;
        let target = &self.target;
        let test = &target.test[tile.test.field].dofs;
        let trial = target.trial().get(tile.trial.field).map(|g| &g.dofs);
        let is_shared = test.is_global() && trial.is_none_or(DofMap::is_global);
        if !is_shared
            && test
                .on_facets()
                .or(trial.and_then(DofMap::on_facets))
                .is_none()
        {
            // SAFETY: the caller's promise is passed on; the module says why it covers a global row.
            return unsafe { self.ordinary.add(contribution) };
        }
        let lanes = contribution.batches(0);
        let lanes = lanes.flat_map(|(cells, entries)| (0..cells.len()).map(move |l| (l, entries)));
        for (member, (lane, entries)) in lanes.enumerate() {
            let side = |side: usize| Side {
                position: members.cells(side)[member],
                facet: views[side].facet.unwrap_or(0),
            };
            let rows = nodes(test, side(tile.test.side));
            let columns = trial.map_or(&[0][..], |trial| nodes(trial, side(tile.trial.side)));
            let pairs = rows
                .iter()
                .flat_map(|&i| columns.iter().map(move |&j| (i, j)));
            for ((i, j), entries) in pairs.zip(entries.chunks_exact(tile.blocks.len())) {
                for (block, entry) in tile.blocks.iter().zip(entries) {
                    let index = target.index(
                        [tile.test.field, i as usize, block.test],
                        [tile.trial.field, j as usize, block.trial],
                    );
                    let (numbers, index) = if is_shared {
                        let place = self.shared.partition_point(|&other| other < index);
                        (&self.shares, chunk * self.shared.len() + place)
                    } else {
                        (target.values, index)
                    };
                    let index = index * target.stride + usize::from(block.imaginary);
                    // SAFETY: the number is the chunk's own, or belongs to a node of a member.
                    unsafe { numbers.part(index, 1)[0] += entry.0[lane] };
                }
            }
        }
    }
}
