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

    /// `Pᵀ A P`, if it can be formed without the entries. Multigrid needs this or those.
    fn project(&self, prolongation: &CsrMatrix) -> Option<CsrMatrix<T>> {
        let _ = prolongation;
        None
    }

    /// For a built preconditioner: takes over an operator with new entries in the same pattern.
    ///
    /// `Ok(false)` says that it cannot, and that nothing has changed. It is then built anew.
    fn update(&mut self, operator: &SharedOperator<T>) -> Result<bool, SolveError> {
        let _ = operator;
        Ok(false)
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

/// Lets a preconditioner that is chosen at run time stand wherever one is taken by value.
impl<T: Number, P: Preconditioner<T> + ?Sized> Preconditioner<T> for Box<P> {
    fn build(&self, operator: &SharedOperator<T>, structure: &dyn Structure) -> Built<T> {
        P::build(self, operator, structure)
    }
}

/// What [`Preconditioner::build`] returns.
pub(crate) type Built<T> = Result<Box<dyn Operator<T>>, SolveError>;

/// Refuses vectors that do not fit an operator of this size.
pub(crate) fn check_lengths<T>(size: usize, x: &[T], y: &[T]) -> Result<(), SolveError> {
    vector::check_length("argument", x, size)?;
    vector::check_length("product", y, size)
}

impl<T: Number> Operator<T> for CsrMatrix<T> {
    fn size(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        vector::check_length("argument", x, self.cols())?;
        vector::check_length("product", y, self.rows())?;
        multiply_by_rows(&matrix::by_rows(self), x, y);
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

crate::number::compiled! {
    fn multiply_by_rows(matrix: &CsrMatrix<T>, x: &[T], y: &mut [T]) -> () = matrix::multiply;
}
