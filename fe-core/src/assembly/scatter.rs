//! Adding tiles to a sparse matrix.

use super::Pattern;
use super::graph::{Offset, Offsets};
use super::pattern::Coupling;
use super::schedule::Shared;
use super::sweep::{Contribution, Sink};
use crate::simd::{Batch, LANES};

/// The values of a matrix.
pub(super) struct MatrixSink<'a> {
    pub pattern: &'a Pattern,
    pub values: Shared<'a, f64>,
    /// The reals of each entry.
    pub stride: usize,
}

impl Sink for MatrixSink<'_> {
    unsafe fn begin(&self, chunk: usize) {
        for entries in &self.pattern.first_reached[chunk] {
            // SAFETY: these rows belong to nodes of the chunk's cells.
            unsafe {
                self.values
                    .part(entries.start * self.stride, entries.len() * self.stride)
            }
            .fill(0.0);
        }
    }

    unsafe fn add(&self, contribution: Contribution) {
        let Contribution {
            views,
            members,
            tile,
            ..
        } = contribution;
        let (test, trial) = (
            &self.pattern.test[tile.test.field],
            &self.pattern.trial[tile.trial.field],
        );
        let coupling = self.pattern.coupling(tile.test.field, tile.trial.field);
        let block = views[tile.test.side].block;
        let first = self.pattern.mesh().layout().blocks[block].positions.start;
        let scatter = Scatter {
            sink: self,
            contribution,
            coupling,
            components: [test.components, trial.components],
            nodes: test.dofs.block_nodes(block),
            cells: members.cells[tile.test.side].map(|position| position as usize - first),
        };
        let start = coupling.graph.block_starts[block];
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match &coupling.graph.offsets {
                _ if tile.test.side != tile.trial.side => scatter.across(),
                Offsets::Byte(offsets) => scatter.within(&offsets[start..]),
                Offsets::Short(offsets) => scatter.within(&offsets[start..]),
                Offsets::Word(offsets) => scatter.within(&offsets[start..]),
            }
        }
    }
}

/// One tile on its way into the matrix. Each method needs the promise that [`Sink`] asks for,
/// which gives it the rows of the cells' test nodes to itself.
struct Scatter<'a> {
    sink: &'a MatrixSink<'a>,
    contribution: Contribution<'a>,
    coupling: &'a Coupling,
    /// Of the test and the trial field.
    components: [usize; 2],
    /// The test nodes of the block, and the index in the block of each lane's cell.
    nodes: &'a [u32],
    cells: [usize; LANES],
}

impl Scatter<'_> {
    /// Test and trial functions of the same cell, whose places are known.
    #[inline(always)]
    unsafe fn within<O: Offset>(&self, offsets: &[O]) {
        let Contribution { tile, members, .. } = self.contribution;
        let [height, width] = self.components;
        let is_full =
            self.sink.stride == 1 && height == width && tile.blocks.len() == height * width;
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match (is_full, height, tile.columns) {
                (true, 1, 3) => self.full::<O, 1>(offsets, 3),
                (true, 1, 4) => self.full::<O, 1>(offsets, 4),
                (true, 1, columns) => self.full::<O, 1>(offsets, columns),
                (true, 2, columns) => self.full::<O, 2>(offsets, columns),
                (true, 3, columns) => self.full::<O, 3>(offsets, columns),
                _ => {
                    for i in 0..tile.rows {
                        for lane in 0..members.count {
                            let slot = self.cells[lane] * tile.rows + i;
                            let offsets = &offsets[slot * tile.columns..][..tile.columns];
                            self.row(lane, i, offsets.iter().map(|offset| offset.widen()));
                        }
                    }
                }
            }
        }
    }

    /// A real tile with all of its `C` by `C` blocks.
    #[inline(always)]
    unsafe fn full<O: Offset, const C: usize>(&self, offsets: &[O], columns: usize) {
        let Contribution {
            tile,
            members,
            entries,
            ..
        } = self.contribution;
        // The lanes are the inner loop, so that one row of the tile stays in the cache.
        for i in 0..tile.rows {
            let entries = &entries[i * columns * C * C..][..columns * C * C];
            for lane in 0..members.count.min(LANES) {
                let slot = self.cells[lane] * tile.rows + i;
                let [start, length] =
                    self.coupling.rows[self.nodes[slot] as usize].map(|n| n as usize);
                let offsets = &offsets[slot * columns..][..columns];
                for c in 0..C {
                    let row = self.sink.values.pointer().wrapping_add(start + c * length);
                    for (offset, block) in offsets.iter().zip(entries.chunks_exact(C * C)) {
                        for d in 0..C {
                            // SAFETY: the pattern made this offset for this row of a test node, and
                            // the values are as many as its entries.
                            unsafe { *row.add(offset.widen() * C + d) += block[c * C + d].0[lane] };
                        }
                    }
                }
            }
        }
    }

    /// Test and trial functions of opposite cells, whose places are searched for.
    unsafe fn across(&self) {
        let Contribution { tile, members, .. } = self.contribution;
        let dofs = &self.sink.pattern.trial[tile.trial.field].dofs;
        for lane in 0..members.count {
            let trial = dofs.cell_nodes(members.cells[tile.trial.side][lane] as usize);
            for i in 0..tile.rows {
                let row = self
                    .coupling
                    .graph
                    .row(self.nodes[self.cells[lane] * tile.rows + i] as usize);
                let place = |node| {
                    row.binary_search(node)
                        .expect("the pattern couples these cells")
                };
                // SAFETY: the caller's promise is passed on.
                unsafe { self.row(lane, i, trial.iter().map(place)) };
            }
        }
    }

    /// Adds what test function `i` has in a lane, given the place of each trial node.
    #[inline(always)]
    unsafe fn row(&self, lane: usize, i: usize, places: impl Iterator<Item = usize>) {
        let Contribution { tile, entries, .. } = self.contribution;
        let node = self.nodes[self.cells[lane] * tile.rows + i] as usize;
        let [start, length] = self.coupling.rows[node].map(|n| n as usize);
        let count = tile.blocks.len();
        let entries: &[Batch] = &entries[i * tile.columns * count..];
        for (place, entries) in places.zip(entries.chunks_exact(count)) {
            for (block, entry) in tile.blocks.iter().zip(entries) {
                let index = start + block.test * length + place * self.components[1] + block.trial;
                let index = index * self.sink.stride + usize::from(block.imaginary);
                // SAFETY: the entry lies in a row of the test node.
                unsafe { self.sink.values.part(index, 1)[0] += entry.0[lane] };
            }
        }
    }
}
