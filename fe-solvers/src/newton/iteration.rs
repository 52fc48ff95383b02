//! The loop of Newton's method.
//!
//! A line search that insists on a falling residual slows or stalls problems that plain Newton
//! solves: the first step in bending stretches a beam, and multiplies its residual. So this is a
//! watchdog method. Full steps go on from the best point so far until they find a better one or
//! use up their credit; only then does the iteration return there and backtrack.

use super::convergence::{Correction, Norms, State};
use super::{Newton, NewtonError, NewtonReport};
use crate::progress::Progress;
use crate::{CsrMatrix, PreparedSolver, Solution, SolveError, Structure, linear, matrix, vector};

/// Full steps without a new best residual: in all, and those among them that were not shorter
/// than the step before.
const MAX_UNPROVEN: usize = 20;
const MAX_SETBACKS: usize = 5;

/// The share of the predicted decrease that a step must achieve (Armijo's rule).
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// A nearly singular tangent, as of a power law at rest, overshoots by many orders of magnitude.
const SHORTEST_STEP: f64 = 1e-14;

/// Steps granted to single equations once the norms have converged. There has to be a limit,
/// because an equation that sits on a kink never settles.
const MAX_POSTPONEMENTS: usize = 12;

/// A residual this small, relative to the terms that cancel in it, is rounding error.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A problem without its error type. `None` means that it has returned an error.
pub trait Equations {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Option<()>;
    fn tangent(&mut self, x: &[f64]) -> Option<&CsrMatrix>;
    /// Whether the last error only marks its point as inadmissible.
    fn was_inadmissible(&self) -> bool;
}

pub enum Stop {
    /// The problem has returned an error.
    Problem,
    Newton(NewtonError),
}

impl From<NewtonError> for Stop {
    fn from(error: NewtonError) -> Self {
        Self::Newton(error)
    }
}

#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    residual: Vec<f64>,
}

struct Iteration<'a> {
    options: &'a Newton,
    problem: &'a mut dyn Equations,
    start: &'a [f64],
    /// Known from the first correction on.
    norms: Option<Norms>,
    structure: &'a dyn Structure,
    solver: &'a mut Option<Box<dyn PreparedSolver>>,
    report: NewtonReport,
}

pub fn run(
    options: &Newton,
    problem: &mut dyn Equations,
    x: &mut [f64],
    structure: &dyn Structure,
    solver: &mut Option<Box<dyn PreparedSolver>>,
) -> Result<NewtonReport, Stop> {
    let (relative, absolute) = (options.tolerance, options.absolute_tolerance);
    if !(relative > 0.0 && relative < 1.0 && absolute >= 0.0 && absolute.is_finite()) {
        return Err(NewtonError::InvalidTolerance { relative, absolute }.into());
    }
    let check = |vector, values: &[f64]| match values.iter().position(|v| !v.is_finite()) {
        Some(row) => Err(NewtonError::NonFiniteStart { vector, row }),
        None => Ok(()),
    };
    check("starting point", x)?;
    let mut residual = vec![0.0; x.len()];
    problem.residual(x, &mut residual).ok_or(Stop::Problem)?;
    check("first residual", &residual)?;

    let residuals = vec![vector::norm(&residual)];
    let report = NewtonReport {
        iterations: 0,
        residuals,
        step_lengths: Vec::new(),
    };
    let mut iteration = Iteration {
        options,
        problem,
        start: x,
        norms: None,
        structure,
        solver,
        report,
    };
    let solution = iteration.converge(Point {
        x: x.to_vec(),
        residual,
    })?;
    let mut report = iteration.report;
    let residual = vector::norm(&solution.residual);
    report.residuals[report.iterations] = residual;
    log::info!(
        "Newton: residual {residual:.3e} after {} iteration(s)",
        report.iterations
    );
    x.copy_from_slice(&solution.x);
    Ok(report)
}

/// Decides between full steps and backtracking.
struct Watchdog {
    best: Point,
    /// Steps since `best`, and the setbacks among them.
    unproven: usize,
    setbacks: usize,
    backtracking: bool,
}

