//! Tells a singular matrix from one that is merely ill-conditioned.
//!
//! Pivots cannot: the last pivot of a large singular matrix collects the rounding errors of all
//! the others, and may exceed the true pivot of a slender beam. Nor can the residual, which is
//! small when the right-hand side is compatible. So we find the softest mode by inverse
//! iteration, and ask whether its stiffness exceeds the rounding error of the entries.

use super::Factors;
use crate::matrix::{self, row_residual};
use crate::scaling::Scaling;
use crate::{CsrMatrix, Number, SingularCause, SolveError, vector};

/// A mode is free if its stiffness, relative to the terms that cancel in it, is below this.
/// Rounding in assembly leaves a free mode with up to about half an `EPSILON`, whatever the size.
pub const FREE: f64 = 2.0 * f64::EPSILON;

/// One round of inverse iteration overestimates the stiffness by about the fourth root of the
/// size at most, so a mode that it finds stiffer than this is not free.
const CLEARLY_STIFF: f64 = 1e-11;

const MAX_ROUNDS: usize = 3;

/// Estimates the condition number of an equilibrated matrix, or refuses it as singular.
pub fn condition<T: Number>(
    matrix: &CsrMatrix<T>,
    scaling: &Scaling,
    factors: &dyn Factors<T>,
) -> Result<f64, SolveError> {
    if matrix.rows() == 0 {
        return Ok(1.0);
    }
    let mut right = start(matrix.rows());
    let mut stiffness = f64::INFINITY;
    for round in 0..MAX_ROUNDS {
        let mut left = right.clone();
        factors.solve_adjoint(&mut left);
        normalise(&mut left);
        right.copy_from_slice(&left);
        factors.solve(&mut right);
        let growth = normalise(&mut right);
        if !growth.is_normal() {
            let overflowed = right.iter().position(|value| !value.is_finite());
            let row = factors.zero_pivot().or(overflowed).unwrap_or(0);
            return Err(SolveError::Singular {
                row,
                cause: SingularCause::Other,
            });
        }
        let (image, terms): (Vec<T>, Vec<f64>) = (0..matrix.rows())
            .map(|i| row_residual(matrix, i, &right, T::zero()))
            .unzip();
        let terms = vector::norm(&terms);
        stiffness = 1.0 / (growth * terms);
        if stiffness > CLEARLY_STIFF && factors.zero_pivot().is_none() {
            break;
        }
        if round + 1 == MAX_ROUNDS {
            // The rounding errors of the factors stiffen a free mode; the matrix has none of them.
            stiffness = stiffness.min(vector::dot(&left, &image).abs() / terms);
        }
    }
    log::debug!("the softest mode has the relative stiffness {stiffness:.2e}");
    if stiffness > FREE && factors.zero_pivot().is_none() {
        return Ok(stiffness.recip().max(1.0));
    }
    let row = vector::index_of_largest(&right);
    Err(SolveError::Singular {
        row,
        cause: cause(matrix, scaling, &right, row),
    })
}

/// A vector that no mode is orthogonal to, and the same in every run. Its mean is not zero,
/// because the softest mode often has one sign.
fn start<T: Number>(size: usize) -> Vec<T> {
    let mut state = 1_u64;
    let mut next = || {
        // Knuth's linear congruential generator, whose upper bits are the good ones.
        state = state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.3
    };
    (0..size).map(|_| next().into()).collect()
}

/// Scales to length 1 if that is possible, and returns the length before.
fn normalise<T: Number>(x: &mut [T]) -> f64 {
    let length = vector::norm(x);
    if length.is_normal() {
        x.iter_mut().for_each(|x| *x = *x * length.recip());
    }
    length
}

/// Judges a free mode of the scaled matrix, whose largest entry is at `peak`.
pub fn cause<T: Number>(
    matrix: &CsrMatrix<T>,
    scaling: &Scaling,
    mode: &[T],
    peak: usize,
) -> SingularCause {
    // Well above the error of the mode, and well below the variation of any other shape.
    const NEGLIGIBLE: f64 = 1e-4;
    let mut moving = (0..mode.len()).filter(|&i| mode[i].abs() > NEGLIGIBLE * mode[peak].abs());
    let diagonal = matrix::diagonal(matrix);
    let unscaled = |i: usize| mode[i] * scaling.columns[i];
    let level = unscaled(peak);
    if moving.clone().all(|i| diagonal[i].is_zero()) {
        SingularCause::Multiplier
    } else if moving.all(|i| (unscaled(i) - level).abs() <= NEGLIGIBLE * level.abs()) {
        SingularCause::Constant
    } else {
        SingularCause::Other
    }
}
