//! The dense step of LDLᵀ: partial elimination with stable pivots of one and of two rows.
//!
//! Only the lower triangle of the front has a meaning. For a Hermitian matrix, read ᴴ for ᵀ.

use std::ops::Range;

use faer::traits::ComplexField;
use faer::{MatMut, MatRef};

use super::dense::{PANEL_WIDTH, PIVOT_THRESHOLD, subtract_multiple, subtract_product};
use super::front::Front;
use super::ldlt::Block;
use super::symmetry::Symmetry;
use crate::Number;

/// In an equilibrated matrix this is zero. Its fourth power, which inverting a complex
/// determinant takes, does not underflow.
const NEGLIGIBLE: f64 = 1e-70;

/// What the pivots tell of the matrix.
#[derive(Default)]
pub struct Pivots {
    /// The number of negative eigenvalues of `D`, if it is Hermitian.
    pub negative: usize,
    /// An unknown whose pivot vanished, and was replaced.
    pub zero: Option<usize>,
}

/// Eliminates all that has a stable pivot, which without a border is everything. Returns the
/// factors and the Schur complement, or `None` if memory is short.
pub fn eliminate<T: Number + ComplexField>(
    front: Front<T>,
    symmetry: Symmetry,
    pivots: &mut Pivots,
) -> Option<(Block<T>, Front<T>)> {
    let (size, summed) = (front.rows.len(), front.summed);
    let mut state = Elimination {
        front,
        size,
        symmetry,
        pivots,
        done: 0,
        end: 0,
        coupling: vec![T::zero(); summed],
        inverse: vec![[T::zero(); 2]; summed],
    };
    // Columns without a pivot stay in the panel, so the last one offers every pair that is left.
    while state.end < summed {
        let start = state.done;
        state.end = summed.min(state.end + PANEL_WIDTH);
        state.eliminate_panel();
        state.update(start..state.done, state.end..summed);
    }
    state.update(0..state.done, summed..size);
    if summed == size && state.done < size {
        // Only an overflow leaves a whole matrix without a pivot.
        let unknown = state.front.rows[state.done] as usize;
        state.pivots.zero.get_or_insert(unknown);
    }
    state.split()
}

struct Elimination<'a, T> {
    /// Eliminated columns hold the diagonal of `D`, and `L` below it.
    front: Front<T>,
    size: usize,
    symmetry: Symmetry,
    pivots: &'a mut Pivots,
    /// The panel is `done..end`: the columns that all pivots so far have been applied to.
    done: usize,
    end: usize,
    /// The entries of `D` below its diagonal.
    coupling: Vec<T>,
    /// The entries of `D⁻¹` on and below its diagonal.
    inverse: Vec<[T; 2]>,
}

