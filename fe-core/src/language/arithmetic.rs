//! `+`, `-`, `*`, `/` and sums of iterators.

use super::context::NumberOf;
use super::operand::Constant;
use super::rule::{Outcome, Product, Quotient, Rule, Scalars, Sum};
use super::value::Entry;
use super::{Context, Extent, Operand, Role, Tensor, Value};
use crate::number::Number;
use crate::number::elementary::Trunc;
use fe_macros::inlined;
use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

/// Contracts the last index of `a` with the first of `b`, or scales by a scalar among them.
#[inlined]
pub fn contract<C: Context, A: Tensor, B: Tensor>(
    a: &Value<C, A, impl Role>,
    b: &Value<C, B, impl Role>,
    i: usize,
    j: usize,
) -> NumberOf<C> {
    if const { A::EXTENTS.rank == 0 || B::EXTENTS.rank == 0 } {
        a.number(i, j) * b.number(i, j)
    } else if const { A::EXTENTS.rank == 1 } {
        A::Rows::sum::<C::Machine, _>(|k| a.number(k, 0) * b.number(k, i))
    } else {
        A::Columns::sum::<C::Machine, _>(|k| a.number(i, k) * b.number(k, j))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: $rule:ident, $role:ty, |$a:ident, $b:ident, $i:ident, $j:ident| $number:expr;)*) => {$(
        #[inlined]
        impl<C: Context, S: Tensor + Rule<$rule, B::Shape>, R: Role, B: Operand<C>> $operator<B> for Value<C, S, R> {
            type Output = Outcome<C, $rule, S, B::Shape, $role>;
            fn $method(self, other: B) -> Self::Output {
                let ($a, $b) = (self, other.value());
                Value::from_numbers(|$i, $j| $number)
            }
        }
        operators!(@left $operator $method f64 Complex64);
    )*};
    (@left $operator:ident $method:ident $($plain:ty)*) => {$(
        #[inlined]
        impl<C: Context, S: Tensor, R: Role> $operator<Value<C, S, R>> for $plain
        where
            Lifted<C, $plain>: $operator<Value<C, S, R>>,
        {
            type Output = <Lifted<C, $plain> as $operator<Value<C, S, R>>>::Output;
            fn $method(self, other: Value<C, S, R>) -> Self::Output {
                Lifted::<C, $plain>::new(Entry::constant(self.number::<C>())).$method(other)
            }
        }
    )*};
}

type Lifted<C, T> = Value<C, super::Rank0, <T as Constant>::Role<C>>;

operators! {
    Add add: Sum, R::Plus<B::Role>, |a, b, i, j| a.number(i, j) + b.number(i, j);
    Sub sub: Sum, R::Plus<B::Role>, |a, b, i, j| a.number(i, j) - b.number(i, j);
    Mul mul: Product, R::Times<B::Role>, |a, b, i, j| contract(&a, &b, i, j);
    Div div: Quotient, R::Times<<B::Role as Role>::Divisor>, |a, b, i, j| a.number(i, j) / b.number(0, 0);
    Rem rem: Scalars, <R::Nonlinear as Role>::Times<<B::Role as Role>::Divisor>,
        |a, b, i, j| a.number(i, j) - b.number(i, j) * (a.number(i, j) / b.number(i, j)).apply::<Trunc>();
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Neg for Value<C, S, R> {
    type Output = Self;
    fn neg(self) -> Self {
        Value::from_numbers(|i, j| -self.number(i, j))
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Value<C, S, R> {
    /// `Iterator::sum`, which needs no annotation here.
    pub fn sum_of(terms: impl Iterator<Item: Operand<C, Shape = S, Role = R>>) -> Self {
        let mut sum = Self::from_numbers(|_, _| Number::constant(0.0));
        for term in terms {
            let (before, term) = (sum, term.value());
            sum = Self::from_numbers(|i, j| before.number(i, j) + term.number(i, j));
        }
        sum
    }

    /// `Iterator::product`.
    pub fn product_of(
        factors: impl Iterator<Item: Operand<C, Shape = S, Role = R>>,
    ) -> Outcome<C, Scalars, S, super::Rank0, R::Nonlinear>
    where
        S: Rule<Scalars>,
    {
        let mut product = NumberOf::<C>::constant(1.0);
        for factor in factors {
            product = product * factor.value().number(0, 0);
        }
        Value::from_numbers(|_, _| product)
    }
}
