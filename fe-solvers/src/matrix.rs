//! Checks and products of sparse matrices.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::{CsrMatrix, Number, SingularCause, SolveError, vector};

/// Mirror entries may differ by this much, relative to their diagonals. Assembly adds the same
/// terms in another order, which costs a few roundings; high degrees cost some dozens.
const SYMMETRY_TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// The fewest stored entries that are worth handing to a thread.
const ENTRIES_PER_TASK: usize = 1 << 15;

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
    let mut diagonal = vec![T::zero(); matrix.rows()];
    vector::assign(&mut diagonal, |i, zero| {
        matrix.get(i, i).copied().unwrap_or(zero)
    });
    diagonal
}

/// `y = A x`
pub fn multiply<T: Number>(matrix: &CsrMatrix<T>, x: &[T], y: &mut [T]) {
    let (starts, columns, values) = (matrix.proper_indptr(), matrix.indices(), matrix.data());
    let rows = |first: usize, y: &mut [T]| {
        for (y, ends) in y.iter_mut().zip(starts[first..].windows(2)) {
            let range = ends[0] as usize..ends[1] as usize;
            *y = row_product(&columns[range.clone()], &values[range], x);
        }
    };
    let tasks = matrix.nnz() / ENTRIES_PER_TASK;
    if tasks < 4 {
        return rows(0, y);
    }
    let length = matrix.rows().div_ceil(tasks);
    y.par_chunks_mut(length)
        .enumerate()
        .for_each(|(k, y)| rows(k * length, y));
}

/// A sparse row times `x`. Adds four terms at a time, so that the additions need not wait for each other.
#[inline]
pub fn row_product<T: Number>(columns: &[u32], values: &[T], x: &[T]) -> T {
    let ((columns, last_columns), (values, last_values)) =
        (columns.as_chunks::<4>(), values.as_chunks::<4>());
    let mut sum = T::zero();
    for (j, a) in columns.iter().zip(values) {
        sum += (a[0] * x[j[0] as usize] + a[1] * x[j[1] as usize])
            + (a[2] * x[j[2] as usize] + a[3] * x[j[3] as usize]);
    }
    for (&j, &a) in last_columns.iter().zip(last_values) {
        sum += a * x[j as usize];
    }
    sum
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
    let values = matrix.data();
    let finite = vector::map_chunks(values.len(), |range| {
        values[range].iter().all(|a| a.is_finite())
    });
    if !finite.contains(&false) {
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
    check_hermitian(matrix, &roots, method)?;
    Ok(diagonal)
}

/// Refuses a matrix that is not Hermitian to rounding. The natural size of entry `(i, j)` is
/// `roots[i] * roots[j]`.
pub fn check_hermitian<T: Number>(
    matrix: &CsrMatrix<T>,
    roots: &[f64],
    method: &'static str,
) -> Result<(), SolveError> {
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
    Ok(())
}
