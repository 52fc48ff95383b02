//! Which nodes of a trial space each node of a test space meets.

use std::ops::Range;

use rayon::prelude::*;

use super::multipliers;
use super::schedule::Shared;
use crate::dofs::{ABSENT, DofMap};

/// A list of numbers for each index, stored one after another.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    starts: Vec<usize>,
    members: Vec<u32>,
}

impl Lists {
    /// Sorts `(index, member)` pairs into `len` lists, keeping their order.
    pub(super) fn collect<I: Iterator<Item = (u32, u32)>>(
        len: usize,
        pairs: impl Fn() -> I,
    ) -> Self {
        let mut starts = vec![0; len + 2];
        pairs().for_each(|(index, _)| starts[index as usize + 2] += 1);
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut members = vec![0; starts[len + 1]];
        pairs().for_each(|(index, member)| {
            let next = &mut starts[index as usize + 1];
            members[*next] = member;
            *next += 1;
        });
        starts.pop();
        Self { starts, members }
    }

    /// The list of an index, which is empty past the last one.
    #[inline]
    pub(super) fn of(&self, index: usize) -> &[u32] {
        match self.starts.get(index..index + 2) {
            Some(ends) => &self.members[ends[0]..ends[1]],
            None => &[],
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }
}

/// The place of a node in a row of a [`Graph`].
pub(super) trait Offset: Copy + Default + Send + Sync {
    const LIMIT: usize;
    fn narrow(offset: u32) -> Self;
    fn widen(self) -> usize;
}

macro_rules! offset {
    ($($integer:ty),*) => {$(
        impl Offset for $integer {
            const LIMIT: usize = Self::MAX as usize;
            #[inline(always)]
            fn narrow(offset: u32) -> Self {
                offset as Self
            }
            #[inline(always)]
            fn widen(self) -> usize {
                self as usize
            }
        }
    )*};
}
offset!(u8, u16, u32);

/// By block, cell, test function and trial function: the place of the trial node in the row of
/// the test node. They are as narrow as the longest row allows, since scattering streams them.
#[derive(Debug)]
pub(super) enum Offsets {
    Byte(Vec<u8>),
    Short(Vec<u16>),
    Word(Vec<u32>),
}

/// The sparsity pattern of a pair of scalar spaces.
#[derive(Debug)]
pub(super) struct Graph {
    /// The sorted rows, in pieces of [`PIECE`] test nodes as the threads made them.
    pieces: Vec<Lists>,
    pub(super) offsets: Offsets,
    /// Where each block of the layout starts in `offsets`.
    pub(super) block_starts: Vec<usize>,
}

const PIECE: usize = 2048;

impl Graph {
    /// Nodes meet in a cell, across the `neighbours` of a cell, and where `extra` lists a trial
    /// node for a test node.
    pub(super) fn new(test: &DofMap, trial: &DofMap, neighbours: &Lists, extra: &Lists) -> Self {
        let on_facets = multipliers::meetings(test, trial, extra);
        let extra = on_facets.as_ref().unwrap_or(extra);
        let mut blocks = Vec::new();
        let mut offset_count = 0;
        for (index, block) in test.mesh().layout().blocks.iter().enumerate() {
            let (rows, columns) = (test.element(index).len(), trial.element(index).len());
            blocks.push(BlockNodes {
                positions: block.positions.clone(),
                test: test.block_nodes(index),
                trial: trial.block_nodes(index),
                rows,
                columns,
                first_offset: offset_count,
            });
            offset_count += block.positions.len() * rows * columns;
        }
        let cells = Lists::collect(test.len(), || {
            blocks.iter().flat_map(|block| {
                let cells = block
                    .positions
                    .clone()
                    .zip(block.test.chunks_exact(block.rows));
                cells
                    .filter(|(_, nodes)| nodes[0] != ABSENT)
                    .flat_map(|(position, nodes)| nodes.iter().map(move |&n| (n, position as u32)))
            })
        });
        let builder = Builder {
            blocks: &blocks,
            cells: &cells,
            neighbours,
            extra,
            test_nodes: test.len(),
            trial_nodes: trial.len(),
            offset_count,
        };
        // A type that is too narrow fails at the first long row, which comes early as a rule.
        let (pieces, offsets) = None
            .or_else(|| builder.build(Offsets::Byte))
            .or_else(|| builder.build(Offsets::Short))
            .or_else(|| builder.build(Offsets::Word))
            .expect("nodes are numbered with 32 bits");
        Self {
            pieces,
            offsets,
            block_starts: blocks.iter().map(|block| block.first_offset).collect(),
        }
    }

    /// The trial nodes that a test node meets, sorted.
    #[inline]
    pub(super) fn row(&self, node: usize) -> &[u32] {
        self.pieces[node / PIECE].of(node % PIECE)
    }

