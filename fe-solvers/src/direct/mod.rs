//! Sparse direct solvers: equilibrate, factorise, test for singularity, then solve and refine.

mod analysis;
mod choice;
mod cholesky;
mod columns;
mod compiled;
mod dense;
mod front;
mod ldlt;
mod lu;
mod multifrontal;
mod ordering;
mod refine;
mod singular;
mod symmetric_front;
mod symmetry;
#[cfg(test)]
mod tests;

use faer::traits::ComplexField;

use crate::{CsrMatrix, LinearSolver, Number, PreparedSolver, SolveError};
use choice::DirectSolver;
use compiled::Method;
use ordering::{Ordering, Pattern};
pub(crate) use singular::{FREE, cause as singular_cause};

/// The first factorisation that suits the matrix: [`Cholesky`], [`Ldlt`] or [`Lu`]. The choice
/// goes to the log and into the report.
#[derive(Clone, Copy, Debug, Default)]
pub struct Direct;

/// Sparse Cholesky factorisation, for symmetric (if complex, Hermitian) positive definite matrices.
///
/// Both triangles must be stored. An unsymmetric, indefinite or singular matrix is an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cholesky;

/// Sparse `L D Lᵀ` factorisation with pivoting, for symmetric matrices that need not be definite:
/// saddle points, waves, shifted stiffnesses. A complex matrix may be Hermitian or symmetric.
///
/// Both triangles must be stored. An unsymmetric or singular matrix is an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ldlt;

/// Sparse LU factorisation with pivoting, for any square matrix. A singular one is an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lu;

impl<T: Number> LinearSolver<T> for Direct {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        compiled::prepare_direct(matrix, Method::Auto)
    }
}

impl<T: Number> LinearSolver<T> for Cholesky {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        compiled::prepare_direct(matrix, Method::Cholesky)
    }
}

impl<T: Number> LinearSolver<T> for Ldlt {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        compiled::prepare_direct(matrix, Method::Ldlt)
    }
}

impl<T: Number> LinearSolver<T> for Lu {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        compiled::prepare_direct(matrix, Method::Lu)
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

    /// How many eigenvalues of `A` are negative, if the factors count them.
    fn negative_eigenvalues(&self) -> Option<usize> {
        None
    }
}

pub(crate) fn prepare<T: Number + ComplexField>(
    matrix: &CsrMatrix<T>,
    method: Method,
) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
    Ok(Box::new(DirectSolver::new(matrix, method)?))
}

/// The most multiplications that a symmetric factorisation of this pattern takes. Only the quicker
/// of the orderings is tried.
pub(crate) fn multiplications<T: Number>(matrix: &CsrMatrix<T>) -> Result<f64, SolveError> {
    Ok(Ordering::minimum_degree(&Pattern::graph(matrix))?.multiplications)
}

/// The number of negative eigenvalues of a symmetric matrix, by Sylvester's law of inertia. A
/// matrix so nearly singular that rounding would decide the count is refused as singular.
pub(crate) fn negative_eigenvalues(matrix: &CsrMatrix<f64>) -> Result<usize, SolveError> {
    let count = DirectSolver::new(matrix, Method::Ldlt)?.negative_eigenvalues();
    Ok(count.expect("a real symmetric matrix is Hermitian"))
}
