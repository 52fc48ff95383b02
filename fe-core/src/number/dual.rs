//! Forward automatic differentiation.

use super::elementary::{Binary, Elementary};
use super::{Number, Source};
use crate::simd::Batch;
use fe_macros::inlined;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A number with its derivative in one direction. Nested, it gives second derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Dual<T> {
    pub value: T,
    /// `None` for what does not depend on the direction. The optimiser resolves this at compile
    /// time, whereas it may not drop a multiplication by a floating-point zero.
    pub slope: Option<T>,
}

/// The sum of `$term`s, each present if its slope is. A macro, as `Option::map` is not sure to be
/// inlined into code with wider instructions.
macro_rules! slopes {
    ($a:ident = $first:expr => $term:expr) => {
        match $first {
            Some($a) => Some($term),
            None => None,
        }
    };
    ($a:ident = $first:expr => $term:expr, $b:ident = $second:expr => $other:expr) => {
        match (slopes!($a = $first => $term), slopes!($b = $second => $other)) {
            (Some(a), Some(b)) => Some(a + b),
            (sum, None) | (None, sum) => sum,
        }
    };
}

#[inlined]
impl<T: Number> Dual<T> {
    fn slope_or_zero(self) -> T {
        match self.slope {
            Some(slope) => slope,
            None => T::constant(0.0),
        }
    }
}

#[inlined]
impl<T: Number> Add for Dual<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: slopes!(a = self.slope => a, b = other.slope => b),
        }
    }
}

#[inlined]
impl<T: Number> Sub for Dual<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            slope: slopes!(a = self.slope => a, b = other.slope => -b),
        }
    }
}

#[inlined]
impl<T: Number> Mul for Dual<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let slope = slopes!(a = self.slope => a * other.value, b = other.slope => self.value * b);
        Self {
            value: self.value * other.value,
            slope,
        }
    }
}

#[inlined]
impl<T: Number> Div for Dual<T> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        // The reciprocal is the same for every direction, and so leaves the loop over them.
        let (value, reciprocal) = (self.value / other.value, T::constant(1.0) / other.value);
        let slope =
            slopes!(a = self.slope => a * reciprocal, b = other.slope => -(value * reciprocal) * b);
        Self { value, slope }
    }
}

#[inlined]
impl<T: Number> Neg for Dual<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Self {
            value: -self.value,
            slope: slopes!(a = self.slope => -a),
        }
    }
}

#[inlined]
impl<T: Number> Number for Dual<T> {
    type Mask = T::Mask;
    const SYMBOLIC: bool = T::SYMBOLIC;
    const LAYERS: usize = T::LAYERS;

    fn constant(value: f64) -> Self {
        Self {
            value: T::constant(value),
            slope: None,
        }
    }
    fn read(source: Source<'_>, index: usize) -> Self {
        let [outer, inner] = source.slopes;
        Self {
            value: T::read(
                Source {
                    slopes: [inner, None],
                    ..source
                },
                index,
            ),
            slope: slopes!(value = outer => T::read(Source { value, slopes: [None; 2], ..source }, index)),
        }
    }
    fn write(self, results: &mut [Batch], part: usize) {
        // What is undefined has no derivative, though the formula for one may be finite, as 1/x is
        // where ln x is NaN.
        let defined = self.value.is_equal(self.value);
        T::choose(defined, self.slope_or_zero(), T::constant(f64::NAN)).write(results, part);
    }
    fn apply<F: Elementary>(self) -> Self {
        let value = self.value.apply::<F>();
        let slope = if F::STEPS {
            None
        } else {
            slopes!(a = self.slope => F::slope(self.value, value).chain(a))
        };
        Self { value, slope }
    }
    fn combine<F: Binary>(self, other: Self) -> Self {
        let value = self.value.combine::<F>(other.value);
        let slope = slopes!(
            a = self.slope => F::first_slope(self.value, other.value, value).chain(a),
            b = other.slope => F::second_slope(self.value, other.value, value).chain(b)
        );
        Self { value, slope }
    }
    fn truth(value: bool) -> T::Mask {
        T::truth(value)
    }
    fn is_less(self, other: Self) -> T::Mask {
        self.value.is_less(other.value)
    }
    fn is_equal(self, other: Self) -> T::Mask {
        self.value.is_equal(other.value)
    }
    fn choose(mask: T::Mask, yes: Self, no: Self) -> Self {
        let slope = match (yes.slope, no.slope) {
            (None, None) => None,
            _ => Some(T::choose(mask, yes.slope_or_zero(), no.slope_or_zero())),
        };
        Self {
            value: T::choose(mask, yes.value, no.value),
            slope,
        }
    }
    fn chain(self, other: Self) -> Self {
        let slope =
            slopes!(a = self.slope => a.chain(other.value), b = other.slope => self.value.chain(b));
        Self {
            value: self.value.chain(other.value),
            slope,
        }
    }
}
