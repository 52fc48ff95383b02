//! The change of variables that turns the diagonal blocks of a level into identities.
//!
//! With `L Lᵀ` the diagonal blocks, a level works on `L⁻¹ A L⁻ᵀ`. That takes out the units of the
//! fields, the size of the coefficients and the direction of the axes.

use rayon::prelude::*;

use super::blocks::{Blocks, STRIP};
use super::dense::{self, MAX_BLOCK, add_image, add_product, add_transposed_image, unrolled};

/// The diagonal grows by this share, which is well above the rounding of the coarse matrices. A
/// mode that the matrix leaves free then has a small positive stiffness on every level.
const SHIFT: f64 = 1e-13;

pub struct Scaling {
    size: usize,
    /// `L⁻¹` for each node.
    inverses: Vec<f64>,
}

impl Scaling {
    /// Scales the matrix, or gives a node whose block is not positive definite.
    pub fn new(matrix: &mut Blocks) -> Result<Self, usize> {
        let size = matrix.height;
        let area = size * size;
        let mut inverses = vec![0.0; matrix.rows * area];
        let invert = |factor: &mut Vec<f64>, (i, inverse): (usize, &mut [f64])| {
            match matrix.row(i, area).find(|&(j, _)| j == i) {
                Some((_, block)) => factor.copy_from_slice(block),
                None => factor.fill(0.0),
            }
            for entry in factor.iter_mut().step_by(size + 1) {
                // An empty slot gets an equation of its own.
                *entry = if *entry == 0.0 {
                    1.0
                } else {
                    *entry * (1.0 + SHIFT)
                };
            }
            let failed = dense::cholesky(factor, size, 0.0);
            for b in 0..size {
                let mut column = [0.0; MAX_BLOCK];
                column[b] = 1.0;
                dense::solve_lower(factor, size, &mut column[..size]);
                (0..size).for_each(|a| inverse[a * size + b] = column[a]);
            }
            failed.map(|_| i)
        };
        let nodes = inverses
            .par_chunks_mut(area)
            .enumerate()
            .with_min_len(STRIP);
        if let Some(node) = nodes
            .map_init(|| vec![0.0; area], invert)
            .flatten_iter()
            .min()
        {
            return Err(node);
        }
        matrix.change(|i, columns, blocks| {
            unrolled!(size = size, [1, 2, 3, 6], {
                let area = size * size;
                let mut half = [0.0; MAX_BLOCK * MAX_BLOCK];
                for (&j, block) in columns.iter().zip(blocks.chunks_exact_mut(area)) {
                    half[..area].fill(0.0);
                    add_product(&mut half, &inverses[i * area..], block, (size, size, size));
                    block.fill(0.0);
                    for a in 0..size {
                        if j as usize == i {
                            block[a * size + a] = 1.0;
                        } else {
                            let (right, row) = (&inverses[j as usize * area..], &half[a * size..]);
                            add_image(&mut block[a * size..], 1.0, right, row, size, size);
                        }
                    }
                }
            });
        });
        Ok(Self { size, inverses })
    }

    /// Replaces the values of a node in `width` functions by those in the scaled variables: `Lᵀ X`.
    #[inline]
    pub fn scale_functions(&self, node: usize, block: &mut [f64], width: usize) {
        let size = self.size;
        let inverse = &self.inverses[node * size * size..][..size * size];
        for a in (0..size).rev() {
            for c in 0..width {
                let known = (a + 1..size).map(|b| inverse[b * size + a] * block[b * width + c]);
                block[a * width + c] =
                    (block[a * width + c] - known.sum::<f64>()) / inverse[a * size + a];
            }
        }
    }

    /// Replaces a right-hand side by `L⁻¹ b`.
    pub fn scale_load(&self, b: &mut [f64]) {
        self.transform::<false>(b);
    }

    /// Replaces a solution of the scaled system by `L⁻ᵀ x`.
    pub fn unscale_solution(&self, x: &mut [f64]) {
        self.transform::<true>(x);
    }

    fn transform<const TRANSPOSED: bool>(&self, x: &mut [f64]) {
        let len = 16 * STRIP * self.size;
        let pieces = x
            .par_chunks_mut(len)
            .zip(self.inverses.par_chunks(len * self.size));
        pieces.for_each(|(x, inverses)| {
            unrolled!(size = self.size, [1, 2, 3, 6], {
                for (x, inverse) in x
                    .chunks_exact_mut(size)
                    .zip(inverses.chunks_exact(size * size))
                {
                    let mut new = [0.0; MAX_BLOCK];
                    if TRANSPOSED {
                        add_transposed_image(&mut new, 1.0, inverse, x, size);
                    } else {
                        add_image(&mut new, 1.0, inverse, x, size, size);
                    }
                    x.copy_from_slice(&new[..size]);
                }
            });
        });
    }
}
