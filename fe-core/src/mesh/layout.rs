//! The order in which computations visit a mesh.

use std::ops::Range;

use rayon::prelude::*;

use super::{CellList, data::Source};
use crate::reference::{CellShape, CellType};

/// The cells grouped in blocks of one type, each block along a space-filling curve, and the nodes
/// in the order in which those cells first use them. Neighbours in space are then mostly
/// neighbours in memory, however the user numbered them.
#[derive(Clone, Debug)]
pub struct Layout {
    /// One block for each type of cell, covering the positions in order.
    pub blocks: Vec<Block>,
    /// The coordinates of the nodes that are in a cell, padded with zeros.
    pub points: Vec<[f64; 3]>,
    /// The user's cell at each position.
    pub cell_at: Vec<u32>,
    /// The position of each of the user's cells.
    pub position_of: Vec<u32>,
    /// The user's node for each entry of `points`.
    pub node_at: Vec<u32>,
}

/// The cells of one type.
#[derive(Clone, Debug)]
pub struct Block {
    /// The type of the cells.
    pub cell_type: CellType,
    /// Their positions.
    pub positions: Range<usize>,
    /// Their nodes, cell after cell, as indices into [`Layout::points`].
    pub nodes: Vec<u32>,
    /// Whether the map of every cell is affine, to within rounding.
    pub affine: bool,
}

impl Layout {
    /// Lays out the cells in the given order. `affine` is left for validation to set.
    pub(super) fn new(source: &Source, mut cell_at: Vec<u32>) -> Self {
        let cells = &source.cells;
        let type_of = |&cell: &u32| cells.cell_type(cell as usize);
        let runs: Vec<&[u32]> = if cells.only_type().is_some() {
            vec![&cell_at]
        } else {
            cell_at.sort_by_key(|cell| type_of(cell) as u8);
            cell_at.chunk_by(|a, b| type_of(a) == type_of(b)).collect()
        };

        let mut blocks: Vec<Block> = Vec::new();
        let mut node_at = Vec::with_capacity(source.points.len());
        let mut index_of = vec![u32::MAX; source.points.len()];
        for run in runs {
            let cell_type = type_of(&run[0]);
            let mut nodes = match cell_type.node_count() {
                3 => gather::<3>(cells, run),
                4 => gather::<4>(cells, run),
                _ => gather_any(cells, run, cell_type.node_count()),
            };
            for node in &mut nodes {
                let index = &mut index_of[*node as usize];
                if *index == u32::MAX {
                    *index = node_at.len() as u32;
                    node_at.push(*node);
                }
                *node = *index;
            }
            let start = blocks.last().map_or(0, |block| block.positions.end);
            blocks.push(Block {
                cell_type,
                positions: start..start + run.len(),
                nodes,
                affine: false,
            });
        }

        let mut position_of = vec![0; cell_at.len()];
        for (position, &cell) in cell_at.iter().enumerate() {
            position_of[cell as usize] = position as u32;
        }
        Self {
            blocks,
            points: node_at.iter().map(|&n| source.points[n as usize]).collect(),
            cell_at,
            position_of,
            node_at,
        }
    }

    /// The index of the block that holds a position.
    #[inline]
    pub fn block_of(&self, position: usize) -> usize {
        self.blocks.partition_point(|b| b.positions.end <= position)
    }

    /// The type of the cell at a position.
    #[inline]
    pub fn cell_type(&self, position: usize) -> CellType {
        self.blocks[self.block_of(position)].cell_type
    }

    /// The nodes of the cell at a position, as indices into [`points`](Self::points).
    #[inline]
    pub fn nodes(&self, position: usize) -> &[u32] {
        let block = &self.blocks[self.block_of(position)];
        let count = block.cell_type.node_count();
        &block.nodes[(position - block.positions.start) * count..][..count]
    }

    pub(super) fn shape(&self, position: usize) -> CellShape {
        self.cell_type(position).shape()
    }

    /// The coordinates of the nodes of the cell at a position.
    pub(super) fn coordinates(&self, position: usize) -> impl Iterator<Item = [f64; 3]> {
        let nodes = self.nodes(position).iter();
        nodes.map(|&node| self.points[node as usize])
    }
}

/// The nodes of some cells with `N` nodes each. These are scattered reads; with a constant length,
/// many are in flight at once.
fn gather<const N: usize>(cells: &CellList, run: &[u32]) -> Vec<u32> {
    let nodes = |&cell: &u32| {
        *cells
            .nodes(cell as usize)
            .first_chunk::<N>()
            .expect("N nodes")
    };
    let run = run.par_iter().with_min_len(1 << 13);
    run.map(nodes).collect::<Vec<_>>().into_flattened()
}

fn gather_any(cells: &CellList, run: &[u32], count: usize) -> Vec<u32> {
    let mut nodes = vec![0; run.len() * count];
    let targets = nodes
        .par_chunks_exact_mut(count)
        .zip(run)
        .with_min_len(1 << 13);
    targets.for_each(|(nodes, &cell)| nodes.copy_from_slice(cells.nodes(cell as usize)));
    nodes
}

impl Block {
    /// The nodes of each cell in turn.
    pub(super) fn cells(&self) -> std::slice::ChunksExact<'_, u32> {
        self.nodes.chunks_exact(self.cell_type.node_count())
    }
}
