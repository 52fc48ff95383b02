//! Values, conditions, and tuples and arrays of them: whatever a branch can give or a variable hold.

use super::condition::Lanewise;
use super::fault::Passes;
use super::operand::Constant;
use super::role::first_of;
use super::rule::{Conform, Outcome, Rule};
use super::{Context, Known, Mask, Operand, Role, Tensor, Value, condition};
use crate::number::Number;
use fe_macros::inlined;
use num_complex::Complex64;

/// Becomes a `Bundle`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot depend on a field",
    label = "this would differ from point to point",
    note = "scalars, vectors, matrices, conditions, and tuples and arrays of them can; choose each number separately"
)]
pub trait Lift<C: Context> {
    type Lifted: Bundle<C>;
    fn lift(self) -> Self::Lifted;
}

pub trait Bundle<C: Context>: Copy + Recast<Self::Checked> {
    /// The first mistake among the parts.
    type Verdict: Role;
    type Checked;
    /// The same shapes in the role `R`.
    type Holding<R: Role>;

    fn choose(mask: Lanewise<C>, yes: Self, no: Self) -> Self;
}

/// The same numbers under other types. It checks nothing.
pub trait Recast<Target> {
    fn recast(self) -> Target;
}

/// What holds the values of two branches.
#[diagnostic::on_unimplemented(
    message = "the branches give different kinds of value",
    label = "its branches differ"
)]
pub trait Merge<Other> {
    type Merged;
}

/// Holds no new mistake. Behind this one name, the compiler's notes on an error are shorter.
pub trait Sound<C: Context> {}

impl<C: Context, A: Lift<C, Lifted: Bundle<C, Verdict: Passes>>> Sound<C> for A {}

/// Reports a mistake in an expression.
#[inlined]
pub fn check<C: Context, A: Lift<C> + Sound<C>>(expression: A) -> Checked<C, A> {
    expression.lift().recast()
}

type Checked<C, A> = <<A as Lift<C>>::Lifted as Bundle<C>>::Checked;

/// The value of `let x: Vector = ..`.
#[inlined]
pub fn annotated<C: Context, S: Tensor, A: Operand<C, Shape: Rule<Conform, S>>>(
    value: A,
) -> Outcome<C, Conform, A::Shape, S, A::Role> {
    value.value().recast()
}

/// The first value of a variable that is assigned a field later.
#[inlined]
pub fn hold<C: Context, A: Lift<C>>(first: A) -> A::Lifted {
    first.lift()
}

/// A zero, which may take any role `R`, as when it starts a sum.
#[inlined]
pub fn hold_zero<C: Context, R: Role, A: Lift<C, Lifted: Recast<Holding<C, A, R>>>>(
    zero: A,
) -> Holding<C, A, R> {
    zero.lift().recast()
}

pub type Holding<C, A, R> = <<A as Lift<C>>::Lifted as Bundle<C>>::Holding<R>;

/// A branch on a field: both sides were computed, and each lane takes one.
#[inlined]
pub fn branch<C: Context, A: Lift<C>>(mask: Mask<C>, [yes, no]: [A; 2]) -> A::Lifted {
    Bundle::choose(mask.0, yes.lift(), no.lift())
}

/// The arms of a branch, whose types may differ as `k` and `1.0` do.
#[derive(Clone, Copy)]
pub enum Either<A, B> {
    First(A),
    Second(B),
}

type Merged<C, A, B> = <<A as Lift<C>>::Lifted as Merge<<B as Lift<C>>::Lifted>>::Merged;

#[inlined]
impl<C: Context, A: Lift<C>, B: Lift<C>> Lift<C> for Either<A, B>
where
    A::Lifted: Merge<B::Lifted, Merged: Bundle<C>> + Recast<Merged<C, A, B>>,
    B::Lifted: Recast<Merged<C, A, B>>,
{
    type Lifted = Merged<C, A, B>;
    fn lift(self) -> Self::Lifted {
        match self {
            Self::First(a) => a.lift().recast(),
            Self::Second(b) => b.lift().recast(),
        }
    }
}

