//! Shapes as values.

/// A [`Shape`](super::Shape) known at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extents {
    /// 0 for a scalar, 1 for a vector, 2 for a matrix.
    pub rank: usize,
    /// The rows, or 0 for the dimension of space.
    pub rows: usize,
    /// The columns, or 0 for the dimension of space.
    pub columns: usize,
}

impl Extents {
    /// The number of rows and of columns in a space of `dim` dimensions.
    #[inline(always)]
    pub const fn resolve(self, dim: usize) -> (usize, usize) {
        (
            if self.rows == 0 { dim } else { self.rows },
            if self.columns == 0 { dim } else { self.columns },
        )
    }

    /// The number of components in a space of `dim` dimensions.
    #[inline(always)]
    pub const fn components(self, dim: usize) -> usize {
        let (rows, columns) = self.resolve(dim);
        rows * columns
    }
}
