//! Collects checked pairs from runs of the Lanczos method, until none is missing.

use std::ops::Range;

use super::basis::{orthonormalise, random};
use super::lanczos::{self, Goal, Run};
use super::pencil::{Pair, Pencil};
use super::shift::Inverse;
use super::{Eigen, EigenError, EigenReport, Eigenpairs, Target};
use crate::{CsrMatrix, LinearSolver, Number, SolveError, Structure};

/// The dense projected matrix for so many pairs takes 3 GB.
const MOST_PAIRS: usize = 10_000;

/// How often a step that achieves nothing is tried again.
const ATTEMPTS: usize = 3;

/// The rounding of the matrices and of their factors moves an eigenvalue by less than this many
/// times [`Pair::rounding`].
const BLUR: f64 = 8.0;

struct Search<'a, T> {
    inverse: Inverse<'a, T>,
    /// Orthonormal, and each with a small residual.
    found: Vec<Pair<T>>,
    /// The last pair whose residual was not small.
    rejected: Option<Pair<T>>,
    runs: usize,
    may_move: bool,
    supply_checked: bool,
}

pub fn solve<T: Number>(
    options: &Eigen,
    stiffness: &CsrMatrix<T>,
    mass: &CsrMatrix<T>,
    solver: &dyn LinearSolver<T>,
    structure: &dyn Structure,
) -> Result<Eigenpairs<T>, EigenError> {
    if !(options.tolerance > 0.0 && options.tolerance < 1.0) {
        return Err(SolveError::InvalidTolerance(options.tolerance).into());
    }
    if let Target::Nearest(shift) | Target::Above(shift) = options.target
        && !shift.is_finite()
    {
        return Err(EigenError::InvalidShift(shift));
    }
    let pencil = Pencil::new(stiffness, mass)?;
    let (wanted, available) = (options.count, pencil.massive_count());
    if wanted > available {
        return Err(EigenError::TooFew { wanted, available });
    }
    if wanted > MOST_PAIRS {
        return Err(EigenError::TooMany {
            wanted,
            limit: MOST_PAIRS,
        });
    }
    if wanted == 0 {
        return Ok(collect(&pencil, Vec::new(), EigenReport::default()));
    }
    let mut search = Search {
        inverse: Inverse::new(&pencil, options, solver, structure)?,
        found: Vec::new(),
        rejected: None,
        runs: 0,
        may_move: options.sturm_check && matches!(options.target, Target::Above(_)),
        supply_checked: false,
    };
    search.complete()?;
    let report = EigenReport {
        shift: search.inverse.shift,
        solves: search.inverse.solves,
        sturm_counts: search.inverse.sturm_counts,
        ..EigenReport::default()
    };
    search.found.truncate(wanted);
    let pairs = collect(&pencil, search.found, report);
    log::info!(
        "Lanczos: {wanted} eigenvalue(s) from {:.6e} to {:.6e} in {} solve(s) and {} Sturm \
         count(s); largest residual {:.1e}",
        pairs.values[0],
        pairs.values[wanted - 1],
        pairs.report.solves,
        pairs.report.sturm_counts,
        pairs.report.residuals.iter().fold(0.0, |m, r| r.max(m)),
    );
    Ok(pairs)
}

fn collect<T: Number>(
    pencil: &Pencil<T>,
    mut pairs: Vec<Pair<T>>,
    mut report: EigenReport,
) -> Eigenpairs<T> {
    pairs.sort_by(|a, b| a.value.total_cmp(&b.value));
    pairs
        .iter_mut()
        .for_each(|pair| pencil.fix_sign(&mut pair.vector));
    report.residuals = pairs.iter().map(|pair| pair.residual).collect();
    report.rounding = pairs.iter().map(|pair| pair.rounding).collect();
    Eigenpairs {
        values: pairs.iter().map(|pair| pair.value).collect(),
        vectors: pairs.into_iter().map(|pair| pair.vector).collect(),
        report,
    }
}

