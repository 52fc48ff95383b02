//! The physical positions of nodes.

use super::{ABSENT, DofMap};
use crate::reference::Stencil;

/// Maps each node from the first cell that has it.
pub(super) fn of(dofs: &DofMap) -> Vec<[f64; 3]> {
    let layout = dofs.mesh().layout();
    let mut positions = vec![[0.0; 3]; dofs.len()];
    // Nodes are numbered in order of first visit, so those below this have their position.
    let mut done = 0;
    for (index, block) in layout.blocks.iter().enumerate() {
        let element = dofs.element(index);
        let geometry = block.cell_type.basis().tabulate(element.points(), 0);
        let stencils: Vec<_> = (0..element.len())
            .map(|i| Stencil::new(geometry.row(i, 0)))
            .collect();
        let cells = block.nodes.chunks_exact(block.cell_type.node_count());
        for (cell, nodes) in cells.zip(dofs.block_nodes(index).chunks_exact(element.len())) {
            let new = done..ABSENT;
            for (&node, stencil) in nodes.iter().zip(&stencils) {
                if new.contains(&node) {
                    positions[node as usize] = stencil.apply(|k| layout.points[cell[k] as usize]);
                    done += 1;
                }
            }
        }
    }
    positions
}
