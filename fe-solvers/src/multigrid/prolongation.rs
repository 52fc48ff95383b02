//! The basis of the next level: near-null vectors cut into aggregates, and then smoothed.

use rayon::prelude::*;

use super::aggregation::Aggregates;
use super::blocks::{Blocks, NONE, Row};
use super::dense::{self, MAX_BLOCK, add_image, add_product, dot, unrolled};
use super::nodes::Modes;
use crate::vector::noise;

/// On an aggregate, a vector depends on the earlier ones if no more than this share of it is new.
const DEPENDENT: f64 = 1e-9;

/// A node takes no value from an aggregate to which it has no strong coupling, unless the weight
/// reaches this share of its largest. Otherwise anisotropy would fill the coarse matrices.
const SMALL_WEIGHT: f64 = 0.15;

/// The most aggregates from which a node takes values, which matters for a dense row.
const MAX_WEIGHTS: usize = 16;

const POWER_ITERATIONS: usize = 6;

/// The prolongation, and the near-null vectors of the next level.
pub fn smoothed(matrix: &Blocks, aggregates: &Aggregates, mut modes: Modes) -> (Blocks, Modes) {
    relax_loose_nodes(matrix, aggregates, &mut modes);
    let (tentative, coarse) = orthonormalise(aggregates, &modes, matrix.height);
    let damping = 4.0 / 3.0 / spectral_radius(matrix);
    let shape = (matrix.rows, aggregates.members.count());
    let prolongation = Blocks::build(shape, (matrix.height, modes.count), |i, row| {
        unrolled!(
            (size, count) = (matrix.height, modes.count),
            [(1, 1), (2, 3), (3, 3), (3, 6), (6, 6)],
            {
                // A step of Jacobi's method, on the tentative basis and on the vectors themselves.
                let area = size * count;
                let mut target = [0.0; MAX_BLOCK * MAX_BLOCK];
                let mut step = [0.0; MAX_BLOCK * MAX_BLOCK];
                for (j, block) in matrix.row(i, size * size) {
                    let factor = f64::from(i == j) - damping;
                    for k in 0..size * size {
                        step[k] = factor * block[k];
                    }
                    add_product(
                        &mut target,
                        &step,
                        &modes.values[j * area..],
                        (size, size, count),
                    );
                    if aggregates.of_node[j] != NONE {
                        let (weights, basis) =
                            (row.block(aggregates.of_node[j], area), &tentative[j]);
                        add_product(weights, &step, basis, (size, size, count));
                    }
                }
                truncate(row, area, i, aggregates);
                restore(row, &mut target[..area], &coarse.values, size, count);
            }
        );
    });
    (prolongation, coarse)
}

/// Gives a node outside the aggregates the values that its neighbours dictate. A constant then
/// vanishes where a penalty holds it, and stays in a soft speck inside a stiff material.
fn relax_loose_nodes(matrix: &Blocks, aggregates: &Aggregates, modes: &mut Modes) {
    let (size, count) = (matrix.height, modes.count);
    let area = size * count;
    let mut sum = vec![0.0; area];
    let loose = (0..matrix.rows).filter(|&i| aggregates.of_node[i] == NONE);
    for i in loose.clone().chain(loose.rev()) {
        sum.fill(0.0);
        for (j, block) in matrix.row(i, size * size).filter(|&(j, _)| j != i) {
            add_product(
                &mut sum,
                block,
                &modes.values[j * area..],
                (size, size, count),
            );
        }
        for (value, sum) in modes.values[i * area..].iter_mut().zip(&sum) {
            *value = -sum;
        }
    }
}

/// The orthonormal bases of the aggregates, whose block for a node is found by indexing.
struct Tentative<'a> {
    aggregates: &'a Aggregates,
    area: usize,
    bases: Vec<Vec<f64>>,
    /// The position of each node in its aggregate.
    ranks: Vec<u32>,
}

impl std::ops::Index<usize> for Tentative<'_> {
    type Output = [f64];

    #[inline]
    fn index(&self, node: usize) -> &[f64] {
        let basis = &self.bases[self.aggregates.of_node[node] as usize];
        &basis[self.ranks[node] as usize * self.area..]
    }
}

