//! Adding tiles to a sparse matrix.

use super::Pattern;
use super::graph::{Offset, Offsets};
use super::pattern::Coupling;
use super::shared::Shared;
use super::sweep::{Contribution, Sink};
use super::tile::Tile;
use crate::simd::{Batch, LANES, prefetch};

/// From this many entries in a row of a tile, it pays to fetch the next row of the matrix ahead:
/// a tenth of the time in the benchmark's `laplace-q2-hex` and `elasticity-p2-tet`.
const LONG_ROW: usize = 20;

/// The reals in a cache line.
const LINE: usize = 8;

/// The values of a matrix.
pub(super) struct MatrixSink<'a> {
    pub pattern: &'a Pattern,
    /// As many as the pattern has entries, times `stride`.
    pub values: Shared<'a, f64>,
    /// The reals of each entry.
    pub stride: usize,
}

impl Sink for MatrixSink<'_> {
    unsafe fn begin(&self, chunk: usize) {
        for entries in &self.pattern.first_reached[chunk] {
            let (start, len) = (entries.start * self.stride, entries.len() * self.stride);
            // SAFETY: these rows belong to nodes of the chunk's cells.
            unsafe { self.values.part(start, len) }.fill(0.0);
        }
    }

    unsafe fn add(&self, contribution: Contribution) {
        let Contribution { views, tile, .. } = contribution;
        let (test, trial) = (
            &self.pattern.test[tile.test.field],
            &self.pattern.trial[tile.trial.field],
        );
        let coupling = self.pattern.coupling(tile.test.field, tile.trial.field);
        let block = views[tile.test.side].block;
        let scatter = Scatter {
            sink: self,
            contribution,
            coupling,
            components: [test.components, trial.components],
            nodes: test.dofs.block_nodes(block),
            first: self.pattern.mesh().layout().blocks[block].positions.start,
        };
        let start = coupling.graph.block_starts[block];
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match &coupling.graph.offsets {
                _ if tile.test.side != tile.trial.side => scatter.across(),
                Offsets::Byte(offsets) => scatter.within(&offsets[start..]),
                Offsets::Short(offsets) => scatter.within(&offsets[start..]),
                Offsets::Word(offsets) => scatter.sparse(&offsets[start..]),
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
    /// The test nodes of the block, and the position of its first cell.
    nodes: &'a [u32],
    first: usize,
}

impl Scatter<'_> {
    /// Test and trial functions of the same cell, whose places are known.
    #[inline(always)]
    unsafe fn within<O: Offset>(&self, offsets: &[O]) {
        let tile = self.contribution.tile;
        let square = if tile.rows == tile.columns {
            tile.rows
        } else {
            0
        };

        // SAFETY: the caller's promise is passed on.
        unsafe {
            match (self.full_blocks(), square) {
                (Some(1), 3) => self.small::<O, 1, 3>(offsets),
                (Some(1), 4) => self.small::<O, 1, 4>(offsets),
                (Some(1), 6) => self.small::<O, 1, 6>(offsets),
                (Some(1), 8) => self.small::<O, 1, 8>(offsets),
                (Some(1), 10) => self.small::<O, 1, 10>(offsets),
                (Some(2), 3) => self.small::<O, 2, 3>(offsets),
                (Some(3), 4) => self.small::<O, 3, 4>(offsets),
                (Some(1), _) => self.full::<O, 1>(offsets),
                (Some(2), _) => self.full::<O, 2>(offsets),
                (Some(3), _) => self.full::<O, 3>(offsets),
                _ => self.sparse(offsets),
            }
        }
    }

    /// A real tile of `N` by `N` functions with all of its `C` by `C` blocks, cell by cell.
    #[inline(never)]
    unsafe fn small<O: Offset, const C: usize, const N: usize>(&self, offsets: &[O]) {
        let (values, rows, first) = (
            self.sink.values.pointer(),
            &self.coupling.rows[..],
            self.first,
        );
        let nodes = self.nodes.as_chunks::<N>().0;
        let offsets = offsets.as_chunks::<N>().0.as_chunks::<N>().0;
        for (cells, entries) in self.contribution.batches(self.contribution.tile.test.side) {
            let blocks = &blocks::<C>(entries).as_chunks::<N>().0[..N];
            for (lane, &position) in (0..LANES).zip(cells) {
                let cell = position as usize - first;
                let (nodes, offsets) = (&nodes[cell], &offsets[cell]);
                for i in 0..N {
                    // SAFETY: the pattern made these offsets for this row, which is a test node's.
                    unsafe {
                        add_row(
                            values,
                            rows[nodes[i] as usize],
                            &offsets[i],
                            &blocks[i],
                            lane,
                        )
                    };
                }
            }
        }
    }

    /// A real tile with all of its `C` by `C` blocks, row by row, so that a row stays in the cache.
    #[inline(never)]
    unsafe fn full<O: Offset, const C: usize>(&self, offsets: &[O]) {
        let (values, rows, nodes, first) = (
            self.sink.values.pointer(),
            &self.coupling.rows[..],
            self.nodes,
            self.first,
        );
        let Tile {
            test,
            rows: height,
            columns,
            ..
        } = *self.contribution.tile;
        for (cells, entries) in self.contribution.batches(test.side) {
            for i in 0..height {
                let blocks = &blocks::<C>(entries)[i * columns..][..columns];
                for (lane, &position) in (0..LANES).zip(cells) {
                    let slot = (position as usize - first) * height + i;
                    let offsets = &offsets[slot * columns..][..columns];
                    if columns * C >= LONG_ROW && i + 1 < height {
                        let [start, length] = rows[nodes[slot + 1] as usize];
                        let reals = (length as usize * C).min(LINE * columns * C * C);
                        for k in (0..reals).step_by(LINE) {
                            prefetch(values.wrapping_add(start as usize + k));
                        }
                    }
                    // SAFETY: the pattern made these offsets for this row, which is a test node's.
                    unsafe { add_row(values, rows[nodes[slot] as usize], offsets, blocks, lane) };
                }
            }
        }
    }

    /// Any tile within a cell.
    unsafe fn sparse<O: Offset>(&self, offsets: &[O]) {
        let tile = self.contribution.tile;
        for (cells, entries) in self.contribution.batches(tile.test.side) {
            for (i, entries) in entries
                .chunks_exact(tile.columns * tile.blocks.len())
                .enumerate()
            {
                for (lane, &position) in (0..LANES).zip(cells) {
                    let slot = (position as usize - self.first) * tile.rows + i;
                    let places = offsets[slot * tile.columns..][..tile.columns]
                        .iter()
                        .map(|o| o.widen());
                    // SAFETY: the caller's promise is passed on.
                    unsafe { self.row(self.nodes[slot], places, entries, lane) };
                }
            }
        }
    }

    /// Test and trial functions of opposite cells, whose places are searched for.
    unsafe fn across(&self) {
        let Contribution { tile, members, .. } = self.contribution;
        let dofs = &self.sink.pattern.trial[tile.trial.field].dofs;
        let opposite = members.cells(tile.trial.side).chunks(LANES);
        let (values, full) = (self.sink.values.pointer(), self.full_blocks());
        let mut places = vec![0_u32; tile.columns];
        for ((cells, entries), opposite) in self.contribution.batches(tile.test.side).zip(opposite)
        {
            for (lane, (&own, &other)) in (0..LANES).zip(cells.iter().zip(opposite)) {
                let trial = dofs.cell_nodes(other as usize);
                let test = &self.nodes[(own as usize - self.first) * tile.rows..][..tile.rows];
                let rows = entries.chunks_exact(tile.columns * tile.blocks.len());
                for (&node, entries) in test.iter().zip(rows) {
                    find_places(self.coupling.graph.row(node as usize), trial, &mut places);
                    let row = self.coupling.rows[node as usize];
                    // SAFETY: the caller's promise is passed on, and the places lie in the row.
                    unsafe {
                        match full {
                            Some(1) => add_row(values, row, &places, blocks::<1>(entries), lane),
                            Some(2) => add_row(values, row, &places, blocks::<2>(entries), lane),
                            Some(3) => add_row(values, row, &places, blocks::<3>(entries), lane),
                            _ => self.row(node, places.iter().map(|p| p.widen()), entries, lane),
                        }
                    }
                }
            }
        }
    }

    /// The components each way, if the tile is real and has a block for each pair of them.
    #[inline(always)]
    fn full_blocks(&self) -> Option<usize> {
        let ([height, width], blocks) = (self.components, self.contribution.tile.blocks.len());
        (self.sink.stride == 1 && height == width && blocks == height * width).then_some(height)
    }

    /// Adds one lane of a row of the tile to a test node, given the place of each trial node.
    #[inline(always)]
    unsafe fn row(
        &self,
        node: u32,
        places: impl Iterator<Item = usize>,
        entries: &[Batch],
        lane: usize,
    ) {
        let [start, length] = self.coupling.rows[node as usize];
        let (stride, width, mut entries) = (self.sink.stride, self.components[1], entries.iter());
        for place in places {
            for (block, entry) in self.contribution.tile.blocks.iter().zip(&mut entries) {
                let index =
                    start as usize + block.test * length as usize + place * width + block.trial;
                // SAFETY: the entry lies in a row of the test node.
                let target = unsafe {
                    self.sink
                        .values
                        .part(index * stride + usize::from(block.imaginary), 1)
                };
                target[0] += entry.0[lane];
            }
        }
    }
}

