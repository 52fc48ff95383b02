//! The functions of `f64`, each with its derivative and its complex form.
//!
//! They are types, so that a kernel compiles only those that it calls.

use super::register::by_lane;
use super::{Number, series};
use crate::simd::Lanes;
use fe_macros::inlined;
use num_complex::Complex64;
use std::f64::consts::{LN_2, LN_10};

/// A function of one number.
pub trait Elementary {
    /// Whether it is constant between its jumps.
    const STEPS: bool;
    fn real<L: Lanes>(x: L) -> L;
    fn complex(z: Complex64) -> Complex64;
    /// The derivative at `x`, where the function has the value `y`.
    fn slope<N: Number>(x: N, y: N) -> N;
}

/// A function of two numbers.
pub trait Binary {
    /// Whether a whole constant as second argument makes it a polynomial of that degree.
    const POWER: bool;
    fn real(a: f64, b: f64) -> f64;
    fn complex(a: Complex64, b: Complex64) -> Complex64;
    /// The derivative with respect to `a`, where the function has the value `y`.
    fn first_slope<N: Number>(a: N, b: N, y: N) -> N;
    /// The derivative with respect to `b`.
    fn second_slope<N: Number>(a: N, b: N, y: N) -> N;
}

#[inlined]
fn c<N: Number>(value: f64) -> N {
    N::constant(value)
}

#[inlined]
fn plain<L: Lanes>(x: L, function: impl Fn(f64) -> f64) -> L {
    by_lane(x, x, |x, _| function(x))
}

macro_rules! functions {
    ($steps:literal, |$x:ident, $y:ident, $z:ident| $($name:ident: $real:expr, $complex:expr, $slope:expr;)*) => {$(
        pub struct $name;

        #[inlined]
        impl Elementary for $name {
            const STEPS: bool = $steps;
            fn real<L: Lanes>($x: L) -> L {
                $real
            }
            fn complex($z: Complex64) -> Complex64 {
                $complex
            }
            #[allow(unused_variables)]
            fn slope<N: Number>($x: N, $y: N) -> N {
                $slope
            }
        }
    )*};
}

functions! { false, |x, y, z|
    Abs: x.abs(), z.norm().into(), x.apply::<Signum>();
    Sqrt: x.sqrt(), z.sqrt(), c::<N>(0.5) / y;
    Cbrt: plain(x, f64::cbrt), z.cbrt(), c::<N>(1.0 / 3.0) / (y * y);
    Exp: series::exp(x), z.exp(), y;
    Exp2: plain(x, f64::exp2), z.exp2(), c::<N>(LN_2) * y;
    ExpM1: plain(x, f64::exp_m1), 2.0 * (z / 2.0).exp() * (z / 2.0).sinh(), x.apply::<Exp>();
    Ln: series::ln(x), z.ln(), c::<N>(1.0) / x;
    Ln1p: plain(x, f64::ln_1p), (z + 1.0).ln(), c::<N>(1.0) / (x + c(1.0));
    Log2: plain(x, f64::log2), z.log2(), c::<N>(1.0 / LN_2) / x;
    Log10: plain(x, f64::log10), z.log10(), c::<N>(1.0 / LN_10) / x;
    Sin: series::sin(x), z.sin(), x.apply::<Cos>();
    Cos: series::cos(x), z.cos(), -x.apply::<Sin>();
    Tan: plain(x, f64::tan), z.tan(), y * y + c(1.0);
    Asin: plain(x, f64::asin), z.asin(), c::<N>(1.0) / (c::<N>(1.0) - x * x).apply::<Sqrt>();
    Acos: plain(x, f64::acos), z.acos(), c::<N>(-1.0) / (c::<N>(1.0) - x * x).apply::<Sqrt>();
    Atan: plain(x, f64::atan), z.atan(), c::<N>(1.0) / (x * x + c(1.0));
    Sinh: plain(x, f64::sinh), z.sinh(), x.apply::<Cosh>();
    Cosh: plain(x, f64::cosh), z.cosh(), x.apply::<Sinh>();
    Tanh: plain(x, f64::tanh), z.tanh(), c::<N>(1.0) - y * y;
    Asinh: plain(x, f64::asinh), z.asinh(), c::<N>(1.0) / (x * x + c(1.0)).apply::<Sqrt>();
    Acosh: plain(x, f64::acosh), z.acosh(), c::<N>(1.0) / (x * x - c(1.0)).apply::<Sqrt>();
    Atanh: plain(x, f64::atanh), z.atanh(), c::<N>(1.0) / (c::<N>(1.0) - x * x);
}

// Of a complex number, these take the real part.
functions! { true, |x, y, z|
    Signum: plain(x, f64::signum), z.re.signum().into(), c(0.0);
    Floor: x.floor(), z.re.floor().into(), c(0.0);
    Ceil: -(-x).floor(), z.re.ceil().into(), c(0.0);
    Round: plain(x, f64::round), z.re.round().into(), c(0.0);
    RoundTiesEven: plain(x, f64::round_ties_even), z.re.round_ties_even().into(), c(0.0);
    Trunc: plain(x, f64::trunc), z.re.trunc().into(), c(0.0);
}

pub struct Power;

#[inlined]
impl Binary for Power {
    const POWER: bool = true;
    fn real(a: f64, b: f64) -> f64 {
        a.powf(b)
    }
    fn complex(a: Complex64, b: Complex64) -> Complex64 {
        if b.im == 0.0 { a.powf(b.re) } else { a.powc(b) }
    }
    fn first_slope<N: Number>(a: N, b: N, _: N) -> N {
        b.chain(a.combine::<Self>(b - c(1.0)))
    }
    fn second_slope<N: Number>(a: N, _: N, y: N) -> N {
        y.chain(a.apply::<Ln>())
    }
}

pub struct Atan2;

#[inlined]
impl Binary for Atan2 {
    const POWER: bool = false;
    fn real(a: f64, b: f64) -> f64 {
        a.atan2(b)
    }
    fn complex(a: Complex64, b: Complex64) -> Complex64 {
        a.re.atan2(b.re).into()
    }
    fn first_slope<N: Number>(a: N, b: N, _: N) -> N {
        b / (a * a + b * b)
    }
    fn second_slope<N: Number>(a: N, b: N, _: N) -> N {
        -a / (a * a + b * b)
    }
}
