//! The default solver: a factorisation, or multigrid where that is faster.

mod cost;
mod iteration;
mod record;
mod switching;
#[cfg(test)]
mod tests;

use crate::linear::Prepared;
use crate::{CsrMatrix, Direct, LinearSolver, Number, SolveError, Structure};
use record::Record;
use switching::Switching;

/// So close to rounding that results do not change visibly where the choice of method does.
const TOLERANCE: f64 = 1e-12;

/// The default solver, for any square matrix.
///
/// It factorises a small system with [`Direct`]. On a large one it tries CG with
/// [`Multigrid`](crate::Multigrid), or GMRES if the matrix is not symmetric, and factorises after
/// all if the iteration fails or would take longer. A singular matrix is an error either way. The
/// choice goes to the log and into the report.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Auto {
    /// The residual at which an iteration stops, relative to the right-hand side. The default is
    /// `1e-12`. A factorisation always solves to rounding.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> AutoWithin {
        AutoWithin { tolerance }
    }
}

/// [`Auto`] with a [tolerance](Auto::tolerance) of one's own.
#[derive(Clone, Copy, Debug)]
pub struct AutoWithin {
    tolerance: f64,
}

impl<T: Number> LinearSolver<T> for Auto {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Prepared<T> {
        self.prepare_with(matrix, &())
    }

    fn prepare_with(&self, matrix: &CsrMatrix<T>, structure: &dyn Structure) -> Prepared<T> {
        prepare_auto(matrix, structure, TOLERANCE)
    }
}

impl<T: Number> LinearSolver<T> for AutoWithin {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Prepared<T> {
        self.prepare_with(matrix, &())
    }

    fn prepare_with(&self, matrix: &CsrMatrix<T>, structure: &dyn Structure) -> Prepared<T> {
        prepare_auto(matrix, structure, self.tolerance)
    }
}

crate::number::compiled! {
    fn prepare_auto(matrix: &CsrMatrix<T>, structure: &dyn Structure, tolerance: f64)
        -> Prepared<T> = prepare;
}

fn prepare<T: Number>(
    matrix: &CsrMatrix<T>,
    structure: &dyn Structure,
    tolerance: f64,
) -> Prepared<T> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        return Err(SolveError::InvalidTolerance(tolerance));
    }
    if cost::is_small(matrix.rows(), structure.dimension()) {
        return Direct.prepare(matrix);
    }
    let structure = Record::new(structure, matrix.rows());
    Ok(Box::new(Switching::new(matrix, structure, tolerance)?))
}
