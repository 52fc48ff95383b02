//! A sparse approximation of a Schur complement.

use crate::matrix::row;
use crate::{CsrMatrix, Number};

/// `D - C diag(A)⁻¹ B`, where `D` is the block of `unknowns`, and `A` that of the unknowns whose
/// `inverse_pivots` are not zero. `number` takes an unknown of `D` to its place in `unknowns`.
pub fn complement<T: Number>(
    matrix: &CsrMatrix<T>,
    unknowns: &[usize],
    number: impl Fn(usize) -> Option<usize>,
    inverse_pivots: &[T],
) -> CsrMatrix<T> {
    let all: Vec<usize> = (0..matrix.rows()).collect();
    let size = unknowns.len();
    let right = super::restricted::submatrix(matrix, &all, size, number);
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    let mut sums: Vec<Option<T>> = vec![None; size];
    for &i in unknowns {
        let start = columns.len();
        let eliminated = row(matrix, i)
            .filter(|&(k, _)| !inverse_pivots[k].is_zero())
            .map(|(k, c)| (k, -c * inverse_pivots[k]));
        for (k, factor) in eliminated.chain([(i, T::one())]) {
            for (j, b) in row(&right, k) {
                *sums[j].get_or_insert_with(|| {
                    columns.push(j as u32);
                    T::zero()
                }) += factor * b;
            }
        }
        columns[start..].sort_unstable();
        values.extend(
            columns[start..]
                .iter()
                .filter_map(|&j| sums[j as usize].take()),
        );
        starts.push(columns.len() as u32);
    }
    CsrMatrix::new((size, size), starts, columns, values)
}

/// The trace of that matrix, at far less cost.
pub fn trace<T: Number>(matrix: &CsrMatrix<T>, unknowns: &[usize], inverse_pivots: &[T]) -> T {
    let entry = |i, j| matrix.get(i, j).copied().unwrap_or_default();
    let diagonal = |&i: &usize| {
        let eliminated = row(matrix, i).map(|(k, c)| c * inverse_pivots[k] * entry(k, i));
        entry(i, i) - eliminated.sum::<T>()
    };
    unknowns.iter().map(diagonal).sum()
}
