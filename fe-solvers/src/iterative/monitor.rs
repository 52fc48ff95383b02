//! Counts and records the iterations, and tells a method when to stop.

use super::measure::Verdict;
use super::methods::{Method, Options};
use crate::progress::Progress;
use crate::{SolveError, SolveReport};

/// The most that one run of a method is asked to gain. Beyond it a recurrence is only noise.
const DEEPEST_REDUCTION: f64 = 1e-14;

/// So many restarts in a row that each gain less than a thousandth are a stall.
const FUTILE_RESTARTS: usize = 4;

pub struct Monitor {
    method: &'static str,
    tolerance: f64,
    limit: usize,
    patience: usize,
    history: Vec<f64>,
    /// The true residual at the start of this run, and the factor by which it is to fall.
    start: f64,
    target: f64,
    /// The iteration at which the residual was last halved, and its value there.
    milestone: (usize, f64),
    /// The least true residual and the least remainder, and the restarts since either fell.
    best: [f64; 2],
    futile: usize,
    progress: Progress,
}

impl Monitor {
    pub fn new(options: &Options, size: usize) -> Self {
        let plateau = match options.method {
            Method::Cg | Method::Minres => size,
            Method::Gmres { .. } | Method::BiCgStab => size / 10,
        };
        Self {
            method: options.method.name(),
            tolerance: options.tolerance,
            limit: options.max_iterations.unwrap_or((2 * size).max(1000)),
            patience: options.patience.unwrap_or(1000 + plateau),
            history: vec![1.0],
            start: 1.0,
            target: 1.0,
            milestone: (0, f64::INFINITY),
            best: [f64::INFINITY; 2],
            futile: 0,
            progress: Progress::new(options.method.name()),
        }
    }

    fn iterations(&self) -> usize {
        self.history.len() - 1
    }

    fn out_of_patience(&self) -> bool {
        self.iterations() - self.milestone.0 >= self.patience
    }

    fn note_progress(&mut self, residual: f64) {
        if residual <= 0.5 * self.milestone.1 {
            self.milestone = (self.iterations(), residual);
        }
    }

    /// Takes in a true residual. Returns the report if it has converged, and otherwise sets up
    /// the next run, or says why there is none.
    pub fn review(&mut self, verdict: &Verdict) -> Result<Option<SolveReport>, SolveError> {
        let (method, tolerance, iterations) = (self.method, self.tolerance, self.iterations());
        let Verdict {
            residual,
            remainder,
            ..
        } = *verdict;
        if !(residual.is_finite() && remainder.is_finite()) {
            return Err(self.breakdown());
        }
        let estimate = std::mem::replace(&mut self.history[iterations], residual);
        log::debug!("{method}: residual {residual:.1e} after {iterations} iteration(s)");
        if verdict.converged {
            let mut report = SolveReport::new(method, iterations, residual);
            report.history = std::mem::take(&mut self.history);
            return Ok(Some(report));
        }
        if iterations >= self.limit {
            return Err(SolveError::NotConverged {
                method,
                iterations,
                residual,
                tolerance,
            });
        }
        let gained = residual < 0.999 * self.best[0] || remainder < 0.999 * self.best[1];
        self.futile = if gained { 0 } else { self.futile + 1 };
        self.best = [self.best[0].min(residual), self.best[1].min(remainder)];
        if iterations == 0 || (gained && residual > 2.0 * estimate) {
            // The recurrence has followed another test than the one that is failing now.
            self.milestone = (iterations, residual);
        }
        if remainder == 0.0 || self.futile >= FUTILE_RESTARTS || self.out_of_patience() {
            return Err(SolveError::Stalled {
                method,
                iterations,
                residual,
                tolerance,
            });
        }
        // A restart aims a little lower, so as not to fall just short again.
        let margin = if iterations == 0 { 1.0 } else { 0.5 };
        self.start = residual;
        self.target = (margin * tolerance / residual).max(DEEPEST_REDUCTION);
        Ok(None)
    }

    /// Records an iteration, after which the residual is `reduction` times that at the start of
    /// the run. Returns whether the run is over.
    pub fn step(&mut self, reduction: f64) -> Result<bool, SolveError> {
        if !reduction.is_finite() {
            return Err(self.breakdown());
        }
        let residual = self.start * reduction;
        self.history.push(residual);
        let (method, iteration) = (self.method, self.iterations());
        log::trace!("{method}: iteration {iteration}, residual {residual:.3e}");
        let status = format_args!("iteration {iteration}, residual {residual:.1e}");
        let digits = residual.ln() / self.tolerance.ln();
        self.progress.set(Some(digits), status);
        self.note_progress(residual);
        Ok(self.is_reached(reduction) || iteration >= self.limit || self.out_of_patience())
    }

    pub fn is_reached(&self, reduction: f64) -> bool {
        reduction <= self.target
    }

    /// The error for an iteration that cannot be completed.
    pub fn breakdown(&self) -> SolveError {
        SolveError::Breakdown {
            method: self.method,
            iteration: self.history.len(),
            residual: self.history[self.iterations()],
        }
    }
}
