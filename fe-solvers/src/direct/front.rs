//! The dense step of LU: partial elimination with threshold pivoting.

use std::ops::Range;

use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::{MatMut, Par};

use super::dense::{
    PANEL_WIDTH, PIVOT_THRESHOLD, dot, gather, scatter, subtract_multiple, subtract_product,
};
use crate::{Number, vector};

/// A dense square part of the matrix that remains to be eliminated.
///
/// The first `summed` rows and columns have received all their terms and may hold pivots. The
/// others, the border, are the same unknowns in `rows` as in `columns`.
pub struct Front<T> {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub summed: usize,
    /// Column by column.
    pub values: Vec<T>,
}

/// The columns of `L` and rows of `U` that one front yields. Pivot `k` is at `rows[k]`, `columns[k]`.
pub struct Eliminated<T> {
    rows: Vec<u32>,
    columns: Vec<u32>,
    pivots: usize,
    /// The pivot columns: `U` down to the diagonal, then `L`, whose unit diagonal is implied.
    left: Vec<T>,
    /// The pivot rows of the other columns, column by column.
    right: Vec<T>,
}

impl<T> Front<T> {
    pub fn border(&self) -> &[u32] {
        &self.rows[self.summed..]
    }
}

impl<T: Number + ComplexField> Front<T> {
    /// Eliminates all that has a stable pivot, which without a border is everything. Returns the
    /// factors and the Schur complement, or `None` if memory is short.
    pub fn eliminate(mut self, zero_pivot: &mut Option<usize>) -> Option<(Eliminated<T>, Self)> {
        let size = self.rows.len();
        // Columns `done..candidates` are untried, and `candidates..summed` are delayed.
        let (mut done, mut candidates) = (0, self.summed);
        while done < candidates {
            let (start, end) = (done, candidates.min(done + PANEL_WIDTH));
            while let Some((i, j)) = (done..end).find_map(|j| Some((self.pivot_row(done, j)?, j))) {
                self.swap_rows(done, i);
                self.swap_columns(done, j);
                let pivot = &mut self.values[done + size * done];
                if pivot.l1_norm() < f64::MIN_POSITIVE.sqrt() {
                    *pivot = f64::EPSILON.into();
                    zero_pivot.get_or_insert(self.columns[done] as usize);
                }
                self.eliminate_column(done, end);
                done += 1;
            }
            self.update(start..done, end..self.summed);
            for delayed in (done..end).rev() {
                candidates -= 1;
                self.swap_columns(delayed, candidates);
            }
        }
        self.update(0..done, self.summed..size);
        self.split(done)
    }

    /// The row of a stable pivot in column `j`, once `done` pivots are eliminated.
    fn pivot_row(&self, done: usize, j: usize) -> Option<usize> {
        let size = self.rows.len();
        let (summed, border) = self.values[size * j..][..size].split_at(self.summed);
        let best = done + vector::index_of_largest(&summed[done..]);
        let least = PIVOT_THRESHOLD * border.iter().fold(0.0, |m, a| a.l1_norm().max(m));
        if summed[best].l1_norm() < least {
            None
        } else {
            Some(best)
        }
    }

    fn swap_rows(&mut self, a: usize, b: usize) {
        if a != b {
            self.rows.swap(a, b);
            for column in self.values.chunks_exact_mut(self.rows.len()) {
                column.swap(a, b);
            }
        }
    }

    fn swap_columns(&mut self, first: usize, second: usize) {
        if first < second {
            self.columns.swap(first, second);
            let size = self.rows.len();
            let (before, after) = self.values.split_at_mut(size * second);
            before[size * first..][..size].swap_with_slice(&mut after[..size]);
        }
    }

    /// Forms column `k` of `L` and applies it to the columns up to `end`.
    fn eliminate_column(&mut self, k: usize, end: usize) {
        let size = self.rows.len();
        let (column, others) = self.values[size * k..size * end].split_at_mut(size);
        let inverse = column[k].recip();
        let lower = &mut column[k + 1..];
        for a in lower.iter_mut() {
            *a = inverse * *a;
        }
        for other in others.chunks_exact_mut(size) {
            let factor = other[k];
            subtract_multiple(&mut other[k + 1..], factor, lower);
        }
    }

