//! Which nodes of a trial space each node of a test space meets.

use std::hint::black_box;
use std::ops::Range;

use rayon::prelude::*;

use super::multipliers;
use super::shared::Shared;
use crate::dofs::{ABSENT, DofMap};
use crate::memory;
use crate::simd::{InstructionSet, Job, Lanes};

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
        let mut members = memory::mapped(starts[len + 1]);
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
        let (mut slots, mut offset_count) = (0, 0);
        for (index, block) in test.mesh().layout().blocks.iter().enumerate() {
            let (rows, columns) = (test.element(index).len(), trial.element(index).len());
            blocks.push(BlockNodes {
                positions: block.positions.clone(),
                test: test.block_nodes(index),
                trial: trial.block_nodes(index),
                rows,
                columns,
                first_slot: slots,
                first_offset: offset_count,
            });
            slots += block.positions.len() * rows;
            offset_count += block.positions.len() * rows * columns;
        }
        let slots = Lists::collect(test.len(), || {
            let nodes = blocks.iter().flat_map(|block| block.test.iter().copied());
            nodes.zip(0..).filter(|&(node, _)| node != ABSENT)
        });
        let builder = Builder {
            blocks: &blocks,
            slots: &slots,
            neighbours,
            extra,
            test_nodes: test.len(),
            trial_nodes: trial.len(),
            offset_count,
        };
        // A type that is too narrow fails at the first long row, and the node in most cells has one.
        let busiest = (0..test.len()).max_by_key(|&node| slots.of(node).len());
        let is_short = busiest.is_none_or(|node| builder.row_len(node) <= u8::LIMIT);
        let (pieces, offsets) = (is_short.then(|| builder.build(Offsets::Byte)).flatten())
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
    first_slot: usize,
    first_offset: usize,
}

struct Builder<'a> {
    blocks: &'a [BlockNodes<'a>],
    /// The slots of each test node. A *slot* is a test function of a cell, counted cell by cell.
    slots: &'a Lists,
    neighbours: &'a Lists,
    extra: &'a Lists,
    test_nodes: usize,
    trial_nodes: usize,
    offset_count: usize,
}

/// A cell at a test node.
#[derive(Clone, Copy)]
struct Meeting<'a> {
    position: usize,
    trial: &'a [u32],
    /// Where the offsets of this test function start.
    offsets: usize,
}

/// What one thread knows of the row at hand.
struct Row {
    /// For each trial node, one more than the last row that it was found in, and its place there.
    marks: Vec<[u32; 2]>,
    /// The nodes found, in the first `len` entries.
    nodes: Vec<u32>,
    len: usize,
    /// Room for the rows of a piece, which is used again.
    spare: Vec<u32>,
}

/// Rows up to this length are sorted by counting, for each node, those below it. That takes many
/// comparisons, but makes [`GROUP`] at once and needs no branch.
const SHORT_ROW: usize = 256;
const GROUP: usize = 16;

impl Row {
    #[inline(always)]
    fn add(&mut self, row: usize, nodes: &[u32]) {
        if self.nodes.len() < self.len + nodes.len() + GROUP {
            self.nodes.resize(self.len + nodes.len() + GROUP, 0);
        }
        let (stamp, mut len) = (row as u32 + 1, self.len);
        let (found, marks) = (&mut self.nodes[..], &mut self.marks[..]);
        // Whether a node is new cannot be predicted, so there is no branch on it.
        for &node in nodes {
            found[len] = node;
            len += usize::from(std::mem::replace(&mut marks[node as usize][0], stamp) != stamp);
        }
        self.len = len;
    }

    /// Appends the nodes in order, and marks each with its place.
    #[inline(always)]
    fn sort_into(&mut self, members: &mut Vec<u32>) {
        let (start, found, marks) = (members.len(), &self.nodes[..self.len], &mut self.marks[..]);
        members.extend_from_slice(found);
        let sorted = &mut members[start..];
        if found.len() > SHORT_ROW {
            sorted.sort_unstable();
            for (place, &node) in (0..).zip(&*sorted) {
                marks[node as usize][1] = place;
            }
            return;
        }
        for (group, nodes) in self
            .nodes
            .as_chunks::<GROUP>()
            .0
            .iter()
            .zip(found.chunks(GROUP))
        {
            for (&node, place) in nodes.iter().zip(count_below(*group, found)) {
                sorted[place as usize] = node;
                marks[node as usize][1] = place;
            }
        }
    }
}

/// For each of a group, how many of `nodes` are less. The two barriers make the optimiser keep the
/// group in one register, where it would otherwise vectorise the other loop.
#[inline(always)]
fn count_below(group: [u32; GROUP], nodes: &[u32]) -> [u32; GROUP] {
    let mut counts = [0; GROUP];
    for &node in nodes {
        let node = black_box(node);
        for k in 0..GROUP {
            counts[k] += u32::from(node < group[k]);
        }
    }
    black_box(counts)
}

