//! Nonlinear problems.

use fe_core::form::kind::Nonlinear;
use fe_core::form::{Assembler, Form, ResidualForm};
use fe_core::internal::*;
use fe_core::space::{Constraints, CsrMatrix, Fits, Function, SpaceError};
use fe_solvers::{LinearSolver, Newton, NewtonError, NewtonReport, NonlinearProblem, SolveError};

use crate::linear::in_space;
use crate::{Error, Result, structure};

/// Limits on the approach to the prescribed values: its steps, and how often one is halved.
const MAX_APPROACHES: usize = 40;
const MAX_HALVINGS: i32 = 10;

/// Finds the `u` that obeys the constraints and makes a residual vanish, or an energy stationary,
/// by Newton's method from `start`.
///
/// `start` need not obey the constraints. The prescribed values enter through a linearised step,
/// which spreads them over the mesh; set at once, a displacement would fold the first layer of
/// cells. Where the form is not finite, as at a negative determinant, a step is shortened.
///
/// # Errors
///
/// If the form cannot be assembled at the start, or the method fails. The error then holds the
/// history of the residual.
pub fn solve_nonlinear<const D: usize, const E: usize, K, A, W>(
    form: &Form<D, A, W>,
    start: &Function<E, K>,
    constraints: &Constraints<E, K>,
) -> Result<Function<E, K>>
where
    A: Nonlinear,
    K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
{
    Ok(solve_nonlinear_with(form, start, constraints, &Newton::new())?.0)
}

/// Like [`solve_nonlinear`], with options of one's choice. It also tells how the method converged.
///
/// The steps that bring in the prescribed values come first in the report. They do not count
/// towards the limit on iterations.
pub fn solve_nonlinear_with<const D: usize, const E: usize, K, A, W>(
    form: &Form<D, A, W>,
    start: &Function<E, K>,
    constraints: &Constraints<E, K>,
    newton: &Newton,
) -> Result<(Function<E, K>, NewtonReport)>
where
    A: Nonlinear,
    K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
{
    let problem = Problem {
        form: form.clone().cast(),
        constraints,
        assembler: Assembler::new(constraints.space()),
        reduced: CsrMatrix::zero((0, 0)),
    };
    problem.solve(start, newton)
}

/// The equations of the free unknowns.
struct Problem<'a, const D: usize, K> {
    form: ResidualForm<D, K>,
    constraints: &'a Constraints<D, K>,
    assembler: Assembler<D, K>,
    reduced: CsrMatrix,
}

/// A step towards the prescribed values.
struct Approach<const D: usize, K> {
    /// The norm of the linearised residual that the step set out to remove.
    residual: f64,
    length: f64,
    reached: Function<D, K>,
}

