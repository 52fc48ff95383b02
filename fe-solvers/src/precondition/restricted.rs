//! The part of a matrix, and of what is known of it, that belongs to some of the unknowns.

use std::ops::Deref;

use super::close_gaps;
use crate::matrix::{by_rows, row};
use crate::{CoarseSpace, CsrMatrix, Number, Structure};

/// The given rows, and the columns to which `column` gives a number below `width`, in their order.
pub fn submatrix<T: Number>(
    matrix: &CsrMatrix<T>,
    rows: &[usize],
    width: usize,
    column: impl Fn(usize) -> Option<usize>,
) -> CsrMatrix<T> {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    for &i in rows {
        for (j, a) in row(matrix, i) {
            if let Some(j) = column(j) {
                columns.push(j as u32);
                values.push(a);
            }
        }
        starts.push(columns.len() as u32);
    }
    CsrMatrix::new((rows.len(), width), starts, columns, values)
}

/// The structure of some of the `size` unknowns of `whole`. Answers of another length are dropped.
pub struct Restricted<S> {
    pub whole: S,
    pub size: usize,
    pub unknowns: Vec<usize>,
}

impl<S> Restricted<S> {
    fn pick<U: Copy>(&self, values: Vec<U>) -> Option<Vec<U>> {
        (values.len() == self.size).then(|| self.unknowns.iter().map(|&i| values[i]).collect())
    }

    fn labels(&self, labels: Vec<u32>) -> Option<Vec<u32>> {
        let mut labels = self.pick(labels)?;
        close_gaps(&mut labels);
        Some(labels)
    }
}

impl<S: Deref<Target: Structure> + Send + Sync> Structure for Restricted<S> {
    fn dimension(&self) -> Option<usize> {
        self.whole.dimension()
    }

    fn parts(&self) -> Option<Vec<u32>> {
        self.labels(self.whole.parts()?)
    }

    fn nodes(&self) -> Option<Vec<u32>> {
        self.labels(self.whole.nodes()?)
    }

    fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
        let vectors: Vec<_> = (self.whole.near_null_space()?.into_iter())
            .filter_map(|vector| self.pick(vector))
            .filter(|vector| vector.iter().any(|&value| value != 0.0))
            .collect();
        (!vectors.is_empty()).then_some(vectors)
    }

    fn coarse_space(&self) -> Option<CoarseSpace> {
        let coarse = self.whole.coarse_space()?;
        let prolongation = by_rows(&coarse.prolongation);
        let (rows, size) = prolongation.shape();
        if rows != self.size {
            return None;
        }
        let mut numbers = vec![None; size];
        for &i in &self.unknowns {
            for (j, _) in row(&prolongation, i).filter(|&(_, weight)| weight != 0.0) {
                numbers[j] = Some(0);
            }
        }
        let unknowns: Vec<usize> = (0..size).filter(|&j| numbers[j].is_some()).collect();
        // A field of degree 1 is its own coarse space.
        if unknowns.is_empty() || unknowns.len() >= self.unknowns.len() {
            return None;
        }
        for (number, &j) in unknowns.iter().enumerate() {
            numbers[j] = Some(number);
        }
        let prolongation = submatrix(&prolongation, &self.unknowns, unknowns.len(), |j| {
            numbers[j]
        });
        let structure = Restricted {
            whole: coarse.structure,
            size,
            unknowns,
        };
        Some(CoarseSpace::new(prolongation, structure))
    }
}