/// Factorises the vectors on each aggregate into `Q R`. `R` holds those of the next level.
fn orthonormalise<'a>(
    aggregates: &'a Aggregates,
    modes: &Modes,
    size: usize,
) -> (Tentative<'a>, Modes) {
    let (count, area) = (modes.count, size * modes.count);
    let mut values = vec![0.0; aggregates.members.count() * count * count];
    let factorise = |(aggregate, r): (usize, &mut [f64])| {
        let members = aggregates.members.of(aggregate).iter();
        let mut q: Vec<f64> = (members.flat_map(|&i| &modes.values[i as usize * area..][..area]))
            .copied()
            .collect();
        let inner = |q: &[f64], k: usize, l: usize| -> f64 {
            q.chunks_exact(count).map(|row| row[k] * row[l]).sum()
        };
        for l in 0..count {
            let before = inner(&q, l, l).sqrt();
            // Twice, since a rotation about a distant point is nearly a translation.
            for k in (0..l).chain(0..l) {
                let share = inner(&q, k, l);
                r[k * count + l] += share;
                q.chunks_exact_mut(count)
                    .for_each(|row| row[l] -= share * row[k]);
            }
            let length = inner(&q, l, l).sqrt();
            let mut factor = 0.0;
            if length > DEPENDENT * before {
                (r[l * count + l], factor) = (length, length.recip());
            }
            q.chunks_exact_mut(count).for_each(|row| row[l] *= factor);
        }
        q
    };
    let bases = values
        .par_chunks_mut(count * count)
        .enumerate()
        .map(factorise)
        .collect();
    let mut ranks = vec![0; aggregates.of_node.len()];
    for aggregate in 0..aggregates.members.count() {
        for (&node, rank) in aggregates.members.of(aggregate).iter().zip(0..) {
            ranks[node as usize] = rank;
        }
    }
    let tentative = Tentative {
        aggregates,
        area,
        bases,
        ranks,
    };
    (tentative, Modes { values, ..*modes })
}

/// Drops the small weights of a node.
fn truncate(row: &mut Row, area: usize, node: usize, aggregates: &Aggregates) {
    let (columns, blocks) = row.entries();
    let mut squares: Vec<f64> = blocks.chunks_exact(area).map(|w| dot(w, w)).collect();
    let mut least = SMALL_WEIGHT.powi(2) * squares.iter().fold(0.0, |m, s| s.max(m));
    let neighbours = aggregates.strong.row(node, 1).map(|(j, _)| j).chain([node]);
    for (square, &column) in squares.iter_mut().zip(columns) {
        if neighbours.clone().any(|j| aggregates.of_node[j] == column) {
            *square += 2.0 * least;
        }
    }
    if squares.len() > MAX_WEIGHTS {
        let mut sorted = squares.clone();
        sorted.sort_unstable_by(|a, b| b.total_cmp(a));
        least = least.max(sorted[MAX_WEIGHTS]);
    }
    row.retain(area, |k| squares[k] > least);
}

/// Changes the weights of a node as little as possible, so that they take the coarse near-null
/// vectors to `target`.
#[inline(always)]
fn restore(row: &mut Row, target: &mut [f64], coarse: &[f64], size: usize, count: usize) {
    let (columns, blocks) = row.entries();
    let vectors = |column: u32| &coarse[column as usize * count * count..][..count * count];
    let mut gram = [0.0; MAX_BLOCK * MAX_BLOCK];
    target.iter_mut().for_each(|entry| *entry = -*entry);
    for (&column, weights) in columns.iter().zip(blocks.chunks_exact(size * count)) {
        add_product(target, weights, vectors(column), (size, count, count));
        for r in vectors(column).chunks_exact(count) {
            add_product(&mut gram, r, r, (count, 1, count));
        }
    }
    dense::cholesky(&mut gram, count, 1e-12);
    for (a, excess) in target.chunks_exact_mut(count).enumerate() {
        dense::solve(&gram, excess);
        for (&column, weights) in columns.iter().zip(blocks.chunks_exact_mut(size * count)) {
            add_image(
                &mut weights[a * count..],
                -1.0,
                vectors(column),
                excess,
                count,
                count,
            );
        }
    }
}

/// An estimate by the power method, which comes out about a tenth too low.
fn spectral_radius(matrix: &Blocks) -> f64 {
    let mut x: Vec<f64> = (0..matrix.rows * matrix.height).map(noise).collect();
    let (mut y, mut length) = (x.clone(), dot(&x, &x).sqrt());
    for _ in 0..POWER_ITERATIONS {
        // No eigenvalue is negative, so a shift favours the largest.
        y.iter_mut()
            .zip(&x)
            .for_each(|(y, x)| *y = -0.5 * x / length);
        matrix.add_image(&mut y, length.recip(), &x);
        std::mem::swap(&mut x, &mut y);
        length = dot(&x, &x).sqrt();
    }
    length + 0.5
}
