//! Eigenvalues of K x = λ M x, by the Lanczos method on (K − σM)⁻¹M.
//!
//! `pencil` checks and measures the matrices, `shift` places σ, `lanczos` finds some pairs near it,
//! and `search` repeats that until a count of the eigenvalues shows that none is missing.

mod basis;
mod error;
mod lanczos;
mod pencil;
mod search;
mod shift;
#[cfg(test)]
mod tests;

use crate::{CsrMatrix, Direct, LinearSolver, Number, Structure};
pub use error::EigenError;

/// Which eigenvalues of K x = λ M x to find, and how.
///
/// Both matrices must be symmetric (Hermitian, if complex), and M positive semidefinite. K may be
/// indefinite. Either may be singular, if no vector is in the kernel of both.
///
/// ```
/// use fe_solvers::{CsrMatrix, Eigen};
///
/// // Two unit masses, joined by a spring.
/// let stiffness: CsrMatrix =
///     CsrMatrix::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], vec![1.0, -1.0, -1.0, 1.0]);
/// let pairs = Eigen::smallest(2).solve(&stiffness, &CsrMatrix::eye(2))?;
/// assert!(pairs.values[0].abs() < 1e-14 && (pairs.values[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), fe_solvers::EigenError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Eigen {
    target: Target,
    count: usize,
    tolerance: f64,
    max_solves: usize,
    sturm_check: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Target {
    Smallest,
    Nearest(f64),
    Above(f64),
}

impl Eigen {
    /// The `count` lowest eigenvalues: negative ones first, then the zeros of a free body.
    pub fn smallest(count: usize) -> Self {
        Self::new(Target::Smallest, count)
    }

    /// The `count` eigenvalues nearest to `shift`, which may itself be one.
    pub fn nearest(shift: f64, count: usize) -> Self {
        Self::new(Target::Nearest(shift), count)
    }

    /// The `count` lowest eigenvalues that exceed `bound` by more than their rounding error.
    /// `above(0.0, count)` skips rigid motions, or the gradients in Maxwell's equations.
    pub fn above(bound: f64, count: usize) -> Self {
        Self::new(Target::Above(bound), count)
    }

    fn new(target: Target, count: usize) -> Self {
        Self {
            target,
            count,
            tolerance: 1e-10,
            max_solves: count.saturating_mul(200).saturating_add(5000),
            sturm_check: true,
        }
    }

    /// The relative residual at which a pair has converged; 1e-10 by default. The error of an
    /// eigenvalue goes with its square. An iterative linear solver must be as accurate as this.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The limit on the number of linear solves; by default 5000, and 200 for each eigenvalue.
    pub fn max_solves(self, max_solves: usize) -> Self {
        Self { max_solves, ..self }
    }

    /// Whether to prove that no eigenvalue is missing, from the signs of the pivots of K − σM; on
    /// by default. This factorises, whatever the linear solver.
    ///
    /// Without it, the search starts again from random vectors until it finds nothing new, and
    /// [`smallest`](Self::smallest) needs a positive semidefinite problem.
    pub fn sturm_check(self, sturm_check: bool) -> Self {
        Self {
            sturm_check,
            ..self
        }
    }

    /// Finds the eigenpairs, with the [`Direct`] solver.
    pub fn solve<T: Number>(
        &self,
        stiffness: &CsrMatrix<T>,
        mass: &CsrMatrix<T>,
    ) -> Result<Eigenpairs<T>, EigenError> {
        self.solve_with(stiffness, mass, &Direct, &())
    }

    /// Like [`solve`](Self::solve), with a solver of one's choice for K − σM. That matrix is
    /// positive definite for [`smallest`](Self::smallest), unless K is a saddle point.
    pub fn solve_with<T: Number>(
        &self,
        stiffness: &CsrMatrix<T>,
        mass: &CsrMatrix<T>,
        solver: &dyn LinearSolver<T>,
        structure: &dyn Structure,
    ) -> Result<Eigenpairs<T>, EigenError> {
        compiled::eigenpairs(self, stiffness, mass, solver, structure)
    }
}

/// Eigenvalues, their vectors, and how they were found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenpairs<T = f64> {
    /// The eigenvalues in ascending order, each as often as it is repeated.
    pub values: Vec<f64>,
    /// A vector for each. They are orthonormal in the product xᴴM y, and the first of the largest
    /// entries of each, among the unknowns with mass, is real and positive.
    pub vectors: Vec<Vec<T>>,
    /// How they were found.
    pub report: EigenReport,
}

/// How an eigenproblem was solved.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EigenReport {
    /// For each pair, the norm of K x − λ M x relative to that of |K| |x| + |λ| |M| |x|, with the
    /// rows scaled to be free of units.
    pub residuals: Vec<f64>,
    /// For each eigenvalue, how far the rounding of the entries of K and M can move it. One that is
    /// smaller than this is zero.
    pub rounding: Vec<f64>,
    /// The last shift σ.
    pub shift: f64,
    /// The number of linear systems solved.
    pub solves: usize,
    /// The number of factorisations made to count eigenvalues.
    pub sturm_counts: usize,
}

mod compiled {
    use super::{CsrMatrix, Eigen, EigenError, Eigenpairs, LinearSolver, Structure};

    crate::number::compiled! {
        fn eigenpairs(
            options: &Eigen,
            stiffness: &CsrMatrix<T>,
            mass: &CsrMatrix<T>,
            solver: &dyn LinearSolver<T>,
            structure: &dyn Structure,
        ) -> Result<Eigenpairs<T>, EigenError> = super::search::solve;
    }
}
