//! The real symmetric matrix that stands for the one given, and its cycle on complex vectors.

use std::any::Any;

use num_complex::Complex64;
use rayon::prelude::*;

use super::hierarchy::Hierarchy;
use super::{Multigrid, NAME};
use crate::matrix::{self, row};
use crate::{CsrMatrix, Number, Operator, SolveError, Structure, vector};

/// Mirror entries that differ by less than this share of their diagonals count as equal.
const SKEW: f64 = 1e-13;

/// The levels of the symmetric part of `Re A ± Im A`. That is `Re A` for a Hermitian matrix, and
/// `K + ωM` for `K ± iωM`, whose inverse is a good preconditioner for any `ω`.
pub fn hierarchy<T: Number>(
    matrix: &CsrMatrix<T>,
    structure: &dyn Structure,
    options: Multigrid,
) -> Result<Hierarchy, SolveError> {
    matrix::check(matrix)?;
    let matrix = &*matrix::by_rows(matrix);
    let combined;
    let real = match (matrix as &dyn Any).downcast_ref::<CsrMatrix>() {
        Some(real) => real,
        None => {
            let phases = matrix::diagonal(matrix).into_iter().map(|a| a.arg());
            let sign = phases.sum::<f64>().signum();
            combined = matrix.map(|a| a.re() + sign * a.im());
            &combined
        }
    };
    let diagonal = matrix::diagonal(real);
    if let Some(row) = diagonal.iter().position(|&a| a <= 0.0) {
        return Err(SolveError::NotPositiveDefinite { method: NAME, row });
    }
    if is_symmetric(real, &diagonal) {
        return Hierarchy::new(real, structure, options);
    }
    let mut symmetric = real + &real.transpose_view().to_other_storage();
    symmetric.scale(0.5);
    Hierarchy::new(&symmetric, structure, options)
}

/// Compares `xᵀA y` with `yᵀA x` for random vectors, in one pass and without looking up an entry.
fn is_symmetric(matrix: &CsrMatrix, diagonal: &[f64]) -> bool {
    let pair = |(i, a): (usize, &f64)| [2 * i, 2 * i + 1].map(|k| vector::noise(k) / a.sqrt());
    let pairs: Vec<_> = diagonal.par_iter().enumerate().map(pair).collect();
    let share = |(i, [x, y]): (usize, &[f64; 2])| -> f64 {
        (row(matrix, i).map(|(j, a)| a * (x * pairs[j][1] - y * pairs[j][0]))).sum()
    };
    let shares: Vec<_> = pairs.par_iter().enumerate().map(share).collect();
    shares.iter().sum::<f64>().abs() <= SKEW * (shares.len() as f64).sqrt()
}

impl<T: Number> Operator<T> for Hierarchy {
    fn size(&self) -> usize {
        self.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        vector::check_length("argument", x, self.len())?;
        vector::check_length("product", y, self.len())?;
        self.run(|i| x[i].re(), y, |y, value| *y = value.into());
        if let Some(&unit) = (&Complex64::I as &dyn Any).downcast_ref::<T>() {
            self.run(|i| x[i].im(), y, |y, value| *y += unit * value);
        }
        Ok(())
    }
}
