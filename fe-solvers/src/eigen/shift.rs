//! Where the shift σ goes, and the solves with K − σM.

use super::pencil::{Pencil, SMALL};
use super::{Eigen, EigenError, Target};
use crate::progress::Progress;
use crate::{LinearSolver, Number, PreparedSolver, SolveError, Structure, vector};

/// A shift at which the matrix is singular moves away by a hundred times as much as before, this
/// often. A matrix that is still singular is so at every shift.
const NUDGES: usize = 4;

/// The operator (K − σM)⁻¹M.
pub struct Inverse<'a, T> {
    pub pencil: &'a Pencil<T>,
    pub options: &'a Eigen,
    solver: &'a dyn LinearSolver<T>,
    structure: &'a dyn Structure,
    prepared: Option<Box<dyn PreparedSolver<T>>>,
    pub shift: f64,
    /// The place that the shift keeps clear of.
    anchor: f64,
    /// The Sturm count below all wanted eigenvalues, if they lie on one side of the shift.
    pub baseline: Option<usize>,
    pub solves: usize,
    pub sturm_counts: usize,
    progress: Progress,
}

impl<'a, T: Number> Inverse<'a, T> {
    pub fn new(
        pencil: &'a Pencil<T>,
        options: &'a Eigen,
        solver: &'a dyn LinearSolver<T>,
        structure: &'a dyn Structure,
    ) -> Result<Self, EigenError> {
        let (anchor, nudge) = match options.target {
            Target::Smallest => (0.0, -SMALL),
            Target::Nearest(shift) => (shift, -SMALL),
            // What this steps over is lost, so it is as short as rounding allows.
            Target::Above(bound) => (bound, 1e-14),
        };
        let mut inverse = Self {
            pencil,
            options,
            solver,
            structure,
            prepared: None,
            shift: anchor,
            anchor,
            baseline: None,
            solves: 0,
            sturm_counts: 0,
            progress: Progress::new("Lanczos"),
        };
        inverse.settle(nudge * (pencil.scale + anchor.abs()))?;
        Ok(inverse)
    }

    pub fn apply(&mut self, x: &[T]) -> Result<Vec<T>, SolveError> {
        self.solves += 1;
        (self.progress).set(None, format_args!("solve {}", self.solves));
        let prepared = self.prepared.as_ref().expect("the shift is settled");
        let image = prepared.solve(&self.pencil.momentum(x))?.x;
        vector::check("solution", &image, x.len())?;
        Ok(image)
    }

    /// The Sturm count, or `None` if `at` is too near an eigenvalue to tell.
    pub fn count(&mut self, at: f64) -> Result<Option<usize>, SolveError> {
        match self.count_or_fail(at) {
            Err(SolveError::Singular { .. }) => Ok(None),
            count => count.map(Some),
        }
    }

    fn count_or_fail(&mut self, at: f64) -> Result<usize, SolveError> {
        self.sturm_counts += 1;
        let count = self.pencil.count_below(at)?;
        log::debug!("K − σM has {count} negative eigenvalue(s) at σ = {at:.9e}");
        Ok(count)
    }

    /// Moves the shift `factor` times as far from its anchor.
    pub fn retreat(&mut self, factor: f64) -> Result<(), SolveError> {
        self.settle(factor * (self.shift - self.anchor))
    }

    /// Puts the shift at `offset` from its anchor, or further if the matrix is singular there.
    pub fn settle(&mut self, mut offset: f64) -> Result<(), SolveError> {
        for _ in 0..NUDGES {
            match self.place(self.anchor + offset) {
                Err(SolveError::Singular { .. }) => offset *= 100.0,
                result => return result,
            }
        }
        self.place(self.anchor + offset)
    }

    fn place(&mut self, mut shift: f64) -> Result<(), SolveError> {
        self.prepared = None;
        if self.options.sturm_check && !matches!(self.options.target, Target::Nearest(_)) {
            let mut count = self.count_or_fail(shift)?;
            if self.options.target == Target::Smallest && count > 0 {
                // The multipliers of a saddle point give negative pivots at every shift.
                let least = self.count_or_fail(-self.pencil.reach)?;
                if count > least {
                    (shift, count) = (self.descend(shift, least)?, least);
                }
            }
            self.baseline = Some(count);
        }
        self.prepare(shift)
    }

    /// A shift below all eigenvalues, within a factor of about two of the lowest, which is negative.
    fn descend(&mut self, mut upper: f64, least: usize) -> Result<f64, SolveError> {
        let mut lower = -self.pencil.reach;
        while lower < 2.0 * upper {
            let middle = upper * (lower / upper).sqrt();
            if self.count(middle)? == Some(least) {
                lower = middle;
            } else {
                upper = middle;
            }
        }
        Ok(1.01 * lower)
    }

    /// Raises the shift by `distance`, or by a part of it, without passing an eigenvalue. Says
    /// whether it could.
    pub fn advance(&mut self, distance: f64) -> Result<bool, SolveError> {
        if self.baseline.is_some() && distance.is_finite() {
            for part in [1.0, 0.5, 1e-1, 1e-2, 1e-3] {
                let shift = self.shift + part * distance;
                if self.count(shift)? == self.baseline {
                    return self.prepare(shift).map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Fails if the Sturm count shows fewer eigenvalues than are wanted.
    pub fn check_supply(&mut self) -> Result<(), EigenError> {
        let (wanted, reach) = (self.options.count, self.pencil.reach);
        if !self.options.sturm_check {
            return Ok(());
        }
        let lower = match self.baseline {
            None => self.count(-reach)?,
            known => known,
        };
        match lower.zip(self.count(reach)?) {
            Some((lower, upper)) if upper < lower + wanted => Err(EigenError::TooFew {
                wanted,
                available: upper.saturating_sub(lower),
            }),
            _ => Ok(()),
        }
    }

    fn prepare(&mut self, shift: f64) -> Result<(), SolveError> {
        log::debug!("Lanczos: shifting to {shift:.9e}");
        // The old factors go before the new ones need their memory.
        self.prepared = None;
        let matrix = self.pencil.shifted(shift);
        self.prepared = Some(self.solver.prepare_with(&matrix, self.structure)?);
        self.shift = shift;
        Ok(())
    }
}