impl<T: Number> Search<'_, T> {
    /// Leaves the wanted pairs at the front of `found`.
    fn complete(&mut self) -> Result<(), EigenError> {
        let options = self.inverse.options;
        let mut doubts = 0;
        loop {
            while self.found.len() < options.count {
                if !self.find(options.count - self.found.len(), None)? {
                    return Err(self.shortage());
                }
            }
            let Some(window) = self.window(10_f64.powi(doubts as i32)) else {
                return Ok(());
            };
            let before = self.found_in(&window);
            if !options.sturm_check {
                let progress = self.find(options.count, Some(&window))?;
                if !progress && self.rejected.is_some() {
                    return Err(self.shortage());
                } else if self.found_in(&window) == before {
                    return Ok(());
                }
                continue;
            }
            let counted = self.count_in(&window)?;
            if counted == Some(before as isize) {
                return Ok(());
            }
            // A window may hold a vast kernel, of which only a few vectors are wanted.
            let needed = (counted.unwrap_or(0).max(0) as usize).min(options.count);
            let mut misses = 0;
            while let inside = self.found_in(&window)
                && inside < needed
                && misses < ATTEMPTS
            {
                self.find(needed - inside, Some(&window))?;
                misses += usize::from(self.found_in(&window) <= inside);
            }
            if self.found_in(&window) <= before {
                // The count may have been taken within the rounding of an eigenvalue.
                doubts += 1;
                if doubts > ATTEMPTS {
                    return Err(EigenError::Incomplete {
                        lower: window.start,
                        upper: window.end,
                        counted: counted.unwrap_or(0),
                        found: before,
                    });
                }
            } else if counted == Some(self.found_in(&window) as isize) {
                return Ok(());
            }
        }
    }

    /// The value from which the wanted ones are the nearest.
    fn centre(&self) -> f64 {
        match self.inverse.options.target {
            Target::Nearest(shift) => shift,
            _ => self.inverse.shift,
        }
    }

    /// The interval in which every eigenvalue must be known. It ends just short of the last wanted
    /// one, whose further copies are not needed, and its ends keep clear of all that are known.
    fn window(&self, caution: f64) -> Option<Range<f64>> {
        let (options, centre) = (self.inverse.options, self.centre());
        let mut radius = f64::INFINITY;
        for pair in self.found[..options.count].iter().rev() {
            let distance = (pair.value - centre).abs();
            let error = options.tolerance.powi(2).max(1e-9) * distance.min(pair.value.abs());
            let margin = caution * (error + BLUR * (pair.rounding + f64::EPSILON * distance));
            if distance + margin > radius || radius.is_infinite() {
                radius = radius.min(distance - margin);
            }
        }
        let lower = match options.target {
            Target::Smallest => f64::NEG_INFINITY,
            Target::Nearest(_) => centre - radius,
            Target::Above(_) => centre,
        };
        (radius > 0.0).then_some(lower..centre + radius)
    }

    fn found_in(&self, window: &Range<f64>) -> usize {
        self.found
            .iter()
            .filter(|pair| window.contains(&pair.value))
            .count()
    }

    fn count_in(&mut self, window: &Range<f64>) -> Result<Option<isize>, SolveError> {
        let lower = match self.inverse.baseline {
            None => self.inverse.count(window.start)?,
            known => known,
        };
        let both = lower.zip(self.inverse.count(window.end)?);
        Ok(both.map(|(lower, upper)| upper as isize - lower as isize))
    }

    /// Adds up to `count` pairs, and says whether there was any to add.
    fn find(&mut self, count: usize, window: Option<&Range<f64>>) -> Result<bool, EigenError> {
        let (pencil, options) = (self.inverse.pencil, self.inverse.options);
        let mut goal = Goal {
            count,
            window: window.cloned(),
            capacity: 2 * count + 30,
            may_move: false,
        };
        let (mut resume, mut failures) = (None, 0);
        self.rejected = None;
        while failures < ATTEMPTS {
            if self.inverse.solves >= options.max_solves {
                return Err(EigenError::NotConverged {
                    wanted: options.count,
                    found: self.found.len().min(options.count),
                    solves: self.inverse.solves,
                });
            }
            self.runs += 1;
            goal.may_move = self.may_move;
            let start = resume
                .take()
                .unwrap_or_else(|| random(&pencil.masses, self.runs));
            let before = self.found.len();
            let outcome = lanczos::run(&mut self.inverse, &self.found, start, &goal)
                .and_then(|run| self.accept(&run.vectors).map(|()| run));
            let run = match outcome {
                // An iterative solver fails on the nearly singular matrix of a free body.
                Err(EigenError::Linear(
                    SolveError::NotConverged { .. }
                    | SolveError::Stalled { .. }
                    | SolveError::Breakdown { .. },
                )) if failures + 1 < ATTEMPTS && !matches!(options.target, Target::Above(_)) => {
                    failures += 1;
                    self.inverse.retreat(1e4)?;
                    continue;
                }
                outcome => outcome?,
            };
            if self.clear_bound()? {
                continue;
            }
            if self.found.len() > before {
                let centre = self.centre();
                let distance = |pair: &Pair<T>| (pair.value - centre).abs();
                self.found
                    .sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                return Ok(true);
            }
            if !self.improve_shift(&run)? {
                failures += usize::from(run.resume.is_none());
                goal.capacity = (2 * goal.capacity).min(2 * count + 120);
                resume = run.resume;
            }
        }
        Ok(false)
    }

    /// Keeps those vectors that pass the residual check.
    fn accept(&mut self, vectors: &[Vec<T>]) -> Result<(), EigenError> {
        let (pencil, options) = (self.inverse.pencil, self.inverse.options);
        for vector in vectors {
            // One more solve fills in the massless unknowns, and damps the stiff part of the error.
            let mut x = self.inverse.apply(vector)?;
            let known: Vec<&[T]> = self.found.iter().map(|pair| &pair.vector[..]).collect();
            if orthonormalise(pencil, &known, &mut x)?.norm == 0.0 {
                continue;
            }
            let pair = pencil.pair(x);
            let (value, residual) = (pair.value, pair.residual);
            log::debug!("Lanczos: eigenvalue {value:.12e} with the residual {residual:.1e}");
            let below = value + BLUR * pair.rounding < self.inverse.shift;
            if residual.is_nan() || residual > (100.0 * options.tolerance).clamp(1e-12, 0.1) {
                self.rejected = Some(pair);
            } else if below && options.target == Target::Smallest {
                return Err(EigenError::IndefiniteStiffness { value });
            } else if !below || matches!(options.target, Target::Nearest(_)) {
                self.found.push(pair);
            }
        }
        Ok(())
    }

    /// Starts afresh from a higher shift if only rounding has put an eigenvalue above the bound.
    fn clear_bound(&mut self) -> Result<bool, SolveError> {
        let Target::Above(bound) = self.inverse.options.target else {
            return Ok(false);
        };
        let blurs = self
            .found
            .iter()
            .map(|pair| (pair.value, BLUR * pair.rounding));
        let at_bound = blurs.filter(|(value, blur)| value - blur <= bound);
        let Some(blur) = at_bound.map(|(_, blur)| blur).reduce(f64::max) else {
            return Ok(false);
        };
        self.found.clear();
        self.inverse
            .settle(2.0 * blur.max(self.inverse.shift - bound))?;
        self.may_move = self.inverse.options.sturm_check;
        Ok(true)
    }

    /// After a run without result, moves the shift towards the wanted eigenvalues if that may help.
    /// Says whether the next run will differ.
    fn improve_shift(&mut self, run: &Run<T>) -> Result<bool, EigenError> {
        if !std::mem::replace(&mut self.supply_checked, true) {
            self.inverse.check_supply()?;
        }
        // The first eigenvalue above the shift is at most 1 / highest away.
        if self.may_move && -run.lowest > run.highest {
            let distance = (0.5 / run.highest.abs()).min(-1e4 / run.lowest);
            self.may_move = self.inverse.advance(distance)?;
            return Ok(true);
        }
        let is_slow = self.found.is_empty() && (run.resume.is_some() || self.rejected.is_some());
        Ok(is_slow && self.inverse.advance(0.99 / run.highest.abs())?)
    }

    /// Why no further pair can be found.
    fn shortage(&self) -> EigenError {
        match self.rejected {
            Some(Pair {
                value, residual, ..
            }) => EigenError::Inaccurate { value, residual },
            None => EigenError::TooFew {
                wanted: self.inverse.options.count,
                available: self.found.len(),
            },
        }
    }
}
