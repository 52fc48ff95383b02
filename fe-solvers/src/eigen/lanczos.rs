//! One run of the Lanczos method with thick restarts (Wu and Simon) on S = (K − σM)⁻¹M.
//!
//! S is self-adjoint in the product of M, and has the eigenvalues θ = 1 / (λ − σ). A run works
//! orthogonally to the pairs that are already known, so the next one finds the next copy of a
//! repeated eigenvalue.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, Par};

use super::basis::{add_combination, orthonormalise};
use super::pencil::Pair;
use super::shift::Inverse;
use super::{EigenError, Target};
use crate::{Number, SolveError, vector};

/// The rounding of the largest θ drowns those below this fraction of it. They wait for a later
/// run, from which the large ones are deflated.
const DROWNED: f64 = 1e-5;

/// The shift should move if a θ on the unwanted side is this many times the best wanted one.
const CROWDED: f64 = 100.0;

/// Components in the kernel of M are invisible to the recurrence, and grow in it. They are taken
/// out when their squares reach this, before their rounding matters.
const INVISIBLE: f64 = 1e5;

const MAX_RESTARTS: usize = 10;

/// What a run is to find.
pub struct Goal {
    pub count: usize,
    /// If given, the run needs only the eigenvalues that it sees in here, or else the nearest one.
    pub window: Option<Range<f64>>,
    /// The number of vectors at which to restart.
    pub capacity: usize,
    /// Whether to give up if eigenvalues that are not wanted lie much nearer to the shift.
    pub may_move: bool,
}

/// What a run has found.
#[derive(Default)]
pub struct Run<T> {
    /// Converged vectors, nearest to the shift first. They hold only the unknowns with mass.
    pub vectors: Vec<Vec<T>>,
    /// Where to go on, if some vectors have not converged.
    pub resume: Option<Vec<T>>,
    /// The lowest Ritz value θ, or zero if none is negative.
    pub lowest: f64,
    /// The highest, or zero if none is positive.
    pub highest: f64,
}

impl<T> Run<T> {
    pub fn is_crowded(&self) -> bool {
        -self.lowest > CROWDED * self.highest
    }
}

/// The relation S V = V H + β v eᵀ, in which H is real: a block with a border from the last
/// restart, and tridiagonal after it.
struct Krylov<T> {
    basis: Vec<Vec<T>>,
    /// The lower triangle of H.
    projected: Mat<f64>,
}

/// The eigenvalues of H in ascending order, and its eigenvectors.
struct Ritz {
    values: Vec<f64>,
    vectors: Mat<f64>,
}

