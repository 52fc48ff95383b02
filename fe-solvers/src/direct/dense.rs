//! Dense kernels that the fronts of LU and LDLᵀ share.

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::Number;

/// A pivot is at least this fraction of the largest entry of its column. More would delay more
/// pivots and add fill; iterative refinement makes up for the growth that this allows.
pub const PIVOT_THRESHOLD: f64 = 0.01;

/// Columns eliminated one by one before the others are updated by a matrix product.
pub const PANEL_WIDTH: usize = 32;

/// Multiplications below which a product is not worth waking other threads.
const PARALLEL_WORK: usize = 1 << 22;

/// Columns of a product that one thread takes at a time.
const STRIP_WIDTH: usize = 96;

/// `target -= left * right`. If `lower`, entries above the diagonal may be left out.
///
/// The strips do not depend on the number of threads, so neither does the rounding.
pub fn subtract_product<T: Number + ComplexField>(
    mut target: MatMut<'_, T>,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    lower: bool,
) {
    let work = target.nrows() * target.ncols() * left.ncols();
    let subtract = |(start, strip): (usize, MatMut<'_, T>)| {
        let first = if lower { start } else { 0 };
        let (height, width) = (strip.nrows() - first, strip.ncols());
        matmul(
            strip.subrows_mut(first, height),
            Accum::Add,
            left.subrows(first, height),
            right.subcols(start, width),
            (-1.0).into(),
            Par::Seq,
        );
    };
    let mut strips = Vec::new();
    while target.ncols() > 0 {
        let width = STRIP_WIDTH.min(target.ncols());
        let (strip, rest) = target.split_at_col_mut(width);
        strips.push((STRIP_WIDTH * strips.len(), strip));
        target = rest;
    }
    if work < PARALLEL_WORK {
        strips.into_iter().for_each(subtract);
    } else {
        strips.into_par_iter().with_max_len(1).for_each(subtract);
    }
}

/// `y -= factor * x`
#[inline]
pub fn subtract_multiple<T: Number>(y: &mut [T], factor: T, x: &[T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y -= factor * x;
    }
}

/// The sum of `map(x[i]) * y[i]` over the shorter length, in four sums that need not wait for each
/// other.
#[inline]
pub fn sum_of_products<T: Number>(x: &[T], y: &[T], map: impl Fn(T) -> T) -> T {
    let len = x.len().min(y.len());
    let ((x, x_rest), (y, y_rest)) = (x[..len].as_chunks::<4>(), y[..len].as_chunks::<4>());
    let mut sums = [T::zero(); 4];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..4 {
            sums[lane] += map(x[lane]) * y[lane];
        }
    }
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    let rest = x_rest.iter().zip(y_rest);
    rest.fold(sum, |sum, (&x, &y)| sum + map(x) * y)
}

/// The inner product, which conjugates `x`.
#[inline]
pub fn dot<T: Number>(x: &[T], y: &[T]) -> T {
    sum_of_products(x, y, |a| a.conj())
}

pub fn gather<T: Copy>(global: &[T], indices: &[u32], local: &mut Vec<T>) {
    local.clear();
    local.extend(indices.iter().map(|&i| global[i as usize]));
}

pub fn scatter<T: Copy>(local: &[T], indices: &[u32], global: &mut [T]) {
    for (&value, &i) in local.iter().zip(indices) {
        global[i as usize] = value;
    }
}
