//! The one group that a viewer shows for each cell.

use std::cmp::Reverse;

use fe_core::internal::*;
use fe_core::mesh::{Group, MeshData};

/// The number of each cell's group, and the number, below all others, of a cell in none. `groups`
/// are those of cells in the mesh's order, each with its size. Where they overlap, the smallest shows.
pub fn regions(mesh: &MeshData, mut groups: Vec<(u64, &Group)>) -> Option<(Vec<i64>, i64)> {
    let none = groups.first()?.1.number().min(0).saturating_sub(1);
    groups.sort_by_key(|(size, group)| Reverse((*size, group.number())));
    let mut regions = vec![none; mesh.cell_count()];
    for (_, group) in groups {
        let cells = mesh.element_indices(group).iter();
        cells.for_each(|&cell| regions[cell as usize] = group.number());
    }
    Some((regions, none))
}
