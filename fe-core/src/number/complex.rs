//! Complex numbers over registers.

use super::DERIVATIVES;
use super::elementary::{Binary, Elementary};
use super::{Number, Real, Source};
use crate::simd::Batch;
use fe_macros::inlined;
use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The real and the imaginary part. Order comparisons look at the real part.
#[derive(Clone, Copy, Debug)]
pub struct Complex<T>(T, T);

#[inlined]
impl<T: Real> Add for Complex<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

#[inlined]
impl<T: Real> Sub for Complex<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

#[inlined]
impl<T: Real> Mul for Complex<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(
            self.0 * other.0 - self.1 * other.1,
            self.0 * other.1 + self.1 * other.0,
        )
    }
}

#[inlined]
impl<T: Real> Div for Complex<T> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let square = other.0 * other.0 + other.1 * other.1;
        self * Self(other.0 / square, -other.1 / square)
    }
}

#[inlined]
impl<T: Real> Neg for Complex<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

#[inlined]
impl<T: Real> Number for Complex<T> {
    type Mask = T::Mask;
    const SYMBOLIC: bool = T::SYMBOLIC;
    const LAYERS: usize = 2;

    fn constant(value: f64) -> Self {
        Self::complex(value.into())
    }
    fn complex(value: Complex64) -> Self {
        Self(T::constant(value.re), T::constant(value.im))
    }
    fn read(source: Source<'_>, index: usize) -> Self {
        Self(
            T::read(source, index),
            T::read(source, index + DERIVATIVES * source.components),
        )
    }
    fn write(self, results: &mut [Batch], part: usize) {
        self.0.write(results, part);
        self.1.write(&mut results[1..], part);
    }
    fn apply<F: Elementary>(self) -> Self {
        let [re, im] = T::in_parts([self.0, self.1], [self.0, self.1], |z, _| F::complex(z));
        Self(re, im)
    }
    fn combine<F: Binary>(self, other: Self) -> Self {
        let [re, im] = T::in_parts([self.0, self.1], [other.0, other.1], F::complex);
        Self(re, im)
    }
    fn truth(value: bool) -> T::Mask {
        T::truth(value)
    }
    fn is_less(self, other: Self) -> T::Mask {
        self.0.is_less(other.0)
    }
    fn is_equal(self, other: Self) -> T::Mask {
        self.0.is_equal(other.0) & self.1.is_equal(other.1)
    }
    fn choose(mask: T::Mask, yes: Self, no: Self) -> Self {
        Self(T::choose(mask, yes.0, no.0), T::choose(mask, yes.1, no.1))
    }
    fn parts(self) -> (Self, Self) {
        (
            Self(self.0, T::constant(0.0)),
            Self(self.1, T::constant(0.0)),
        )
    }
    fn conjugate(self) -> Self {
        Self(self.0, -self.1)
    }
    fn restricted(self) -> Self {
        Self(self.0.restricted(), self.1.restricted())
    }
}
