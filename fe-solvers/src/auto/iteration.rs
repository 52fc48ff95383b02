//! A Krylov method with multigrid that has passed its trial, and the account of its work.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::cost::{self, DirectCost};
use crate::iterative::{Krylov, Method, Options};
use crate::{CsrMatrix, Multigrid, Number, SolveError, SolveReport, Structure};

/// A trial and one solve take about this many times the iterations of the trial.
const TOTAL_PER_TRIAL: f64 = 4.0;

/// No trial goes on for longer, whatever a factorisation would cost.
const LONGEST_TRIAL: f64 = 2000.0;

/// From this many solves on, it is worth asking what a factorisation would cost.
const MANY_SOLVES: usize = 4;

pub struct Iteration<T: Number> {
    krylov: Krylov<T>,
    direct: OnceLock<DirectCost>,
    solves: AtomicUsize,
    iterations: AtomicUsize,
    has_advised: AtomicBool,
}

impl<T: Number> Iteration<T> {
    /// An error other than `Singular` says only that this method does not suit the matrix.
    pub fn new(
        matrix: &CsrMatrix<T>,
        structure: &dyn Structure,
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        let set_up = |method| {
            let options = Options::new(method, tolerance);
            Krylov::new(matrix, structure, &Multigrid::new(), options)
        };
        let krylov = match set_up(Method::Cg) {
            Err(SolveError::NotSymmetric { .. }) => set_up(Method::GMRES),
            result => result,
        }?;
        let mut this = Self {
            krylov,
            direct: OnceLock::new(),
            solves: AtomicUsize::new(0),
            iterations: AtomicUsize::new(0),
            has_advised: AtomicBool::new(false),
        };
        let trial = this.krylov.trial(&|| {
            let affordable = this.direct().factorisation / cost::iteration(matrix);
            (affordable / TOTAL_PER_TRIAL).min(LONGEST_TRIAL) as usize
        })?;
        this.krylov.options.is_regular = true;
        // A solve that takes far longer than the trial has met something that the trial did not.
        this.krylov.options.max_iterations = Some(50 + 10 * trial);
        Ok(this)
    }

    pub fn name(&self) -> &'static str {
        match self.krylov.options.method {
            Method::Cg => "CG with multigrid",
            _ => "GMRES with multigrid",
        }
    }

    pub fn matrix(&self) -> &CsrMatrix<T> {
        self.krylov.matrix().expect("it was set up on a matrix")
    }

    pub fn has_pattern_of(&self, matrix: &CsrMatrix<T>) -> bool {
        self.krylov.has_pattern_of(matrix)
    }

    pub fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        // A factorisation ignores what `x` holds, so a caller need not have set it.
        if !x.iter().all(|x| x.is_finite()) {
            x.fill(T::zero());
        }
        let mut report = self.krylov.iterate(&self.krylov.options, rhs, x)?;
        report.method = self.name();
        self.solves.fetch_add(1, Relaxed);
        self.iterations.fetch_add(report.iterations, Relaxed);
        Ok(report)
    }

    /// True once, when the solves so far would have paid for a factorisation. To switch then takes
    /// at most twice as long as the better method, however many solves follow.
    pub fn advises_factorising(&self) -> bool {
        let solves = self.solves.load(Relaxed);
        if solves < MANY_SOLVES {
            return false;
        }
        let spent = self.iterations.load(Relaxed) as f64 * cost::iteration(self.matrix());
        let direct = self.direct();
        spent > direct.factorisation + solves as f64 * direct.solve
            && !self.has_advised.swap(true, Relaxed)
    }

    fn direct(&self) -> DirectCost {
        // The estimate runs outside the lock: a waiting thread of rayon may start another solve.
        let known = self.direct.get().copied();
        let is_symmetric = self.krylov.options.method == Method::Cg;
        let cost = known.unwrap_or_else(|| DirectCost::estimate(self.matrix(), is_symmetric));
        *self.direct.get_or_init(|| cost)
    }
}
