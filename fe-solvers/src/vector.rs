//! Checks, norms and products of dense vectors.

use std::iter::Sum;
use std::ops::Range;

use rayon::prelude::*;

use crate::{Number, SolveError};

/// Threads take vectors in chunks of this length. Sums are formed chunk by chunk and then added in
/// order, so they do not depend on the number of threads.
const CHUNK: usize = 4096;

/// Shorter vectors are not worth waking the threads for.
const THREADED: usize = 8 * CHUNK;

/// The results of `work` on each chunk of `0..len`, in order.
pub fn map_chunks<R: Send>(len: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    let chunk = |k: usize| work(k * CHUNK..len.min((k + 1) * CHUNK));
    let chunks = 0..len.div_ceil(CHUNK);
    if len < THREADED {
        chunks.map(chunk).collect()
    } else {
        chunks.into_par_iter().map(chunk).collect()
    }
}

/// Like [`map_chunks`], and lends `work` that chunk of `y`.
pub fn map_chunks_mut<T: Send, R: Send>(
    y: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let chunk = |(k, y): (usize, &mut [T])| work(k * CHUNK..k * CHUNK + y.len(), y);
    if y.len() < THREADED {
        y.chunks_mut(CHUNK).enumerate().map(chunk).collect()
    } else {
        y.par_chunks_mut(CHUNK).enumerate().map(chunk).collect()
    }
}

/// `y[i] = new(i, y[i])`
#[inline]
pub fn assign<T: Copy + Send>(y: &mut [T], new: impl Fn(usize, T) -> T + Sync) {
    map_chunks_mut(y, |range, y| {
        for (i, y) in range.zip(y) {
            *y = new(i, *y);
        }
    });
}

/// The sum of `term(i)` over `0..len`.
#[inline]
pub fn sum<R: Send + Sum>(len: usize, term: impl Fn(usize) -> R + Sync) -> R {
    map_chunks(len, |range| range.map(&term).sum::<R>())
        .into_iter()
        .sum()
}

/// A reproducible number of either sign and of size between 1/2 and 1, without a pattern.
pub fn noise(seed: usize) -> f64 {
    let mut bits = (seed as u64).wrapping_add(1);
    for _ in 0..3 {
        bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits ^= bits >> 32;
    }
    let uniform = bits as f64 / u64::MAX as f64 - 0.5;
    uniform + 0.5_f64.copysign(uniform)
}

/// Refuses a wrong length and entries that are not finite.
pub fn check<T: Number>(vector: &'static str, x: &[T], size: usize) -> Result<(), SolveError> {
    check_length(vector, x, size)?;
    match x.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(SolveError::NonFiniteVector { vector, row }),
        None => Ok(()),
    }
}

pub fn check_length<T>(vector: &'static str, x: &[T], expected: usize) -> Result<(), SolveError> {
    if x.len() == expected {
        Ok(())
    } else {
        Err(SolveError::WrongSize {
            vector,
            expected,
            found: x.len(),
        })
    }
}

/// The largest `|re| + |im|`. Infinite if an entry is NaN, which `f64::max` alone would skip.
pub fn largest<T: Number>(values: impl Iterator<Item = T>) -> f64 {
    values.fold(0.0, |m, v| {
        if v.is_nan() {
            f64::INFINITY
        } else {
            v.l1_norm().max(m)
        }
    })
}

/// The index of the entry of largest magnitude.
pub fn index_of_largest<T: Number>(x: &[T]) -> usize {
    (0..x.len())
        .max_by(|&i, &j| x[i].l1_norm().total_cmp(&x[j].l1_norm()))
        .unwrap_or(0)
}

/// The Euclidean norm, safe from overflow and underflow of the squares.
pub fn norm_of<T: Number>(values: impl Iterator<Item = T> + Clone) -> f64 {
    let scale = largest(values.clone());
    if !scale.is_normal() {
        return scale;
    }
    let inverse = scale.recip();
    scale * values.map(|v| squared(v * inverse)).sum::<f64>().sqrt()
}

pub fn norm<T: Number>(x: &[T]) -> f64 {
    norm_of(x.iter().copied())
}

pub fn weighted_norm<T: Number>(x: &[T], weights: &[f64]) -> f64 {
    norm_of(x.iter().zip(weights).map(|(&x, &w)| x * w))
}

/// The squared modulus.
pub fn squared<T: Number>(value: T) -> f64 {
    (value * value.conj()).re()
}

/// The inner product, which conjugates `x`.
pub fn dot<T: Number>(x: &[T], y: &[T]) -> T {
    let chunk = |range: Range<usize>| -> T {
        let pairs = x[range.clone()].iter().zip(&y[range]);
        pairs.map(|(&x, &y)| x.conj() * y).sum()
    };
    map_chunks(x.len().min(y.len()), chunk).into_iter().sum()
}

/// `y -= factor * x`
pub fn subtract_multiple<T: Number>(y: &mut [T], factor: T, x: &[T]) {
    let len = x.len().min(y.len());
    map_chunks_mut(&mut y[..len], |range, y| {
        for (y, &x) in y.iter_mut().zip(&x[range]) {
            *y -= factor * x;
        }
    });
}

/// Zeros, or `None` if memory is short.
pub fn try_zeros<T: Number>(len: usize) -> Option<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).ok()?;
    values.resize(len, T::zero());
    Some(values)
}
