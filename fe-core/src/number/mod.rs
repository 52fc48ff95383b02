//! The number types on which the body of a form runs.
//!
//! | Type | Serves |
//! |---|---|
//! | `f64` and SIMD registers | assembly, one cell a lane |
//! | [`Dual`] | residuals of energies, and tangents |
//! | [`Complex`] | complex forms |
//! | [`Pair`] | the two sides of an interior facet |
//! | [`Trace`] | analysis: one run records the operations |

mod complex;
mod dual;
pub mod elementary;
mod pair;
mod register;
mod series;
#[cfg(test)]
mod tests;
pub mod trace;

pub use complex::Complex;
pub use dual::Dual;
pub use pair::Pair;
pub use trace::Trace;

use crate::simd::Batch;
use elementary::{Binary, Elementary};
use fe_macros::inlined;
use num_complex::Complex64;
use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The derivatives of a component: 0 is its value, `1 + a` the derivative along axis `a` of
/// space, and `4 + 3a + b`, with `a <= b`, a second derivative.
pub const DERIVATIVES: usize = 13;

/// Where the fields of one argument are read from.
///
/// Each slice is made of layers of `DERIVATIVES * components` batches, the component varying
/// fastest: the real part, then any imaginary part, then the same for any minus side.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub value: &'a [Batch],
    /// The directions in which dual numbers differentiate, outermost first.
    pub slopes: [Option<&'a [Batch]>; 2],
    /// The components of all the argument's fields.
    pub components: usize,
    /// The part of each batch that fills a register.
    pub part: usize,
}

/// What the operators of the form language need of a number.
#[inlined]
pub trait Number:
    Copy
    + Debug
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The outcome of a comparison.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;
    /// Whether this is the analysis, which computes no values.
    const SYMBOLIC: bool;
    /// The layers of a [`Source`] that one number spans.
    const LAYERS: usize;

    fn constant(value: f64) -> Self;
    fn read(source: Source<'_>, index: usize) -> Self;
    /// Stores what assembly wants of a result: the highest derivative, on the plus side, with any
    /// imaginary part in the second batch.
    fn write(self, results: &mut [Batch], part: usize);
    fn apply<F: Elementary>(self) -> Self;
    fn combine<F: Binary>(self, other: Self) -> Self;
    fn truth(value: bool) -> Self::Mask;
    fn is_less(self, other: Self) -> Self::Mask;
    fn is_equal(self, other: Self) -> Self::Mask;
    fn choose(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The product in the chain rule, in which zero wins over infinity. Where the argument of a
    /// square root or a power is zero and stationary, the result then is stationary too, not NaN.
    fn chain(self, other: Self) -> Self {
        let zero = Self::constant(0.0);
        Self::choose(
            self.is_equal(zero) | other.is_equal(zero),
            zero,
            self * other,
        )
    }

    fn complex(value: Complex64) -> Self {
        Self::refuse(|| {
            "a helper uses a complex number in a real form; add `complex` to the form's attribute"
                .into()
        });
        Self::constant(value.re)
    }

    /// The real and the imaginary part.
    fn parts(self) -> (Self, Self) {
        (self, Self::constant(0.0))
    }

    fn conjugate(self) -> Self {
        self
    }

    /// The plus and the minus side, on an interior facet.
    fn sides(self) -> Option<(Self, Self)> {
        None
    }

    /// Notes for the analysis that a side was chosen.
    fn restricted(self) -> Self {
        self
    }

    /// Reports a mistake that types cannot show. The analysis meets it before any cell is visited.
    fn refuse(cause: impl FnOnce() -> String) {
        if Self::SYMBOLIC {
            trace::refuse(cause());
        }
    }

    /// A whole power by squaring, so that the analysis sees a polynomial.
    fn raised(self, exponent: i32) -> Self {
        let count = exponent.unsigned_abs();
        let mut power = if count == 0 {
            Self::constant(1.0)
        } else {
            self
        };
        for bit in (0..count.checked_ilog2().unwrap_or(0)).rev() {
            power = power * power;
            if count >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if exponent < 0 {
            Self::constant(1.0) / power
        } else {
            power
        }
    }
}

/// A number that can be one part of a complex number.
pub trait Real: Number {
    /// Applies a function of two complex numbers, each given by its parts.
    fn in_parts(
        a: [Self; 2],
        b: [Self; 2],
        function: fn(Complex64, Complex64) -> Complex64,
    ) -> [Self; 2];
}
