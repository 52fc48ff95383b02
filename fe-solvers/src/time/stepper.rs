//! The clock, and the choice of steps.

use std::fmt;

use super::error::{check_vector, require, require_positive};
use super::method::{Adaptive, Scheme};
use super::stage::System;
use super::state::Level;
use super::{Evolution, InternalForce, ProblemError, State, TimeError};
use crate::SolveReport;
use crate::progress::Progress;

/// The steps that an adaptive method may take in one call of `advance_to`.
const MAX_STEPS: usize = 100_000;

/// The attempts at one step. Most divide it by ten.
const MAX_ATTEMPTS: usize = 40;

/// Advances an [`Evolution`]. After an error it is as it was, so a shorter step can be tried.
pub struct Stepper<'a> {
    system: System<'a>,
    scheme: Scheme,
    level: Level,
    step: f64,
    /// What rounding has added to the time, so that ten steps of 0.1 end at 1.
    excess: f64,
    progress: Progress,
    /// The time from which the bar counts.
    departure: f64,
}

/// What a step did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StepReport {
    /// The time reached.
    pub time: f64,
    /// The size of the step.
    pub step: f64,
    /// The attempts that an adaptive method threw away.
    pub rejected: usize,
    /// The estimated error of an adaptive step, as a fraction of the tolerance.
    pub error: Option<f64>,
    /// The new matrices that were factorised or preconditioned, other than Newton's tangents.
    pub matrices: usize,
    /// The steps of Newton's method, in all stages that converged.
    pub newton_iterations: usize,
    /// The last solve outside Newton's method, if a solver was needed.
    pub linear: Option<SolveReport>,
}

impl<'a> Stepper<'a> {
    pub(super) fn start(
        mut problem: Evolution<'a>,
        scheme: Scheme,
        initial: &[f64],
        step: f64,
    ) -> Result<Self, TimeError> {
        check_vector("initial value", initial, problem.size())?;
        require("the initial time", problem.time, true, "finite")?;
        let level = Level {
            time: problem.time,
            u: problem.impose(problem.time, initial)?,
            ..Level::default()
        };
        let mut stepper = Self::new(problem, scheme, level, step)?;
        stepper.level = stepper.system.first_level(scheme, stepper.level.u, step)?;
        stepper.level.check()?;
        Ok(stepper)
    }

    pub(super) fn resume(
        problem: Evolution<'a>,
        scheme: Scheme,
        state: &State<Vec<f64>>,
    ) -> Result<Self, TimeError> {
        let level = Level::restore(state, scheme, &problem.reduction, problem.size())?;
        Ok(Self {
            excess: state.number("time_excess")?,
            ..Self::new(problem, scheme, level, state.number("next_step")?)?
        })
    }

    fn new(
        mut problem: Evolution<'a>,
        scheme: Scheme,
        level: Level,
        step: f64,
    ) -> Result<Self, TimeError> {
        scheme.check(problem.order)?;
        require_positive("the step", step)?;
        require_positive("the longest step", problem.max_step.clamp(0.0, f64::MAX))?;
        let orders = problem.orders(level.time, &level.u)?;
        if !scheme.is_unconditionally_stable() && orders.iter().any(|&own| own < problem.order) {
            return Err(TimeError::Unsuitable(
                "some unknowns have no mass, which needs a method that is stable for any step: \
                 theta of at least 0.5, BDF2, `Method::adaptive`, Newmark with 2β ≥ γ, or \
                 generalised-alpha",
            ));
        }
        Ok(Self {
            system: System::new(problem, orders),
            progress: Progress::new("time"),
            departure: level.time,
            scheme,
            level,
            step,
            excess: 0.0,
        })
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.level.time
    }

    /// u at that time.
    pub fn solution(&self) -> &[f64] {
        &self.level.u
    }

    /// u′, which only a second-order problem has.
    pub fn velocity(&self) -> Result<&[f64], TimeError> {
        self.derivative(&self.level.velocity)
    }

