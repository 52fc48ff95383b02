//! Checks, norms and products of dense vectors.

use crate::{Number, SolveError};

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
    x.iter().zip(y).map(|(&x, &y)| x.conj() * y).sum()
}

/// `y -= factor * x`
pub fn subtract_multiple<T: Number>(y: &mut [T], factor: T, x: &[T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y -= factor * x;
    }
}

/// Zeros, or `None` if memory is short.
pub fn try_zeros<T: Number>(len: usize) -> Option<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).ok()?;
    values.resize(len, T::zero());
    Some(values)
}