    /// Applies the columns `pivots` of `L` to later columns.
    fn update(&mut self, pivots: Range<usize>, columns: Range<usize>) {
        if pivots.is_empty() || columns.is_empty() {
            return;
        }
        let size = self.rows.len();
        let (left, right) = MatMut::from_column_major_slice_mut(&mut self.values, size, size)
            .subrows_mut(pivots.start, size - pivots.start)
            .split_at_col_mut(columns.start);
        let (triangle, lower) = left
            .rb()
            .subcols(pivots.start, pivots.len())
            .split_at_row(pivots.len());
        let (mut upper, rest) = right
            .subcols_mut(0, columns.len())
            .split_at_row_mut(pivots.len());
        solve_unit_lower_triangular_in_place(triangle, upper.rb_mut(), Par::Seq);
        subtract_product(rest, lower, upper.rb(), false);
    }

    fn split(self, pivots: usize) -> Option<(Eliminated<T>, Self)> {
        let Self {
            rows,
            columns,
            summed,
            values: mut left,
        } = self;
        let (size, remaining) = (rows.len(), rows.len() - pivots);
        let (mut right, mut values) = (Vec::new(), Vec::new());
        right.try_reserve_exact(pivots * remaining).ok()?;
        values.try_reserve_exact(remaining * remaining).ok()?;
        for column in left[size * pivots..].chunks_exact(size) {
            right.extend_from_slice(&column[..pivots]);
            values.extend_from_slice(&column[pivots..]);
        }
        left.truncate(size * pivots);
        left.shrink_to_fit();
        let rest = Self {
            rows: rows[pivots..].to_vec(),
            columns: columns[pivots..].to_vec(),
            summed: summed - pivots,
            values,
        };
        Some((
            Eliminated {
                rows,
                columns,
                pivots,
                left,
                right,
            },
            rest,
        ))
    }
}

/// This block's share of the triangular solves. `local` is scratch space.
impl<T: Number> Eliminated<T> {
    fn left(&self, k: usize) -> &[T] {
        &self.left[self.rows.len() * k..][..self.rows.len()]
    }

    /// The columns of `U` past the pivots, each with its unknown.
    fn right(&self) -> impl Iterator<Item = (usize, &[T])> {
        let unknowns = self.columns[self.pivots..].iter().map(|&j| j as usize);
        unknowns.zip(self.right.chunks_exact(self.pivots.max(1)))
    }

    pub fn solve_lower(&self, by_row: &mut [T], local: &mut Vec<T>) {
        gather(by_row, &self.rows, local);
        for k in 0..self.pivots {
            let factor = local[k];
            subtract_multiple(&mut local[k + 1..], factor, &self.left(k)[k + 1..]);
        }
        scatter(local, &self.rows, by_row);
    }

    pub fn solve_upper(&self, by_row: &[T], by_column: &mut [T], local: &mut Vec<T>) {
        gather(by_row, &self.rows[..self.pivots], local);
        for (j, column) in self.right() {
            subtract_multiple(local, by_column[j], column);
        }
        for k in (0..self.pivots).rev() {
            let value = local[k] / self.left(k)[k];
            local[k] = value;
            subtract_multiple(&mut local[..k], value, self.left(k));
        }
        scatter(local, &self.columns, by_column);
    }

    pub fn solve_upper_adjoint(&self, by_column: &mut [T], local: &mut Vec<T>) {
        gather(by_column, &self.columns[..self.pivots], local);
        for k in 0..self.pivots {
            local[k] = (local[k] - dot(self.left(k), &local[..k])) / self.left(k)[k].conj();
        }
        scatter(local, &self.columns, by_column);
        for (j, column) in self.right() {
            by_column[j] -= dot(column, local);
        }
    }

    pub fn solve_lower_adjoint(&self, by_column: &[T], by_row: &mut [T], local: &mut Vec<T>) {
        gather(by_row, &self.rows, local);
        for k in (0..self.pivots).rev() {
            let known = dot(&self.left(k)[k + 1..], &local[k + 1..]);
            local[k] = by_column[self.columns[k] as usize] - known;
        }
        scatter(&local[..self.pivots], &self.rows, by_row);
    }
}
