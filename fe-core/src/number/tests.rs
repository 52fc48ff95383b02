use super::elementary::*;
use super::{Dual, Number};
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};
use std::marker::PhantomData;

struct Apply<F>(Batch, PhantomData<F>);

impl<F: Elementary> Job for Apply<F> {
    type Output = Batch;
    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Batch {
        for part in 0..LANES / L::WIDTH {
            F::real(L::load(&self.0, part)).store(&mut self.0, part);
        }
        self.0
    }
}

fn agrees_with_std<F: Elementary>(name: &str, exact: fn(f64) -> f64) {
    let special = [
        0.0,
        -0.0,
        1.0,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NAN,
        5e-324,
        f64::MAX,
    ];
    let near_limits = [
        709.7,
        709.9,
        -708.0,
        -744.0,
        -746.0,
        1.0 + 1e-12,
        1.0 - 1e-12,
        1e-310,
    ];
    let dense = (-4000..4000).map(|k| f64::from(k) * 0.012_345);
    let wide = (-2000..2000).map(|k| 1.41f64.powi(k));
    let zeros = (0..800).map(|k| f64::from(k * k) * std::f64::consts::FRAC_PI_2);
    let arguments: Vec<f64> = special
        .into_iter()
        .chain(near_limits)
        .chain(dense)
        .chain(wide)
        .chain(zeros)
        .collect();
    for set in InstructionSet::available() {
        for chunk in arguments.chunks_exact(LANES) {
            let results = set.run(Apply::<F>(Batch(chunk.try_into().unwrap()), PhantomData));
            for (&x, y) in chunk.iter().zip(results.0) {
                let wanted = exact(x);
                let close = (y - wanted).abs() <= 3.0 * f64::EPSILON * wanted.abs() + 5e-324;
                let same = y == wanted || (y.is_nan() && wanted.is_nan());
                assert!(
                    same || (wanted.is_finite() && close),
                    "{set:?}: {name}({x:e}) = {y:e}, not {wanted:e}"
                );
            }
        }
    }
}

#[test]
fn vectorised_functions_agree_with_the_standard_library() {
    agrees_with_std::<Exp>("exp", f64::exp);
    agrees_with_std::<Ln>("ln", f64::ln);
    agrees_with_std::<Sin>("sin", f64::sin);
    agrees_with_std::<Cos>("cos", f64::cos);
    agrees_with_std::<Ceil>("ceil", f64::ceil);
}

type Second = Dual<Dual<f64>>;

fn variable(x: f64) -> Second {
    Dual {
        value: Dual {
            value: x,
            slope: Some(1.0),
        },
        slope: Some(Dual::constant(1.0)),
    }
}

/// The value and the first two derivatives.
fn jet(y: Second) -> [f64; 3] {
    let slope = y.slope.unwrap_or(Dual::constant(0.0));
    [y.value.value, slope.value, slope.slope.unwrap_or(0.0)]
}

fn matches_differences(name: &str, x: f64, function: impl Fn(Second) -> Second) {
    let step = 1e-5;
    let [below, at, above] = [x - step, x, x + step].map(|x| jet(function(variable(x))));
    for order in 1..=2 {
        let difference = (above[order - 1] - below[order - 1]) / (2.0 * step);
        assert!(
            (at[order] - difference).abs() < 1e-7 * (1.0 + difference.abs()),
            "derivative {order} of {name}"
        );
    }
}

#[test]
fn derivatives_match_finite_differences() {
    macro_rules! each {
        ($x:literal: $($name:ident)*) => {$(
            matches_differences(stringify!($name), $x, Number::apply::<$name>);
            let (real, complex) = ($name::real::<f64>($x), $name::complex($x.into()));
            assert!((complex - real).norm() < 1e-14, "complex {}", stringify!($name));
        )*};
    }
    each!(0.3: Abs Sqrt Cbrt Exp Exp2 ExpM1 Ln Ln1p Log2 Log10 Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Asinh Atanh);
    each!(1.7: Acosh Signum Floor Ceil Round RoundTiesEven Trunc);
    each!(-0.4: Abs Asin Atan);
    matches_differences("x^x", 0.7, |x| x.combine::<Power>(x));
    matches_differences("atan2", 0.7, |x| {
        (x * x).combine::<Atan2>(x - Dual::constant(2.0))
    });
    matches_differences("a quotient", 0.7, |x| -x.raised(5) / (x.raised(-2) + x));
}

#[test]
fn a_stationary_zero_under_a_root_or_power_gives_no_nan() {
    let x = variable(0.0);
    assert_eq!(jet((x * x).combine::<Power>(Dual::constant(1.5))), [0.0; 3]);
    let x = Dual {
        value: 0.0,
        slope: Some(1.0),
    };
    assert_eq!(((x * x).apply::<Sqrt>() * x).slope, Some(0.0));
}
