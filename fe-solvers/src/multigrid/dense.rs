//! Small dense matrices, stored by rows.

/// The most unknowns at a node, and so the most near-null vectors.
pub const MAX_BLOCK: usize = 16;

/// Runs `$body` with sizes that are constants if they are among those listed, so that the loops
/// over a block unroll. What it calls with them must be `#[inline(always)]`.
macro_rules! unrolled {
    ($sizes:pat = $value:expr, [$($common:tt),*], $body:block) => {
        match $value {
            $($common => {
                let $sizes = $common;
                $body
            })*
            $sizes => $body,
        }
    };
}

pub(super) use unrolled;

/// `y += factor A x`, for `A` of `rows` by `columns`.
#[inline(always)]
pub fn add_image(y: &mut [f64], factor: f64, a: &[f64], x: &[f64], rows: usize, columns: usize) {
    let (y, a, x) = (&mut y[..rows], &a[..rows * columns], &x[..columns]);
    for i in 0..rows {
        let mut sum = a[i * columns] * x[0];
        for j in 1..columns {
            sum += a[i * columns + j] * x[j];
        }
        y[i] += factor * sum;
    }
}

/// `y += factor Aᵀ x`, for a square `A`.
#[inline(always)]
pub fn add_transposed_image(y: &mut [f64], factor: f64, a: &[f64], x: &[f64], size: usize) {
    let (y, a, x) = (&mut y[..size], &a[..size * size], &x[..size]);
    for j in 0..size {
        let mut sum = a[j] * x[0];
        for i in 1..size {
            sum += a[i * size + j] * x[i];
        }
        y[j] += factor * sum;
    }
}

/// `C += A B`, for `A` of `rows` by `inner` and `B` of `inner` by `columns`.
#[inline(always)]
pub fn add_product(c: &mut [f64], a: &[f64], b: &[f64], (rows, inner, columns): Sizes) {
    let (c, a, b) = (
        &mut c[..rows * columns],
        &a[..rows * inner],
        &b[..inner * columns],
    );
    for i in 0..rows {
        let mut sums = [0.0; MAX_BLOCK];
        sums[..columns].copy_from_slice(&c[i * columns..][..columns]);
        for k in 0..inner {
            for j in 0..columns {
                sums[j] += a[i * inner + k] * b[k * columns + j];
            }
        }
        c[i * columns..][..columns].copy_from_slice(&sums[..columns]);
    }
}

/// The rows of the left factor of a product, its columns, and those of the right factor.
pub type Sizes = (usize, usize, usize);

#[inline(always)]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// Overwrites the lower triangle with `L`, where `A = L Lᵀ`, and the upper with zeros.
///
/// A pivot of at most `floor` times its diagonal entry leaves a column of zeros, which the solves
/// skip. Returns the first such column.
#[inline(always)]
pub fn cholesky(a: &mut [f64], size: usize, floor: f64) -> Option<usize> {
    let mut failed = None;
    for i in 0..size {
        let (above, rest) = a.split_at_mut(i * size);
        let row = &mut rest[..size];
        solve_lower(above, size, &mut row[..i]);
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        let is_positive = pivot > floor * row[i].abs();
        row[i..].fill(0.0);
        if is_positive {
            row[i] = pivot.sqrt();
        } else {
            failed = failed.or(Some(i));
        }
    }
    failed
}

/// Replaces `x` by `L⁻¹ x`. The rows of `L` are `stride` apart.
#[inline(always)]
pub fn solve_lower(l: &[f64], stride: usize, x: &mut [f64]) {
    for i in 0..x.len() {
        let row = &l[i * stride..][..=i];
        let rest = x[i] - dot(&row[..i], &x[..i]);
        x[i] = if row[i] > 0.0 { rest / row[i] } else { 0.0 };
    }
}

/// Replaces `x` by `(L Lᵀ)⁻¹ x`.
#[inline(always)]
pub fn solve(l: &[f64], x: &mut [f64]) {
    let size = x.len();
    solve_lower(l, size, x);
    for i in (0..size).rev() {
        let row = &l[i * size..][..=i];
        let value = if row[i] > 0.0 { x[i] / row[i] } else { 0.0 };
        x[i] = value;
        for (x, l) in x[..i].iter_mut().zip(row) {
            *x -= l * value;
        }
    }
}