impl<const D: usize, K> Problem<'_, D, K> {
    fn solve(
        mut self,
        start: &Function<D, K>,
        newton: &Newton,
    ) -> Result<(Function<D, K>, NewtonReport)> {
        if start.space() != self.constraints.space() {
            return Err(SpaceError::OtherSpace {
                what: "the starting function",
            }
            .into());
        }
        let mut u = start.space().function(start.values().to_vec())?;
        let (mut residuals, mut lengths) = (Vec::new(), Vec::new());
        while lengths.len() < MAX_APPROACHES
            && let Some(step) = self.approach(&u, newton.solver())?
        {
            residuals.push(step.residual);
            lengths.push(step.length);
            u = step.reached;
        }
        let structure = structure(self.constraints);
        let mut x = self.constraints.free_values(u.values())?;
        match newton.solve_with(&mut self, &mut x, &structure) {
            Ok(mut report) => {
                report.iterations += lengths.len();
                report.residuals.splice(..0, residuals);
                report.step_lengths.splice(..0, lengths);
                Ok((self.constraints.expand(&x)?, report))
            }
            Err(Error::Newton(error)) => Err(self.explain(error, residuals)),
            Err(error) => Err(error),
        }
    }

    /// Takes a linearised step towards the prescribed values. `None` if `u` has them already, or if
    /// there is no such step; Newton's method then starts with the values simply set.
    fn approach(
        &mut self,
        u: &Function<D, K>,
        solver: &dyn LinearSolver,
    ) -> Result<Option<Approach<D, K>>> {
        let constraints = self.constraints;
        let target = constraints.impose(u)?;
        if target.values() == u.values() {
            return Ok(None);
        }
        let Some(residual) = self.admissible_residual(u)? else {
            return Ok(None);
        };
        let tangent = match self.assembler.tangent(&self.form, u) {
            Err(error) if error.is_non_finite() => return Ok(None),
            tangent => tangent?,
        };
        let gap = target.add_scaled(-1.0, u)?;
        let mut pull = vec![0.0; tangent.rows()];
        sprs::prod::mul_acc_mat_vec_csr(tangent.view(), gap.values(), &mut pull[..]);
        let pull = constraints.restrict(&pull)?;
        let whole: Vec<_> = pull.iter().zip(&residual).map(|(p, r)| p + r).collect();

        // Newton's step removes the residual too. That may overshoot, and nothing here would come
        // back from it, so the step that only follows the prescribed values competes with it.
        let solved = solver
            .prepare_with(
                &constraints.reduce_matrix(tangent)?,
                &structure(constraints),
            )
            .and_then(|solver| Ok([solver.solve(&whole)?.x, solver.solve(&pull)?.x]));
        let Ok(corrections) = solved else {
            return Ok(None);
        };
        let homogeneous = constraints.homogeneous();
        for length in (0..=MAX_HALVINGS).map(|halvings| 0.5_f64.powi(halvings)) {
            let moved = u.add_scaled(length, &gap)?;
            let mut best: Option<(f64, Function<D, K>)> = None;
            for correction in &corrections {
                let mut trial = moved.add_scaled(-length, &homogeneous.expand(correction)?)?;
                if length == 1.0 {
                    // A full step must obey the constraints to the bit.
                    trial = constraints.impose(&trial)?;
                }
                if let Some(size) = self.admissible_residual(&trial)?.map(|r| norm(&r))
                    && best.as_ref().is_none_or(|(least, _)| size < *least)
                {
                    best = Some((size, trial));
                }
            }
            if let Some((_, reached)) = best {
                return Ok(Some(Approach {
                    residual: norm(&whole),
                    length,
                    reached,
                }));
            }
        }
        Ok(None)
    }

    fn admissible_residual(&self, u: &Function<D, K>) -> Result<Option<Vec<f64>>> {
        match self.assembler.residual(&self.form, u) {
            Err(error) if error.is_non_finite() => Ok(None),
            residual => Ok(Some(self.constraints.restrict(&residual?)?)),
        }
    }

    /// Puts the steps of the approach into the history, and names unknowns as the space does.
    fn explain(&self, mut error: NewtonError, approach: Vec<f64>) -> Error {
        if let NewtonError::NotConverged {
            iterations,
            residuals,
            ..
        }
        | NewtonError::Stalled {
            iterations,
            residuals,
            ..
        }
        | NewtonError::Linear {
            iterations,
            residuals,
            ..
        } = &mut error
        {
            *iterations += approach.len();
            residuals.splice(..0, approach);
        }
        let NewtonError::Linear {
            iterations,
            residuals,
            source,
        } = error
        else {
            return error.into();
        };
        match in_space(source, self.constraints) {
            SolveError::Singular { row, cause } => match self.constraints.space().unknown(row) {
                Ok(unknown) => Error::SingularTangent {
                    unknown,
                    cause,
                    residuals,
                },
                Err(error) => error.into(),
            },
            source => NewtonError::Linear {
                iterations,
                residuals,
                source,
            }
            .into(),
        }
    }
}

impl<const D: usize, K> NonlinearProblem for Problem<'_, D, K> {
    type Error = Error;

    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<()> {
        let full = self
            .assembler
            .residual(&self.form, &self.constraints.expand(x)?)?;
        residual.copy_from_slice(&self.constraints.restrict(&full)?);
        Ok(())
    }

    fn tangent(&mut self, x: &[f64]) -> Result<&CsrMatrix> {
        let full = self
            .assembler
            .tangent(&self.form, &self.constraints.expand(x)?)?;
        self.reduced = self.constraints.reduce_matrix(full)?;
        Ok(&self.reduced)
    }

    fn is_inadmissible(&self, error: &Error) -> bool {
        matches!(error, Error::Form(error) if error.is_non_finite())
    }
}

fn norm(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |norm, entry| entry.hypot(norm))
}
