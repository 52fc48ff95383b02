//! Groups of nodes that are strongly coupled, each of which becomes a node of the next level.

use rayon::prelude::*;

use super::blocks::{Blocks, Groups, NONE, STRIP};
use super::dense::{MAX_BLOCK, add_image, dot, unrolled};
use super::nodes::Modes;

/// A coupling below this share of the diagonal is left to the smoother.
const NEGLIGIBLE: f64 = 0.01;

pub struct Aggregates {
    /// The strong couplings between nodes.
    pub strong: Blocks,
    /// The aggregate of each node; `NONE` if it has no strong coupling.
    pub of_node: Vec<u32>,
    pub members: Groups<u32>,
}

impl Aggregates {
    /// A node whose strong neighbours are all still free forms an aggregate with them. The others
    /// then join the aggregate that pulls hardest (Vaněk, Mandel and Brezina).
    pub fn new(matrix: &Blocks, modes: &Modes, threshold: f64) -> Self {
        let strong = strong_couplings(matrix, modes, threshold);
        let (mut cores, mut count) = (vec![NONE; matrix.rows], 0);
        for i in 0..matrix.rows {
            let row = strong.row(i, 1);
            if cores[i] == NONE
                && row.clone().count() > 0
                && row.clone().all(|(j, _)| cores[j] == NONE)
            {
                cores[i] = count;
                row.for_each(|(j, _)| cores[j] = count);
                count += 1;
            }
        }
        let join = |i: usize| {
            if cores[i] != NONE {
                return cores[i];
            }
            let taken = strong.row(i, 1).filter(|&(j, _)| cores[j] != NONE);
            let strongest = taken.max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
            strongest.map_or(NONE, |(j, _)| cores[j])
        };
        let of_node: Vec<_> = (0..matrix.rows).into_par_iter().map(join).collect();
        let members = (of_node.iter().zip(0..)).filter(|(aggregate, _)| **aggregate != NONE);
        Self {
            members: Groups::new(count as usize, members.map(|(&a, i)| (a as usize, i))),
            strong,
            of_node,
        }
    }
}

/// Those that reach `threshold` times the geometric mean of the strongest at their two ends.
///
/// The strength is the pull between the constants at two nodes, with its sign: stretched cells
/// have large entries of the wrong sign across their weak direction. For elasticity it is the
/// strength of the Laplacian on the same mesh.
fn strong_couplings(matrix: &Blocks, modes: &Modes, threshold: f64) -> Blocks {
    let (nodes, size, constants) = (matrix.rows, matrix.height, modes.constants);
    let mut directions = vec![0.0; nodes * constants * size];
    let by_node = directions.par_chunks_mut(constants * size).enumerate();
    by_node.with_min_len(STRIP).for_each(|(i, directions)| {
        for (k, direction) in directions.chunks_exact_mut(size).enumerate() {
            for a in 0..size {
                direction[a] = modes.values[(i * size + a) * modes.count + k];
            }
            let length = (dot(direction, direction) * constants as f64).sqrt();
            if length > 0.0 {
                direction.iter_mut().for_each(|entry| *entry /= length);
            }
        }
    });
    let all = Blocks::build((nodes, nodes), (1, 1), |i, row| {
        unrolled!(
            (size, constants) = (size, constants),
            [(1, 1), (2, 2), (3, 3), (6, 3)],
            {
                for (j, block) in matrix.row(i, size * size) {
                    let mut strength = 0.0;
                    for k in 0..constants {
                        let mut force = [0.0; MAX_BLOCK];
                        let (here, there) =
                            ((i * constants + k) * size, (j * constants + k) * size);
                        add_image(&mut force, 1.0, block, &directions[there..], size, size);
                        strength -= dot(&force[..size], &directions[here..][..size]);
                    }
                    if strength > NEGLIGIBLE {
                        row.push(j as u32, &[strength]);
                    }
                }
            }
        );
    });
    let strongest = |i| all.row(i, 1).fold(0.0, |m, (_, s)| s[0].max(m)).sqrt();
    let roots: Vec<f64> = (0..nodes).into_par_iter().map(strongest).collect();
    Blocks::build((nodes, nodes), (1, 1), |i, row| {
        for (j, strength) in all.row(i, 1) {
            if strength[0] >= threshold * roots[i] * roots[j] {
                row.push(j as u32, strength);
            }
        }
    })
}
