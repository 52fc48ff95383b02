//! Block Gauss-Seidel sweeps on a symmetric matrix whose diagonal blocks are identities.
//!
//! The nodes are cut into parts that depend on their number alone. Each part is swept by one
//! thread, with the old values of the others. Inside a part only the lower triangle is stored, and
//! one pass over it gives both the sweep and the residual after it.

use std::ops::Range;

use rayon::prelude::*;

use super::blocks::Blocks;
use super::dense::{MAX_BLOCK, add_image, add_transposed_image, dot, unrolled};

/// More parts would serve more threads, but couplings between parts smooth less well.
const MAX_PARTS: usize = 16;
const SMALLEST_PART: usize = 4096;

/// A row of single numbers is padded to a multiple of this length. Otherwise the processor spends
/// more time on guessing wrong where a row ends than on the row.
const GROUP: usize = 4;

pub struct Smoother {
    size: usize,
    /// The number of unknowns in each part but the last.
    len: usize,
    parts: Vec<Part>,
}

struct Part {
    /// The couplings to earlier nodes of the part, which are counted from its first.
    lower: Rows,
    /// The nodes that are coupled to other parts, and those couplings.
    border: Vec<u32>,
    outer: Rows,
    /// The share of each node's correction that is taken.
    damping: Vec<f64>,
}

#[derive(Clone, Default)]
struct Rows {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    columns: &'a [u32],
    values: &'a [f64],
    size: usize,
}

impl Rows {
    fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.columns.clear();
        self.values.clear();
    }

    #[inline(always)]
    fn push(&mut self, column: usize, block: &[f64]) {
        self.columns.push(column as u32);
        self.values.extend_from_slice(block);
    }

    /// Ends a row. Padding goes into the column `spare`.
    #[inline(always)]
    fn close(&mut self, size: usize, spare: usize) {
        while size == 1 && !self.columns.len().is_multiple_of(GROUP) {
            self.push(spare, &[0.0]);
        }
        self.starts.push(self.columns.len());
    }

    #[inline(always)]
    fn row(&self, i: usize, size: usize) -> Row<'_> {
        let (start, end) = (self.starts[i], self.starts[i + 1]);
        Row {
            columns: &self.columns[start..end],
            values: &self.values[start * size * size..end * size * size],
            size,
        }
    }
}

impl Row<'_> {
    #[inline(always)]
    fn groups(&self) -> impl Iterator<Item = (&[u32; GROUP], &[f64; GROUP])> {
        (self.columns.as_chunks().0.iter()).zip(self.values.as_chunks().0)
    }

    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let size = self.size;
        let starts = self.columns.iter().map(move |&j| j as usize * size);
        starts.zip(self.values.chunks_exact(size * size))
    }

    /// The row times `x`.
    #[inline(always)]
    fn times(self, x: &[f64]) -> [f64; MAX_BLOCK] {
        let (size, mut sum) = (self.size, [0.0; MAX_BLOCK]);
        if size == 1 {
            for (j, a) in self.groups() {
                let term = |k: usize| a[k] * x[j[k] as usize];
                sum[0] += (term(0) + term(1)) + (term(2) + term(3));
            }
        } else {
            for (j, block) in self.blocks() {
                add_image(&mut sum, 1.0, block, &x[j..j + size], size, size);
            }
        }
        sum
    }

    /// Subtracts the transposed row times `value` from `r`.
    #[inline(always)]
    fn spread(self, value: &[f64; MAX_BLOCK], r: &mut [f64]) {
        let size = self.size;
        if size == 1 {
            for (j, a) in self.groups() {
                (0..GROUP).for_each(|k| r[j[k] as usize] -= a[k] * value[0]);
            }
        } else {
            for (j, block) in self.blocks() {
                add_transposed_image(&mut r[j..j + size], -1.0, block, value, size);
            }
        }
    }
}

impl Part {
    /// The rows grow in `scratch`, whose copies have no spare capacity.
    fn new(matrix: &Blocks, nodes: Range<usize>, scratch: &mut [Rows; 2]) -> Self {
        scratch.iter_mut().for_each(Rows::clear);
        let [lower, outer] = scratch;
        let (mut border, mut damping) = (Vec::new(), Vec::with_capacity(nodes.len()));
        unrolled!(size = matrix.height, [1, 3], {
            for i in nodes.clone() {
                let (before, mut norms) = (outer.columns.len(), 0.0);
                for (j, block) in matrix.row(i, size * size) {
                    if !nodes.contains(&j) {
                        outer.push(j, block);
                        norms += dot(block, block).sqrt();
                    } else if j < i {
                        lower.push(j - nodes.start, block);
                    }
                }
                lower.close(size, 0);
                if outer.columns.len() > before {
                    outer.close(size, i);
                    border.push((i - nodes.start) as u32);
                }
                // A sweep converges if 2 / damping - 1 exceeds the norms of the outer blocks.
                damping.push((2.0 / (1.25 + norms)).min(1.0));
            }
        });
        Self {
            lower: lower.clone(),
            border,
            outer: outer.clone(),
            damping,
        }
    }