macro_rules! operands {
    ($([$($generics:tt)*] $operand:ty;)*) => {$(
        #[inlined]
        #[diagnostic::do_not_recommend]
        impl<C: Context, $($generics)*> Lift<C> for $operand where Self: Operand<C> {
            type Lifted = Value<C, <Self as Operand<C>>::Shape, <Self as Operand<C>>::Role>;
            fn lift(self) -> Self::Lifted {
                self.value()
            }
        }
    )*};
}
operands! {
    [] f64;
    [] i32;
    [] Complex64;
    [T: Constant, M, N, S] nalgebra::Matrix<T, M, N, S>;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, A: Lift<C> + Copy> Lift<C> for &A {
    type Lifted = A::Lifted;
    fn lift(self) -> A::Lifted {
        (*self).lift()
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, S: Tensor, R: Role> Lift<C> for Value<C, S, R> {
    type Lifted = Self;
    fn lift(self) -> Self {
        self
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Bundle<C> for Value<C, S, R> {
    type Verdict = R;
    type Checked = Value<C, S, R::Reported>;
    type Holding<Held: Role> = Value<C, S, Held>;

    fn choose(mask: Lanewise<C>, yes: Self, no: Self) -> Self {
        Self::from_numbers(|i, j| Number::choose(mask, yes.number(i, j), no.number(i, j)))
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role, D: Context<Machine = C::Machine>, T: Tensor, Q: Role>
    Recast<Value<D, T, Q>> for Value<C, S, R>
{
    fn recast(self) -> Value<D, T, Q> {
        Value::from_entries(|i, j| self.entry(i, j))
    }
}

#[diagnostic::do_not_recommend]
impl<C: Context, S: Tensor, R: Role, T: Tensor + Rule<Conform, S>, Q: Role> Merge<Value<C, T, Q>>
    for Value<C, S, R>
{
    type Merged = Outcome<C, Conform, T, S, R::Plus<Q>>;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context> Lift<C> for bool {
    type Lifted = Mask<C>;
    fn lift(self) -> Mask<C> {
        condition(self)
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, R: Role> Lift<C> for Mask<C, R> {
    type Lifted = Self;
    fn lift(self) -> Self {
        self
    }
}

#[inlined]
impl<C: Context, R: Role> Bundle<C> for Mask<C, R> {
    type Verdict = R;
    type Checked = Mask<C>;
    type Holding<Held: Role> = Self;

    fn choose(mask: Lanewise<C>, yes: Self, no: Self) -> Self {
        Self::new((mask & yes.0) | (!mask & no.0))
    }
}

#[inlined]
impl<C: Context, R: Role, D: Context<Machine = C::Machine>> Recast<Mask<D>> for Mask<C, R> {
    fn recast(self) -> Mask<D> {
        Mask::new(self.0)
    }
}

#[diagnostic::do_not_recommend]
impl<C: Context> Merge<Self> for Mask<C> {
    type Merged = Self;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, A: Lift<C> + Copy, const N: usize> Lift<C> for [A; N] {
    type Lifted = [A::Lifted; N];
    fn lift(self) -> Self::Lifted {
        std::array::from_fn(|k| self[k].lift())
    }
}

#[inlined]
impl<C: Context, A: Bundle<C>, const N: usize> Bundle<C> for [A; N] {
    type Verdict = A::Verdict;
    type Checked = [A::Checked; N];
    type Holding<R: Role> = [A::Holding<R>; N];

    fn choose(mask: Lanewise<C>, yes: Self, no: Self) -> Self {
        std::array::from_fn(|k| A::choose(mask, yes[k], no[k]))
    }
}

#[inlined]
impl<A: Recast<B> + Copy, B, const N: usize> Recast<[B; N]> for [A; N] {
    fn recast(self) -> [B; N] {
        std::array::from_fn(|k| self[k].recast())
    }
}

#[diagnostic::do_not_recommend]
impl<A: Merge<B>, B, const N: usize> Merge<[B; N]> for [A; N] {
    type Merged = [A::Merged; N];
}

/// Calls a macro for each length of tuple, with the index and two type names for each part.
macro_rules! each_tuple {
    ($implement:ident) => {
        $implement!();
        $implement!(0 A0 B0, 1 A1 B1);
        $implement!(0 A0 B0, 1 A1 B1, 2 A2 B2);
        $implement!(0 A0 B0, 1 A1 B1, 2 A2 B2, 3 A3 B3);
        $implement!(0 A0 B0, 1 A1 B1, 2 A2 B2, 3 A3 B3, 4 A4 B4);
        $implement!(0 A0 B0, 1 A1 B1, 2 A2 B2, 3 A3 B3, 4 A4 B4, 5 A5 B5);
    };
}
pub(super) use each_tuple;

macro_rules! tuple {
    ($($k:tt $a:ident $b:ident),*) => {
        #[inlined]
        #[diagnostic::do_not_recommend]
        #[allow(clippy::unused_unit)]
        impl<C: Context, $($a: Lift<C>),*> Lift<C> for ($($a,)*) {
            type Lifted = ($($a::Lifted,)*);
            fn lift(self) -> Self::Lifted {
                ($(self.$k.lift(),)*)
            }
        }

        #[inlined]
        #[allow(unused_variables, clippy::unused_unit)]
        impl<C: Context, $($a: Bundle<C>),*> Bundle<C> for ($($a,)*) {
            type Verdict = first_of!($($a::Verdict),*);
            type Checked = ($($a::Checked,)*);
            type Holding<R: Role> = ($($a::Holding<R>,)*);

            fn choose(mask: Lanewise<C>, yes: Self, no: Self) -> Self {
                ($($a::choose(mask, yes.$k, no.$k),)*)
            }
        }

        #[inlined]
        #[allow(clippy::unused_unit)]
        impl<$($a: Recast<$b>, $b),*> Recast<($($b,)*)> for ($($a,)*) {
            fn recast(self) -> ($($b,)*) {
                ($(self.$k.recast(),)*)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($a: Merge<$b>, $b),*> Merge<($($b,)*)> for ($($a,)*) {
            type Merged = ($($a::Merged,)*);
        }
    };
}
each_tuple!(tuple);