    /// u″, which only a second-order problem has.
    pub fn acceleration(&self) -> Result<&[f64], TimeError> {
        self.derivative(&self.level.acceleration)
    }

    fn derivative<'s>(&self, values: &'s [f64]) -> Result<&'s [f64], TimeError> {
        match self.scheme {
            Scheme::Newmark(_) => Ok(values),
            _ => Err(TimeError::Unsuitable(
                "only a second-order problem has a velocity and an acceleration; take \
                 differences of the solution",
            )),
        }
    }

    /// The size of the next step.
    pub fn step_size(&self) -> f64 {
        self.step
    }

    /// Changes the size of the steps to come.
    pub fn set_step_size(&mut self, step: f64) -> Result<(), TimeError> {
        require_positive("the step", step).map(|()| self.step = step)
    }

    /// Replaces n from the next step on, as when the memory of a material has moved on.
    ///
    /// The new term holds at the end of the next step. A method that also weighs the start of a
    /// step, as Crank-Nicolson and Newmark's do, keeps the old one there.
    pub fn set_internal_force(&mut self, force: impl InternalForce + 'a) {
        self.system.problem.force = Some(Box::new(force));
    }

    /// Replaces all loads from the next step on.
    ///
    /// The new term holds at the end of the next step. A method that also weighs the start of a
    /// step, as Crank-Nicolson and Newmark's do, keeps the old one there.
    pub fn set_load(
        &mut self,
        load: impl FnMut(f64, &mut [f64]) -> Result<(), ProblemError> + Send + Sync + 'a,
    ) {
        self.system.problem.loads = vec![Box::new(load)];
    }

    /// All that [`Evolution::resume`] needs to go on from here.
    pub fn state(&self) -> State<Vec<f64>> {
        let mut state = self.level.store(&self.system.problem.reduction);
        state.numbers.insert("next_step".into(), self.step);
        state.numbers.insert("time_excess".into(), self.excess);
        state
    }

    /// Takes one step.
    pub fn step(&mut self) -> Result<StepReport, TimeError> {
        self.advance(None)
    }

    /// Takes one of the equal steps, none longer than [`step_size`](Self::step_size), that end
    /// exactly at `end`. Returns `None` once the stepper is there.
    pub fn step_towards(&mut self, end: f64) -> Result<Option<StepReport>, TimeError> {
        let (remaining, slack) = (end - self.time(), self.slack(end));
        let allowed = "finite, and not before the time reached";
        require("the time to reach", end, remaining >= -slack, allowed)?;
        if remaining <= slack {
            (self.level.time, self.excess, self.departure) = (end, 0.0, end);
            self.progress.clear();
            return Ok(None);
        }
        self.advance(Some(end)).map(Some)
    }

    /// Steps until `end`, and reports on each step. An error leaves the stepper at the last time
    /// that it reached.
    pub fn advance_to(&mut self, end: f64) -> Result<Vec<StepReport>, TimeError> {
        let steps = (end - self.time()) / self.step;
        if !matches!(self.scheme, Scheme::Adaptive(_)) && steps.is_finite() {
            let allowed = "at most 1e8; check the units of time, or loop over `step_towards`";
            require("the number of steps", steps, steps <= 1e8, allowed)?;
        }
        let mut reports = Vec::new();
        while let Some(report) = self.step_towards(end)? {
            reports.push(report);
            let (time, step, steps) = (self.time(), self.step, reports.len());
            if matches!(self.scheme, Scheme::Adaptive(_)) && steps == MAX_STEPS && time < end {
                return Err(TimeError::TooManySteps { time, steps, step });
            }
        }
        Ok(reports)
    }

    /// Times that differ by this much count as one.
    fn slack(&self, end: f64) -> f64 {
        4.0 * f64::EPSILON * (end.abs() + self.time().abs()) + 1e-9 * self.step.min(self.level.step)
    }

    /// The next level without its vectors, and the excess of its time.
    fn plan(&self, longest: f64, end: Option<f64>) -> (Level, f64) {
        let level = |time, step| Level {
            time,
            step,
            ..Level::default()
        };
        let mut step = longest;
        if let Some(end) = end {
            let remaining = end - self.time();
            let slack = self.slack(end).min(0.01 * longest) + 1e-12 * remaining;
            let count = ((remaining - slack) / longest).ceil().max(1.0);
            // A step that differs only by rounding would cost a factorisation.
            let fits = |step: &f64| *step > 0.0 && (count * step - remaining).abs() <= slack;
            let familiar = [self.level.step, longest].into_iter().find(fits);
            step = familiar.unwrap_or(remaining / count);
            if count == 1.0 {
                return (level(end, step), 0.0);
            }
        }
        let due = step - self.excess;
        let time = self.time() + due;
        (level(time, step), (time - self.time()) - due)
    }

    fn advance(&mut self, end: Option<f64>) -> Result<StepReport, TimeError> {
        self.system.report = StepReport::default();
        let (mut new, mut excess) = self.plan(self.step, end);
        let (system, old) = (&mut self.system, &self.level);
        if !matches!(self.scheme, Scheme::Adaptive(_)) {
            let allowed = "large enough to change the time";
            require("the step", new.step, new.time > old.time, allowed)?;
        }
        match self.scheme {
            Scheme::Theta(theta) => system.theta(theta, old, &mut new)?,
            Scheme::Bdf2 => system.bdf2(old, &mut new)?,
            Scheme::Newmark(method) => system.newmark(method, self.step, old, &mut new)?,
            Scheme::Adaptive(method) => (new, excess) = self.adapt(method, end)?,
        }
        new.check()?;
        if self.scheme.keeps_previous() {
            new.previous = std::mem::take(&mut self.level.u);
        }
        let report = StepReport {
            time: new.time,
            step: new.step,
            ..std::mem::take(&mut self.system.report)
        };
        log::debug!("{report:?}");
        let fraction = end.map(|end| (new.time - self.departure) / (end - self.departure));
        let status = format_args!("t = {:.4e}, step {:.1e}", new.time, new.step);
        self.progress.set(fraction, status);
        (self.level, self.excess) = (new, excess);
        Ok(report)
    }

    /// Shortens the step until it meets the tolerances, and proposes the next.
    fn adapt(&mut self, method: Adaptive, end: Option<f64>) -> Result<(Level, f64), TimeError> {
        let (time, max_step) = (self.time(), self.system.problem.max_step.min(f64::MAX));
        let (mut step, mut last) = (self.step.min(max_step), None);
        for rejected in 0..MAX_ATTEMPTS {
            if step <= 16.0 * f64::EPSILON * time.abs() {
                break;
            }
            let (mut new, excess) = self.plan(step, end);
            match self.system.attempt(method, &self.level, &mut new) {
                Ok(error) if error <= 1.0 => {
                    let factor = method.factor(error);
                    // A step that was cut short to land on a time says little about longer ones.
                    self.step = match factor {
                        ..1.0 => new.step * factor,
                        _ if rejected > 0 => step,
                        _ => step.max(new.step * factor).min(max_step),
                    };
                    self.system.report.rejected = rejected;
                    self.system.report.error = Some(error);
                    return Ok((new, excess));
                }
                Ok(error) => (step, last) = (new.step * method.factor(error), None),
                Err(error) if error.depends_on_step() => {
                    (step, last) = (0.25 * new.step, Some(Box::new(error)));
                }
                Err(error) => return Err(error),
            }
            log::debug!("a step of {:.3e} from t = {time} is rejected", new.step);
        }
        Err(TimeError::StepTooSmall { time, step, last })
    }
}

impl fmt::Debug for Stepper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper")
            .field("problem", &self.system.problem)
            .field("method", &self.scheme)
            .field("time", &self.time())
            .field("step", &self.step)
            .finish_non_exhaustive()
    }
}
