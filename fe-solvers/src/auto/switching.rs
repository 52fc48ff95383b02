//! A solver that iterates for as long as that works and pays, and factorises from then on.

use std::sync::OnceLock;

use super::iteration::Iteration;
use super::record::Record;
use crate::{
    CsrMatrix, Direct, LinearSolver, Number, PreparedSolver, SolveError, SolveReport, matrix,
    vector,
};

/// It has neither an iteration nor factors after a failed update.
pub struct Switching<T: Number> {
    structure: Record,
    tolerance: f64,
    iteration: Option<Iteration<T>>,
    factors: OnceLock<Box<dyn PreparedSolver<T>>>,
}

impl<T: Number> Switching<T> {
    pub fn new(
        matrix: &CsrMatrix<T>,
        structure: Record,
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        let mut solver = Self {
            structure,
            tolerance,
            iteration: None,
            factors: OnceLock::new(),
        };
        solver.choose(&matrix::by_rows(matrix))?;
        Ok(solver)
    }

    fn choose(&mut self, matrix: &CsrMatrix<T>) -> Result<(), SolveError> {
        match Iteration::new(matrix, &self.structure, self.tolerance) {
            Ok(iteration) => {
                log::info!("{} unknowns: using {}", matrix.rows(), iteration.name());
                self.iteration = Some(iteration);
            }
            Err(
                error @ (SolveError::Singular { .. }
                | SolveError::NotSquare { .. }
                | SolveError::NonFiniteMatrix { .. }),
            ) => return Err(error),
            Err(error) => {
                log_failure(&error);
                self.factorise(matrix)?;
            }
        }
        Ok(())
    }

    fn factorise(&self, matrix: &CsrMatrix<T>) -> Result<&dyn PreparedSolver<T>, SolveError> {
        // This runs outside the lock: a waiting thread of rayon may start another solve.
        let factors = Direct.prepare(matrix)?;
        Ok(&**self.factors.get_or_init(|| factors))
    }
}

impl<T: Number> PreparedSolver<T> for Switching<T> {
    fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        if let Some(factors) = self.factors.get() {
            return factors.solve_into(rhs, x);
        }
        let Some(iteration) = &self.iteration else {
            let reason = "its last update failed; prepare it anew";
            return Err(SolveError::setup("the default solver", reason));
        };
        let matrix = iteration.matrix();
        vector::check("right-hand side", rhs, matrix.rows())?;
        vector::check_length("solution", x, matrix.rows())?;
        if iteration.advises_factorising() {
            log::info!("factorising, since one matrix serves many solves");
            match self.factorise(matrix) {
                Ok(factors) => return factors.solve_into(rhs, x),
                Err(error) => log::info!("going on with {}: {error}", iteration.name()),
            }
        }
        iteration.solve_into(rhs, x).or_else(|error| {
            log_failure(&error);
            self.factorise(matrix)?.solve_into(rhs, x)
        })
    }

    /// Whatever led to the factors of one matrix is likely to hold for the next.
    fn update(&mut self, matrix: &CsrMatrix<T>) -> Result<bool, SolveError> {
        if let Some(factors) = self.factors.get_mut() {
            self.iteration = None;
            return factors.update(matrix);
        }
        let matrix = &*matrix::by_rows(matrix);
        // The old levels go first, so that two sets are never in memory at once.
        if (self.iteration.take_if(|old| old.has_pattern_of(matrix))).is_none() {
            return Ok(false);
        }
        self.choose(matrix).map(|()| true)
    }
}

/// The error's own text would advise the user to do what is being done.
fn log_failure(error: &SolveError) {
    let reason = match error {
        SolveError::NotConverged { .. } | SolveError::Stalled { .. } => "converges too slowly",
        SolveError::NotPositiveDefinite { .. } => "needs a positive definite matrix",
        _ => "has broken down",
    };
    log::info!("factorising, since multigrid {reason}");
    log::debug!("{error:?}");
}
