//! Newton's method with a line search.

mod convergence;
mod error;
mod iteration;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::{Auto, CsrMatrix, LinearSolver, PreparedSolver, SolveError, Structure};
pub use error::NewtonError;
use iteration::{Equations, Stop};

/// A system of equations `F(x) = 0`, as many as there are unknowns.
pub trait NonlinearProblem {
    /// The problem's own error, which [`Newton::solve`] returns unchanged. A problem that cannot
    /// fail can use [`NewtonError`].
    type Error: From<NewtonError>;

    /// Writes `F(x)` into `residual`, which arrives filled with zeros.
    ///
    /// A residual that is not finite marks `x` as inadmissible, and the step is shortened. After
    /// a successful solve, the last call was at the solution.
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<(), Self::Error>;

    /// The derivative of `F` at `x`, which is the point of the last call to
    /// [`residual`](Self::residual). The problem owns the matrix, so that it can refill it.
    fn tangent(&mut self, x: &[f64]) -> Result<&CsrMatrix, Self::Error>;

    /// Whether `error` only says that the equations are not defined at a point, as for the
    /// logarithm of a negative determinant. If a step leads there it is shortened; at the
    /// starting point the error is returned like any other. By default no error does.
    fn is_inadmissible(&self, error: &Self::Error) -> bool {
        let _ = error;
        false
    }
}

/// Newton's method and its options.
///
/// It takes full steps for as long as they show promise, even if the residual rises. Otherwise it
/// returns to the best point so far and backtracks. It has converged when the next correction is
/// negligible beside the solution, or when the residual is only rounding error.
///
/// ```
/// use fe_solvers::{CsrMatrix, Newton, NewtonError, NonlinearProblem};
///
/// struct RootOfTwo(CsrMatrix);
///
/// impl NonlinearProblem for RootOfTwo {
///     type Error = NewtonError;
///
///     fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<(), NewtonError> {
///         residual[0] = x[0] * x[0] - 2.0;
///         Ok(())
///     }
///
///     fn tangent(&mut self, x: &[f64]) -> Result<&CsrMatrix, NewtonError> {
///         self.0.data_mut()[0] = 2.0 * x[0];
///         Ok(&self.0)
///     }
/// }
///
/// let mut x = [1.0];
/// Newton::new().max_iterations(10).solve(&mut RootOfTwo(CsrMatrix::eye(1)), &mut x)?;
/// assert!((x[0] - 2.0_f64.sqrt()).abs() < 1e-14);
/// # Ok::<(), NewtonError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Newton {
    tolerance: f64,
    absolute_tolerance: f64,
    max_iterations: usize,
    line_search: bool,
    linear_solver: Arc<dyn LinearSolver>,
}

/// How Newton's method converged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewtonReport {
    /// The number of steps, not counting the last correction, which was within the tolerance.
    pub iterations: usize,
    /// The Euclidean norm of the residual at the start and after each step. The last is that of
    /// the solution.
    pub residuals: Vec<f64>,
    /// The fraction of the Newton correction that each step took.
    pub step_lengths: Vec<f64>,
}

impl Default for Newton {
    fn default() -> Self {
        Self {
            tolerance: 1e-10,
            absolute_tolerance: 0.0,
            max_iterations: 50,
            line_search: true,
            linear_solver: Arc::new(Auto),
        }
    }
}

impl Newton {
    /// The method with its default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The size of the last correction, relative to the solution. The default is `1e-10`.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Also stops once the Euclidean norm of the residual is at most this. The default is 0,
    /// because any other value depends on the units.
    #[must_use]
    pub fn absolute_tolerance(self, absolute_tolerance: f64) -> Self {
        Self {
            absolute_tolerance,
            ..self
        }
    }

    /// The limit on steps. The default is 50.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self {
            max_iterations,
            ..self
        }
    }

    /// With `false`, a step is shortened only to reach an admissible point. The default is `true`.
    #[must_use]
    pub fn line_search(self, line_search: bool) -> Self {
        Self {
            line_search,
            ..self
        }
    }

    /// The solver for the tangent systems. The default is [`Auto`].
    #[must_use]
    pub fn linear_solver(self, solver: impl LinearSolver + 'static) -> Self {
        Self {
            linear_solver: Arc::new(solver),
            ..self
        }
    }

    /// The solver that [`linear_solver`](Self::linear_solver) chose.
    pub fn solver(&self) -> &dyn LinearSolver {
        &*self.linear_solver
    }

    /// Solves from the starting point in `x`, and leaves the solution there. After an error `x`
    /// is unchanged, so that the caller can try again with a smaller load.
    pub fn solve<P: NonlinearProblem + ?Sized>(
        &self,
        problem: &mut P,
        x: &mut [f64],
    ) -> Result<NewtonReport, P::Error> {
        self.solve_with(problem, x, &())
    }

    /// Like [`solve`](Self::solve), telling the linear solver where the tangents come from.
    pub fn solve_with<P: NonlinearProblem + ?Sized>(
        &self,
        problem: &mut P,
        x: &mut [f64],
        structure: &dyn Structure,
    ) -> Result<NewtonReport, P::Error> {
        self.solve_reusing(problem, x, structure, &mut None)
    }

    /// Starts from the solver of an earlier tangent, if there is one, and leaves that of the last.
    pub(crate) fn solve_reusing<P: NonlinearProblem + ?Sized>(
        &self,
        problem: &mut P,
        x: &mut [f64],
        structure: &dyn Structure,
        solver: &mut Option<Box<dyn PreparedSolver>>,
    ) -> Result<NewtonReport, P::Error> {
        let mut erased = Erased {
            problem,
            error: None,
        };
        iteration::run(self, &mut erased, x, structure, solver).map_err(|stop| match stop {
            Stop::Newton(error) => error.into(),
            Stop::Problem => erased.error.expect("the problem has returned an error"),
        })
    }

    /// A solver for `matrix`, which keeps the symbolic work of an `old` one if it can.
    pub(crate) fn prepare(
        &self,
        old: Option<Box<dyn PreparedSolver>>,
        matrix: &CsrMatrix,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver>, SolveError> {
        // A failed update is no verdict: the new matrix may just call for another method.
        if let Some(mut solver) = old
            && matches!(solver.update(matrix), Ok(true))
        {
            return Ok(solver);
        }
        self.linear_solver.prepare_with(matrix, structure)
    }
}

/// Keeps the problem's last error aside, so that the iteration need not be generic.
struct Erased<'a, P: NonlinearProblem + ?Sized> {
    problem: &'a mut P,
    error: Option<P::Error>,
}

impl<P: NonlinearProblem + ?Sized> Equations for Erased<'_, P> {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Option<()> {
        self.problem
            .residual(x, residual)
            .map_err(|error| self.error = Some(error))
            .ok()
    }

    fn tangent(&mut self, x: &[f64]) -> Option<&CsrMatrix> {
        self.problem
            .tangent(x)
            .map_err(|error| self.error = Some(error))
            .ok()
    }

    fn was_inadmissible(&self) -> bool {
        self.error
            .as_ref()
            .is_some_and(|error| self.problem.is_inadmissible(error))
    }
}
