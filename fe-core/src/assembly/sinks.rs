//! Adding tiles to vectors, to sums and to values at points.

use super::PointValues;
use super::shared::Shared;
use super::sweep::{Contribution, Sink};
use crate::dofs::Field;
use crate::mesh::{Layout, MeshData};
use crate::simd::LANES;

/// A vector with an entry for each test function.
pub(super) struct VectorSink<'a> {
    pub test: &'a [Field],
    pub values: Shared<'a, f64>,
    /// The reals of each entry.
    pub stride: usize,
}

impl Sink for VectorSink<'_> {
    unsafe fn add(&self, contribution: Contribution) {
        let Contribution { views, tile, .. } = contribution;
        let field = &self.test[tile.test.field];
        let block = views[tile.test.side].block;
        let first = field.dofs.mesh().layout().blocks[block].positions.start;
        let (nodes, width, step) = (
            field.dofs.block_nodes(block),
            field.components * self.stride,
            tile.blocks.len(),
        );
        for (cells, entries) in contribution.batches(tile.test.side) {
            for (b, block) in tile.blocks.iter().enumerate() {
                let start =
                    (field.offset + block.test) * self.stride + usize::from(block.imaginary);
                for (lane, &position) in (0..LANES).zip(cells) {
                    let nodes = &nodes[(position as usize - first) * tile.rows..][..tile.rows];
                    for (i, &node) in nodes.iter().enumerate() {
                        // SAFETY: the entry belongs to a node of a member's cell.
                        let target = unsafe { self.values.part(start + node as usize * width, 1) };
                        target[0] += entries[i * step + b].0[lane];
                    }
                }
            }
        }
    }
}

/// The sum over each chunk: by chunk and component, a real and an imaginary part.
pub(super) struct ChunkSink<'a> {
    pub sums: Shared<'a, [f64; 2]>,
    pub components: usize,
}

impl Sink for ChunkSink<'_> {
    unsafe fn add(&self, contribution: Contribution) {
        // SAFETY: one thread works on a chunk.
        let sums = unsafe {
            self.sums
                .part(contribution.chunk * self.components, self.components)
        };
        for (cells, entries) in contribution.batches(0) {
            for (block, entry) in contribution.tile.blocks.iter().zip(entries) {
                sums[block.test][usize::from(block.imaginary)] +=
                    entry.0[..cells.len()].iter().sum::<f64>();
            }
        }
    }
}

/// The sum over each cell: by the user's cell and component, a real and an imaginary part.
pub(super) struct CellSink<'a> {
    pub layout: &'a Layout,
    pub sums: Shared<'a, [f64; 2]>,
    pub components: usize,
}

impl<'a> CellSink<'a> {
    pub fn new(mesh: &'a MeshData, sums: &'a mut [[f64; 2]], components: usize) -> Self {
        Self {
            layout: mesh.layout(),
            sums: Shared::new(sums),
            components,
        }
    }
}

impl Sink for CellSink<'_> {
    unsafe fn add(&self, contribution: Contribution) {
        let sides = contribution.views.len();
        for (cells, entries) in (0..sides).flat_map(|side| contribution.batches(side)) {
            for (lane, &position) in cells.iter().enumerate() {
                let cell = self.layout.cell_at[position as usize] as usize;
                // SAFETY: the sums belong to a member's cell.
                let sums = unsafe { self.sums.part(cell * self.components, self.components) };
                for (block, entry) in contribution.tile.blocks.iter().zip(entries) {
                    sums[block.test][usize::from(block.imaginary)] += entry.0[lane] / sides as f64;
                }
            }
        }
    }
}

/// New values for the points of `target`. Members that it lacks are passed over.
pub(super) struct PointSink<'a> {
    pub target: &'a PointValues,
    pub values: Shared<'a, f64>,
    /// The reals of each component of the result.
    pub stride: usize,
}

impl Sink for PointSink<'_> {
    unsafe fn add(
        &self,
        Contribution {
            views,
            members,
            tile,
            entries,
            ..
        }: Contribution,
    ) {
        // Values at points come one batch at a time.
        let width = self.target.components();
        for (lane, &position) in members.cells(0).iter().enumerate() {
            let Some(first) = self.target.first_point(position, views[0].facet) else {
                continue;
            };
            // SAFETY: the points belong to a member's cell.
            let values = unsafe { self.values.part(first * width, tile.rows * width) };
            for (values, entries) in values
                .chunks_exact_mut(width)
                .zip(entries.chunks_exact(tile.blocks.len()))
            {
                for (block, entry) in tile.blocks.iter().zip(entries) {
                    values[block.test * self.stride + usize::from(block.imaginary)] +=
                        entry.0[lane];
                }
            }
        }
    }
}
