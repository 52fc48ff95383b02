//! The default solver.

use crate::linear::Prepared;
use crate::{CsrMatrix, Direct, LinearSolver, Number};

/// The default solver. The choice of method goes to the log and into the report.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl<T: Number> LinearSolver<T> for Auto {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Prepared<T> {
        T::prepare_auto(matrix)
    }
}

crate::number::compiled! {
    fn prepare_auto(matrix: &CsrMatrix<Self>) -> Prepared<Self> = prepare;
}

fn prepare<T: Number>(matrix: &CsrMatrix<T>) -> Prepared<T> {
    Direct.prepare(matrix)
}