/// Finds some nodes in a row of the graph. With discontinuous elements they follow each other, and
/// lie where `places` had them in the row before, so these guesses come before a search.
#[inline(always)]
fn find_places(row: &[u32], nodes: &[u32], places: &mut [u32]) {
    let mut next = 0;
    for (place, node) in places.iter_mut().zip(nodes) {
        if row.get(*place as usize) != Some(node) {
            *place = match row.get(next as usize) == Some(node) {
                true => next,
                false => row
                    .binary_search(node)
                    .expect("the pattern couples these cells") as u32,
            };
        }
        next = *place + 1;
    }
}

#[inline(always)]
fn blocks<const C: usize>(entries: &[Batch]) -> &[[[Batch; C]; C]] {
    entries.as_chunks().0.as_chunks().0
}

/// Adds one lane of some blocks to the `C` rows of a node, which [`Coupling::rows`] describes.
///
/// # Safety
///
/// The offsets must lie in the node's row of the graph, and nothing else may use those rows.
#[inline(always)]
unsafe fn add_row<O: Offset, const C: usize>(
    values: *mut f64,
    [start, length]: [u32; 2],
    offsets: &[O],
    blocks: &[[[Batch; C]; C]],
    lane: usize,
) {
    let row = values.wrapping_add(start as usize);
    for (offset, block) in offsets.iter().zip(blocks) {
        for c in 0..C {
            let target = row.wrapping_add(c * length as usize + offset.widen() * C);
            // SAFETY: the caller vouches for these `C` entries.
            let target = unsafe { &mut *target.cast::<[f64; C]>() };
            let mut sums = *target;
            for d in 0..C {
                sums[d] += block[c][d].0[lane];
            }
            *target = sums;
        }
    }
}