impl<T: Number + ComplexField> Elimination<'_, T> {
    /// Entry `(i, j)`, for `i >= j`.
    #[inline]
    fn at(&self, i: usize, j: usize) -> T {
        self.front.values[i + self.size * j]
    }

    /// The size of an entry in either triangle.
    fn magnitude(&self, i: usize, j: usize) -> f64 {
        self.at(i.max(j), i.min(j)).l1_norm()
    }

    /// The largest entry left in column `j`, outside the rows `j` and `partner`.
    fn largest(&self, j: usize, partner: usize) -> f64 {
        let panel = (self.done..self.end).filter(|&i| i != j && i != partner);
        let below = &self.front.values[self.size * j..][self.end..self.size];
        let largest = panel.fold(0.0, |m, i| self.magnitude(i, j).max(m));
        below.iter().map(|a| a.l1_norm()).fold(largest, f64::max)
    }

    /// Goes round the panel until none of its columns has a pivot.
    fn eliminate_panel(&mut self) {
        let (mut j, mut failures) = (self.done, 0);
        while failures < self.end - self.done {
            failures = if self.try_pivot(j) { 0 } else { failures + 1 };
            j = if j + 1 < self.end { j + 1 } else { 0 }.max(self.done);
        }
    }

    /// Eliminates column `j`, alone or with a partner, if no entry of `L` then exceeds the
    /// inverse of the threshold.
    fn try_pivot(&mut self, j: usize) -> bool {
        let (diagonal, largest) = (self.magnitude(j, j), self.largest(j, j));
        if diagonal.max(largest) < NEGLIGIBLE {
            self.front.values[j + self.size * j] = f64::EPSILON.into();
            self.pivots.zero.get_or_insert(self.front.rows[j] as usize);
        } else if diagonal < PIVOT_THRESHOLD * largest {
            return self.try_pair(j);
        }
        self.swap(self.done, j);
        self.eliminate_single();
        true
    }

    fn try_pair(&mut self, j: usize) -> bool {
        let others = (self.done..self.end).filter(|&i| i != j);
        let by_size =
            |&a: &usize, &b: &usize| self.magnitude(a, j).total_cmp(&self.magnitude(b, j));
        let Some(partner) = others.max_by(by_size) else {
            return false;
        };
        let (p, q) = (j.min(partner), j.max(partner));
        let [a, b, c] = [(p, p), (q, p), (q, q)].map(|(i, j)| self.magnitude(i, j));
        let determinant = self.determinant(p, q).l1_norm();
        // A determinant that cancels is inaccurate, and then a diagonal entry is the better pivot.
        if b < NEGLIGIBLE || determinant < 0.25 * b * b {
            return false;
        }
        let (in_p, in_q) = (self.largest(p, q), self.largest(q, p));
        if determinant < PIVOT_THRESHOLD * (c * in_p + b * in_q).max(b * in_p + a * in_q) {
            return false;
        }
        self.swap(self.done, p);
        self.swap(self.done + 1, q);
        self.eliminate_pair();
        true
    }

    fn determinant(&self, p: usize, q: usize) -> T {
        let [a, c] = [p, q].map(|k| self.symmetry.diagonal(self.at(k, k)));
        let b = self.at(q, p);
        self.symmetry.diagonal(a * c - b * self.symmetry.mirror(b))
    }

    /// Exchanges the unknowns `p <= q`, in rows and columns.
    fn swap(&mut self, p: usize, q: usize) {
        if p == q {
            return;
        }
        let (size, values) = (self.size, &mut self.front.values);
        self.front.rows.swap(p, q);
        for k in 0..p {
            values.swap(p + size * k, q + size * k);
        }
        values.swap(p + size * p, q + size * q);
        for k in p + 1..q {
            let (down, across) = (values[k + size * p], values[q + size * k]);
            values[k + size * p] = self.symmetry.mirror(across);
            values[q + size * k] = self.symmetry.mirror(down);
        }
        values[q + size * p] = self.symmetry.mirror(values[q + size * p]);
        let (before, after) = values.split_at_mut(size * q);
        before[size * p..][q + 1..size].swap_with_slice(&mut after[q + 1..size]);
    }

    fn eliminate_single(&mut self) {
        let (k, size, symmetry) = (self.done, self.size, self.symmetry);
        let (column, panel) = self.front.values[size * k..size * self.end].split_at_mut(size);
        let pivot = symmetry.diagonal(column[k]);
        let inverse = pivot.recip();
        for (other, j) in panel.chunks_exact_mut(size).zip(k + 1..) {
            let factor = inverse * symmetry.mirror(column[j]);
            subtract_multiple(&mut other[j..], factor, &column[j..]);
        }
        column[k] = pivot;
        column[k + 1..].iter_mut().for_each(|a| *a *= inverse);
        self.inverse[k][0] = inverse;
        self.pivots.negative += usize::from(pivot.re() < 0.0);
        self.done += 1;
    }

    fn eliminate_pair(&mut self) {
        let (k, size, symmetry) = (self.done, self.size, self.symmetry);
        let determinant = self.determinant(k, k + 1);
        let (first, rest) = self.front.values[size * k..size * self.end].split_at_mut(size);
        let (second, panel) = rest.split_at_mut(size);
        let [a, c] = [first[k], second[k + 1]].map(|a| symmetry.diagonal(a));
        let b = first[k + 1];
        let [top, below, bottom] = [c, -b, a].map(|x| x * determinant.recip());
        let above = symmetry.mirror(below);
        let times_inverse = |x: T, y: T| (x * top + y * below, x * above + y * bottom);
        for (other, j) in panel.chunks_exact_mut(size).zip(k + 2..) {
            let (x, y) = times_inverse(first[j], second[j]);
            subtract_multiple(&mut other[j..], symmetry.mirror(x), &first[j..]);
            subtract_multiple(&mut other[j..], symmetry.mirror(y), &second[j..]);
        }
        for (x, y) in first[k + 2..].iter_mut().zip(&mut second[k + 2..]) {
            (*x, *y) = times_inverse(*x, *y);
        }
        (first[k], first[k + 1], second[k + 1]) = (a, T::zero(), c);
        self.coupling[k] = b;
        self.inverse[k] = [top, below];
        self.inverse[k + 1][0] = bottom;
        self.pivots.negative += match determinant.re() < 0.0 {
            true => 1,
            false => 2 * usize::from(a.re() < 0.0),
        };
        self.done += 2;
    }

    /// Subtracts the part of `L D Lᵀ` that belongs to `pivots` from later columns.
    fn update(&mut self, pivots: Range<usize>, columns: Range<usize>) {
        if pivots.is_empty() || columns.is_empty() {
            return;
        }
        let (size, symmetry) = (self.size, self.symmetry);
        let of_l = |k: usize| &self.front.values[size * k..][columns.clone()];
        let mut scaled = Vec::with_capacity(pivots.len() * columns.len());
        for k in pivots.clone() {
            let (partner, coupling) = if !self.coupling[k].is_zero() {
                (k + 1, self.coupling[k])
            } else if k > pivots.start {
                (k - 1, symmetry.mirror(self.coupling[k - 1]))
            } else {
                (k, T::zero())
            };
            let (diagonal, pairs) = (self.at(k, k), of_l(k).iter().zip(of_l(partner)));
            scaled.extend(pairs.map(|(&x, &y)| symmetry.mirror(x * diagonal + y * coupling)));
        }
        let (left, right) = MatMut::from_column_major_slice_mut(&mut self.front.values, size, size)
            .subrows_mut(columns.start, size - columns.start)
            .split_at_col_mut(columns.start);
        subtract_product(
            right.subcols_mut(0, columns.len()),
            left.as_ref().subcols(pivots.start, pivots.len()),
            MatRef::from_row_major_slice(&scaled, pivots.len(), columns.len()),
            true,
        );
    }

    fn split(mut self) -> Option<(Block<T>, Front<T>)> {
        let (size, done) = (self.size, self.done);
        let (mut lower, mut values) = (Vec::new(), Vec::new());
        let remaining = size - done;
        lower
            .try_reserve_exact(done * size - done * (done + 1) / 2)
            .ok()?;
        values.try_reserve_exact(remaining * remaining).ok()?;
        for (k, column) in self.front.values.chunks_exact(size).enumerate() {
            if k < done {
                lower.extend_from_slice(&column[k + 1..]);
            } else {
                values.extend_from_slice(&column[done..]);
            }
        }
        let rest = Front {
            rows: self.front.rows[done..].to_vec(),
            columns: self.front.rows[done..].to_vec(),
            summed: self.front.summed - done,
            values,
        };
        self.inverse.truncate(done);
        let block = Block {
            unknowns: self.front.rows,
            lower,
            inverse: self.inverse,
        };
        Some((block, rest))
    }
}
