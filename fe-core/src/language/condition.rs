//! Comparisons of fields, which hold in some lanes and not in others.

use super::context::NumberOf;
use super::rule::{Rule, Scalars};
use super::{Context, Known, Operand, Role};
use crate::number::Number;
use fe_macros::inlined;
use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, Not};

pub type Lanewise<C> = <NumberOf<C> as Number>::Mask;

/// One truth value a lane. Its role is a fault if the comparison was.
pub struct Mask<C: Context, R: Role = Known>(pub(super) Lanewise<C>, PhantomData<R>);

#[inlined]
impl<C: Context, R: Role> Mask<C, R> {
    pub(super) fn new(lanes: Lanewise<C>) -> Self {
        Self(lanes, PhantomData)
    }
}

impl<C: Context, R: Role> Clone for Mask<C, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Context, R: Role> Copy for Mask<C, R> {}

#[inlined]
impl<C: Context> BitAnd for Mask<C> {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self::new(self.0 & other.0)
    }
}

#[inlined]
impl<C: Context> BitOr for Mask<C> {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self::new(self.0 | other.0)
    }
}

#[inlined]
impl<C: Context> Not for Mask<C> {
    type Output = Self;
    fn not(self) -> Self {
        Self::new(!self.0)
    }
}

#[diagnostic::on_unimplemented(
    message = "this is not a condition",
    label = "expected a comparison, such as `w.x[0] < 0.5`"
)]
pub trait Condition<C: Context> {
    fn mask(self) -> Mask<C>;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context> Condition<C> for bool {
    fn mask(self) -> Mask<C> {
        Mask::new(NumberOf::<C>::truth(self))
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context> Condition<C> for Mask<C> {
    fn mask(self) -> Self {
        self
    }
}

#[inlined]
pub fn condition<C: Context>(condition: impl Condition<C>) -> Mask<C> {
    condition.mask()
}

/// `Iterator::all`, which cannot stop early on a field.
#[inlined]
pub fn all_of<C: Context>(conditions: impl Iterator<Item: Condition<C>>) -> Mask<C> {
    !any_of::<C>(conditions.map(|condition| !condition.mask()))
}

#[inlined]
pub fn any_of<C: Context>(conditions: impl Iterator<Item: Condition<C>>) -> Mask<C> {
    let mut any = condition(false);
    for condition in conditions {
        any = any | condition.mask();
    }
    any
}

type Compared<C, A, B> = <<<A as Operand<C>>::Role as Role>::Compared as Role>::Then<
    <<B as Operand<C>>::Role as Role>::Compared,
>;
type Comparison<C, A, B> = Mask<
    C,
    <Compared<C, A, B> as Role>::Under<
        <<A as Operand<C>>::Shape as Rule<Scalars, <B as Operand<C>>::Shape>>::Verdict,
    >,
>;

macro_rules! comparisons {
    (|$a:ident, $b:ident| $($name:ident: $mask:expr;)*) => {$(
        #[inlined]
        pub fn $name<C: Context, A: Operand<C, Shape: Rule<Scalars, B::Shape>>, B: Operand<C>>(a: A, b: B) -> Comparison<C, A, B> {
            let ($a, $b) = (a.value().number(0, 0), b.value().number(0, 0));
            Mask::new($mask)
        }
    )*};
}

comparisons! { |a, b|
    less: a.is_less(b);
    greater: b.is_less(a);
    less_or_equal: a.is_less(b) | a.parts().0.is_equal(b.parts().0);
    greater_or_equal: b.is_less(a) | a.parts().0.is_equal(b.parts().0);
    equal: a.is_equal(b);
    unequal: !a.is_equal(b);
}
