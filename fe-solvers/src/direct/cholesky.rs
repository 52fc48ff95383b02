//! faer's sparse Cholesky factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::LltError;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky};
use faer::traits::ComplexField;
use faer::{Conj, MatMut, Par, Side};

use super::Factors;
use super::ordering::Triangle;
use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError, vector};

pub const NAME: &str = "Cholesky";

pub struct CholeskyFactors<T> {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<T>,
}

impl<T: Number + ComplexField> CholeskyFactors<T> {
    /// Reads the lower triangle of a matrix that is known to be Hermitian.
    pub fn new(matrix: &CsrMatrix<T>) -> Result<Self, SolveError> {
        let size = matrix.rows();
        let lower = |i| row(matrix, i).take_while(move |&(j, _)| j <= i);
        let triangle = Triangle::new(size, |i, indices| indices.extend(lower(i).map(|(j, _)| j)));
        // A row of the lower triangle is the conjugate of a column of the upper one.
        let entries: Vec<T> = (0..size).flat_map(lower).map(|(_, a)| a.conj()).collect();
        let symbolic = triangle.analyse(SupernodalThreshold::AUTO)?;

        let par = faer::get_global_parallelism();
        let scratch = symbolic.factorize_numeric_llt_scratch::<T>(par, Default::default());
        let (Some(mut values), Ok(mut scratch)) = (
            vector::try_zeros(symbolic.len_val()),
            MemBuffer::try_new(scratch),
        ) else {
            return Err(SolveError::OutOfMemory { size });
        };
        let result = symbolic.factorize_numeric_llt(
            &mut values,
            SparseColMatRef::new(triangle.pattern(), &entries),
            Side::Upper,
            Default::default(),
            par,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        if let Err(LltError::NonPositivePivot { index }) = result {
            let index = index.min(size - 1);
            let row = symbolic
                .perm()
                .map_or(index, |order| order.arrays().0[index]);
            return Err(SolveError::NotPositiveDefinite { method: NAME, row });
        }
        Ok(Self { symbolic, values })
    }
}

impl<T: Number + ComplexField> Factors<T> for CholeskyFactors<T> {
    fn solve(&self, x: &mut [T]) {
        let size = x.len();
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<T>(1, Par::Seq));
        LltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(x, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }

    fn solve_adjoint(&self, x: &mut [T]) {
        self.solve(x);
    }
}
