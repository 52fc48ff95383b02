//! faer's sparse Cholesky factorisation.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::LltError;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymbolicCholeskyRaw};
use faer::traits::ComplexField;
use faer::{Conj, MatMut, Par, Side};

use super::Factors;
use super::analysis::Analysis;
use super::columns::ColumnFactors;
use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError, vector};

pub const NAME: &str = "Cholesky";

struct CholeskyFactors<T> {
    symbolic: Arc<SymbolicCholesky<usize>>,
    values: Vec<T>,
}

/// Reads the lower triangle of a matrix that is known to be Hermitian.
pub fn factorise<T: Number + ComplexField>(
    matrix: &CsrMatrix<T>,
    analysis: &mut Analysis,
) -> Result<Box<dyn Factors<T>>, SolveError> {
    let (size, symbolic) = (matrix.rows(), analysis.cholesky()?);
    let triangle = &analysis.triangle;
    // A row of the lower triangle is the conjugate of a column of the upper one, which may
    // have further entries where a zero is stored on one side only.
    let mut entries = Vec::new();
    for i in 0..size {
        let mut stored = row(matrix, i).peekable();
        entries.extend(triangle.column(i).iter().map(|&j| {
            let entry = stored.next_if(|entry| entry.0 == j);
            entry.map_or(T::zero(), |(_, a)| a.conj())
        }));
    }

    let par = faer::get_global_parallelism();
    let scratch = symbolic.factorize_numeric_llt_scratch::<T>(par, Default::default());
    let (Some(mut values), Ok(mut scratch)) = (
        vector::try_zeros(symbolic.len_val()),
        MemBuffer::try_new(scratch),
    ) else {
        return Err(SolveError::OutOfMemory { size });
    };
    let result = symbolic
        .factorize_numeric_llt(
            &mut values,
            SparseColMatRef::new(triangle.as_faer(), &entries),
            Side::Upper,
            Default::default(),
            par,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .map(drop);
    let order = &analysis.ordering.order;
    match (result, symbolic.raw()) {
        (Err(LltError::NonPositivePivot { index }), raw) => {
            // faer counts from 1 when it works column by column.
            let row = order[index - usize::from(matches!(raw, SymbolicCholeskyRaw::Simplicial(_)))];
            Err(SolveError::NotPositiveDefinite { method: NAME, row })
        }
        (Ok(_), SymbolicCholeskyRaw::Simplicial(columns)) => {
            Ok(Box::new(ColumnFactors::new(columns, order, &values)))
        }
        (Ok(_), SymbolicCholeskyRaw::Supernodal(_)) => {
            Ok(Box::new(CholeskyFactors { symbolic, values }))
        }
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
