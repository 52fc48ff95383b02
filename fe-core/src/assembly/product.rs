//! The product of a matrix of plain numbers and columns of batches.

use crate::simd::{Batch, Job, LANES, Lanes};

/// The rows and columns of the result that are summed at once. Their twelve sums, three operands
/// and one factor fill the sixteen registers of AVX2.
pub(super) const ROWS: usize = 4;
pub(super) const COLUMNS: usize = 3;

/// A matrix stored in panels of `H` rows, the last padded with zeros.
#[derive(Default)]
pub(super) struct Panels<const H: usize = ROWS> {
    pub rows: usize,
    pub depth: usize,
    entries: Vec<[f64; H]>,
}

impl<const H: usize> Panels<H> {
    pub fn new(rows: usize, depth: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = vec![[0.0; H]; rows.div_ceil(H) * depth];
        for row in 0..rows {
            for k in 0..depth {
                entries[row / H * depth + k][row % H] = entry(row, k);
            }
        }
        Self {
            rows,
            depth,
            entries,
        }
    }

    /// The panel that starts at a row.
    #[inline(always)]
    pub fn panel(&self, first_row: usize) -> &[[f64; H]] {
        &self.entries[first_row / H * self.depth..][..self.depth]
    }
}

/// Adds to `sums` the product of a panel and the `N` columns that lie one after another in `data`.
#[inline(always)]
pub(super) fn accumulate<L: Lanes, const N: usize>(
    sums: &mut [[L; N]; ROWS],
    panel: &[[f64; ROWS]],
    data: &[Batch],
    part: usize,
) {
    let depth = panel.len();
    let mut columns = [&data[..depth]; N];
    for j in 1..N {
        columns[j] = &data[j * depth..][..depth];
    }
    for k in 0..depth {
        let mut operands = [L::splat(0.0); N];
        for j in 0..N {
            operands[j] = L::load(&columns[j][k], part);
        }
        for i in 0..ROWS {
            let factor = L::splat(panel[k][i]);
            for j in 0..N {
                sums[i][j] = factor.mul_add(operands[j], sums[i][j]);
            }
        }
    }
}

/// Sets column `j` of `result` to `matrix` times column `j` of `data`, for `columns` columns.
pub(super) struct Product<'a> {
    pub matrix: &'a Panels,
    pub columns: usize,
    pub data: &'a [Batch],
    pub result: &'a mut [Batch],
}

impl Product<'_> {
    #[inline(always)]
    fn block<L: Lanes, const N: usize>(&mut self, first_column: usize) {
        let Panels { rows, depth, .. } = *self.matrix;
        let data = &self.data[first_column * depth..];
        let result = &mut self.result[first_column * rows..];
        for first in (0..rows).step_by(ROWS) {
            for part in 0..LANES / L::WIDTH {
                let mut sums = [[L::splat(0.0); N]; ROWS];
                accumulate(&mut sums, self.matrix.panel(first), data, part);
                for i in 0..ROWS {
                    if first + i < rows {
                        for j in 0..N {
                            sums[i][j].store(&mut result[j * rows + first + i], part);
                        }
                    }
                }
            }
        }
    }
}

impl Job for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        for first in (0..self.columns).step_by(COLUMNS) {
            match self.columns - first {
                1 => self.block::<L, 1>(first),
                2 => self.block::<L, 2>(first),
                _ => self.block::<L, COLUMNS>(first),
            }
        }
    }
}

/// Makes working memory at least `len` long.
pub(super) fn reserve<T: Clone + Default>(memory: &mut Vec<T>, len: usize) {
    if memory.len() < len {
        memory.resize(len, T::default());
    }
}
