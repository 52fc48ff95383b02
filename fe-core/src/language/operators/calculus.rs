//! Derivatives in space. They apply to fields, their components and their first derivatives.

use super::products::plane;
use crate::language::rule::{Curl, Div, Grad, Hess, Rule};
use crate::language::{Context, Extent, Operand, Rank1, Tensor, Value};
use fe_macros::inlined;

type Nabla<C> = Rank1<<C as Context>::Dim>;
type Derivative<C, Op, A> = super::Linear<C, Op, A, Nabla<C>>;

/// The gradient: a vector for a scalar field, and for a vector field the matrix whose entry
/// `[i][j]` is the derivative of component `i` along axis `j`. On a surface it is tangential.
#[inlined]
pub fn grad<C: Context, A: Operand<C, Shape: Rule<Grad, Nabla<C>>>>(
    a: A,
) -> Derivative<C, Grad, A> {
    let a = a.value();
    Value::from_entries(|i, j| {
        a.entry(i, 0)
            .along(if const { A::Shape::EXTENTS.rank == 0 } {
                i
            } else {
                j
            })
    })
}

/// The matrix of second derivatives of a scalar field, within each cell.
#[inlined]
pub fn hess<C: Context, A: Operand<C, Shape: Rule<Hess, Nabla<C>>>>(
    a: A,
) -> Derivative<C, Hess, A> {
    let a = a.value();
    Value::from_entries(|i, j| a.entry(0, 0).along(i).along(j))
}

/// The divergence of a vector field, or of each row of a matrix field.
#[inlined]
pub fn div<C: Context, A: Operand<C, Shape: Rule<Div, Nabla<C>>>>(a: A) -> Derivative<C, Div, A> {
    let a = a.value();
    Value::from_numbers(|i, _| {
        C::Dim::sum::<C::Machine, _>(|k| {
            let entry = if const { A::Shape::EXTENTS.rank == 1 } {
                a.entry(k, 0)
            } else {
                a.entry(i, k)
            };
            entry.along(k).number
        })
    })
}

/// ∇ × a. In two dimensions, the curl of a vector is the scalar ∂a₁/∂x − ∂a₀/∂y, and that of a
/// scalar is the vector (∂a/∂y, −∂a/∂x).
#[inlined]
pub fn curl<C: Context, A: Operand<C, Shape: Rule<Curl, Nabla<C>>>>(
    a: A,
) -> Derivative<C, Curl, A> {
    let a = a.value();
    Value::from_numbers(|i, _| {
        if const { A::Shape::EXTENTS.rank == 0 } {
            let slope = a.entry(0, 0).along(1 - i).number;
            return if i == 0 { slope } else { -slope };
        }
        let (j, k) = plane(a.len(), i);
        a.entry(k, 0).along(j).number - a.entry(j, 0).along(k).number
    })
}
