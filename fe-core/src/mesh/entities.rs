//! Numbering the vertices, edges and faces that cells share.
//!
//! A *slot* is one entity of one cell; slots are counted cell after cell, in layout order. To find
//! which slots hold the same entity, a counting sort groups them by their lowest vertex, and each
//! small group is matched on its own. That takes linear time and eight bytes a slot.

use std::{
    ops::Range,
    sync::atomic::{AtomicU32, Ordering::Relaxed},
};

use rayon::prelude::*;

use super::Layout;

/// A facet as seen from one of its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side {
    /// The position of the cell.
    pub position: u32,
    /// The index of the facet among those of the cell's shape.
    pub facet: u8,
}

/// The slots of one block.
#[derive(Debug)]
struct Span {
    positions: Range<usize>,
    slots: Range<usize>,
    /// The local vertices of each of a cell's entities.
    local: &'static [&'static [u8]],
    node_count: usize,
}

/// The entities of one dimension, numbered in the order in which the layout first visits them.
#[derive(Debug)]
pub struct Entities {
    spans: Vec<Span>,
    /// The entity in each slot.
    numbers: Vec<u32>,
    len: usize,
}

impl Entities {
    pub(super) fn new(layout: &Layout, dim: usize) -> Self {
        let cell_dim = layout.shape(0).dim();
        let mut spans = Vec::new();
        let mut slots = 0;
        for block in &layout.blocks {
            let shape = block.cell_type.shape();
            let local = if dim <= cell_dim {
                shape.entities(dim)
            } else {
                &[]
            };
            let start = slots;
            slots += local.len() * block.positions.len();
            spans.push(Span {
                positions: block.positions.clone(),
                slots: start..slots,
                local,
                node_count: block.cell_type.node_count(),
            });
        }
        let widest = spans.iter().flat_map(|s| s.local).map(|l| l.len()).max();
        let mut numbers = match widest {
            _ if dim >= cell_dim => (0..slots as u32).collect(),
            Some(1) => first_vertex_slots(layout, &spans, slots),
            Some(2) => first_slots::<2>(layout, &spans, slots),
            Some(3) => first_slots::<3>(layout, &spans, slots),
            _ => first_slots::<4>(layout, &spans, slots),
        };
        let mut len = 0;
        for slot in 0..slots {
            let first = numbers[slot] as usize;
            numbers[slot] = len as u32;
            numbers[slot] = numbers[first];
            len += usize::from(first == slot);
        }
        Self {
            spans,
            numbers,
            len,
        }
    }

    /// The number of entities.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none, as for a dimension above the cells'.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The entities of the cell at a position, in the order of its shape's `entities`.
    #[inline]
    pub fn of_cell(&self, position: usize) -> &[u32] {
        let span = &self.spans[self.spans.partition_point(|s| s.positions.end <= position)];
        let count = span.local.len();
        &self.numbers[span.slots.start + (position - span.positions.start) * count..][..count]
    }

    /// The entities of all the cells of a block, cell after cell.
    pub fn of_block(&self, block: usize) -> &[u32] {
        &self.numbers[self.spans[block].slots.clone()]
    }

    /// Taking the entities to be facets: each side of the cell at a position, with its facet.
    pub(super) fn sides(&self, position: u32) -> impl Iterator<Item = (Side, usize)> {
        let numbers = self.of_cell(position as usize).iter().zip(0..);
        numbers.map(move |(&number, facet)| (Side { position, facet }, number as usize))
    }
}

/// Replaces each count by the sum of those before it.
pub(super) fn counts_to_starts(counts: &mut [u32]) {
    let mut sum = 0;
    for count in counts {
        sum += std::mem::replace(count, sum);
    }
}

/// For each slot, the first slot that holds the same vertex.
fn first_vertex_slots(layout: &Layout, spans: &[Span], slots: usize) -> Vec<u32> {
    let mut first_of_node = vec![u32::MAX; layout.points.len()];
    let mut firsts = Vec::with_capacity(slots);
    for_each_slot::<1>(layout, spans, |slot, [vertex]| {
        let first = &mut first_of_node[vertex as usize];
        *first = slot.min(*first);
        firsts.push(*first);
    });
    firsts
}

