//! What may stand on either side of an operator: a field, or a constant of Rust or nalgebra.

use super::context::NumberOf;
use super::fault::Integer;
use super::rule::{Rule, Scalars};
use super::value::Entry;
use super::{Context, Extent, Fault, Known, Rank0, Rank1, Role, Tensor, Value};
use crate::number::Number;
use crate::shape::Size;
use fe_macros::inlined;
use nalgebra::{Const, RawStorage};
use num_complex::Complex64;

/// A field, an `f64`, a `Complex64`, an array of those, or a vector or matrix of nalgebra.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a scalar, a vector or a matrix",
    label = "a form cannot compute with this",
    note = "fields combine with `f64`, `Complex64` and nalgebra's fixed-size types; convert an integer with `as f64`",
    note = "a parameter is a field only if its type is written `Scalar`, `Vector` or `Matrix`: the attribute cannot see through an alias"
)]
pub trait Operand<C: Context>: Copy {
    #[doc(hidden)]
    type Shape: Tensor;
    #[doc(hidden)]
    type Role: Role;
    #[doc(hidden)]
    fn value(self) -> Value<C, Self::Shape, Self::Role>;
}

#[inlined]
pub fn operand<C: Context, A: Operand<C>>(a: A) -> Value<C, A::Shape, A::Role> {
    a.value()
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, S: Tensor, R: Role> Operand<C> for Value<C, S, R> {
    type Shape = S;
    type Role = R;
    fn value(self) -> Self {
        self
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, A: Operand<C>> Operand<C> for &A {
    type Shape = A::Shape;
    type Role = A::Role;
    fn value(self) -> Value<C, A::Shape, A::Role> {
        (*self).value()
    }
}

/// A plain number. `i32` is one so that `2 * u` gets a message of ours.
pub trait Constant: Copy {
    type Role<C: Context>: Role;
    fn number<C: Context>(self) -> NumberOf<C>;
}

macro_rules! constants {
    ($($plain:ty: $role:ty, $make:ident;)*) => {$(
        #[inlined]
        impl Constant for $plain {
            type Role<C: Context> = $role;
            fn number<C: Context>(self) -> NumberOf<C> {
                Number::$make(self.into())
            }
        }

        #[inlined]
        #[diagnostic::do_not_recommend]
        impl<C: Context> Operand<C> for $plain {
            type Shape = Rank0;
            type Role = $role;
            fn value(self) -> Value<C, Rank0, $role> {
                Value::new(Entry::constant(self.number::<C>()))
            }
        }
    )*};
}
constants! {
    f64: Known, constant;
    Complex64: C::Complex, complex;
    i32: Fault<Integer>, constant;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, T: Constant, S, const M: usize, const N: usize> Operand<C>
    for nalgebra::Matrix<T, Const<M>, Const<N>, S>
where
    S: RawStorage<T, Const<M>, Const<N>> + Copy,
    Size<M>: Extent,
    Size<N>: Extent,
{
    type Shape = <Size<N> as Extent>::AsColumns<Size<M>>;
    type Role = T::Role<C>;
    fn value(self) -> Value<C, Self::Shape, Self::Role> {
        Value::from_entries(|i, j| Entry::constant(self[(i, j)].number::<C>()))
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, A: Operand<C, Shape: Rule<Scalars>>, const N: usize> Operand<C> for [A; N]
where
    Size<N>: Extent,
{
    type Shape = Rank1<Size<N>>;
    type Role = <A::Role as Role>::Under<<A::Shape as Rule<Scalars>>::Verdict>;
    fn value(self) -> Value<C, Self::Shape, Self::Role> {
        Value::from_entries(|i, _| self[i].value().entry(0, 0))
    }
}