    /// Subtracts from this part's `r` what the other parts of `x` give.
    fn subtract_outer(&self, size: usize, x: &[f64], r: &mut [f64]) {
        unrolled!(size = size, [1, 2, 3, 6], {
            for (k, &i) in self.border.iter().enumerate() {
                let sum = self.outer.row(k, size).times(x);
                (0..size).for_each(|a| r[i as usize * size + a] -= sum[a]);
            }
        });
    }

    fn ascend(&self, size: usize, x: &mut [f64], r: &mut [f64], step: &mut [f64]) {
        unrolled!(size = size, [1, 2, 3, 6], {
            for (i, &damping) in self.damping.iter().enumerate() {
                let row = self.lower.row(i, size);
                let mut change = row.times(step);
                for a in 0..size {
                    let at = i * size + a;
                    let full = r[at] - change[a];
                    change[a] = damping * full;
                    r[at] = full - change[a];
                    step[at] = change[a];
                    x[at] += change[a];
                }
                row.spread(&change, r);
            }
        });
    }

    /// Finds the residual of each node from the last to the first, and with `RELAX` removes it.
    fn descend<const RELAX: bool>(&self, size: usize, x: &mut [f64], r: &mut [f64]) {
        unrolled!(size = size, [1, 2, 3, 6], {
            for (i, &damping) in self.damping.iter().enumerate().rev() {
                let row = self.lower.row(i, size);
                let mut value = row.times(x);
                for a in 0..size {
                    let at = i * size + a;
                    r[at] -= value[a] + x[at];
                    if RELAX {
                        x[at] += damping * r[at];
                    }
                    value[a] = x[at];
                }
                row.spread(&value, r);
            }
        });
    }
}

impl Smoother {
    pub fn new(matrix: &Blocks) -> Self {
        let nodes = matrix.rows;
        let count = (nodes / SMALLEST_PART).clamp(1, MAX_PARTS);
        let each = nodes.div_ceil(count).max(1);
        let part = |scratch: &mut [Rows; 2], k: usize| {
            Part::new(matrix, k * each..nodes.min((k + 1) * each), scratch)
        };
        let parts = (0..count).into_par_iter().map_init(Default::default, part);
        Self {
            size: matrix.height,
            len: each * matrix.height,
            parts: parts.collect(),
        }
    }

    /// Sweeps forward. Adds the correction to `x`, and updates its residual `r`.
    pub fn forward(&self, x: &mut [f64], r: &mut [f64], step: &mut [f64]) {
        let Self { size, len, parts } = self;
        let [xs, rs, steps] = [x, &mut *r, &mut *step].map(|v| v.par_chunks_mut(*len));
        ((parts, xs, rs, steps).into_par_iter()).for_each(|(part, x, r, step)| {
            // The padding reads this before it is written, and an old NaN would survive a zero.
            step[0] = 0.0;
            part.ascend(*size, x, r, step);
        });
        (parts.par_iter().zip(r.par_chunks_mut(*len)))
            .for_each(|(part, r)| part.subtract_outer(*size, step, r));
    }

    /// Sweeps backward, which is the adjoint of sweeping forward. Overwrites `scratch`.
    pub fn backward(&self, b: &[f64], x: &mut [f64], scratch: &mut [f64]) {
        self.descend::<true>(b, x, scratch);
    }

    /// `r = b - A x`. It leaves `x` as it is.
    pub fn residual(&self, b: &[f64], x: &mut [f64], r: &mut [f64]) {
        self.descend::<false>(b, x, r);
    }

    fn descend<const RELAX: bool>(&self, b: &[f64], x: &mut [f64], r: &mut [f64]) {
        let Self { size, len, parts } = self;
        let loads = (parts, b.par_chunks(*len), r.par_chunks_mut(*len));
        loads.into_par_iter().for_each(|(part, b, r)| {
            r.copy_from_slice(b);
            part.subtract_outer(*size, x, r);
        });
        ((parts, x.par_chunks_mut(*len), r.par_chunks_mut(*len)).into_par_iter())
            .for_each(|(part, x, r)| part.descend::<RELAX>(*size, x, r));
    }
}