impl Iteration<'_> {
    fn converge(&mut self, mut point: Point) -> Result<Point, Stop> {
        let options = self.options;
        let mut watch = Watchdog {
            best: point.clone(),
            unproven: 0,
            setbacks: 0,
            backtracking: false,
        };
        let mut last: Option<Correction> = None;
        let mut postponements = 0;
        let mut progress = Progress::new("Newton");
        while let residual = vector::norm(&point.residual)
            && residual > options.absolute_tolerance
        {
            let step = self.report.iterations;
            progress.set(None, format_args!("step {step}, residual {residual:.1e}"));
            let correction = match self.correction(&point, last.take()) {
                Ok(correction) => correction,
                Err(Stop::Problem) if !self.problem.was_inadmissible() => {
                    return Err(Stop::Problem);
                }
                Err(_) if watch.unproven > 0 => {
                    point = self.retreat(&mut watch)?;
                    continue;
                }
                Err(stop) => return Err(stop),
            };
            let exhausted = self.report.iterations >= options.max_iterations;
            let solution = self.solution_near(&point, &correction)?;
            let converged_in_norm = solution.is_some();
            if let Some(solution) = solution {
                if !correction.unsettled || postponements == MAX_POSTPONEMENTS {
                    return Ok(solution);
                }
                postponements += 1;
            }
            if exhausted {
                let (iterations, residuals) = self.history();
                return Err(NewtonError::NotConverged {
                    iterations,
                    residuals,
                }
                .into());
            }

            // At the level of rounding, the norm of the residual says nothing about progress.
            let trusted = converged_in_norm || correction.negligible || !options.line_search;
            let backtrack = watch.backtracking && !trusted;
            let Some((next, length)) = self.search(&point, &correction.step, backtrack)? else {
                if watch.unproven == 0 {
                    let (iterations, residuals) = self.history();
                    return Err(NewtonError::Stalled {
                        iterations,
                        residuals,
                    }
                    .into());
                }
                point = self.retreat(&mut watch)?;
                continue;
            };
            point = next;
            self.record(&point, length);
            if trusted || self.improves(&point, &watch.best, length) {
                let backtracking = watch.backtracking && length < 1.0;
                watch = Watchdog {
                    best: point.clone(),
                    unproven: 0,
                    setbacks: 0,
                    backtracking,
                };
            } else {
                watch.unproven += 1;
                watch.setbacks += usize::from(correction.no_shorter);
            }
            if watch.unproven == MAX_UNPROVEN || watch.setbacks == MAX_SETBACKS {
                point = self.retreat(&mut watch)?;
            } else {
                last = Some(correction);
            }
        }
        Ok(point)
    }

    fn norms(&self) -> &Norms {
        self.norms
            .as_ref()
            .expect("the first correction sets the norms")
    }

    fn history(&self) -> (usize, Vec<f64>) {
        (self.report.iterations, self.report.residuals.clone())
    }

    fn record(&mut self, point: &Point, length: f64) {
        let residual = vector::norm(&point.residual);
        self.report.iterations += 1;
        self.report.residuals.push(residual);
        self.report.step_lengths.push(length);
        log::debug!(
            "Newton step {}: length {length:.3}, residual {residual:.3e}",
            self.report.iterations
        );
    }

    fn improves(&self, point: &Point, on: &Point, length: f64) -> bool {
        let norms = self.norms();
        norms.residual(&point.residual)
            < (1.0 - SUFFICIENT_DECREASE * length) * norms.residual(&on.residual)
    }

    /// Returns to the best point, to backtrack from there.
    fn retreat(&mut self, watch: &mut Watchdog) -> Result<Point, Stop> {
        log::debug!("Newton: full steps lead nowhere; backtracking from the best point");
        (watch.unproven, watch.setbacks, watch.backtracking) = (0, 0, true);
        self.revisit(&watch.best)
    }

    /// Evaluates an earlier point again, for a problem that keeps the state of its last call.
    fn revisit(&mut self, point: &Point) -> Result<Point, Stop> {
        let mut residual = vec![0.0; point.x.len()];
        self.problem
            .residual(&point.x, &mut residual)
            .ok_or(Stop::Problem)?;
        Ok(point.clone())
    }

    /// The point `length` along the step, unless it is inadmissible.
    fn trial(&mut self, from: &Point, step: &[f64], length: f64) -> Result<Option<Point>, Stop> {
        let mut x = from.x.clone();
        vector::subtract_multiple(&mut x, length, step);
        let mut residual = vec![0.0; x.len()];
        if !vector::norm(&x).is_finite() {
            return Ok(None);
        }
        match self.problem.residual(&x, &mut residual) {
            Some(()) => Ok(vector::norm(&residual)
                .is_finite()
                .then_some(Point { x, residual })),
            None if self.problem.was_inadmissible() => Ok(None),
            None => Err(Stop::Problem),
        }
    }

    /// Halves the step until it is admissible and, if `backtrack`, lowers the residual.
    fn search(
        &mut self,
        from: &Point,
        step: &[f64],
        backtrack: bool,
    ) -> Result<Option<(Point, f64)>, Stop> {
        let mut length = 1.0;
        while length >= SHORTEST_STEP {
            match self.trial(from, step, length)? {
                Some(point) if !backtrack || self.improves(&point, from, length) => {
                    return Ok(Some((point, length)));
                }
                _ => length *= 0.5,
            }
        }
        Ok(None)
    }

    fn correction(&mut self, point: &Point, last: Option<Correction>) -> Result<Correction, Stop> {
        let (iterations, residuals) = self.history();
        let fell_sharply = matches!(residuals[..], [.., before, now] if now < 1e-3 * before);
        let failed = |source: SolveError| NewtonError::Linear {
            iterations,
            residuals: residuals.clone(),
            source,
        };
        let Point { x, residual } = point;
        let tolerance = self.options.tolerance;
        let tangent = self.problem.tangent(x).ok_or(Stop::Problem)?;
        matrix::check(tangent).map_err(failed)?;
        vector::check_length("starting point", x, tangent.rows()).map_err(failed)?;
        let tangent = &*matrix::by_rows(tangent);
        let norms = &*self.norms.get_or_insert_with(|| Norms::new(tangent));
        let judge = |step| {
            let state = State {
                x,
                residual,
                tangent,
                start: self.start,
            };
            Correction::new(step, &state, last.as_ref(), norms, tolerance)
        };

        // The last correction only confirms convergence, and the old factors usually do for that.
        if let Some(solver) = self.solver.as_ref().filter(|_| fell_sharply)
            && let Ok(Solution { x: step, .. }) = solver.solve(residual)
            && step.len() == x.len()
        {
            let correction = judge(step);
            let misfit = norms.misfit(&correction.image, 1.0, residual);
            if correction.negligible
                && !correction.unsettled
                && misfit <= 1e-3 * norms.residual(residual)
            {
                return Ok(correction);
            }
        }
        let solver = self
            .options
            .prepare(self.solver.take(), tangent, self.structure)
            .map_err(failed)?;
        let solution = solver.solve(residual).map_err(failed)?;
        linear::check_solution(tangent, residual, &solution).map_err(failed)?;
        *self.solver = Some(solver);
        Ok(judge(solution.x))
    }

    /// The solution, if `point` is within the tolerance of it or as near as rounding allows.
    fn solution_near(
        &mut self,
        point: &Point,
        correction: &Correction,
    ) -> Result<Option<Point>, Stop> {
        if correction.negligible
            && let Some(corrected) = self.trial(point, &correction.step, 1.0)?
        {
            // A steep tangent makes short steps far from the solution too, as when a penalty
            // contact is about to open. So the residual and the next tangent must agree.
            let norms = self.norms();
            let (before, after) = (
                norms.residual(&point.residual),
                norms.residual(&corrected.residual),
            );
            if after <= ROUNDING * norms.residual(&correction.terms)
                || after <= 0.5 * before && self.tangent_holds(&corrected, correction)?
            {
                return Ok(Some(corrected));
            }
        }
        if correction.stagnant && self.is_noise(point, correction)? {
            return self.revisit(point).map(Some);
        }
        Ok(None)
    }

    /// Whether the tangent at `point` acts on the step much as the one that gave it.
    fn tangent_holds(&mut self, point: &Point, correction: &Correction) -> Result<bool, Stop> {
        let Some(tangent) = self.problem.tangent(&point.x) else {
            return if self.problem.was_inadmissible() {
                Ok(false)
            } else {
                Err(Stop::Problem)
            };
        };
        if tangent.shape() != (point.x.len(), point.x.len()) {
            return Ok(false);
        }
        let image = matrix::product(&matrix::by_rows(tangent), &correction.step);
        let norms = self.norms();
        Ok(
            norms.misfit(&image, 1.0, &correction.image)
                <= 0.25 * norms.residual(&correction.image),
        )
    }

    /// Whether the residual is rounding error that the size of `x` does not explain, such as that
    /// of `I + grad(u)` at a tiny strain.
    ///
    /// Then the tangent predicts the residual over a thousand steps, but not over a thousandth of
    /// one, in either direction. A wrong tangent fails the first test, a smooth nonlinearity the
    /// second, and so does a kink on one of its sides.
    fn is_noise(&mut self, point: &Point, correction: &Correction) -> Result<bool, Stop> {
        for (length, expected) in [(1e3, true), (1e-3, false), (-1e-3, false)] {
            let Some(Point {
                residual: mut change,
                ..
            }) = self.trial(point, &correction.step, length)?
            else {
                return Ok(false);
            };
            vector::subtract_multiple(&mut change, 1.0, &point.residual);
            let norms = self.norms();
            let misfit = norms.misfit(&change, -length, &correction.image);
            let predicted = misfit <= 0.05 * length.abs() * norms.residual(&correction.image);
            if predicted != expected {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
