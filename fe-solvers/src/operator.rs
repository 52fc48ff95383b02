//! Linear maps that are known by their action, and the recipes that approximate their inverses.

use std::fmt;
use std::sync::Arc;

use crate::{CsrMatrix, Number, SolveError, Structure, matrix, vector};

/// A square linear map. A sparse matrix is one, and so is a preconditioner once it is built.
pub trait Operator<T: Number = f64>: Send + Sync {
    /// The number of rows, which is that of columns.
    fn size(&self) -> usize;

    /// Overwrites `y` with `A x`.
    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError>;

    /// The diagonal, if it is known. Jacobi and Chebyshev preconditioners need it.
    fn diagonal(&self) -> Option<Vec<T>> {
        None
    }

    /// The entries, if they are stored. Factorisations and algebraic multigrid need them.
    fn matrix(&self) -> Option<&CsrMatrix<T>> {
        None
    }
}

/// An operator that a solver and its preconditioner can both keep.
pub type SharedOperator<T = f64> = Arc<dyn Operator<T>>;

/// A way to approximate the inverse of an operator, with its options.
pub trait Preconditioner<T: Number = f64>: Send + Sync {
    /// Does the work that depends on the operator, and returns the approximate inverse.
    fn build(
        &self,
        operator: &SharedOperator<T>,
        structure: &dyn Structure,
    ) -> Result<Box<dyn Operator<T>>, SolveError>;
}

impl<T: Number> Operator<T> for CsrMatrix<T> {
    fn size(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        vector::check_length("argument", x, self.cols())?;
        vector::check_length("product", y, self.rows())?;
        matrix::multiply(&matrix::by_rows(self), x, y);
        Ok(())
    }

    fn diagonal(&self) -> Option<Vec<T>> {
        Some(matrix::diagonal(self))
    }

    fn matrix(&self) -> Option<&CsrMatrix<T>> {
        Some(self)
    }
}

impl<T: Number> fmt::Debug for dyn Operator<T> + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Operator of size {}", self.size())
    }
}

impl<T: Number> fmt::Debug for dyn Preconditioner<T> + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Preconditioner")
    }
}
