//! Solves with the factors, refines the solution and checks its residual.

use super::{Factors, singular};
use crate::matrix::row_residual;
use crate::scaling::Scaling;
use crate::{CsrMatrix, Number, SolveError, SolveReport, vector};

/// A backward error that refinement cannot improve on: computing a residual makes as much.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Working factors reach `ROUNDING`, times the root of the length of a dense row. A solution
/// whose backward error stays above this is refused.
const ACCEPTABLE: f64 = 1e-11;

const MAX_REFINEMENTS: usize = 10;

/// From this condition number on, rounding may reach the third digit of the solution.
const ILL_CONDITIONED: f64 = 1e13;

/// An equilibrated matrix that is not singular, with its factors.
pub struct Factorised<T> {
    pub method: &'static str,
    pub scaled: CsrMatrix<T>,
    scaling: Scaling,
    pub factors: Box<dyn Factors<T>>,
    condition: f64,
}

/// Residuals relative to `|A| |x| + |b|`.
struct BackwardError {
    /// The largest ratio in any row. Steers refinement, so that small unknowns are right too.
    by_row: f64,
    /// The ratio of the largest of each. Decides acceptance, because in a row whose terms should
    /// all vanish the first compares noise with noise.
    overall: f64,
}

impl<T: Number> Factorised<T> {
    pub fn new(
        method: &'static str,
        scaled: CsrMatrix<T>,
        scaling: Scaling,
        factors: Box<dyn Factors<T>>,
    ) -> Result<Self, SolveError> {
        let condition = singular::condition(&scaled, &scaling, &*factors)?;
        if condition > ILL_CONDITIONED {
            log::warn!(
                "the matrix is nearly singular (condition number about {condition:.0e}): \
                 rounding may change the solution by {:.0e} of its size",
                condition * f64::EPSILON / 2.0
            );
        }
        Ok(Self {
            method,
            scaled,
            scaling,
            factors,
            condition,
        })
    }

    /// Fills `residual` with `b - A x` for the scaled system.
    fn measure(&self, b: &[T], x: &[T], residual: &mut [T]) -> BackwardError {
        let noise = (f64::EPSILON * vector::largest(x.iter().copied())).max(f64::MIN_POSITIVE);
        let (mut by_row, mut largest_terms) = (0.0_f64, noise);
        for i in 0..b.len() {
            let (value, terms) = row_residual(&self.scaled, i, x, b[i]);
            residual[i] = value;
            by_row = by_row.max(value.l1_norm() / (terms + noise));
            largest_terms = largest_terms.max(terms);
        }
        BackwardError {
            by_row,
            overall: vector::largest(residual.iter().copied()) / largest_terms,
        }
    }

    pub fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        let size = self.scaled.rows();
        vector::check("right-hand side", rhs, size)?;
        vector::check_length("solution", x, size)?;
        let b: Vec<T> = rhs
            .iter()
            .zip(&self.scaling.rows)
            .map(|(&b, &scale)| b * scale)
            .collect();
        x.copy_from_slice(&b);
        self.factors.solve(x);

        let mut correction = vec![T::zero(); size];
        let mut error = self.measure(&b, x, &mut correction);
        let mut iterations = 0;
        while error.by_row > ROUNDING && iterations < MAX_REFINEMENTS {
            self.factors.solve(&mut correction);
            x.iter_mut().zip(&correction).for_each(|(x, &dx)| *x += dx);
            iterations += 1;
            let before = std::mem::replace(&mut error, self.measure(&b, x, &mut correction));
            if error.by_row > 0.5 * before.by_row && error.overall > 0.5 * before.overall {
                break;
            }
        }

        x.iter_mut()
            .zip(&self.scaling.columns)
            .for_each(|(x, &scale)| *x = *x * scale);
        vector::check("solution", x, size)?;
        let (method, residual) = (self.method, error.overall);
        if residual.is_nan() || residual > ACCEPTABLE {
            return Err(SolveError::Inaccurate { method, residual });
        }
        log::debug!("{method}: backward error {residual:.1e} after {iterations} refinement(s)");
        Ok(SolveReport {
            condition: Some(self.condition),
            ..SolveReport::new(method, iterations, residual)
        })
    }
}
