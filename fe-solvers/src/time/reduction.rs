//! The map u = R x + g between all unknowns and the free ones.

use super::TimeError;
use crate::CsrMatrix;
use crate::matrix::{by_rows, product, row};

pub struct Reduction {
    operator: CsrMatrix,
    transpose: CsrMatrix,
    /// For each free unknown, its place among all.
    pub free: Vec<usize>,
    /// R only picks the free unknowns.
    is_selection: bool,
}

impl Reduction {
    /// Leaves `free` the unknowns listed, in ascending order, out of `size`.
    pub fn selection(size: usize, free: Vec<usize>) -> Self {
        let starts = (0..=free.len() as u32).collect();
        let columns = free.iter().map(|&i| i as u32).collect();
        let transpose = CsrMatrix::new((free.len(), size), starts, columns, vec![1.0; free.len()]);
        Self {
            operator: transpose.transpose_view().to_other_storage(),
            transpose,
            free,
            is_selection: true,
        }
    }

    pub fn new(size: usize, operator: &CsrMatrix, free: Vec<usize>) -> Result<Self, TimeError> {
        let operator = by_rows(operator).into_owned();
        let is_unit = |(k, &i): (usize, &usize)| i < size && row(&operator, i).eq([(k, 1.0)]);
        if operator.shape() != (size, free.len())
            || !free.iter().enumerate().all(is_unit)
            || !operator.data().iter().all(|a| a.is_finite())
        {
            return Err(TimeError::Unsuitable(
                "the operator of the constraints must be finite, with a row for each unknown and \
                 a column for each free one, whose own row holds a single 1 in that column",
            ));
        }
        Ok(Self {
            transpose: operator.transpose_view().to_other_storage(),
            is_selection: operator.nnz() == free.len(),
            operator,
            free,
        })
    }

    /// The entries of the free unknowns.
    pub fn pick(&self, u: &[f64]) -> Vec<f64> {
        self.free.iter().map(|&i| u[i]).collect()
    }

    /// The vector with these entries for the free unknowns, and zero for the others.
    pub fn scatter(&self, x: &[f64]) -> Vec<f64> {
        let mut u = vec![0.0; self.operator.rows()];
        self.free.iter().zip(x).for_each(|(&i, &x)| u[i] = x);
        u
    }

    /// R x
    pub fn expand(&self, x: &[f64]) -> Vec<f64> {
        match self.is_selection {
            true => self.scatter(x),
            false => product(&self.operator, x),
        }
    }

    /// R x + g
    pub fn lift(&self, x: &[f64], g: &[f64]) -> Vec<f64> {
        let mut u = self.expand(x);
        super::add(&mut u, 1.0, g);
        u
    }

    /// Rᵀ f
    pub fn restrict(&self, force: &[f64]) -> Vec<f64> {
        match self.is_selection {
            true => self.pick(force),
            false => product(&self.transpose, force),
        }
    }

    /// Rᵀ A u
    pub fn force(&self, matrix: &CsrMatrix, u: &[f64]) -> Vec<f64> {
        match super::is_zero(u) {
            true => vec![0.0; self.free.len()],
            false => self.restrict(&product(matrix, u)),
        }
    }

    /// Rᵀ (Σ c A) R. Zeros stay in the pattern, so that a solver can keep its symbolic work.
    pub fn project(&self, terms: &[(f64, &CsrMatrix)]) -> CsrMatrix {
        by_summed_rows(self.free.len(), |k, entries| {
            for (i, left) in row(&self.transpose, k) {
                for &(factor, matrix) in terms {
                    for (j, a) in row(matrix, i) {
                        let columns = row(&self.operator, j);
                        entries.extend(columns.map(|(l, right)| (l, factor * left * a * right)));
                    }
                }
            }
        })
    }
}

/// The square matrix whose row `i` is the sum of the entries that `fill` lists for it.
pub fn by_summed_rows(size: usize, fill: impl Fn(usize, &mut Vec<(usize, f64)>)) -> CsrMatrix {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    let mut entries = Vec::new();
    for i in 0..size {
        entries.clear();
        fill(i, &mut entries);
        entries.sort_by_key(|entry| entry.0);
        for alike in entries.chunk_by(|a, b| a.0 == b.0) {
            columns.push(alike[0].0 as u32);
            values.push(alike.iter().map(|entry| entry.1).sum());
        }
        starts.push(columns.len() as u32);
    }
    CsrMatrix::new((size, size), starts, columns, values)
}
