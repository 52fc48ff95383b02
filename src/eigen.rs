//! Eigenproblems of two forms.

use std::fmt;

use fe_core::form::{BilinearForm, Placed};
use fe_core::internal::*;
use fe_core::shape::Scalar;
use fe_core::space::{Constraints, CsrMatrix, Fits, Function, Promote};
use fe_solvers::{Direct, Eigen, EigenError, EigenReport, LinearSolver, SolveError};

use crate::{Error, Number, Result, structure};

/// Eigenvalues, their modes, and how they were found.
#[non_exhaustive]
pub struct Spectrum<const D: usize, K = Scalar, T = f64> {
    /// The eigenvalues in ascending order, each as often as it is repeated.
    pub values: Vec<f64>,
    /// A mode for each. They are orthonormal in the mass form, and the first of the largest free
    /// unknowns with mass is real and positive in each.
    pub modes: Vec<Function<D, K, T>>,
    /// The residuals, and the work done.
    pub report: EigenReport,
}

impl<const D: usize, K, T> Spectrum<D, K, T> {
    /// The angular frequencies ω = √λ of a vibration. That of a rigid motion is exactly zero, and
    /// an unstable mode has the negative of its rate of growth, −√−λ.
    pub fn angular_frequencies(&self) -> Vec<f64> {
        let root = |(&value, &rounding): (&f64, &f64)| match value.abs() {
            size if size <= rounding => 0.0,
            size => size.sqrt().copysign(value),
        };
        self.values
            .iter()
            .zip(&self.report.rounding)
            .map(root)
            .collect()
    }
}

impl<const D: usize, K, T> Clone for Spectrum<D, K, T>
where
    Function<D, K, T>: Clone,
{
    fn clone(&self) -> Self {
        Self {
            values: self.values.clone(),
            modes: self.modes.clone(),
            report: self.report.clone(),
        }
    }
}

impl<const D: usize, K, T> fmt::Debug for Spectrum<D, K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum")
            .field("values", &self.values)
            .field("report", &self.report)
            .finish_non_exhaustive()
    }
}

/// Finds numbers λ and modes `u` with k(u, v) = λ m(u, v) for every `v` that the constraints leave
/// free.
///
/// Both forms must be symmetric (Hermitian, if complex), and m(u, u) never negative. A mode is a
/// deviation from a state that obeys the constraints, so it has zero for every prescribed value.
///
/// # Errors
///
/// If a form cannot be assembled or is not as described, if there are fewer eigenvalues than asked
/// for, or if some function has neither stiffness nor mass.
pub fn solve_eigen<const D: usize, const E: usize, K, U, V, P, Q, W, X, T, N>(
    stiffness: &BilinearForm<D, U, V, W, T>,
    mass: &BilinearForm<D, P, Q, X, N>,
    constraints: &Constraints<E, K>,
    which: Eigen,
) -> Result<Spectrum<E, K, T::Output>>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, P, D> + Fits<E, Q, D>,
    T: Promote<N, Output: Number>,
{
    solve_eigen_with(stiffness, mass, constraints, which, &Direct)
}

/// Like [`solve_eigen`], with a linear solver of one's choice.
pub fn solve_eigen_with<const D: usize, const E: usize, K, U, V, P, Q, W, X, T, N>(
    stiffness: &BilinearForm<D, U, V, W, T>,
    mass: &BilinearForm<D, P, Q, X, N>,
    constraints: &Constraints<E, K>,
    which: Eigen,
    solver: &dyn LinearSolver<T::Output>,
) -> Result<Spectrum<E, K, T::Output>>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, P, D> + Fits<E, Q, D>,
    T: Promote<N, Output: Number>,
{
    let stiffness = reduced(&stiffness.clone().cast(), constraints)?;
    let mass = reduced(&mass.clone().cast(), constraints)?;
    solve_reduced(&stiffness, &mass, constraints, which, solver)
}

/// Like [`solve_eigen_with`], for matrices that are already assembled, without constraints.
pub fn solve_eigen_assembled<const D: usize, K, T: Number>(
    stiffness: &CsrMatrix<T>,
    mass: &CsrMatrix<T>,
    constraints: &Constraints<D, K>,
    which: Eigen,
    solver: &dyn LinearSolver<T>,
) -> Result<Spectrum<D, K, T>> {
    let stiffness = constraints.reduce_matrix(stiffness)?;
    let mass = constraints.reduce_matrix(mass)?;
    solve_reduced(&stiffness, &mass, constraints, which, solver)
}

fn reduced<const D: usize, K, T: Number>(
    form: &BilinearForm<D, K, K, Placed, T>,
    constraints: &Constraints<D, K>,
) -> Result<CsrMatrix<T>> {
    Ok(constraints.reduce_matrix(&form.assemble(constraints.space())?)?)
}

fn solve_reduced<const D: usize, K, T: Number>(
    stiffness: &CsrMatrix<T>,
    mass: &CsrMatrix<T>,
    constraints: &Constraints<D, K>,
    which: Eigen,
    solver: &dyn LinearSolver<T>,
) -> Result<Spectrum<D, K, T>> {
    let in_space = |row| constraints.free_unknowns().nth(row).unwrap_or(row);
    let result = which.solve_with(stiffness, mass, solver, &structure(constraints));
    let pairs = match result.map_err(|error| error.renumbered(in_space)) {
        Err(EigenError::Linear(SolveError::Singular { row, cause })) => {
            let unknown = constraints.space().unknown(row)?;
            return Err(Error::Singular { unknown, cause });
        }
        result => result?,
    };
    let homogeneous = constraints.homogeneous();
    let modes = pairs.vectors.into_iter().map(|x| homogeneous.expand(&x));
    Ok(Spectrum {
        values: pairs.values,
        modes: modes.collect::<Result<_, _>>()?,
        report: pairs.report,
    })
}
