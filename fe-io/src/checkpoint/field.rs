//! One real field as values at points, which mean the same in any basis and any numbering.
//!
//! A nodal element is saved at its nodes, and any other at the points of the Lagrange space that
//! holds it. A reader whose nodes are those points copies the values. Any other finds its unknowns
//! cell by cell, by least squares.

use std::collections::BTreeMap;

use fe_core::dofs::{DofMap, Field};
use fe_core::element::{Continuity, Discontinuous, Family};
use fe_core::internal::*;
use nalgebra::DMatrix;

use super::container::Record;
use super::error::Fault;
use super::largest;
use super::sites::{Member, Members, Points, Sites, permutation};

/// How far values may be from the space, as a fraction of the largest. Rounding leaves about 1e-15,
/// times the condition of a cell's basis.
const TOLERANCE: f64 = 1e-8;

/// What the entries of a vector are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// The coefficients of a function.
    Function,
    /// A linear form at each basis function, such as a residual. It changes with the basis in
    /// another way than coefficients do, and is saved as the point loads that give the same form.
    Load,
}

/// A field of a space, with its cells or facets in the order of a file.
pub(super) struct Carrier<'a> {
    /// For a field on facets, the numbering on their own mesh.
    pub dofs: &'a DofMap,
    pub members: Members,
    /// The position of each member, by its index.
    positions: &'a [u32],
    /// The unknowns at a node, and the components of a value that each gives.
    components: usize,
    directions: usize,
}

impl<'a> Carrier<'a> {
    pub fn new(field: &'a Field) -> Self {
        let dofs = field.dofs.on_facet_mesh().unwrap_or(&field.dofs);
        let (members, positions) = match field.dofs.facets() {
            Some(facets) => (
                Members::of_facets(facets),
                &dofs.mesh().layout().position_of[..],
            ),
            None => (
                Members::of_cells(dofs.support()),
                dofs.support().positions(),
            ),
        };
        Self {
            dofs,
            members,
            positions,
            components: field.components,
            directions: Sampler::directions(dofs),
        }
    }

    /// The numbers in a row.
    pub fn width(&self) -> usize {
        self.components * self.directions
    }

    pub fn degree(&self) -> usize {
        self.dofs.elements().map(|e| e.degree()).max().unwrap_or(0)
    }

    pub fn continuity(&self) -> &'static str {
        match self.dofs.continuity() {
            Continuity::Gradient => "H2",
            Continuity::Value => "H1",
            Continuity::Tangential => "H(curl)",
            Continuity::Normal => "H(div)",
            Continuity::Nonconforming => "nonconforming",
            _ => "L2",
        }
    }

    /// The position, the block and the nodes of a member.
    fn cell(&self, member: Member) -> (usize, usize, &'a [u32]) {
        let position = self.positions[member.index] as usize;
        let block = self.dofs.mesh().layout().block_of(position);
        (position, block, self.dofs.cell_nodes(position))
    }

    fn points(&self) -> Points {
        let mut points = Points::new();
        for element in self.dofs.elements() {
            let (shape, mut holder) = (element.shape(), element.clone());
            if !self.dofs.is_nodal() {
                holder = (Discontinuous(element.degree()).element(shape))
                    .expect("an element's components lie in a Lagrange space");
            }
            points.insert(shape, holder.points().to_vec());
        }
        points
    }

    /// The record of the sites, and for a nodal element the node of each row.
    pub fn sites(&self) -> (Record, Option<Vec<u32>>) {
        if !self.dofs.is_nodal() {
            return (self.members.record(&self.points(), None), None);
        }
        let (mut rows, mut nodes) = (Vec::new(), Vec::new());
        let mut row_of = vec![None; self.dofs.len()];
        for &member in &self.members.list {
            for &node in self.cell(member).2 {
                rows.push(*row_of[node as usize].get_or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() as u32 - 1
                }));
            }
        }
        let rows = (rows.len() > nodes.len()).then_some(&rows[..]);
        (self.members.record(&self.points(), rows), Some(nodes))
    }

    /// The rows for some unknowns, given the nodes from [`sites`](Self::sites).
    pub fn values(&self, nodes: Option<&[u32]>, unknowns: &[f64], meaning: Meaning) -> Vec<f64> {
        let components = self.components;
        let of = |node: u32| &unknowns[node as usize * components..][..components];
        if let Some(nodes) = nodes {
            return nodes.iter().flat_map(|&node| of(node)).copied().collect();
        }
        let (points, mut samplers, mut values) = (self.points(), BTreeMap::new(), Vec::new());
        let mut is_done = vec![false; self.dofs.len()];
        for &member in &self.members.list {
            let (position, block, nodes) = self.cell(member);
            let sampler = (samplers.entry(block))
                .or_insert_with(|| Sampler::new(self.dofs, block, &points[&member.shape]));
            if meaning == Meaning::Function {
                values.extend(sampler.values(position, unknowns, components));
                continue;
            }
            // The first cell of a node carries its entry, by the least loads W with Φᵀ W = r.
            let mut entries = DMatrix::zeros(nodes.len(), components);
            for (i, &node) in nodes.iter().enumerate() {
                if !std::mem::replace(&mut is_done[node as usize], true) {
                    (0..components).for_each(|c| entries[(i, c)] = of(node)[c]);
                }
            }
            let (q, r) = self.basis(sampler, position).qr().unpack();
            let reduced = r.tr_solve_upper_triangular(&entries);
            let loads = q * reduced.expect("the points determine a function of the element");
            for first in (0..loads.nrows()).step_by(self.directions) {
                values.extend(loads.rows(first, self.directions).iter());
            }
        }
        values
    }

    /// Φ: a row for each point and direction, and a column for each node of a cell.
    fn basis(&self, sampler: &Sampler, position: usize) -> DMatrix<f64> {
        let (functions, directions) = (sampler.functions(position), self.directions);
        let count = self.dofs.cell_nodes(position).len();
        DMatrix::from_fn(functions.len() / count, count, |row, i| {
            functions[(row / directions * count + i) * directions + row % directions]
        })
    }

    /// The unknowns for the rows of a file, or `None` if no function of the space has those values.
    pub fn unknowns(&self, sites: &Sites, values: &[f64], meaning: Meaning) -> Option<Vec<f64>> {
        let mut fit = Fit {
            carrier: self,
            values,
            meaning,
            tolerance: TOLERANCE * largest(values),
            unknowns: vec![0.0; self.dofs.len() * self.components],
            is_set: vec![false; self.dofs.len()],
            is_used: vec![false; sites.row_count],
        };
        let mut ways = BTreeMap::new();
        let all = sites.for_each(|member, view, rows| {
            let (position, block, nodes) = self.cell(member);
            let way = ways.entry((block, view)).or_insert_with(|| {
                let (element, points) = (self.dofs.element(block), &sites.views[view].1);
                match permutation(points, element.points()).filter(|_| element.is_nodal()) {
                    Some(order) => Way::Copy(order),
                    None => Way::Solve(Sampler::new(self.dofs, block, points)),
                }
            });
            let fits = match way {
                Way::Copy(order) => {
                    let mut pairs = rows.iter().zip(order);
                    pairs.all(|(&row, i)| fit.copy(row, nodes[*i] as usize))
                }
                Way::Solve(sampler) => fit.solve(&self.basis(sampler, position), rows, nodes),
            };
            fits.then_some(()).ok_or(Fault::Mismatch(String::new()))
        });
        all.is_ok().then_some(fit.unknowns)
    }
}

