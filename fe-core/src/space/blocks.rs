//! Blocks of matrices and vectors.

use std::borrow::Cow;
use std::ops::Range;

use super::{Number, Part, Space, SpaceError, check_index};

/// An assembled matrix. Rows belong to test functions, and the columns of each row are sorted.
pub type CsrMatrix<T = f64> = sprs::CsMatI<T, u32>;

/// A copy of the entries in a range of rows and a range of columns, such as [`Space::range`] gives.
pub fn submatrix<T: Number>(
    matrix: &CsrMatrix<T>,
    rows: Range<usize>,
    columns: Range<usize>,
) -> Result<CsrMatrix<T>, SpaceError> {
    for (what, range, count) in [
        ("row", &rows, matrix.rows()),
        ("column", &columns, matrix.cols()),
    ] {
        if !range.is_empty() {
            check_index(what, range.end - 1, count)?;
        }
    }
    Ok(copy(matrix, rows, columns))
}

fn copy<T: Number>(
    matrix: &CsrMatrix<T>,
    rows: Range<usize>,
    columns: Range<usize>,
) -> CsrMatrix<T> {
    let renumber = |column| {
        columns
            .contains(&column)
            .then(|| (column - columns.start) as u32)
    };
    select(matrix, rows, columns.len(), renumber)
}

/// Copies some rows, and the columns to which `renumber` gives new numbers in the same order.
pub(super) fn select<T: Number>(
    matrix: &CsrMatrix<T>,
    rows: impl Iterator<Item = usize>,
    columns: usize,
    renumber: impl Fn(usize) -> Option<u32>,
) -> CsrMatrix<T> {
    let matrix = by_rows(matrix);
    let mut starts = vec![0];
    let mut indices = Vec::with_capacity(matrix.nnz());
    let mut data = Vec::with_capacity(matrix.nnz());
    for row in rows {
        for entry in matrix.indptr().outer_inds_sz(row) {
            if let Some(column) = renumber(matrix.indices()[entry] as usize) {
                indices.push(column);
                data.push(matrix.data()[entry]);
            }
        }
        starts.push(indices.len() as u32);
    }
    indices.shrink_to_fit();
    data.shrink_to_fit();
    CsrMatrix::new((starts.len() - 1, columns), starts, indices, data)
}

/// The type also holds matrices stored by columns, which is what transposing gives.
pub(super) fn by_rows<T: Number>(matrix: &CsrMatrix<T>) -> Cow<'_, CsrMatrix<T>> {
    if matrix.is_csr() {
        Cow::Borrowed(matrix)
    } else {
        Cow::Owned(matrix.to_csr())
    }
}

/// A matrix cut along the fields of a mixed space; see [`Space::blocks`].
#[derive(Clone, Debug)]
pub struct Blocks<'a, const D: usize, K, T = f64> {
    space: &'a Space<D, K>,
    matrix: &'a CsrMatrix<T>,
}

impl<const D: usize, K, T: Number> Blocks<'_, D, K, T> {
    /// A copy of the block that couples test field `I` (rows) with trial field `J` (columns).
    pub fn get<const I: usize, const J: usize>(&self) -> CsrMatrix<T>
    where
        K: Part<I> + Part<J>,
    {
        copy(
            self.matrix,
            self.space.range::<I>(),
            self.space.range::<J>(),
        )
    }
}

impl<const D: usize, K> Space<D, K> {
    /// The blocks of a matrix assembled on this space: `space.blocks(&a)?.get::<1, 0>()`.
    ///
    /// Between two different spaces, use [`submatrix`].
    pub fn blocks<'a, T: Number>(
        &'a self,
        matrix: &'a CsrMatrix<T>,
    ) -> Result<Blocks<'a, D, K, T>, SpaceError> {
        self.numbering.check_matrix(matrix.shape())?;
        Ok(Blocks {
            space: self,
            matrix,
        })
    }

    /// A vector assembled on this space, cut into one slice for each field.
    pub fn subvectors<'a, T>(&self, vector: &'a [T]) -> Result<Vec<&'a [T]>, SpaceError> {
        self.numbering.check_len(vector.len())?;
        Ok(self
            .ranges()
            .into_iter()
            .map(|range| &vector[range])
            .collect())
    }
}