impl<'a> BlockNodes<'a> {
    /// The trial nodes of a cell: none outside their support.
    #[inline(always)]
    fn trial_nodes(&self, index: usize) -> &'a [u32] {
        let nodes = &self.trial[index * self.columns..][..self.columns];
        if nodes[0] == ABSENT { &[] } else { nodes }
    }
}

impl<'a> Builder<'a> {
    #[inline(always)]
    fn meeting(&self, slot: u32) -> Meeting<'a> {
        let block = self.blocks.iter().rfind(|b| b.first_slot <= slot as usize);
        let block = block.expect("the first block starts at slot 0");
        let slot = slot - block.first_slot as u32;
        let index = (slot / block.rows as u32) as usize;
        Meeting {
            position: block.positions.start + index,
            trial: block.trial_nodes(index),
            offsets: block.first_offset + slot as usize * block.columns,
        }
    }

    #[inline(always)]
    fn trial_nodes(&self, position: usize) -> &'a [u32] {
        let block = self.blocks.iter().find(|b| position < b.positions.end);
        let block = block.expect("blocks cover the layout");
        block.trial_nodes(position - block.positions.start)
    }

    /// The trial nodes that a test node meets within cells.
    fn row_len(&self, node: usize) -> usize {
        let cells = self.slots.of(node).iter();
        let mut nodes = Vec::from_iter(cells.flat_map(|&slot| self.meeting(slot).trial));
        nodes.sort_unstable();
        nodes.chunk_by(|a, b| a == b).count()
    }

    fn build<O: Offset>(&self, wrap: fn(Vec<O>) -> Offsets) -> Option<(Vec<Lists>, Offsets)> {
        let mut offsets = memory::mapped(self.offset_count);
        let shared = Shared::new(&mut offsets);
        let new_row = || Row {
            marks: vec![[0; 2]; self.trial_nodes],
            nodes: Vec::new(),
            len: 0,
            spare: Vec::new(),
        };
        let (count, instructions) = (self.test_nodes.div_ceil(PIECE), InstructionSet::best());
        let pieces = (0..count)
            .into_par_iter()
            .with_min_len(count.div_ceil(8 * rayon::current_num_threads()))
            .map_init(new_row, |row, piece| {
                let nodes = piece * PIECE..self.test_nodes.min((piece + 1) * PIECE);
                instructions.run(Piece(self, nodes, row, &shared))
            })
            .collect::<Option<_>>()?;
        Some((pieces, wrap(offsets)))
    }
}

/// Finds the rows and the offsets of some test nodes, unless an offset is too large for its type.
struct Piece<'a, O>(
    &'a Builder<'a>,
    Range<usize>,
    &'a mut Row,
    &'a Shared<'a, O>,
);

impl<O: Offset> Job for Piece<'_, O> {
    type Output = Option<Lists>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<Lists> {
        let Self(builder, test_nodes, row, offsets) = self;
        let mut rows = Lists {
            starts: Vec::with_capacity(test_nodes.len() + 1),
            members: std::mem::take(&mut row.spare),
        };
        rows.members.clear();
        rows.starts.push(0);
        let (mut cells, mut before): (Vec<Meeting>, Vec<Meeting>) = (Vec::new(), Vec::new());
        for node in test_nodes {
            std::mem::swap(&mut cells, &mut before);
            cells.clear();
            for &slot in builder.slots.of(node) {
                cells.push(builder.meeting(slot));
            }
            // The nodes inside one edge, face or cell follow each other, and have the same row.
            if builder.extra.is_empty()
                && cells.len() == before.len()
                && cells
                    .iter()
                    .zip(&before)
                    .all(|(a, b)| a.position == b.position)
                && !cells.is_empty()
            {
                let end = rows.members.len();
                rows.members.extend_from_within(end - row.len..);
            } else {
                row.len = 0;
                for cell in &cells {
                    row.add(node, cell.trial);
                    for &neighbour in builder.neighbours.of(cell.position) {
                        row.add(node, builder.trial_nodes(neighbour as usize));
                    }
                }
                row.add(node, builder.extra.of(node));
                if row.len > O::LIMIT {
                    return None;
                }
                row.sort_into(&mut rows.members);
            }
            rows.starts.push(rows.members.len());

            let marks = &row.marks[..];
            for cell in &cells {
                // SAFETY: these offsets belong to one test node, and so to one piece.
                let offsets = unsafe { offsets.part(cell.offsets, cell.trial.len()) };
                for (offset, &other) in offsets.iter_mut().zip(cell.trial) {
                    *offset = O::narrow(marks[other as usize][1]);
                }
            }
        }
        let exact = rows.members.clone();
        row.spare = std::mem::replace(&mut rows.members, exact);
        Some(rows)
    }
}