pub fn run<T: Number>(
    inverse: &mut Inverse<T>,
    known: &[Pair<T>],
    start: Vec<T>,
    goal: &Goal,
) -> Result<Run<T>, EigenError> {
    let (pencil, options) = (inverse.pencil, inverse.options);
    let known: Vec<&[T]> = known.iter().map(|pair| &pair.vector[..]).collect();
    let mut next = start;
    if orthonormalise(pencil, &known, &mut next)?.norm == 0.0 {
        return Ok(Run::default());
    }
    // This takes the start into the range of S, where the finite eigenvalues have their vectors.
    next = inverse.apply(&next)?;
    if orthonormalise(pencil, &known, &mut next)?.norm == 0.0 {
        return Ok(Run::default());
    }
    let mut krylov = Krylov {
        basis: Vec::new(),
        projected: Mat::zeros(goal.capacity, goal.capacity),
    };
    let (mut restarts, mut purified_at) = (0, 1);
    loop {
        let beta = krylov.extend(inverse, &known, &mut next)?;
        let size = krylov.basis.len();
        let full = size == goal.capacity;
        let impure = pencil.diagonal_mass(&next) > INVISIBLE;
        let last = beta == 0.0
            || (impure && size <= purified_at)
            || inverse.solves >= options.max_solves
            || (full && restarts == MAX_RESTARTS);
        if !full {
            krylov.projected[(size, size - 1)] = beta;
        }
        // The dense problem costs size³, so a large one is not solved at every step.
        if !last && !full && !impure && size % (1 + size / 16) != 0 {
            continue;
        }
        let ritz = krylov.ritz()?;
        let (order, wanted) = ritz.select(inverse, goal);
        let spread = ritz.values[size - 1] - ritz.values[0];
        let border = |k: usize| beta * ritz.vectors[(size - 1, k)];
        // Far from the shift all θ are alike, and only their spread tells the vectors apart.
        let converged =
            |&k: &usize| border(k).abs() <= options.tolerance * ritz.values[k].abs().min(spread);
        let (done, open): (Vec<usize>, Vec<usize>) =
            order[..wanted].iter().copied().partition(converged);
        let mut run = Run {
            lowest: ritz.values[0].min(0.0),
            highest: ritz.values[size - 1].max(0.0),
            ..Run::default()
        };
        if goal.may_move && run.is_crowded() && (last || size >= 12) {
            return Ok(run);
        }
        // A short run may not yet have seen the eigenvalues that it is to find.
        let drowns = order
            .get(wanted)
            .is_some_and(|&k| ritz.drowned(k, order[0]));
        let enough = wanted == goal.count || drowns || (goal.window.is_some() && size >= 12);
        if last || (wanted > 0 && open.is_empty() && enough) {
            run.vectors = done.iter().map(|&k| krylov.sum(&ritz, &[k])).collect();
            run.resume = (!open.is_empty()).then(|| krylov.sum(&ritz, &open));
            return Ok(run);
        }
        if full {
            krylov.restart(&ritz, &order[..(goal.count + size) / 2], beta);
            (restarts, purified_at) = (restarts + 1, 1);
        } else if impure {
            krylov.purify(&ritz, beta, &mut next);
            purified_at = size;
        }
    }
}

impl<T: Number> Krylov<T> {
    /// Moves `next` into the basis, replaces it by its successor, and returns β.
    fn extend(
        &mut self,
        inverse: &mut Inverse<T>,
        known: &[&[T]],
        next: &mut Vec<T>,
    ) -> Result<f64, EigenError> {
        let (pencil, i) = (inverse.pencil, self.basis.len());
        // Massless unknowns take no part, and would grow without bound.
        let entries = next.iter_mut().zip(&pencil.masses);
        entries
            .filter(|e| *e.1 == 0.0)
            .for_each(|e| *e.0 = T::zero());
        let image = inverse.apply(next)?;
        self.basis.push(std::mem::replace(next, image));
        let own = self.basis.iter().map(Vec::as_slice);
        let all: Vec<&[T]> = known.iter().copied().chain(own).collect();
        let projection = orthonormalise(pencil, &all, next)?;
        self.projected[(i, i)] = projection.components[known.len() + i].re();
        Ok(projection.norm)
    }

    fn ritz(&self) -> Result<Ritz, SolveError> {
        Ritz::new(&self.projected, self.basis.len())
    }

    /// Gives up one vector, and with it all that lies in the kernel of M (Meerbergen and Spence).
    ///
    /// With the Ritz vectors Y, S Y = Y Θ + v bᵀ. The range of S therefore holds whatever in the
    /// span of Y and v is orthogonal to v − Y Θ⁻¹b.
    fn purify(&mut self, ritz: &Ritz, beta: f64, next: &mut [T]) {
        let (size, theta) = (self.basis.len(), &ritz.values);
        let b = |k: usize| beta * ritz.vectors[(size - 1, k)];
        let mut u: Vec<f64> = (0..size).map(|k| -b(k) / theta[k]).collect();
        let length = vector::norm(&u);
        if !length.is_normal() {
            return;
        }
        u.iter_mut().for_each(|u| *u /= length);
        // The columns of this reflection, but for its last, are orthogonal to u.
        let mut w = u.clone();
        w[size - 1] += u[size - 1].signum();
        let q = |k: usize, j: usize| f64::from(k == j) - w[k] * w[j] / w[size - 1].abs();

        let scale = length.hypot(1.0).recip();
        let along = self.combination(ritz, |k| scale * u[k]);
        for (v, along) in next.iter_mut().zip(along) {
            *v = along - *v * (scale * length);
        }
        self.basis = Vec::from_iter((0..size - 1).map(|j| self.combination(ritz, |k| q(k, j))));
        self.projected.fill(0.0);
        for j in 0..size - 1 {
            let times_column =
                |row: &dyn Fn(usize) -> f64| (0..size).map(|k| row(k) * q(k, j)).sum();
            for i in j..size - 1 {
                self.projected[(i, j)] = times_column(&|k| q(k, i) * theta[k]);
            }
            self.projected[(size - 1, j)] =
                times_column(&|k| scale * (u[k] * theta[k] - length * b(k)));
        }
    }

