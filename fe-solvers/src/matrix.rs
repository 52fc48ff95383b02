//! Checks and products of sparse matrices.

use std::borrow::Cow;

use crate::{CsrMatrix, Number, SingularCause, SolveError};

/// Mirror entries may differ by this much, relative to their diagonals. Assembly adds the same
/// terms in another order, which costs a few roundings; high degrees cost some dozens.
const SYMMETRY_TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// The matrix in compressed rows: the type of `sprs` can hold compressed columns too.
pub fn by_rows<T: Number>(matrix: &CsrMatrix<T>) -> Cow<'_, CsrMatrix<T>> {
    if matrix.is_csr() {
        Cow::Borrowed(matrix)
    } else {
        Cow::Owned(matrix.to_other_storage())
    }
}

/// The columns and values stored in row `i`.
#[inline]
pub fn row<T: Copy>(matrix: &CsrMatrix<T>, i: usize) -> impl Iterator<Item = (usize, T)> + Clone {
    let range = matrix.indptr().outer_inds_sz(i);
    let columns = matrix.indices()[range.clone()].iter();
    columns
        .zip(&matrix.data()[range])
        .map(|(&j, &a)| (j as usize, a))
}

pub fn diagonal<T: Number>(matrix: &CsrMatrix<T>) -> Vec<T> {
    (0..matrix.rows())
        .map(|i| matrix.get(i, i).copied().unwrap_or_default())
        .collect()
}

/// `y = A x`
pub fn multiply<T: Number>(matrix: &CsrMatrix<T>, x: &[T], y: &mut [T]) {
    for (i, y) in y.iter_mut().enumerate() {
        *y = row(matrix, i).map(|(j, a)| a * x[j]).sum();
    }
}

/// `A x`
pub fn product<T: Number>(matrix: &CsrMatrix<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::zero(); matrix.rows()];
    multiply(matrix, x, &mut y);
    y
}

/// Row `i` of `b - A x`, and of `|b| + |A| |x|`, which sets the size of its rounding error.
#[inline]
pub fn row_residual<T: Number>(matrix: &CsrMatrix<T>, i: usize, x: &[T], b: T) -> (T, f64) {
    row(matrix, i).fold((b, b.l1_norm()), |(residual, terms), (j, a)| {
        let term = a * x[j];
        (residual - term, terms + term.l1_norm())
    })
}

/// Refuses a matrix that is not square or not finite.
pub fn check<T: Number>(matrix: &CsrMatrix<T>) -> Result<(), SolveError> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(SolveError::NotSquare { rows, columns });
    }
    if matrix.data().iter().all(|a| a.is_finite()) {
        return Ok(());
    }
    let (_, (i, j)) = matrix
        .iter()
        .find(|(a, _)| !a.is_finite())
        .expect("an entry is not finite");
    Err(SolveError::NonFiniteMatrix {
        row: i as usize,
        column: j as usize,
    })
}

/// Refuses a row or a column of zeros.
pub fn check_occupied<T: Number>(matrix: &CsrMatrix<T>) -> Result<(), SolveError> {
    let mut occupied = vec![[false; 2]; matrix.rows()];
    for i in 0..matrix.rows() {
        for (j, _) in row(matrix, i).filter(|(_, a)| !a.is_zero()) {
            occupied[i][0] = true;
            occupied[j][1] = true;
        }
    }
    match occupied.iter().position(|&both| both != [true; 2]) {
        Some(row) => Err(SolveError::Singular {
            row,
            cause: SingularCause::Empty,
        }),
        None => Ok(()),
    }
}

/// The diagonal of a matrix that may be positive definite: that is, of one that is Hermitian to
/// rounding and has a positive diagonal. Refuses any other in the name of `method`.
pub fn hermitian_diagonal<T: Number>(
    matrix: &CsrMatrix<T>,
    method: &'static str,
) -> Result<Vec<f64>, SolveError> {
    let diagonal: Vec<f64> = diagonal(matrix).iter().map(|a| a.re()).collect();
    if let Some(row) = diagonal.iter().position(|&a| a <= 0.0) {
        return Err(SolveError::NotPositiveDefinite { method, row });
    }
    let roots: Vec<f64> = diagonal.iter().map(|a| a.sqrt()).collect();
    // Rows are visited in order, so each row's mirror entries are asked for from left to right.
    let (starts, columns) = (matrix.proper_indptr(), matrix.indices());
    let mut next = starts.to_vec();
    for i in 0..matrix.rows() {
        for (j, a) in row(matrix, i) {
            while next[j] < starts[j + 1] && (columns[next[j] as usize] as usize) < i {
                next[j] += 1;
            }
            let at = next[j] as usize;
            let stored = next[j] < starts[j + 1] && columns[at] as usize == i;
            let mirror = if stored {
                matrix.data()[at].conj()
            } else {
                T::zero()
            };
            let size = (roots[i] * roots[j]).max(a.l1_norm());
            if (a - mirror).l1_norm() > SYMMETRY_TOLERANCE * size {
                return Err(SolveError::NotSymmetric {
                    method,
                    row: i,
                    column: j,
                });
            }
        }
    }
    Ok(diagonal)
}
