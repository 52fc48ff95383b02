//! Products of two tensors, and the norm.

use crate::language::arithmetic::contract;
use crate::language::context::NumberOf;
use crate::language::rule::{Cross, Dot, Inner, Outcome, Outer, Rule};
use crate::language::{Context, Extent, Operand, Rank0, Role, Tensor, Value};
use crate::number::Number;
use crate::number::elementary::Sqrt;
use fe_macros::inlined;

type Bilinear<C, Op, A, B> = Outcome<
    C,
    Op,
    <A as Operand<C>>::Shape,
    <B as Operand<C>>::Shape,
    <<A as Operand<C>>::Role as Role>::Times<<B as Operand<C>>::Role>,
>;

#[inlined]
fn sum_over<C: Context, S: Tensor>(term: impl Fn(usize, usize) -> NumberOf<C>) -> NumberOf<C> {
    S::Rows::sum::<C::Machine, _>(|i| S::Columns::sum::<C::Machine, _>(|j| term(i, j)))
}

/// The two axes whose plane is normal to axis `i`; with two dimensions, the plane itself.
#[inlined]
pub(super) fn plane(dim: usize, i: usize) -> (usize, usize) {
    if dim == 2 {
        (0, 1)
    } else {
        ((i + 1) % 3, (i + 2) % 3)
    }
}

/// Sums over the last index of `a` and the first of `b`: a · b for two vectors. Nothing is conjugated.
#[inlined]
pub fn dot<C: Context, A: Operand<C, Shape: Rule<Dot, B::Shape>>, B: Operand<C>>(
    a: A,
    b: B,
) -> Bilinear<C, Dot, A, B> {
    let (a, b) = (a.value(), b.value());
    Value::from_numbers(|i, j| contract(&a, &b, i, j))
}

/// Sums over all indices of two values of one shape: A : B for two matrices. Nothing is conjugated.
#[inlined]
pub fn inner<C: Context, A: Operand<C, Shape: Rule<Inner, B::Shape>>, B: Operand<C>>(
    a: A,
    b: B,
) -> Bilinear<C, Inner, A, B> {
    let (a, b) = (a.value(), b.value());
    Value::from_numbers(|_, _| sum_over::<C, A::Shape>(|i, j| a.number(i, j) * b.number(i, j)))
}

/// The matrix a ⊗ b of two vectors, with `a[i] * b[j]` in row `i` and column `j`.
#[inlined]
pub fn outer<C: Context, A: Operand<C, Shape: Rule<Outer, B::Shape>>, B: Operand<C>>(
    a: A,
    b: B,
) -> Bilinear<C, Outer, A, B> {
    let (a, b) = (a.value(), b.value());
    Value::from_numbers(|i, j| a.number(i, 0) * b.number(j, 0))
}

/// a × b: a vector in three dimensions, and the scalar `a[0] * b[1] - a[1] * b[0]` in two.
#[inlined]
pub fn cross<C: Context, A: Operand<C, Shape: Rule<Cross, B::Shape>>, B: Operand<C>>(
    a: A,
    b: B,
) -> Bilinear<C, Cross, A, B> {
    let (a, b) = (a.value(), b.value());
    Value::from_numbers(|i, _| {
        let (j, k) = plane(a.len(), i);
        a.number(j, 0) * b.number(k, 0) - a.number(k, 0) * b.number(j, 0)
    })
}

/// The square root of the sum of the squared moduli of all components.
#[inlined]
pub fn norm<C: Context, A: Operand<C>>(a: A) -> Value<C, Rank0, <A::Role as Role>::Nonlinear> {
    let a = a.value();
    let square = sum_over::<C, A::Shape>(|i, j| a.number(i, j) * a.number(i, j).conjugate());
    Value::from_numbers(|_, _| square.parts().0.apply::<Sqrt>())
}
