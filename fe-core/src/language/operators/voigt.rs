//! Symmetric matrices as vectors, in the order xx, yy, zz, yz, xz, xy; in the plane xx, yy, xy.

use super::Linear;
use crate::language::rule::{FromVoigt, Rule, ToVoigt};
use crate::language::{Context, Operand, Role, Tensor, Value};
use crate::number::Number;
use fe_macros::inlined;

/// Each shear component is `shear` times the sum of the matrix's two.
#[inlined]
fn pack<C: Context, S: Tensor, R: Role>(
    a: Value<C, impl Tensor, impl Role>,
    shear: f64,
) -> Value<C, S, R> {
    Value::from_numbers(|k, _| {
        let (i, j) = match (a.len(), k) {
            (dim, _) if k < dim => return a.number(k, k),
            (3, 3) => (1, 2),
            (3, 4) => (0, 2),
            _ => (0, 1),
        };
        (a.number(i, j) + a.number(j, i)) * Number::constant(shear)
    })
}

/// Each entry off the diagonal is `shear` times the vector's component.
#[inlined]
fn unpack<C: Context, S: Tensor, R: Role>(
    a: Value<C, impl Tensor, impl Role>,
    shear: f64,
) -> Value<C, S, R> {
    Value::from_numbers(|i, j| {
        if i == j {
            a.number(i, 0)
        } else {
            a.number(a.len() - i - j, 0) * Number::constant(shear)
        }
    })
}

/// The symmetric part of a strain as (εxx, εyy, εzz, 2εyz, 2εxz, 2εxy), or (εxx, εyy, 2εxy).
#[inlined]
pub fn voigt_strain<C: Context, A: Operand<C, Shape: Rule<ToVoigt>>>(
    a: A,
) -> Linear<C, ToVoigt, A> {
    pack(a.value(), 1.0)
}

/// The symmetric part of a stress as (σxx, σyy, σzz, σyz, σxz, σxy), or (σxx, σyy, σxy).
#[inlined]
pub fn voigt_stress<C: Context, A: Operand<C, Shape: Rule<ToVoigt>>>(
    a: A,
) -> Linear<C, ToVoigt, A> {
    pack(a.value(), 0.5)
}

/// The strain tensor of a vector with engineering shear: the inverse of [`voigt_strain`].
#[inlined]
pub fn from_voigt_strain<C: Context, A: Operand<C, Shape: Rule<FromVoigt>>>(
    a: A,
) -> Linear<C, FromVoigt, A> {
    unpack(a.value(), 0.5)
}

/// The stress tensor of a vector: the inverse of [`voigt_stress`].
#[inlined]
pub fn from_voigt_stress<C: Context, A: Operand<C, Shape: Rule<FromVoigt>>>(
    a: A,
) -> Linear<C, FromVoigt, A> {
    unpack(a.value(), 1.0)
}