    /// Makes some Ritz vectors the basis.
    fn restart(&mut self, ritz: &Ritz, kept: &[usize], beta: f64) {
        let last = self.basis.len() - 1;
        self.basis = kept.iter().map(|&k| self.sum(ritz, &[k])).collect();
        self.projected.fill(0.0);
        for (i, &k) in kept.iter().enumerate() {
            self.projected[(i, i)] = ritz.values[k];
            self.projected[(kept.len(), i)] = beta * ritz.vectors[(last, k)];
        }
    }

    /// The sum of some Ritz vectors.
    fn sum(&self, ritz: &Ritz, which: &[usize]) -> Vec<T> {
        self.combination(ritz, |k| f64::from(which.contains(&k)))
    }

    /// The sum of all Ritz vectors, each with a weight.
    fn combination(&self, ritz: &Ritz, weight: impl Fn(usize) -> f64) -> Vec<T> {
        let basis: Vec<&[T]> = self.basis.iter().map(Vec::as_slice).collect();
        let weights = (0..basis.len()).map(|k| (k, weight(k)));
        let weights: Vec<_> = weights.filter(|&(_, weight)| weight != 0.0).collect();
        let factor = |i| {
            weights
                .iter()
                .map(|&(k, w)| w * ritz.vectors[(i, k)])
                .sum::<f64>()
        };
        let factors: Vec<T> = (0..basis.len()).map(|i| factor(i).into()).collect();
        let mut x = vec![T::zero(); basis[0].len()];
        add_combination(&mut x, &basis, &factors);
        x
    }
}

impl Ritz {
    fn new(projected: &Mat<f64>, size: usize) -> Result<Self, SolveError> {
        // The units of θ are the user's.
        let projected = projected.submatrix(0, 0, size, size);
        let unit = projected.norm_max().max(f64::MIN_POSITIVE);
        let scaled = Mat::from_fn(size, size, |i, j| projected[(i, j)] / unit);
        let (mut values, mut vectors) = (faer::diag::Diag::zeros(size), Mat::zeros(size, size));
        let (all, par) = (ComputeEigenvectors::Yes, Par::Seq);
        let scratch = self_adjoint_evd_scratch::<f64>(size, all, par, Default::default());
        self_adjoint_evd(
            scaled.as_ref(),
            values.as_mut(),
            Some(vectors.as_mut()),
            par,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .map_err(|_| SolveError::Inaccurate {
            method: "Lanczos",
            residual: f64::INFINITY,
        })?;
        let values = (0..size).map(|k| values[k] * unit).collect();
        Ok(Self { values, vectors })
    }

    fn drowned(&self, k: usize, best: usize) -> bool {
        self.values[k].abs() < DROWNED * self.values[best].abs()
    }

    /// All indices, the most wanted first, and how many of them are to converge.
    fn select<T: Number>(&self, inverse: &Inverse<T>, goal: &Goal) -> (Vec<usize>, usize) {
        let merit = |k: usize| match inverse.options.target {
            Target::Above(_) => self.values[k],
            _ => self.values[k].abs(),
        };
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        order.sort_by(|&i, &j| merit(j).total_cmp(&merit(i)));
        let reach = inverse.pencil.reach + inverse.shift.abs();
        let in_window = |k: usize| {
            let value = inverse.shift + self.values[k].recip();
            k == order[0] || goal.window.as_ref().is_none_or(|w| w.contains(&value))
        };
        let is_wanted =
            |&&k: &&usize| merit(k) * reach > 1.0 && !self.drowned(k, order[0]) && in_window(k);
        let wanted = order.iter().take(goal.count).take_while(is_wanted).count();
        (order, wanted)
    }
}