/// How the unknowns of a cell follow from its rows.
enum Way<'a> {
    /// Each point is this node of the element.
    Copy(Vec<usize>),
    Solve(Sampler<'a>),
}

/// The unknowns of a field, as they are found. Each step tells whether the values fit.
struct Fit<'a> {
    carrier: &'a Carrier<'a>,
    values: &'a [f64],
    meaning: Meaning,
    tolerance: f64,
    unknowns: Vec<f64>,
    /// For each node, whether a function has its value.
    is_set: Vec<bool>,
    /// For each row, whether its load is counted.
    is_used: Vec<bool>,
}

impl Fit<'_> {
    fn copy(&mut self, row: usize, node: usize) -> bool {
        let width = self.carrier.components;
        let values = &self.values[row * width..][..width];
        let unknowns = &mut self.unknowns[node * width..][..width];
        if self.meaning == Meaning::Load {
            if !std::mem::replace(&mut self.is_used[row], true) {
                (unknowns.iter_mut().zip(values)).for_each(|(sum, load)| *sum += load);
            }
            return true;
        }
        if !std::mem::replace(&mut self.is_set[node], true) {
            unknowns.copy_from_slice(values);
        }
        (unknowns.iter().zip(values)).all(|(a, b)| (a - b).abs() <= self.tolerance)
    }

    fn solve(&mut self, basis: &DMatrix<f64>, rows: &[usize], nodes: &[u32]) -> bool {
        let (components, directions) = (self.carrier.components, self.carrier.directions);
        let mut values = DMatrix::from_fn(basis.nrows(), components, |k, c| {
            self.values[(rows[k / directions] * components + c) * directions + k % directions]
        });
        let unknown = |i: usize, c: usize| nodes[i] as usize * components + c;
        if self.meaning == Meaning::Load {
            for (point, &row) in rows.iter().enumerate() {
                if std::mem::replace(&mut self.is_used[row], true) {
                    values.rows_mut(point * directions, directions).fill(0.0);
                }
            }
            let entries = basis.tr_mul(&values);
            for i in 0..nodes.len() {
                (0..components).for_each(|c| self.unknowns[unknown(i, c)] += entries[(i, c)]);
            }
            return entries.iter().all(|entry| entry.is_finite());
        }
        if basis.nrows() < basis.ncols() {
            return false;
        }
        let (q, r) = basis.clone().qr().unpack();
        let Some(mut found) = r.solve_upper_triangular(&q.tr_mul(&values)) else {
            return false;
        };
        // A node keeps what its first cell gave it, so the test below also tests continuity.
        for (i, &node) in nodes.iter().enumerate() {
            if !std::mem::replace(&mut self.is_set[node as usize], true) {
                (0..components).for_each(|c| self.unknowns[unknown(i, c)] = found[(i, c)]);
            }
            (0..components).for_each(|c| found[(i, c)] = self.unknowns[unknown(i, c)]);
        }
        let errors = basis * found - values;
        errors.iter().all(|error| error.abs() <= self.tolerance)
    }
}
