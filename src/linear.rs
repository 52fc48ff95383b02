//! Linear problems.

use fe_core::form::{BilinearForm, LinearForm, Placed};
use fe_core::internal::*;
use fe_core::space::{Constraints, CsrMatrix, Fits, Function, Promote};
use fe_solvers::{Auto, LinearSolver, Solution, SolveError, SolveReport};

use crate::{Error, Result, structure};

/// `f64` or [`Complex64`](crate::Complex64): the one bound of code that serves both.
pub trait Number: fe_core::space::Number + fe_solvers::Number {}

impl<T: fe_core::space::Number + fe_solvers::Number> Number for T {}

/// Finds the `u` that obeys the constraints, with a(u, v) = l(v) for every `v` that they leave free.
///
/// The space is that of the constraints. The solution is complex if either form is. Without a load,
/// pass `&LinearForm::zero()`.
///
/// # Errors
///
/// If a form cannot be assembled, or the solver fails. For a singular system the error names an
/// unknown that is left free, and the likely cause.
pub fn solve<const D: usize, const E: usize, K, U, V, L, W, X, T, N>(
    a: &BilinearForm<D, U, V, W, T>,
    l: &LinearForm<D, L, X, N>,
    constraints: &Constraints<E, K>,
) -> Result<Function<E, K, T::Output>>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, L, D>,
    T: Promote<N, Output: Number>,
{
    Ok(solve_with(a, l, constraints, &Auto)?.0)
}

/// Like [`solve`], with a solver of one's choice. It also tells how the solver fared.
pub fn solve_with<const D: usize, const E: usize, K, U, V, L, W, X, T, N>(
    a: &BilinearForm<D, U, V, W, T>,
    l: &LinearForm<D, L, X, N>,
    constraints: &Constraints<E, K>,
    solver: &dyn LinearSolver<T::Output>,
) -> Result<(Function<E, K, T::Output>, SolveReport)>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, L, D>,
    T: Promote<N, Output: Number>,
{
    solve_forms(&a.clone().cast(), &l.clone().cast(), constraints, solver)
}

fn solve_forms<const D: usize, K, T: Number>(
    a: &BilinearForm<D, K, K, Placed, T>,
    l: &LinearForm<D, K, Placed, T>,
    constraints: &Constraints<D, K>,
    solver: &dyn LinearSolver<T>,
) -> Result<(Function<D, K, T>, SolveReport)> {
    let space = constraints.space();
    // The full matrix is dropped before the solver needs its memory.
    let (matrix, vector) = constraints.reduce(&a.assemble(space)?, &l.assemble(space)?)?;
    solve_reduced(&matrix, &vector, constraints, solver)
}

/// Like [`solve_with`], for a matrix and a vector that are already assembled, without constraints.
pub fn solve_assembled<const D: usize, K, T: Number>(
    matrix: &CsrMatrix<T>,
    vector: &[T],
    constraints: &Constraints<D, K>,
    solver: &dyn LinearSolver<T>,
) -> Result<(Function<D, K, T>, SolveReport)> {
    let (matrix, vector) = constraints.reduce(matrix, vector)?;
    solve_reduced(&matrix, &vector, constraints, solver)
}

fn solve_reduced<const D: usize, K, T: Number>(
    matrix: &CsrMatrix<T>,
    vector: &[T],
    constraints: &Constraints<D, K>,
    solver: &dyn LinearSolver<T>,
) -> Result<(Function<D, K, T>, SolveReport)> {
    let solution = solver.solve_with(matrix, vector, &structure(constraints));
    in_function(solution, constraints)
}

/// Expands the solution of a reduced system, or says where in the space that failed.
pub(crate) fn in_function<const D: usize, K, T: Number>(
    solution: Result<Solution<T>, SolveError>,
    constraints: &Constraints<D, K>,
) -> Result<(Function<D, K, T>, SolveReport)> {
    match solution.map_err(|error| in_space(error, constraints)) {
        Ok(solution) => Ok((constraints.expand(&solution.x)?, solution.report)),
        Err(SolveError::Singular { row, cause }) => Err(Error::Singular {
            unknown: constraints.space().unknown(row)?,
            cause,
        }),
        Err(error) => Err(error.into()),
    }
}

/// Makes an error about the reduced system speak of the unknowns of the space.
pub(crate) fn in_space<const D: usize, K>(
    error: SolveError,
    constraints: &Constraints<D, K>,
) -> SolveError {
    error.renumbered(|row| constraints.free_unknowns().nth(row).unwrap_or(row))
}
