//! Sparse direct solvers: equilibrate, factorise, test for singularity, then solve and refine.

mod cholesky;
pub(crate) mod compiled;
mod front;
mod lu;
mod ordering;
mod refine;
mod singular;
#[cfg(test)]
mod tests;

use faer::traits::ComplexField;

use crate::scaling::Scaling;
use crate::{CsrMatrix, LinearSolver, Number, PreparedSolver, SolveError, matrix};
use cholesky::CholeskyFactors;
use compiled::Method;
use lu::LuFactors;
use refine::Factorised;

/// The factorisation that suits the matrix: [`Cholesky`] if the matrix is symmetric to rounding and positive definite,
/// and [`Lu`] if not. The choice goes to the log and into the report.
#[derive(Clone, Copy, Debug, Default)]
pub struct Direct;

/// Sparse Cholesky factorisation, for symmetric (if complex, Hermitian) positive definite matrices.
///
/// Both triangles must be stored. An unsymmetric, indefinite or singular matrix is an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cholesky;

/// Sparse LU factorisation with pivoting, for any square matrix. A singular one is an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lu;

impl<T: Number> LinearSolver<T> for Direct {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        T::prepare_direct(matrix, Method::Auto)
    }
}

impl<T: Number> LinearSolver<T> for Cholesky {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        T::prepare_direct(matrix, Method::Cholesky)
    }
}

impl<T: Number> LinearSolver<T> for Lu {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        T::prepare_direct(matrix, Method::Lu)
    }
}

/// The factors of a matrix `A`.
trait Factors<T>: Send + Sync {
    /// Replaces `x` by `A⁻¹ x`.
    fn solve(&self, x: &mut [T]);

    /// Replaces `x` by `A⁻ᴴ x`.
    fn solve_adjoint(&self, x: &mut [T]);

    /// An unknown whose pivot was exactly zero, and was replaced so that the solves can run.
    fn zero_pivot(&self) -> Option<usize> {
        None
    }
}

pub(crate) fn prepare<T: Number + ComplexField>(
    matrix: &CsrMatrix<T>,
    method: Method,
) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
    matrix::check(matrix)?;
    let matrix = &*matrix::by_rows(matrix);
    matrix::check_occupied(matrix)?;
    let n = matrix.rows();
    let factorised = match method {
        Method::Lu => by_lu(matrix)?,
        Method::Cholesky => {
            let diagonal = matrix::hermitian_diagonal(matrix, cholesky::NAME)?;
            match by_cholesky(matrix, &diagonal) {
                // The last pivot of a singular matrix has either sign. Only a complete
                // factorisation tells it from an indefinite one, whose remedy is different.
                Err(indefinite @ SolveError::NotPositiveDefinite { .. }) => {
                    return Err(match by_lu(matrix) {
                        Err(singular @ SolveError::Singular { .. }) => singular,
                        _ => indefinite,
                    });
                }
                result => result?,
            }
        }
        Method::Auto => {
            let attempt = matrix::hermitian_diagonal(matrix, cholesky::NAME)
                .and_then(|diagonal| by_cholesky(matrix, &diagonal));
            match attempt {
                Ok(factorised) => {
                    log::info!("{n} unknowns, symmetric positive definite: using Cholesky");
                    factorised
                }
                Err(SolveError::NotSymmetric { .. }) => {
                    log::info!("{n} unknowns, not symmetric: using LU");
                    by_lu(matrix)?
                }
                Err(SolveError::NotPositiveDefinite { .. }) => {
                    log::info!("{n} unknowns, not positive definite: using LU");
                    by_lu(matrix)?
                }
                Err(error) => return Err(error),
            }
        }
    };
    Ok(Box::new(factorised))
}

fn by_cholesky<T: Number + ComplexField>(
    matrix: &CsrMatrix<T>,
    diagonal: &[f64],
) -> Result<Factorised<T>, SolveError> {
    let scaling = Scaling::symmetric(diagonal);
    let scaled = scaling.apply(matrix);
    let factors = Box::new(CholeskyFactors::new(&scaled)?);
    Factorised::new(cholesky::NAME, scaled, scaling, factors)
}

fn by_lu<T: Number + ComplexField>(matrix: &CsrMatrix<T>) -> Result<Factorised<T>, SolveError> {
    let scaling = Scaling::balanced(matrix);
    let scaled = scaling.apply(matrix);
    let factors = Box::new(LuFactors::new(&scaled)?);
    Factorised::new(lu::NAME, scaled, scaling, factors)
}
