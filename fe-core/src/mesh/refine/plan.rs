//! How each cell of a mesh is cut, and which cells that gives.

use std::{hash::Hash, ops::Range};

use rustc_hash::FxHashMap;

use super::{
    RefineError,
    pattern::{Child, DIAGONALS, Pattern, uniform_cut},
};
use crate::mesh::{
    MeshData,
    geometry::{add_scaled, dot, sub},
};
use crate::reference::CellShape;

/// Cells are in the user's order. The children of a cell are adjacent, in the order of parents.
#[derive(Default)]
pub(super) struct Plan {
    patterns: Vec<Pattern>,
    /// For each coarse cell, the index of its pattern and that of its first child.
    cuts: Vec<(u32, u32)>,
    /// For each fine cell.
    pub parents: Vec<usize>,
}

impl Plan {
    /// Halves every edge.
    pub fn uniform(mesh: &MeshData) -> Result<Self, RefineError> {
        let (mut plan, mut known) = (Self::default(), FxHashMap::default());
        for cell in 0..mesh.cell_count() {
            let cell_type = mesh.type_of(cell);
            let diagonal = match cell_type.shape() {
                CellShape::Pyramid => {
                    let cell = mesh.label_of(cell);
                    return Err(RefineError::Pyramid { cell });
                }
                CellShape::Tetrahedron => shortest_diagonal(mesh, cell),
                _ => 0,
            };
            plan.push(&mut known, &(cell_type, diagonal), || {
                let cut = uniform_cut(cell_type.shape(), diagonal);
                Pattern::new(cell_type, cell_type, &cut)
            });
        }
        Ok(plan)
    }

    /// Adds the next coarse cell. Its pattern is made only if `key` is not yet `known`.
    pub fn push<K: Clone + Eq + Hash>(
        &mut self,
        known: &mut FxHashMap<K, usize>,
        key: &K,
        make: impl FnOnce() -> Pattern,
    ) {
        let pattern = known.get(key).copied().unwrap_or_else(|| {
            known.insert(key.clone(), self.patterns.len());
            self.patterns.push(make());
            self.patterns.len() - 1
        });
        let (parent, first) = (self.cuts.len(), self.parents.len());
        self.cuts.push((pattern as u32, first as u32));
        let count = self.patterns[pattern].children.len();
        self.parents.resize(first + count, parent);
    }

    pub fn pattern(&self, parent: usize) -> &Pattern {
        &self.patterns[self.cuts[parent].0 as usize]
    }

    pub fn children(&self, parent: usize) -> Range<usize> {
        let first = self.cuts[parent].1 as usize;
        first..first + self.pattern(parent).children.len()
    }

    /// How a fine cell lies in its parent.
    pub fn child(&self, cell: usize) -> &Child {
        let parent = self.parents[cell];
        &self.pattern(parent).children[cell - self.children(parent).start]
    }

    /// [`Pattern::pieces`] with the indices of the fine cells.
    pub fn pieces(
        &self,
        parent: usize,
        dim: usize,
        index: u8,
    ) -> impl Iterator<Item = (usize, u8)> {
        let first = self.children(parent).start;
        let pieces = self.pattern(parent).pieces(dim, index);
        pieces.map(move |(child, entity)| (first + child, entity))
    }
}

/// With this choice the children's shapes stay bounded: Kröger and Preusser, "Stability of the
/// 8-tetrahedra shortest-interior-edge partitioning method", Numer. Math. 109 (2008).
fn shortest_diagonal(mesh: &MeshData, cell: usize) -> usize {
    let x = |vertex: usize| mesh.points()[mesh.nodes_of(cell)[vertex] as usize];
    let lengths = DIAGONALS.map(|[a, b, c, d]| {
        let diagonal = add_scaled(sub(x(a), x(c)), 1.0, sub(x(b), x(d)));
        dot(diagonal, diagonal)
    });
    (1..3).fold(
        0,
        |best, i| if lengths[i] < lengths[best] { i } else { best },
    )
}
