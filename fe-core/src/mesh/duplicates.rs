//! Finding cells that are given twice, without sorting the cells.

use rayon::prelude::*;

use super::data::Source;
use crate::memory;
use crate::simd::{InstructionSet, Job, Lanes, prefetch};

/// Each pair `[first, later]` of cells with the same vertices.
///
/// A Bloom filter of three bytes a cell suspects every repeat, and about one other cell in a
/// thousand. Only the cells on the suspects' vertices are then compared.
pub(super) fn find(source: &Source) -> Vec<[u32; 2]> {
    let cells = &source.cells;
    let suspect = InstructionSet::best().run(Suspects(source));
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

/// Marks the vertices of the cells that the filter has seen before.
struct Suspects<'a>(&'a Source);

impl Job for Suspects<'_> {
    type Output = Vec<bool>;

    /// Each loop is plain enough for the optimiser to vectorise it, or to overlap its reads.
    #[inline(always)]
    fn run<L: Lanes>(self) -> Vec<bool> {
        const BATCH: usize = 256;
        let cells = &self.0.cells;
        let mut filter = memory::filled(cells.len().div_ceil(3), u64::MAX);
        let mut suspect = vec![false; self.0.points.len()];
        let (mut bits, mut words) = ([0; BATCH], [0; BATCH]);
        let len = u64::from(filter.len() as u32);
        for (cell_type, _, nodes) in cells.runs(BATCH) {
            let (count, vertices) = (cell_type.node_count(), cell_type.shape().vertices().len());
            let batch = nodes.chunks_exact(count);
            let hashes = bits.iter_mut();
            match (count, vertices) {
                (3, 3) => hash_each::<3>(nodes, hashes),
                (4, 4) => hash_each::<4>(nodes, hashes),
                _ => (hashes.zip(batch.clone())).for_each(|(h, n)| *h = hash(&n[..vertices])),
            }
            for (bits, word) in bits.iter_mut().zip(&mut words) {
                let hash = *bits;
                *word = ((hash >> 32) * len) >> 32;
                *bits = (0..5).fold(0, |bits, k| bits | 1 << (hash >> (6 * k) & 63));
            }
            for &word in &words[..batch.len()] {
                prefetch(filter.as_ptr().wrapping_add(word as usize));
            }
            for (nodes, (&word, &bits)) in batch.zip(words.iter().zip(&bits)) {
                let word = &mut filter[word as usize];
                if *word & bits == 0 {
                    (nodes[..vertices].iter()).for_each(|&v| suspect[v as usize] = true);
                }
                *word &= !bits;
            }
        }
        suspect
    }
}

#[inline(always)]
fn hash_each<const N: usize>(nodes: &[u32], hashes: std::slice::IterMut<u64>) {
    for (place, vertices) in hashes.zip(nodes.as_chunks::<N>().0) {
        *place = hash(vertices);
    }
}

/// The same for every order of the vertices.
#[inline(always)]
fn hash(vertices: &[u32]) -> u64 {
    let mut sum = 0_u64;
    for &vertex in vertices {
        let x = u64::from(vertex ^ 0x4F6C_DD1D) * 0x9E37_79B9;
        sum = sum.wrapping_add(u64::from(x as u32) * u64::from((x >> 24) as u32));
    }
    let x = (sum ^ sum >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    x ^ x >> 32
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
            let mut nodes = mesh.nodes_of(cell).to_vec();
            nodes.rotate_left(1 + cell % 3);
            builder.add_element(9000 + cell as u64, cell_type, &nodes, &[2]);
        }
        let built = builder.build::<3>().unwrap();
        let sizes: Vec<_> = built.groups().iter().map(|group| group.len()).collect();
        assert_eq!((built.cell_count(), sizes), (6000, vec![6000, 60]));
        assert_eq!(built.label_of(5999), 6000);
        assert_eq!(built.layout().cell_at, mesh.layout().cell_at);
        assert!(built.layout().blocks[0].affine);
    }
}
