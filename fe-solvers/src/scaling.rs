//! Equilibration: factors for the rows and columns that take the user's units out of a matrix.

use crate::matrix::{self, row};
use crate::{CsrMatrix, Number};

/// Sweeps of balancing. A block that is too small grows by the ratio of the sizes of the fields
/// in each, at least 1.5 for the usual mixed elements, so these repair 17 orders of magnitude.
const MAX_SWEEPS: usize = 100;

/// Row sums within this factor of 1 are balanced. It has to be less than that ratio.
const BALANCED: f64 = 1.25;

/// The scaled matrix has entries `rows[i] * a[i][j] * columns[j]`. The factors are powers of
/// two, so scaling adds no rounding error.
#[derive(Clone, Debug)]
pub struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Scaling {
    /// Brings a positive diagonal near 1, which is nearly optimal for a positive definite matrix.
    pub fn symmetric(diagonal: &[f64]) -> Self {
        let rows: Vec<f64> = diagonal
            .iter()
            .map(|a| power_of_two(a.sqrt().recip()))
            .collect();
        Self {
            columns: rows.clone(),
            rows,
        }
    }

    /// Brings the sums of magnitudes in all rows and columns near 1 (Sinkhorn and Knopp).
    ///
    /// Balancing the largest entries would not do: `[εA B'; B 0]` is balanced in that sense for
    /// every small `ε`, and looks singular.
    pub fn balanced<T: Number>(matrix: &CsrMatrix<T>) -> Self {
        let sizes = matrix.map(|a| a.abs());
        let mut scaling = Self::from_diagonal(&sizes);
        for sweep in 0..MAX_SWEEPS {
            if scaling.sweep(&sizes) <= BALANCED && sweep > 0 {
                break;
            }
        }
        for factor in scaling.rows.iter_mut().chain(&mut scaling.columns) {
            *factor = power_of_two(*factor);
        }
        scaling
    }

    /// Equal factors for rows and columns, which keep a matrix symmetric. Each entry of such a
    /// matrix becomes the geometric mean of what `self` makes of it and of its mirror image.
    pub fn symmetrised(&self) -> Self {
        let pairs = self.rows.iter().zip(&self.columns);
        let rows: Vec<f64> = pairs
            .map(|(r, c)| power_of_two(r.sqrt() * c.sqrt()))
            .collect();
        Self {
            columns: rows.clone(),
            rows,
        }
    }

    /// A start that does not depend on the units of the fields. Unknowns without a diagonal take
    /// their scale from their neighbours: pressures from velocities, then a multiplier for the
    /// mean pressure from those.
    fn from_diagonal(sizes: &CsrMatrix) -> Self {
        let n = sizes.rows();
        // Zero marks a factor that is not known yet.
        let inverse = |sum: f64| if sum.is_normal() { sum.recip() } else { 0.0 };
        let mut rows: Vec<f64> = matrix::diagonal(sizes)
            .iter()
            .map(|a| inverse(a.sqrt()))
            .collect();
        let mut columns = rows.clone();
        for _ in 0..3 {
            if !rows.contains(&0.0) && !columns.contains(&0.0) {
                break;
            }
            let (mut row_sums, mut column_sums) = (vec![0.0; n], vec![0.0; n]);
            for i in 0..n {
                for (j, a) in row(sizes, i) {
                    row_sums[i] += a * columns[j];
                    column_sums[j] += a * rows[i];
                }
            }
            let sums = row_sums.into_iter().chain(column_sums);
            for (factor, sum) in rows.iter_mut().chain(&mut columns).zip(sums) {
                if *factor == 0.0 {
                    *factor = inverse(sum);
                }
            }
        }
        for factor in rows
            .iter_mut()
            .chain(&mut columns)
            .filter(|factor| **factor == 0.0)
        {
            *factor = 1.0;
        }
        Self { rows, columns }
    }

    /// Normalises the rows, then the columns. Returns the largest factor by which a row changed.
    fn sweep(&mut self, sizes: &CsrMatrix) -> f64 {
        // The factors of a structurally singular matrix drift without bound.
        let inverse = |sum: f64| {
            if sum > 0.0 {
                sum.recip().clamp(1e-250, 1e250)
            } else {
                1.0
            }
        };
        let mut column_sums = vec![0.0; self.columns.len()];
        let mut change = 1.0_f64;
        for (i, factor) in self.rows.iter_mut().enumerate() {
            let new = inverse(row(sizes, i).map(|(j, a)| a * self.columns[j]).sum());
            change = change.max(new / *factor).max(*factor / new);
            *factor = new;
            for (j, a) in row(sizes, i) {
                column_sums[j] += new * a;
            }
        }
        for (factor, sum) in self.columns.iter_mut().zip(column_sums) {
            *factor = inverse(sum);
        }
        change
    }

    pub fn apply<T: Number>(&self, matrix: &CsrMatrix<T>) -> CsrMatrix<T> {
        let mut scaled = matrix.clone();
        for (mut entries, &factor) in scaled.outer_iterator_mut().zip(&self.rows) {
            for (j, a) in entries.iter_mut() {
                *a = *a * factor * self.columns[j];
            }
        }
        scaled
    }
}

/// The power of two nearest to a positive number, on a logarithmic scale.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT_BITS)
}