    /// The number of pairs of nodes.
    pub(super) fn len(&self) -> usize {
        self.pieces.iter().map(|piece| piece.members.len()).sum()
    }
}

struct BlockNodes<'a> {
    positions: Range<usize>,
    test: &'a [u32],
    trial: &'a [u32],
    rows: usize,
    columns: usize,
    first_offset: usize,
}

struct Builder<'a> {
    blocks: &'a [BlockNodes<'a>],
    /// The positions of the cells around each test node.
    cells: &'a Lists,
    neighbours: &'a Lists,
    extra: &'a Lists,
    test_nodes: usize,
    trial_nodes: usize,
    offset_count: usize,
}

/// What one thread knows of the row at hand.
struct Row {
    /// For each trial node, one more than the last row that it was found in, and its place there.
    marks: Vec<[u32; 2]>,
    /// The nodes found, in the first `len` entries.
    nodes: Vec<u32>,
    len: usize,
}

impl Row {
    #[inline(always)]
    fn add(&mut self, row: usize, nodes: &[u32]) {
        if self.nodes.len() < self.len + nodes.len() {
            self.nodes.resize(self.len + nodes.len(), 0);
        }
        let (stamp, mut len) = (row as u32 + 1, self.len);
        // Whether a node is new cannot be predicted, so there is no branch on it.
        for &node in nodes {
            self.nodes[len] = node;
            len +=
                usize::from(std::mem::replace(&mut self.marks[node as usize][0], stamp) != stamp);
        }
        self.len = len;
    }
}

impl Builder<'_> {
    /// The block of a cell, its index there, and its trial nodes: none outside their support.
    #[inline(always)]
    fn cell(&self, position: u32) -> (&BlockNodes<'_>, usize, &[u32]) {
        let position = position as usize;
        let block = self.blocks.iter().find(|b| position < b.positions.end);
        let block = block.expect("blocks cover the layout");
        let index = position - block.positions.start;
        let nodes = &block.trial[index * block.columns..][..block.columns];
        (block, index, if nodes[0] == ABSENT { &[] } else { nodes })
    }

    fn build<O: Offset>(&self, wrap: fn(Vec<O>) -> Offsets) -> Option<(Vec<Lists>, Offsets)> {
        let mut offsets = vec![O::default(); self.offset_count];
        let shared = Shared::new(&mut offsets);
        let new_row = || Row {
            marks: vec![[0; 2]; self.trial_nodes],
            nodes: Vec::new(),
            len: 0,
        };
        let pieces = (0..self.test_nodes.div_ceil(PIECE))
            .into_par_iter()
            .map_init(new_row, |row, piece| {
                let nodes = piece * PIECE..self.test_nodes.min((piece + 1) * PIECE);
                self.piece(nodes, row, &shared)
            })
            .collect::<Option<_>>()?;
        Some((pieces, wrap(offsets)))
    }

    fn piece<O: Offset>(
        &self,
        test_nodes: Range<usize>,
        row: &mut Row,
        offsets: &Shared<O>,
    ) -> Option<Lists> {
        let mut rows = Lists {
            starts: vec![0],
            members: Vec::new(),
        };
        for node in test_nodes {
            let cells = self.cells.of(node);
            row.len = 0;
            for &position in cells {
                row.add(node, self.cell(position).2);
            }
            if !self.neighbours.is_empty() {
                for &position in cells {
                    for &neighbour in self.neighbours.of(position as usize) {
                        row.add(node, self.cell(neighbour).2);
                    }
                }
            }
            row.add(node, self.extra.of(node));
            if row.len > O::LIMIT {
                return None;
            }
            let found = &mut row.nodes[..row.len];
            found.sort_unstable();
            for (place, &other) in found.iter().enumerate() {
                row.marks[other as usize][1] = place as u32;
            }
            rows.members.extend_from_slice(found);
            rows.starts.push(rows.members.len());

            for &position in cells {
                let (block, index, trial) = self.cell(position);
                let test = &block.test[index * block.rows..][..block.rows];
                // A sum, unlike a search, has no branch to mispredict. Nodes of a cell differ.
                let hits = (0..)
                    .zip(test)
                    .map(|(i, &n)| if n == node as u32 { i } else { 0 });
                let function = hits.sum::<u32>() as usize;
                let start = block.first_offset + (index * block.rows + function) * block.columns;
                // SAFETY: these offsets belong to one test node, and so to one piece.
                let offsets = unsafe { offsets.part(start, trial.len()) };
                for (offset, &other) in offsets.iter_mut().zip(trial) {
                    *offset = O::narrow(row.marks[other as usize][1]);
                }
            }
        }
        rows.members.shrink_to_fit();
        Some(rows)
    }
}
