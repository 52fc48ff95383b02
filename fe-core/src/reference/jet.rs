//! Values that carry their first and second derivatives, so that a basis states only its values.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

/// A value, its gradient and its Hessian, indexed as the rows of a [`Table`](super::Table).
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet(pub [f64; 13]);

impl Jet {
    pub const ZERO: Self = Self::constant(0.0);
    pub const ONE: Self = Self::constant(1.0);

    pub const fn constant(value: f64) -> Self {
        let mut entries = [0.0; 13];
        entries[0] = value;
        Self(entries)
    }

    /// The reference coordinate along an axis.
    pub fn coordinate(axis: usize, value: f64) -> Self {
        let mut jet = Self::constant(value);
        jet.0[1 + axis] = 1.0;
        jet
    }

    pub fn value(self) -> f64 {
        self.0[0]
    }

    pub fn recip(self) -> Self {
        // The series of 1 / (1 - e) ends at the square, since e has derivatives but no value.
        let e = Self::ONE - self / self.value();
        (Self::ONE + e + e * e) / self.value()
    }
}

impl Add for Jet {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|d| self.0[d] + other.0[d]))
    }
}

impl Sub for Jet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|d| self.0[d] - other.0[d]))
    }
}

impl Mul for Jet {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (f, g) = (self.0, other.0);
        let mut product = [f[0] * g[0]; 13];
        for d in 1..13 {
            product[d] = f[d] * g[0] + f[0] * g[d];
        }
        for a in 0..3 {
            for b in 0..3 {
                product[4 + 3 * a + b] += f[1 + a] * g[1 + b] + f[1 + b] * g[1 + a];
            }
        }
        Self(product)
    }
}

impl Mul<f64> for Jet {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|entry| entry * factor))
    }
}

impl Div<f64> for Jet {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        Self(self.0.map(|entry| entry / divisor))
    }
}
