//! How a value depends on the trial and the test function, and how operations combine that.

use super::fault::*;
use std::marker::PhantomData;

/// A literal zero, which is linear in everything.
pub struct Nil;
/// Depends on neither function. As a verdict, it says that all is well.
pub struct Known;
pub struct Trial;
pub struct Test;
pub struct Both;
/// In a helper: linear in the arguments marked `Linear`.
pub struct Varied;
/// The mistake `K`, not yet reported.
pub struct Fault<K>(PhantomData<K>);
/// Follows a mistake that was reported.
pub struct Poison;

/// The tables of roles. An operation asks its left operand, which asks the right one for the column
/// of its own name; so no operation needs a bound.
pub trait Role: 'static {
    type Times<B: Role>: Role;
    type Plus<B: Role>: Role;
    /// As the declared role of a result, the verdict on a value of role `B`.
    type Accepts<B: Role>: Role;
    /// `B`, unless this is a mistake.
    type Then<B: Role>: Role;
    /// This role under the verdict `V` on the shapes, which is reported first.
    type Under<V: Role>: Role;
    /// A new mistake becomes the mistake `K`.
    type Blamed<K: 'static>: Role;
    /// The role after `check`.
    type Reported: Role;

    type TimesTrial: Role;
    type TimesTest: Role;
    type TimesBoth: Role;
    type TimesVaried: Role;
    type PlusKnown: Role;
    type PlusTrial: Role;
    type PlusTest: Role;
    type PlusBoth: Role;
    type PlusVaried: Role;
    /// As the argument of a nonlinear function.
    type Nonlinear: Role;
    type Divisor: Role;
    type Compared: Role;
    /// As the integrand of a bilinear form.
    type Bilinear: Role;
}

macro_rules! columns {
    ($($column:ident)*; all $role:ty) => { $(type $column = $role;)* };
    ($($column:ident)*; each $($role:ty),*) => { $(type $column = $role;)* };
    ($($roles:tt)*) => {
        columns!(
            TimesTrial TimesTest TimesBoth TimesVaried
            PlusKnown PlusTrial PlusTest PlusBoth PlusVaried
            Nonlinear Divisor Compared Bilinear;
            $($roles)*
        );
    };
}

macro_rules! sound {
    ($($name:ident: times $times:ty, plus $plus:ty, accepts $accepts:ty; $($role:ty),*;)*) => {$(
        impl Role for $name {
            type Times<B: Role> = $times;
            type Plus<B: Role> = $plus;
            type Accepts<B: Role> = $accepts;
            type Then<B: Role> = B;
            type Under<V: Role> = V::Then<Self>;
            type Blamed<K: 'static> = Self;
            type Reported = Self;
            columns!(each $($role),*);
        }
        impl<T> Passes<T> for $name {}
    )*};
}

type F<K> = Fault<K>;
/// `Sum` with a new mistake renamed to `K`, and one that `B` brought along kept.
pub type Renamed<B, Sum, K> = <B as Role>::Then<<Sum as Role>::Blamed<K>>;

// After each head come three lines: the products with Trial, Test, Both and Varied; the sums with
// Known, Trial, Test, Both and Varied; and the last four columns. Varied never meets Trial or Test.
sound! {
    Nil: times B::Then<Nil>, plus B, accepts B;
        Nil, Nil, Nil, Nil,
        Known, Trial, Test, Both, Varied,
        Known, Known, Known, Nil;
    Known: times B, plus B::PlusKnown, accepts Renamed<B, B::PlusKnown, UndeclaredLinear>;
        Trial, Test, Both, Varied,
        Known, F<TermLacksTrial>, F<TermLacksTest>, F<TermLacksBoth>, F<TermLacksLinear>,
        Known, Known, Known, F<LacksBoth>;
    Trial: times B::TimesTrial, plus B::PlusTrial, accepts B::PlusTrial;
        F<TrialTwice>, Both, F<TrialTwice>, Poison,
        F<TermLacksTrial>, Trial, F<TrialPlusTest>, F<TermLacksTest>, Poison,
        F<FunctionOfTrial>, F<OverTrial>, F<BranchOnTrial>, F<LacksTest>;
    Test: times B::TimesTest, plus B::PlusTest, accepts Renamed<B, B::PlusTest, LacksTest>;
        Both, F<TestTwice>, F<TestTwice>, Poison,
        F<TermLacksTest>, F<TrialPlusTest>, Test, F<TermLacksTrial>, Poison,
        F<FunctionOfTest>, F<OverTest>, F<BranchOnTest>, F<LacksTrial>;
    Both: times B::TimesBoth, plus B::PlusBoth, accepts B::Bilinear;
        F<TrialTwice>, F<TestTwice>, F<TrialTwice>, Poison,
        F<TermLacksBoth>, F<TermLacksTest>, F<TermLacksTrial>, Both, Poison,
        F<FunctionOfTrial>, F<OverTrial>, F<BranchOnTrial>, Both;
    Varied: times B::TimesVaried, plus B::PlusVaried, accepts Renamed<B, B::PlusVaried, LacksLinear>;
        Poison, Poison, Poison, F<NotLinear>,
        F<TermLacksLinear>, Poison, Poison, Poison, Varied,
        F<NotLinear>, F<NotLinear>, F<NotLinear>, Poison;
}

impl<Mistake: 'static> Role for Fault<Mistake> {
    type Times<B: Role> = Self;
    type Plus<B: Role> = Self;
    type Accepts<B: Role> = Self;
    type Then<B: Role> = Self;
    type Under<V: Role> = V::Then<Self>;
    type Blamed<K: 'static> = Fault<K>;
    type Reported = Poison;
    columns!(all Self);
}

impl Role for Poison {
    type Times<B: Role> = Self;
    type Plus<B: Role> = Self;
    type Accepts<B: Role> = Self;
    type Then<B: Role> = Self;
    type Under<V: Role> = Self;
    type Blamed<K: 'static> = Self;
    type Reported = Self;
    columns!(all Self);
}

impl<T> Passes<T> for Poison {}

/// The first mistake among some verdicts.
macro_rules! first_of {
    () => { Known };
    ($verdict:ty $(, $rest:ty)*) => { <$verdict as Role>::Then<first_of!($($rest),*)> };
}
pub(super) use first_of;
