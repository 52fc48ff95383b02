//! What every linear solver offers.

use std::fmt;

use crate::matrix::{self, row};
use crate::number::compiled;
use crate::{CsrMatrix, Number, SharedOperator, SolveError, Structure, vector};

/// A method for `A x = b`, with its options. Implement [`prepare`](Self::prepare) to plug in your own.
pub trait LinearSolver<T: Number = f64>: Send + Sync {
    /// Does the work that depends on the matrix alone: a factorisation, or a preconditioner.
    ///
    /// The result keeps what it needs, so the matrix may be refilled or dropped afterwards.
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError>;

    /// Like [`prepare`](Self::prepare), for a method that gains from knowing where the matrix
    /// comes from.
    fn prepare_with(
        &self,
        matrix: &CsrMatrix<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        let _ = structure;
        self.prepare(matrix)
    }

    /// Like [`prepare_with`](Self::prepare_with), for an operator that need not store its entries.
    /// The Krylov methods take any, and do not copy a matrix that is passed this way.
    fn prepare_operator(
        &self,
        operator: SharedOperator<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        let advice = "it needs the entries of the operator; assemble the matrix, or use a Krylov \
                      method such as `ConjugateGradient` or `Gmres`";
        let matrix = (operator.matrix()).ok_or_else(|| SolveError::setup("the solver", advice))?;
        self.prepare_with(matrix, structure)
    }

    /// Solves one system. Checks the input before and the residual after, whatever the method.
    fn solve(&self, matrix: &CsrMatrix<T>, rhs: &[T]) -> Result<Solution<T>, SolveError> {
        self.solve_with(matrix, rhs, &())
    }

    /// Like [`solve`](Self::solve), knowing where the system comes from.
    fn solve_with(
        &self,
        matrix: &CsrMatrix<T>,
        rhs: &[T],
        structure: &dyn Structure,
    ) -> Result<Solution<T>, SolveError> {
        compiled_check_system(matrix, rhs)?;
        let solution = self.prepare_with(matrix, structure)?.solve(rhs)?;
        compiled_check_solution(matrix, rhs, &solution)?;
        Ok(solution)
    }
}

/// A solver bound to one matrix, for any number of right-hand sides.
pub trait PreparedSolver<T: Number = f64>: Send + Sync {
    /// Solves into `x`, from which an iterative method starts. After an error `x` is no solution.
    fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError>;

    /// Solves into a new vector. An iterative method starts from zero.
    fn solve(&self, rhs: &[T]) -> Result<Solution<T>, SolveError> {
        let mut x = vec![T::zero(); rhs.len()];
        let report = self.solve_into(rhs, &mut x)?;
        Ok(Solution { x, report })
    }

    /// Takes over a new matrix, and keeps the work that depends on the pattern alone.
    ///
    /// `Ok(false)` says that it cannot, as for another pattern, and that nothing has changed.
    /// After an error the solver must be prepared anew.
    fn update(&mut self, matrix: &CsrMatrix<T>) -> Result<bool, SolveError> {
        let _ = matrix;
        Ok(false)
    }
}

/// Lets a solver that is chosen at run time stand wherever one is taken by value.
impl<T: Number, S: LinearSolver<T> + ?Sized> LinearSolver<T> for Box<S> {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        S::prepare(self, matrix)
    }

    fn prepare_with(
        &self,
        matrix: &CsrMatrix<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        S::prepare_with(self, matrix, structure)
    }

    fn prepare_operator(
        &self,
        operator: SharedOperator<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        S::prepare_operator(self, operator, structure)
    }
}

impl<T: Number> fmt::Debug for dyn LinearSolver<T> + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("LinearSolver")
    }
}

impl<T: Number> fmt::Debug for dyn PreparedSolver<T> + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PreparedSolver")
    }
}

/// The solution of a linear system, and how it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T = f64> {
    /// The values of the unknowns.
    pub x: Vec<T>,
    /// How they were found.
    pub report: SolveReport,
}

/// How a linear system was solved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolveReport {
    /// The method that ran, such as `"Cholesky"`, `"LU"` or `"CG"`.
    pub method: &'static str,
    /// Iterations; for a direct method, steps of iterative refinement.
    pub iterations: usize,
    /// The final residual: relative to the right-hand side for an iterative method, and to
    /// `|A| |x| + |b|` (the backward error) for a direct one.
    pub residual: f64,
    /// An estimate of the condition number after equilibration, if the method has one. The
    /// rounding of the entries can change the solution by about `1e-16` times this.
    pub condition: Option<f64>,
    /// For an iterative method, the relative residual at the start and after each iteration. The
    /// first and the last are computed from the solution; most others come from a recurrence.
    pub history: Vec<f64>,
}

impl SolveReport {
    /// A report without a condition number or a history.
    pub fn new(method: &'static str, iterations: usize, residual: f64) -> Self {
        Self {
            method,
            iterations,
            residual,
            condition: None,
            history: Vec::new(),
        }
    }
}

/// What [`LinearSolver::prepare`] returns.
pub(crate) type Prepared<T> = Result<Box<dyn PreparedSolver<T>>, SolveError>;

compiled! {
    fn compiled_check_system(matrix: &CsrMatrix<T>, rhs: &[T]) -> Result<(), SolveError> = check_system;
    fn compiled_check_solution(matrix: &CsrMatrix<T>, rhs: &[T], solution: &Solution<T>)
        -> Result<(), SolveError> = check_solution;
}

fn check_system<T: Number>(matrix: &CsrMatrix<T>, rhs: &[T]) -> Result<(), SolveError> {
    matrix::check(matrix)?;
    vector::check("right-hand side", rhs, matrix.rows())
}

/// A net under solvers written elsewhere, whose norms we do not know: the residual must be near
/// what the solver reports, either as it stands or with each row divided by its largest entry.
pub(crate) fn check_solution<T: Number>(
    matrix: &CsrMatrix<T>,
    rhs: &[T],
    Solution { x, report }: &Solution<T>,
) -> Result<(), SolveError> {
    vector::check("solution", x, rhs.len())?;
    let matrix = matrix::by_rows(matrix);
    let chunks = vector::map_chunks(rhs.len(), |rows| {
        let mut sizes = [0.0_f64; 4];
        for i in rows {
            let (residual, terms) = matrix::row_residual(&matrix, i, x, rhs[i]);
            let largest = row(&matrix, i).fold(0.0, |m, (_, a)| a.l1_norm().max(m));
            let divisor = if largest > 0.0 { largest } else { 1.0 };
            let residual = residual.l1_norm();
            let new = [residual, terms, residual / divisor, terms / divisor];
            sizes = std::array::from_fn(|k| sizes[k].max(new[k]));
        }
        sizes
    });
    let largest = |k: usize| chunks.iter().fold(0.0, |m, sizes| sizes[k].max(m));
    let ratio = |k: usize| largest(k) / largest(k + 1).max(f64::MIN_POSITIVE);
    let residual = ratio(0).min(ratio(2));
    if residual
        <= (100.0 * report.residual)
            .max(1e-6)
            .min(report.residual.max(0.5))
    {
        Ok(())
    } else {
        Err(SolveError::Inaccurate {
            method: report.method,
            residual,
        })
    }
}