/// For each slot, the first slot that holds the same entity, of at most `N` vertices.
fn first_slots<const N: usize>(layout: &Layout, spans: &[Span], slots: usize) -> Vec<u32> {
    // The slots whose lowest vertex is `v` are `grouped[starts[v]..starts[v + 1]]`.
    let mut starts = vec![0; layout.points.len() + 1];
    for_each_slot::<N>(layout, spans, |_, key| starts[key[0] as usize + 1] += 1);
    counts_to_starts(&mut starts);
    let mut grouped = vec![0; slots];
    for_each_slot::<N>(layout, spans, |slot, key| {
        let next = &mut starts[key[0] as usize + 1];
        grouped[*next as usize] = slot;
        *next += 1;
    });

    let key_of = |slot: u32| {
        let block = spans.partition_point(|span| span.slots.end <= slot as usize);
        let span = &spans[block];
        let (slot, count) = (slot - span.slots.start as u32, span.local.len() as u32);
        let nodes = &layout.blocks[block].nodes[(slot / count) as usize * span.node_count..];
        sorted_vertices::<N>(nodes, span.local[(slot % count) as usize])
    };
    // Each slot is written once, by the thread that has its group.
    let firsts: Vec<_> = (0..slots).map(|_| AtomicU32::new(0)).collect();
    let groups = starts.par_windows(2).with_min_len(1 << 11);
    groups.for_each_init(Vec::new, |table, range| {
        let group = &grouped[range[0] as usize..range[1] as usize];
        // Open addressing, in a table that is at most half full.
        let size = (2 * group.len()).next_power_of_two();
        table.clear();
        table.resize(size, ([0; N], u32::MAX));
        for &slot in group {
            let key = key_of(slot);
            let mix =
                |hash: u64, &v: &u32| (hash ^ u64::from(v)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let mut at = (key[1..].iter().fold(0, mix) >> 32) as usize & (size - 1);
            while (table[at].1 != u32::MAX) & (table[at].0 != key) {
                at = (at + 1) & (size - 1);
            }
            table[at] = (key, slot.min(table[at].1));
            firsts[slot as usize].store(table[at].1, Relaxed);
        }
    });
    firsts.into_iter().map(AtomicU32::into_inner).collect()
}

#[inline]
fn for_each_slot<const N: usize>(
    layout: &Layout,
    spans: &[Span],
    mut visit: impl FnMut(u32, [u32; N]),
) {
    let mut slot = 0;
    for (block, span) in layout.blocks.iter().zip(spans) {
        for nodes in block.cells() {
            for local in span.local {
                visit(slot, sorted_vertices(nodes, local));
                slot += 1;
            }
        }
    }
}

/// An entity's vertices in increasing order, padded with `u32::MAX`; sorted without branches.
#[inline(always)]
fn sorted_vertices<const N: usize>(nodes: &[u32], local: &[u8]) -> [u32; N] {
    let mut key = [u32::MAX; N];
    for i in 0..N {
        if let Some(&vertex) = local.get(i) {
            key[i] = nodes[usize::from(vertex)];
        }
        for j in (0..i).rev() {
            (key[j], key[j + 1]) = (key[j].min(key[j + 1]), key[j].max(key[j + 1]));
        }
    }
    key
}

/// The sides of each facet: one on the boundary, two inside, more where branches of a curve or a
/// surface meet. Facets are numbered as the [`Entities`] of their dimension.
#[derive(Debug)]
pub struct FacetSides {
    starts: Vec<u32>,
    sides: Vec<Side>,
}

impl FacetSides {
    pub(super) fn new(facets: &Entities) -> Self {
        let mut starts = vec![0; facets.len + 1];
        for &facet in &facets.numbers {
            starts[facet as usize + 1] += 1;
        }
        counts_to_starts(&mut starts);
        let mut sides = vec![
            Side {
                position: 0,
                facet: 0
            };
            facets.numbers.len()
        ];
        for position in facets.spans.iter().flat_map(|span| span.positions.clone()) {
            for (side, facet) in facets.sides(position as u32) {
                sides[starts[facet + 1] as usize] = side;
                starts[facet + 1] += 1;
            }
        }
        Self { starts, sides }
    }

    /// The sides of a facet, in increasing order.
    #[inline]
    pub fn of_facet(&self, facet: usize) -> &[Side] {
        &self.sides[self.starts[facet] as usize..self.starts[facet + 1] as usize]
    }

    /// The sides of each facet in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Side]> {
        (0..self.starts.len() - 1).map(|facet| self.of_facet(facet))
    }
}
