//! Exponential, logarithm, sine and cosine on whole registers, to a few units in the last place.
//!
//! Each reduces its argument to a short interval and sums a Taylor series there, cut where the next
//! term is below 1e-17. The reductions rely on a fused `mul_add`, which every register wider than
//! one lane has; a single lane uses the standard library.

use super::register::{by_lane, spill};
use crate::simd::{Batch, Lanes};
use fe_macros::inlined;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, LN_2, LOG2_E, SQRT_2};

/// What `LN_2` lacks of ln 2.
const LN_2_TAIL: f64 = 2.319_046_813_846_299_6e-17;
/// What `FRAC_PI_2` lacks of π/2, in two terms.
const FRAC_PI_2_TAIL: [f64; 2] = [6.123_233_995_736_766e-17, -1.497_384_904_859_169_8e-33];
/// 2⁵². A small whole number added to it stands in the low bits of the sum.
const WHOLE: f64 = (1u64 << 52) as f64;
const EXPONENT_BIAS: f64 = 1023.0;

/// The reciprocals of `first!`, `(first + step)!`, and so on.
const fn reciprocal_factorials<const N: usize>(first: usize, step: usize) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut term, mut k, mut factorial) = (0, 1, 1.0);
    while term < N {
        while k <= first + term * step {
            factorial *= k as f64;
            k += 1;
        }
        terms[term] = 1.0 / factorial;
        term += 1;
    }
    terms
}

#[inlined]
fn polynomial<L: Lanes, const N: usize>(x: L, terms: [f64; N]) -> L {
    let mut sum = L::splat(terms[N - 1]);
    for k in (0..N - 1).rev() {
        sum = sum.mul_add(x, L::splat(terms[k]));
    }
    sum
}

#[inlined]
fn nearest<L: Lanes>(x: L, factor: f64) -> L {
    x.mul_add(L::splat(factor), L::splat(0.5)).floor()
}

#[inlined]
fn power_of_two<L: Lanes>(k: L) -> L {
    (k + L::splat(WHOLE + EXPONENT_BIAS)).shift_left(52)
}

#[inlined]
pub fn exp<L: Lanes>(x: L) -> L {
    if L::WIDTH == 1 {
        return by_lane(x, x, |x, _| x.exp());
    }
    // Beyond these bounds the result is zero or infinite. NaN passes both comparisons.
    let (low, high) = (L::splat(-750.0), L::splat(750.0));
    let x = L::select(x.less(low), low, L::select(high.less(x), high, x));
    let k = nearest(x, LOG2_E);
    let r = k.mul_add(L::splat(-LN_2_TAIL), k.mul_add(L::splat(-LN_2), x));
    // Two factors, since 2^k alone may be out of range.
    let half = (k * L::splat(0.5)).floor();
    polynomial(r, const { reciprocal_factorials::<14>(0, 1) })
        * power_of_two(half)
        * power_of_two(k - half)
}

#[inlined]
pub fn ln<L: Lanes>(x: L) -> L {
    if L::WIDTH == 1 {
        return by_lane(x, x, |x, _| x.ln());
    }
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    let subnormal = x.less(L::splat(f64::MIN_POSITIVE));
    let normal = L::select(subnormal, x * L::splat(WHOLE), x);
    let bias = L::select(
        subnormal,
        L::splat(EXPONENT_BIAS + 52.0),
        L::splat(EXPONENT_BIAS),
    );
    let exponent = normal.shift_right(52).or_bits(WHOLE) - L::splat(WHOLE) - bias;
    let mantissa = normal.shift_left(12).shift_right(12).or_bits(1.0);
    let large = L::splat(SQRT_2).less(mantissa);
    let m = L::select(large, mantissa * L::splat(0.5), mantissa);
    let k = L::select(large, exponent + one, exponent);
    // ln m = 2 artanh s.
    let s = (m - one) / (m + one);
    let terms = const {
        let (mut terms, mut k) = ([0.0; 11], 0);
        while k < terms.len() {
            terms[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    let y = k.mul_add(
        L::splat(LN_2),
        k.mul_add(L::splat(LN_2_TAIL), s * polynomial(s * s, terms)),
    );
    let y = L::select(x.less(L::splat(f64::INFINITY)), y, x);
    let undefined = L::select(
        x.equal(zero),
        L::splat(f64::NEG_INFINITY),
        L::splat(f64::NAN),
    );
    L::select(zero.less(x), y, undefined)
}

#[inlined]
pub fn sin<L: Lanes>(x: L) -> L {
    turned_sine(x, 0.0, f64::sin)
}

#[inlined]
pub fn cos<L: Lanes>(x: L) -> L {
    turned_sine(x, 1.0, f64::cos)
}

/// The sine of `x` plus some quarter turns.
#[inlined]
fn turned_sine<L: Lanes>(x: L, quarters: f64, plain: impl Fn(f64) -> f64) -> L {
    if L::WIDTH == 1 {
        return by_lane(x, x, |x, _| plain(x));
    }
    // Three terms of π/2 reduce arguments up to this size in full precision.
    if !L::all(x.abs().less(L::splat(1e9))) {
        return L::load(&seldom(spill(x), plain), 0);
    }
    let k = nearest(x, FRAC_2_PI);
    let mut r = x;
    for term in [FRAC_PI_2, FRAC_PI_2_TAIL[0], FRAC_PI_2_TAIL[1]] {
        r = k.mul_add(L::splat(-term), r);
    }
    let square = -(r * r);
    let sine = r * polynomial(square, const { reciprocal_factorials::<9>(1, 2) });
    let cosine = polynomial(square, const { reciprocal_factorials::<9>(0, 2) });
    let halves = (k + L::splat(quarters)) * L::splat(0.5);
    let y = L::select(halves.equal(halves.floor()), sine, cosine);
    let turns = halves.floor() * L::splat(0.5);
    L::select(turns.equal(turns.floor()), y, -y)
}

/// Inlined, these calls would be lifted out of their branch, and made for every argument.
#[cold]
#[inline(never)]
fn seldom(x: Batch, function: impl Fn(f64) -> f64) -> Batch {
    Batch(x.0.map(function))
}
