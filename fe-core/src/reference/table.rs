//! Values and derivatives of a basis at a set of points.

/// A [`Basis`](super::Basis) evaluated at points.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) functions: usize,
    pub(super) derivatives: usize,
    /// Indexed by point, derivative and function, the last varying fastest.
    pub(super) entries: Vec<f64>,
}

impl Table {
    /// One derivative of every function at one point.
    ///
    /// `derivative` is 0 for the value, `1 + a` for the derivative along `xi[a]`, and
    /// `4 + 3 * a + b` for the second derivative along `xi[a]` and `xi[b]`. Derivatives along
    /// axes past the cell's dimension are zero.
    ///
    /// # Panics
    ///
    /// If the point or the derivative was not tabulated.
    #[inline]
    pub fn row(&self, point: usize, derivative: usize) -> &[f64] {
        assert!(derivative < self.derivatives, "derivative not tabulated");
        &self.entries[(point * self.derivatives + derivative) * self.functions..][..self.functions]
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.entries.len() / (self.derivatives * self.functions)
    }

    /// The number of functions, which is the length of a row.
    pub fn function_count(&self) -> usize {
        self.functions
    }
}
