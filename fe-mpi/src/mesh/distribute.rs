//! Rank 0 partitions a mesh, and sends each rank its piece.

use std::sync::Arc;

use fe_core::internal::*;
use rustc_hash::FxHashMap;
use weakform::mesh::{Facets, MeshData};

use super::PRIVATE;
use super::piece::{Cutter, Piece, Share};
use crate::world::{World, ranks};
use crate::{Result, petsc};

/// `whole` is the mesh on rank 0, and `None` elsewhere.
pub(super) fn hand_out(world: World, whole: Option<Arc<MeshData>>) -> Result<Piece> {
    let owners = world.agree(whole.as_deref().map(owners).transpose())?;
    let Some((mesh, owners)) = whole.zip(owners) else {
        return Ok(Piece(world.receive(0)));
    };
    // For each node, the ranks that have it: none, one, or several.
    let (mut holder, mut is_shared) = (
        vec![None; mesh.node_count()],
        vec![false; mesh.node_count()],
    );
    for (cell, &owner) in owners.iter().enumerate() {
        for &node in mesh.nodes_of(cell) {
            is_shared[node as usize] |= *holder[node as usize].get_or_insert(owner) != owner;
        }
    }
    let number = |node: usize| {
        if is_shared[node] {
            node as u64
        } else {
            PRIVATE
        }
    };
    let cutter = Cutter::new(&mesh);
    let mut shares = shares(&mesh, &cutter, &owners);
    for (to, share) in shares.drain(1..).enumerate() {
        world.send(1 + to, &cutter.cut(share, number).0);
    }
    Ok(cutter.cut(shares.remove(0), number))
}

/// The rank of each cell.
fn owners(mesh: &MeshData) -> Result<Vec<u32>> {
    let (layout, count) = (mesh.layout(), mesh.cell_count());
    let mut pairs = Vec::new();
    if ranks() > 1 && count >= 2 * ranks() {
        for sides in mesh.facet_sides().iter() {
            for pair in sides.windows(2) {
                pairs.extend([
                    (pair[0].position, pair[1].position),
                    (pair[1].position, pair[0].position),
                ]);
            }
        }
    }
    let by_position = if pairs.is_empty() {
        (0..count)
            .map(|p| (p as u64 * ranks() as u64 / count as u64) as u32)
            .collect()
    } else {
        pairs.sort_unstable();
        pairs.dedup();
        petsc::index(pairs.len() as u64)?;
        let mut starts = vec![0; count + 1];
        pairs
            .iter()
            .for_each(|&(from, _)| starts[from as usize + 1] += 1);
        (1..=count).for_each(|k| starts[k] += starts[k - 1]);
        let neighbours: Vec<_> = pairs
            .into_iter()
            .map(|(_, to)| to as petsc::Index)
            .collect();
        petsc::partition(&starts, &neighbours, ranks())?
    };
    let positions = layout.position_of.iter();
    Ok(positions.map(|&p| by_position[p as usize]).collect())
}

/// A tagged facet goes to the cell from which it is seen, so that it counts once and keeps its
/// normal. Any other tagged element goes to every cell that has it. One that no cell has goes to
/// some rank, which reports that if its group is ever selected.
fn shares(mesh: &Arc<MeshData>, cutter: &Cutter, owners: &[u32]) -> Vec<Share> {
    let (dim, mut shares) = (mesh.cell_dim(), vec![Share::default(); ranks()]);
    let tagged = cutter.tagged.iter().flatten();
    let mut cells_at: FxHashMap<u32, Vec<usize>> = tagged.map(|e| (e.2[0], Vec::new())).collect();
    for (cell, &owner) in owners.iter().enumerate() {
        shares[owner as usize].elements[dim].push(cell as u32);
        for node in mesh.nodes_of(cell) {
            cells_at.entry(*node).and_modify(|cells| cells.push(cell));
        }
    }
    let groups = mesh.groups().iter().filter(|group| group.dim() + 1 == dim);
    let sides = groups.flat_map(|group| Facets::tagged_sides(mesh, group.number().into()));
    let seen_from: FxHashMap<_, _> = (sides.flatten())
        .map(|(facet, side)| (facet, mesh.layout().cell_at[side.position as usize]))
        .collect();
    for (own_dim, elements) in cutter.tagged.iter().enumerate() {
        for (index, &(_, cell_type, nodes)) in (0..).zip(elements) {
            if let Some(&cell) = seen_from.get(&index).filter(|_| own_dim + 1 == dim) {
                let share = &mut shares[owners[cell as usize] as usize];
                share.elements[own_dim].push(index);
                share.sides.push([index, cell]);
                continue;
            }
            let vertices = &nodes[..cell_type.shape().vertices().len()];
            let has_it = |&&cell: &&usize| vertices.iter().all(|v| mesh.nodes_of(cell).contains(v));
            let cells: Vec<_> = cells_at[&nodes[0]].iter().filter(has_it).copied().collect();
            for &cell in if cells.is_empty() { &[0][..] } else { &cells } {
                let list = &mut shares[owners[cell] as usize].elements[own_dim];
                if list.last() != Some(&index) {
                    list.push(index);
                }
            }
        }
    }
    shares
}
