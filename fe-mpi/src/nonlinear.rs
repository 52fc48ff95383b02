//! Nonlinear problems.

use fe_core::assembly::Pattern;
use fe_core::internal::*;
use weakform::form::kind::Nonlinear;
use weakform::form::{Form, FormError};
use weakform::space::{CsrMatrix, Fits, SpaceError};

use crate::forms::Terms;
use crate::petsc::{Equations, Vector, newton};
use crate::space::Layout;
use crate::system::{System, free_sum, impose, solve_local};
use crate::{Constraints, Function, Report, Result};

/// Finds the `u` that obeys the constraints and makes a residual vanish, or an energy stationary,
/// by PETSc's Newton method with a line search.
///
/// This is collective. If `start` lacks the prescribed values, they enter through one linearised
/// step, which spreads them over the mesh.
pub fn solve_nonlinear<const D: usize, const E: usize, K, A: Nonlinear, W>(
    form: &Form<D, A, W>,
    start: &Function<E, K>,
    constraints: &Constraints<E, K>,
) -> Result<Function<E, K>>
where
    K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
{
    Ok(solve_nonlinear_with(form, start, constraints, "")?.0)
}

/// Like [`solve_nonlinear`], with options such as `"-snes_max_it 100"`, and a report.
pub fn solve_nonlinear_with<const D: usize, const E: usize, K, A: Nonlinear, W>(
    form: &Form<D, A, W>,
    start: &Function<E, K>,
    constraints: &Constraints<E, K>,
    options: &str,
) -> Result<(Function<E, K>, Report)>
where
    K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
{
    let (space, layout) = (constraints.space(), &constraints.space().layout);
    if layout.part.world.any(start.space().local != space.local) {
        let what = "the starting function";
        return Err(SpaceError::OtherSpace { what }.into());
    }
    let mut problem = Problem {
        terms: Terms::new(form.terms(), &layout.part)?,
        layout,
        fixed: &constraints.values,
        pattern: None,
    };
    let (values, report) = problem.solve(&start.local.values()[..layout.len()], options)?;
    Ok((space.function(values)?, report))
}

struct Problem<'a> {
    terms: Terms,
    layout: &'a Layout,
    fixed: &'a [Option<f64>],
    pattern: Option<Pattern>,
}

impl Problem<'_> {
    fn solve(&mut self, start: &[f64], options: &str) -> Result<(Vec<f64>, Report)> {
        let (layout, fixed) = (self.layout, self.fixed);
        let start = impose(fixed, self.approach(start, options)?);
        // This reports a form that is not finite at the start, which later only shortens a step.
        (layout.part.world).agree(self.terms.vector(layout, Some(&start)))?;
        let system = System::new(layout, fixed, self.tangent(&start)?)?;
        let (matrix, start) = ((&system.matrix, &system.character), layout.owned(&start)?);
        let (x, report) = newton(
            layout.scope(),
            matrix,
            &mut (self, &system),
            &start,
            options,
        )?;
        Ok((impose(fixed, layout.spread(&x)?), report))
    }

    /// Follows the prescribed values along the tangent. Set at once, a displacement would fold the
    /// first layer of cells.
    fn approach(&mut self, start: &[f64], options: &str) -> Result<Vec<f64>> {
        let pairs = self.fixed.iter().zip(start);
        let gaps: Vec<_> = pairs.map(|(value, u)| value.map(|g| g - u)).collect();
        if !(self.layout.part.world).any(gaps.iter().flatten().any(|&gap| gap != 0.0)) {
            return Ok(start.to_vec());
        }
        let (tangent, no_load) = (self.tangent(start)?, vec![0.0; start.len()]);
        let (step, _) = solve_local(self.layout, &gaps, tangent, no_load, options)?;
        Ok(start.iter().zip(step).map(|(u, step)| u + step).collect())
    }

    fn tangent(&mut self, state: &[f64]) -> Result<CsrMatrix> {
        let tangent = (self.terms).matrix(self.layout, &mut self.pattern, Some(state));
        self.layout.part.world.agree(tangent)
    }

    fn state(&self, x: &Vector) -> Result<Vec<f64>> {
        Ok(impose(self.fixed, self.layout.spread(x)?))
    }
}

impl Equations for (&mut Problem<'_>, &System) {
    fn residual(&mut self, x: &Vector, residual: &mut Vector) -> Result<()> {
        let (problem, world) = (&*self.0, self.0.layout.part.world);
        let shares = (problem.terms).vector(problem.layout, Some(&problem.state(x)?));
        if world.any(shares.as_ref().is_err_and(FormError::is_non_finite)) {
            return residual.change(|entries| entries.fill(f64::INFINITY));
        }
        let sums = free_sum(problem.layout, problem.fixed, world.agree(shares)?)?.values()?;
        residual.change(|entries| entries.copy_from_slice(&sums))
    }

    fn tangent(&mut self, x: &Vector) -> Result<()> {
        let (problem, system) = self;
        let tangent = problem.tangent(&problem.state(x)?)?;
        system.refill(problem.layout, problem.fixed, tangent)
    }
}
