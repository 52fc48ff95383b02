//! The continuous functions of degree 1 inside a constrained space.
//!
//! The coarse unknowns are some of the free ones: those at vertices, and any other on which a
//! constrained vertex depends. The remaining free unknowns are interpolated from the vertices. So
//! the prolongation has full rank and keeps constants whatever the constraints are, and these need
//! not be stated again on the coarse space.

use fe_core::dofs::{ABSENT, DofMap, Field};
use fe_core::internal::*;
use fe_core::space::CsrMatrix;
use num_complex::Complex64;

/// Shape functions that should be 0 or 1 at a node are so within this.
const ROUNDING: f64 = 1e-12;

/// Each node of a field as a combination of nodes at vertices.
struct Interpolation {
    /// For each node, its share of `terms`. Empty for a node that is itself a coarse one.
    spans: Vec<(u32, u32)>,
    terms: Vec<(u32, f64)>,
}

impl Interpolation {
    /// `None` if the element lacks a value at some vertex, or has no other nodes.
    fn new(dofs: &DofMap) -> Option<Self> {
        let dofs = dofs.on_facet_mesh().unwrap_or(dofs);
        let layout = dofs.mesh().layout();
        if !dofs.is_nodal() || dofs.is_global() {
            return None;
        }
        if dofs.is_continuous() && (dofs.elements()).all(|e| e.len() == e.shape().vertices().len())
        {
            return None;
        }
        let (mut spans, mut terms) = (vec![(ABSENT, ABSENT); dofs.len()], Vec::new());
        // Of the nodes that a discontinuous field has at a vertex, the first stands for all.
        let mut node_at = vec![ABSENT; layout.points.len()];
        for (index, block) in layout.blocks.iter().enumerate() {
            let element = dofs.element(index);
            let hats = (block.cell_type.linear().basis()).tabulate(element.points(), 0);
            let corners: Option<Vec<_>> = (0..hats.function_count())
                .map(|v| (0..element.len()).find(|&i| hats.row(i, 0)[v] > 1.0 - ROUNDING))
                .collect();
            let cells = block.nodes.chunks_exact(block.cell_type.node_count());
            for (points, nodes) in cells.zip(dofs.block_nodes(index).chunks_exact(element.len())) {
                if nodes[0] == ABSENT {
                    continue;
                }
                for (&point, &corner) in points.iter().zip(corners.as_ref()?) {
                    if node_at[point as usize] == ABSENT {
                        node_at[point as usize] = nodes[corner];
                        spans[nodes[corner] as usize] = (0, 0);
                    }
                }
                for (i, &node) in nodes.iter().enumerate() {
                    if spans[node as usize].0 == ABSENT {
                        let start = terms.len() as u32;
                        let weights = points.iter().zip(hats.row(i, 0));
                        let weights = weights.filter(|(_, w)| w.abs() > ROUNDING);
                        terms.extend(weights.map(|(&point, &w)| (node_at[point as usize], w)));
                        spans[node as usize] = (start, terms.len() as u32);
                    }
                }
            }
        }
        Some(Self { spans, terms })
    }

    fn of(&self, node: usize) -> &[(u32, f64)] {
        let (start, end) = self.spans[node];
        &self.terms[start as usize..end as usize]
    }
}

/// The prolongation to the `free` unknowns, and the unknown of the space that each of its columns
/// stands for. `None` if that would save little. `expansion` takes the free unknowns to all.
pub fn degree_one(
    fields: &[Field],
    free: &[usize],
    expansion: &CsrMatrix<Complex64>,
) -> Option<(CsrMatrix, Vec<usize>)> {
    let interpolations: Vec<_> = fields.iter().map(|f| Interpolation::new(&f.dofs)).collect();
    if interpolations.iter().all(Option::is_none) {
        return None;
    }
    // The unknowns at vertices from which an unknown is interpolated, with their weights.
    let sources = |unknown: usize| {
        let index = fields.partition_point(|field| field.offset <= unknown) - 1;
        let (offset, width) = (fields[index].offset, fields[index].components);
        let (node, first) = (
            (unknown - offset) / width,
            offset + (unknown - offset) % width,
        );
        let terms = interpolations[index]
            .as_ref()
            .map_or(&[][..], |i| i.of(node));
        (terms.iter()).map(move |&(node, weight)| (first + node as usize * width, weight))
    };
    let masters = |unknown: usize| {
        let range = expansion.indptr().outer_inds_sz(unknown);
        range.map(|k| (expansion.indices()[k] as usize, expansion.data()[k].re))
    };

    let mut is_coarse = vec![false; free.len()];
    for unknown in (0..expansion.rows()).filter(|&unknown| sources(unknown).len() == 0) {
        masters(unknown).for_each(|(master, _)| is_coarse[master] = true);
    }
    let (mut column_of, mut coarse) = (vec![ABSENT; free.len()], Vec::new());
    for i in (0..free.len()).filter(|&i| is_coarse[i]) {
        column_of[i] = coarse.len() as u32;
        coarse.push(free[i]);
    }
    if coarse.is_empty() || 4 * coarse.len() > 3 * free.len() {
        return None;
    }

    let (mut starts, mut columns, mut weights) = (vec![0], Vec::new(), Vec::new());
    let mut row: Vec<(u32, f64)> = Vec::new();
    for (i, &unknown) in free.iter().enumerate() {
        row.clear();
        if is_coarse[i] {
            row.push((column_of[i], 1.0));
        } else {
            for (vertex, weight) in sources(unknown) {
                row.extend(masters(vertex).map(|(master, c)| (column_of[master], weight * c)));
            }
            row.sort_by_key(|term| term.0);
        }
        for same in row.chunk_by(|a, b| a.0 == b.0) {
            columns.push(same[0].0);
            weights.push(same.iter().map(|term| term.1).sum());
        }
        starts.push(u32::try_from(columns.len()).ok()?);
    }
    let prolongation = CsrMatrix::new((free.len(), coarse.len()), starts, columns, weights);
    Some((prolongation, coarse))
}
