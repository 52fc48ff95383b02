//! Operators on one matrix.

use super::{Linear, Nonlinear};
use crate::language::context::NumberOf;
use crate::language::rule::{Determinant, Inverse, Rule, Square, Trace, Transpose};
use crate::language::value::Entry;
use crate::language::{Context, Extent, Known, Operand, Rank2, Role, Tensor, Value};
use crate::number::Number;
use fe_macros::inlined;

/// The identity matrix of the dimension of space.
#[inlined]
pub fn identity<C: Context>() -> Value<C, Rank2<C::Dim, C::Dim>, Known> {
    Value::from_entries(|i, j| Entry::constant(Number::constant(if i == j { 1.0 } else { 0.0 })))
}

/// Aᵀ. Nothing is conjugated.
#[inlined]
pub fn transpose<C: Context, A: Operand<C, Shape: Rule<Transpose>>>(
    a: A,
) -> Linear<C, Transpose, A> {
    let a = a.value();
    Value::from_entries(|i, j| a.entry(j, i))
}

/// The symmetric part (A + Aᵀ) / 2.
#[inlined]
pub fn sym<C: Context, A: Operand<C, Shape: Rule<Square>>>(a: A) -> Linear<C, Square, A> {
    let (a, half) = (a.value(), NumberOf::<C>::constant(0.5));
    Value::from_numbers(|i, j| {
        if i == j {
            a.number(i, i)
        } else {
            half * (a.number(i, j) + a.number(j, i))
        }
    })
}

/// The skew-symmetric part (A − Aᵀ) / 2.
#[inlined]
pub fn skew<C: Context, A: Operand<C, Shape: Rule<Square>>>(a: A) -> Linear<C, Square, A> {
    let (a, half) = (a.value(), NumberOf::<C>::constant(0.5));
    Value::from_numbers(|i, j| {
        if i == j {
            Number::constant(0.0)
        } else {
            half * (a.number(i, j) - a.number(j, i))
        }
    })
}

#[inlined]
fn diagonal_sum<C: Context, S: Tensor>(a: &Value<C, S, impl Role>) -> NumberOf<C> {
    S::Rows::sum::<C::Machine, _>(|k| a.number(k, k))
}

/// The sum of the diagonal.
#[inlined]
pub fn trace<C: Context, A: Operand<C, Shape: Rule<Trace>>>(a: A) -> Linear<C, Trace, A> {
    Value::from_numbers(|_, _| diagonal_sum(&a.value()))
}

/// The deviator A − (tr A / n) I of a matrix of n rows. A plane problem has n = 2, not 3.
#[inlined]
pub fn dev<C: Context, A: Operand<C, Shape: Rule<Square>>>(a: A) -> Linear<C, Square, A> {
    let a = a.value();
    let mean = diagonal_sum(&a) * Number::constant(1.0 / a.len() as f64);
    Value::from_numbers(|i, j| {
        if i == j {
            a.number(i, i) - mean
        } else {
            a.number(i, j)
        }
    })
}

#[inlined]
fn signed_minor<C: Context, S: Tensor, R: Role>(
    a: &Value<C, S, R>,
    i: usize,
    j: usize,
) -> NumberOf<C> {
    if const { Value::<C, S, R>::SIZE.0 == 1 } {
        Number::constant(1.0)
    } else if const { Value::<C, S, R>::SIZE.0 == 2 } {
        if i == j {
            a.number(1 - i, 1 - j)
        } else {
            -a.number(1 - i, 1 - j)
        }
    } else {
        let (k, l, m, n) = ((i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3);
        a.number(k, m) * a.number(l, n) - a.number(k, n) * a.number(l, m)
    }
}

#[inlined]
fn determinant<C: Context, S: Tensor>(a: &Value<C, S, impl Role>) -> NumberOf<C> {
    S::Rows::sum::<C::Machine, _>(|k| a.number(0, k) * signed_minor(a, 0, k))
}

/// The determinant of a matrix of at most 3 rows.
#[inlined]
pub fn det<C: Context, A: Operand<C, Shape: Rule<Determinant>>>(
    a: A,
) -> Nonlinear<C, Determinant, A> {
    Value::from_numbers(|_, _| determinant(&a.value()))
}

/// The matrix of signed minors, (det A) A⁻ᵀ, of a matrix of at most 3 rows.
#[inlined]
pub fn cofactor<C: Context, A: Operand<C, Shape: Rule<Inverse>>>(a: A) -> Nonlinear<C, Inverse, A> {
    let a = a.value();
    Value::from_numbers(|i, j| signed_minor(&a, i, j))
}

/// The inverse of a matrix of at most 3 rows.
#[inlined]
pub fn inverse<C: Context, A: Operand<C, Shape: Rule<Inverse>>>(a: A) -> Nonlinear<C, Inverse, A> {
    let a = a.value();
    let reciprocal = NumberOf::<C>::constant(1.0) / determinant(&a);
    Value::from_numbers(|i, j| signed_minor(&a, j, i) * reciprocal)
}
