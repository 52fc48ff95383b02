//! A thin Cholesky factor, laid out for many solves: short indices that need no permutation, and
//! no divisions.

use faer::sparse::linalg::cholesky::simplicial::SymbolicSimplicialCholesky;

use super::Factors;
use crate::Number;

pub struct ColumnFactors<T> {
    /// In the order of elimination.
    columns: Vec<Column>,
    /// The entries of `L` below the diagonal, column after column, and their unknowns.
    values: Vec<T>,
    unknowns: Vec<u32>,
}

struct Column {
    unknown: u32,
    len: u32,
    inverse_diagonal: f64,
}

impl<T: Number> ColumnFactors<T> {
    /// Takes over faer's factor, whose column `k` belongs to the unknown `order[k]`.
    pub fn new(
        symbolic: &SymbolicSimplicialCholesky<usize>,
        order: &[usize],
        values: &[T],
    ) -> Self {
        let below = values.len() - order.len();
        let mut factors = Self {
            columns: Vec::with_capacity(order.len()),
            values: Vec::with_capacity(below),
            unknowns: Vec::with_capacity(below),
        };
        for (&unknown, range) in order.iter().zip(symbolic.col_ptr().windows(2)) {
            let (diagonal, below) = (range[0], range[0] + 1..range[1]);
            factors.columns.push(Column {
                unknown: unknown as u32,
                len: below.len() as u32,
                inverse_diagonal: values[diagonal].re().recip(),
            });
            factors.values.extend_from_slice(&values[below.clone()]);
            let rows = symbolic.row_idx()[below].iter();
            factors.unknowns.extend(rows.map(|&i| order[i] as u32));
        }
        factors
    }
}

impl<T: Number> Factors<T> for ColumnFactors<T> {
    fn solve(&self, x: &mut [T]) {
        let mut at = 0;
        for column in &self.columns {
            let range = at..at + column.len as usize;
            at = range.end;
            let known = x[column.unknown as usize] * column.inverse_diagonal;
            x[column.unknown as usize] = known;
            for (&i, &a) in self.unknowns[range.clone()].iter().zip(&self.values[range]) {
                x[i as usize] -= a * known;
            }
        }
        for column in self.columns.iter().rev() {
            let range = at - column.len as usize..at;
            at = range.start;
            let mut rest = x[column.unknown as usize];
            // The first entries need the latest results, so they come last.
            let entries = self.unknowns[range.clone()].iter().zip(&self.values[range]);
            for (&i, &a) in entries.rev() {
                rest -= a.conj() * x[i as usize];
            }
            x[column.unknown as usize] = rest * column.inverse_diagonal;
        }
    }

    fn solve_adjoint(&self, x: &mut [T]) {
        self.solve(x);
    }
}
