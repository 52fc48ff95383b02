//! Finding cells that are given twice, without sorting the cells.

use rayon::prelude::*;

use super::data::Source;
use crate::memory;

/// Each pair `[first, later]` of cells with the same vertices.
///
/// A Bloom filter of three bytes a cell suspects every repeat, and about one other cell in a
/// thousand. Only the cells on the suspects' vertices are then compared.
pub(super) fn find(source: &Source) -> Vec<[u32; 2]> {
    /// Cells are hashed in batches, so that the scattered reads of the filter overlap.
    const BATCH: usize = 256;
    let cells = &source.cells;
    let mut filter = memory::filled(cells.len().div_ceil(3), u64::MAX);
    let mut suspect = vec![false; source.points.len()];
    let (mut probes, mut hits) = ([(0, 0); BATCH], [false; BATCH]);
    for (cell_type, _, nodes) in cells.runs(BATCH) {
        let (count, vertices) = (cell_type.node_count(), cell_type.shape().vertices().len());
        let batch = nodes.chunks_exact(count);
        for (probe, nodes) in probes.iter_mut().zip(batch.clone()) {
            let hash = match *nodes {
                [a, b, c, d] if vertices == 4 => hash(&[a, b, c, d]),
                _ => hash(&nodes[..vertices]),
            };
            let word = ((hash >> 32) * filter.len() as u64) >> 32;
            let bits = (0..5).fold(0, |bits, k| bits | 1 << (hash >> (6 * k) & 63));
            *probe = (word as usize, bits);
        }
        for (hit, &(word, bits)) in hits.iter_mut().zip(&probes[..batch.len()]) {
            *hit = filter[word] & bits == 0;
            filter[word] &= !bits;
        }
        for (nodes, _) in batch.zip(hits).filter(|&(_, hit)| hit) {
            for &vertex in &nodes[..vertices] {
                suspect[vertex as usize] = true;
            }
        }
    }

    let runs: Vec<_> = cells.runs(1 << 14).collect();
    let candidates = runs
        .into_par_iter()
        .flat_map_iter(|(cell_type, first, nodes)| {
            let (mut candidates, suspect) = (Vec::new(), &suspect[..]);
            let is_suspect = |node: &u32| suspect[*node as usize];
            for (cell, nodes) in (first..).zip(nodes.chunks_exact(cell_type.node_count())) {
                if is_suspect(&nodes[0]) & is_suspect(&nodes[1])
                    && cells.vertices(cell).iter().all(is_suspect)
                {
                    candidates.push((cells.vertex_set(cell), cell as u32));
                }
            }
            candidates
        });
    let mut candidates: Vec<_> = candidates.collect();
    candidates.sort_unstable();
    let copies = candidates.chunk_by(|a, b| a.0 == b.0);
    copies
        .flat_map(|copies| copies[1..].iter().map(|later| [copies[0].1, later.1]))
        .collect()
}

/// The same for every order of the vertices.
#[inline(always)]
fn hash(vertices: &[u32]) -> u64 {
    let mix = |x: u64| {
        let product = u128::from(x ^ 0x2545_F491_4F6C_DD1D) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    let terms = vertices.iter().map(|&vertex| mix(vertex.into()));
    mix(terms.fold(0, u64::wrapping_add))
}

#[cfg(test)]
mod tests {
    use crate::mesh::{Mesh, MeshBuilder};
    use crate::reference::CellType;

    #[test]
    fn repeats_among_many_cells_are_merged_and_the_layout_is_that_of_the_arrays() {
        let cell_type = CellType::Tetrahedron4;
        let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [10; 3], cell_type).unwrap();
        let mut builder = MeshBuilder::new();
        for (label, &x) in (1..).zip(mesh.points()) {
            builder.add_node(label, x);
        }
        let labels: Vec<u64> = (1..=6000).collect();
        builder.add_elements(&labels, cell_type, mesh.source.cells.all_nodes(), &[1]);
        for cell in (0..6000).step_by(100) {
            let mut nodes = mesh.cell_nodes(cell).to_vec();
            nodes.rotate_left(1 + cell % 3);
            builder.add_element(9000 + cell as u64, cell_type, &nodes, &[2]);
        }
        let built = builder.build::<3>().unwrap();
        let sizes: Vec<_> = built.groups().iter().map(|group| group.len()).collect();
        assert_eq!((built.cell_count(), sizes), (6000, vec![6000, 60]));
        assert_eq!(built.cell_label(5999), 6000);
        assert_eq!(built.layout().cell_at, mesh.layout().cell_at);
        assert!(built.layout().blocks[0].affine);
    }
}
