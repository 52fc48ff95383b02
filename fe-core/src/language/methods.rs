//! The methods of `f64` and `Complex64` on fields.

use super::context::NumberOf;
use super::rule::{Outcome, Rule, Scalars};
use super::{Context, Mask, Operand, Rank0, Role, Tensor, Value};
use crate::number::Number;
use crate::number::elementary::*;
use fe_macros::inlined;
use std::ops::{Add, Mul};

type OfOne<C, S, R> = Outcome<C, Scalars, S, Rank0, <R as Role>::Nonlinear>;
type OfTwo<C, S, R, B> = Outcome<
    C,
    Scalars,
    S,
    <B as Operand<C>>::Shape,
    <<R as Role>::Nonlinear as Role>::Then<<<B as Operand<C>>::Role as Role>::Nonlinear>,
>;
type Tested<C, S, R> =
    Mask<C, <<R as Role>::Compared as Role>::Under<<S as Rule<Scalars>>::Verdict>>;

#[inlined]
fn c<N: Number>(value: f64) -> N {
    N::constant(value)
}

#[inlined]
fn euclidean_quotient<N: Number>(a: N, b: N) -> N {
    b.apply::<Signum>() * (a / b.apply::<Abs>()).apply::<Floor>()
}

macro_rules! methods {
    (elementary: $($method:ident $function:ident),*) => {
        methods!(unary |x| $($method: x.apply::<$function>();)*);
    };
    (unary |$x:ident| $($method:ident: $number:expr;)*) => {
        #[inlined]
        impl<C: Context, S: Tensor + Rule<Scalars>, R: Role> Value<C, S, R> {$(
            pub fn $method(self) -> OfOne<C, S, R> {
                let $x = self.number(0, 0);
                Value::from_numbers(|_, _| $number)
            }
        )*}
    };
    (binary |$a:ident, $b:ident| $($method:ident: $number:expr;)*) => {
        #[inlined]
        impl<C: Context, S: Tensor, R: Role> Value<C, S, R> {$(
            pub fn $method<B: Operand<C>>(self, other: B) -> OfTwo<C, S, R, B>
            where
                S: Rule<Scalars, B::Shape>,
            {
                let ($a, $b) = (self.number(0, 0), other.value().number(0, 0));
                Value::from_numbers(|_, _| $number)
            }
        )*}
    };
    (tests |$x:ident| $($method:ident: $mask:expr;)*) => {
        #[inlined]
        impl<C: Context, S: Tensor + Rule<Scalars>, R: Role> Value<C, S, R> {$(
            pub fn $method(self) -> Tested<C, S, R> {
                let $x = self.number(0, 0);
                Mask::new($mask)
            }
        )*}
    };
}

methods! { elementary:
    abs Abs, sqrt Sqrt, cbrt Cbrt, exp Exp, exp2 Exp2, exp_m1 ExpM1, ln Ln, ln_1p Ln1p, log2 Log2, log10 Log10,
    sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan,
    sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh, atanh Atanh,
    signum Signum, floor Floor, ceil Ceil, round Round, round_ties_even RoundTiesEven, trunc Trunc
}

methods! { unary |x|
    recip: c::<NumberOf<C>>(1.0) / x;
    fract: x - x.apply::<Trunc>();
    arg: x.parts().1.combine::<Atan2>(x.parts().0);
    norm_sqr: x.parts().0 * x.parts().0 + x.parts().1 * x.parts().1;
}

methods! { binary |a, b|
    powf: a.combine::<Power>(b);
    powc: a.combine::<Power>(b);
    atan2: a.combine::<Atan2>(b);
    hypot: (a * a + b * b).apply::<Sqrt>();
    log: a.apply::<Ln>() / b.apply::<Ln>();
    // Unlike those of `f64`, these two keep a NaN, so that assembly reports it.
    max: Number::choose(a.is_less(b) | !b.is_equal(b), b, a);
    min: Number::choose(b.is_less(a) | !b.is_equal(b), b, a);
    copysign: a.apply::<Abs>() * b.apply::<Signum>();
    div_euclid: euclidean_quotient(a, b);
    rem_euclid: a - b * euclidean_quotient(a, b);
}

methods! { tests |x|
    is_nan: !x.is_equal(x);
    is_finite: x.apply::<Abs>().is_less(c(f64::INFINITY));
    is_infinite: x.apply::<Abs>().is_equal(c(f64::INFINITY));
    is_sign_negative: x.apply::<Signum>().is_less(c(0.0));
    is_sign_positive: c::<NumberOf<C>>(0.0).is_less(x.apply::<Signum>());
}

#[inlined]
impl<C: Context, S: Tensor + Rule<Scalars>, R: Role> Value<C, S, R> {
    pub fn powi(self, exponent: i32) -> OfOne<C, S, R> {
        Value::from_numbers(|_, _| self.number(0, 0).raised(exponent))
    }

    pub fn sin_cos(self) -> (OfOne<C, S, R>, OfOne<C, S, R>) {
        (self.sin(), self.cos())
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Value<C, S, R> {
    pub fn mul_add<A, B>(self, factor: A, term: B) -> <<Self as Mul<A>>::Output as Add<B>>::Output
    where
        Self: Mul<A, Output: Add<B>>,
    {
        self * factor + term
    }

    pub fn midpoint<B>(self, other: B) -> <<Self as Add<B>>::Output as Mul<f64>>::Output
    where
        Self: Add<B, Output: Mul<f64>>,
    {
        (self + other) * 0.5
    }

    pub fn to_degrees(self) -> Self {
        Self::from_numbers(|i, j| self.number(i, j) * c(1f64.to_degrees()))
    }

    pub fn to_radians(self) -> Self {
        Self::from_numbers(|i, j| self.number(i, j) * c(1f64.to_radians()))
    }

    pub fn norm_squared(self) -> Value<C, Rank0, R::Nonlinear> {
        let mut sum = c::<NumberOf<C>>(0.0);
        for i in 0..Self::SIZE.0 {
            for j in 0..Self::SIZE.1 {
                sum = sum + self.number(i, j) * self.number(i, j).conjugate();
            }
        }
        Value::from_numbers(|_, _| sum.parts().0)
    }

    pub fn normalize(self) -> Value<C, S, R::Nonlinear> {
        let length = self.norm_squared().number(0, 0).apply::<Sqrt>();
        Value::from_numbers(|i, j| self.number(i, j) / length)
    }

    /// The real part, of a vector or a matrix too.
    pub fn re(self) -> Value<C, S, R::Nonlinear> {
        Value::from_numbers(|i, j| self.number(i, j).parts().0)
    }

    pub fn im(self) -> Value<C, S, R::Nonlinear> {
        Value::from_numbers(|i, j| self.number(i, j).parts().1)
    }

    pub fn conj(self) -> Value<C, S, R::Nonlinear> {
        Value::from_numbers(|i, j| self.number(i, j).conjugate())
    }
}
