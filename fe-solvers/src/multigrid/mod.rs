//! Algebraic multigrid: first to the coarse space of the structure, then by smoothed aggregation.

mod aggregation;
mod blocks;
mod compiled;
mod dense;
mod hierarchy;
mod matrix_free;
mod nodes;
mod prolongation;
mod real;
mod scaling;
mod smoother;
#[cfg(test)]
mod tests;

use crate::{Number, Operator, Preconditioner, SharedOperator, SolveError, Structure};

const NAME: &str = "multigrid";

/// One cycle of algebraic multigrid, as a preconditioner for positive definite problems.
///
/// It coarsens to the [`CoarseSpace`](crate::CoarseSpace) of the structure if there is one, and
/// then by smoothed aggregation of the near-null vectors. The cycle is symmetric and positive
/// definite, and the same to the bit on any number of threads. For an unsymmetric matrix it is
/// that of the symmetric part.
#[derive(Clone, Copy, Debug)]
pub struct Multigrid {
    sweeps: usize,
    threshold: f64,
}

impl Default for Multigrid {
    fn default() -> Self {
        Self {
            sweeps: 2,
            threshold: 0.4,
        }
    }
}

impl Multigrid {
    /// The method with its default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sweeps of Gauss-Seidel before and after each coarse correction. The default is 2.
    #[must_use]
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// The share of the strongest couplings nearby from which a coupling may join two nodes in an
    /// aggregate. The default is 0.4. Less gives larger aggregates, which ignore anisotropy.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }
}

impl<T: Number> Preconditioner<T> for Multigrid {
    fn build(
        &self,
        operator: &SharedOperator<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn Operator<T>>, SolveError> {
        compiled::build_multigrid(*self, operator, structure)
    }
}

fn build<T: Number>(
    options: Multigrid,
    operator: &SharedOperator<T>,
    structure: &dyn Structure,
) -> Result<Box<dyn Operator<T>>, SolveError> {
    if options.sweeps == 0 {
        return Err(unsuitable("at least one sweep"));
    }
    if !(0.0..1.0).contains(&options.threshold) {
        return Err(unsuitable("a threshold of at least 0 and less than 1"));
    }
    Ok(match operator.matrix() {
        Some(matrix) => Box::new(real::hierarchy(matrix, structure, options)?),
        None => matrix_free::build(operator, structure, options)?,
    })
}

fn unsuitable(needs: &'static str) -> SolveError {
    SolveError::setup(NAME, format!("it needs {needs}"))
}
