//! Where a value must fit a type that is already fixed: a result, a variable, a helper's parameter.

use super::bundle::{Bundle, Holding, Lift, each_tuple};
use super::context::NumberOf;
use super::fault::{ArgumentNotLinear, Passes, Reassigned};
use super::role::{Renamed, first_of};
use super::rule::{Conform, Integrand, Rule};
use super::{Context, Known, Machine, Mask, Recast, Role, Tensor, Value};
use crate::number::Number;
use fe_macros::inlined;

/// A place that takes a value: its rule for shapes, and its verdict on roles.
pub trait Place {
    type Shapes;
    type Roles<Given: Role, Wanted: Role>: Role;
}

macro_rules! places {
    ($($(#[$doc:meta])* $name:ident: $shapes:ty, $roles:ty;)*) => {$(
        $(#[$doc])*
        pub struct $name;

        impl Place for $name {
            type Shapes = $shapes;
            type Roles<Given: Role, Wanted: Role> = $roles;
        }
    )*};
}

places! {
    /// The result of a form.
    Integrated: Integrand, Wanted::Accepts<Given>;
    /// The result of a functional or a helper.
    Declared: Conform, Wanted::Accepts<Given>;
    Variable: Conform, Renamed<Given, Given::Plus<Wanted>, Reassigned>;
    LinearArgument: Conform, Given;
    NonlinearArgument: Conform, Renamed<Given, Given::PlusKnown, ArgumentNotLinear>;
}

#[diagnostic::on_unimplemented(
    message = "this is not the kind of value that is expected here",
    label = "a condition, a tuple or an array where a field is expected, or the reverse"
)]
pub trait Fit<P, Target> {
    type Verdict: Role;
    fn fit(self) -> Target;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<P: Place, C: Context, S: Tensor + Rule<P::Shapes, T>, R: Role, T: Tensor, Q: Role>
    Fit<P, Value<C, T, Q>> for Value<C, S, R>
{
    type Verdict = <P::Roles<R, Q> as Role>::Under<S::Verdict>;
    fn fit(self) -> Value<C, T, Q> {
        self.recast()
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<P, C: Context> Fit<P, Self> for Mask<C> {
    type Verdict = Known;
    fn fit(self) -> Self {
        self
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<P, A: Fit<P, B> + Copy, B, const N: usize> Fit<P, [B; N]> for [A; N] {
    type Verdict = A::Verdict;
    fn fit(self) -> [B; N] {
        std::array::from_fn(|k| self[k].fit())
    }
}

macro_rules! tuple {
    ($($k:tt $a:ident $b:ident),*) => {
        #[inlined]
        #[diagnostic::do_not_recommend]
        #[allow(clippy::unused_unit)]
        impl<P, $($a: Fit<P, $b>, $b),*> Fit<P, ($($b,)*)> for ($($a,)*) {
            type Verdict = first_of!($($a::Verdict),*);
            fn fit(self) -> ($($b,)*) {
                ($(self.$k.fit(),)*)
            }
        }
    };
}
each_tuple!(tuple);

/// Fits the place `P`, of type `Target`, with no mistake.
pub trait Argument<C: Context, P, Target> {
    fn pass(self) -> Target;
}

#[inlined]
impl<C: Context, P, Target, A: Lift<C, Lifted: Fit<P, Target, Verdict: Passes>>>
    Argument<C, P, Target> for A
{
    fn pass(self) -> Target {
        self.lift().fit()
    }
}

/// The result of a form or a helper.
#[inlined]
pub fn returned<C: Context, P, Target>(result: impl Argument<C, P, Target>) -> Target {
    result.pass()
}

#[inlined]
pub fn assign<C: Context, Target>(
    variable: &mut Target,
    value: impl Argument<C, Variable, Target>,
) {
    *variable = value.pass();
}

/// The first value, a constant, of a variable that goes on to hold values in the role `R`.
#[inlined]
pub fn hold_constant<C: Context, R: Role, A: Lift<C> + Argument<C, Variable, Holding<C, A, R>>>(
    first: A,
) -> Holding<C, A, R> {
    first.pass()
}

/// An assignment under a condition on a field.
#[inlined]
pub fn assign_where<C: Context, Target: Bundle<C>>(
    mask: Mask<C>,
    variable: &mut Target,
    value: impl Argument<C, Variable, Target>,
) {
    *variable = Target::choose(mask.0, value.pass(), *variable);
}

/// The results that some lanes have returned early. The others go on, and so do these, to no effect.
pub struct Exit<C: Context, T>(Option<(Mask<C>, T)>);

#[inlined]
impl<C: Context, T: Bundle<C>> Exit<C, T> {
    pub fn open() -> Self {
        Self(None)
    }

    pub fn leave(&mut self, mask: Mask<C>, result: T) {
        self.0 = Some(match self.0 {
            Some((left, _)) => (left | mask, self.finish(result)),
            None => (mask, result),
        });
    }

    pub fn finish(&self, result: T) -> T {
        match self.0 {
            Some((left, early)) => T::choose(left.0, early, result),
            None => result,
        }
    }
}

/// The role `R` of a helper's result, poisoned if an argument of role `A` should have been known.
pub type Following<A, R> = <<<A as Role>::Nonlinear as Role>::Reported as Role>::Then<R>;

/// A helper's parameter of type `f64`.
#[diagnostic::on_unimplemented(
    message = "this parameter of the helper is a plain `f64`",
    label = "this is not one",
    note = "to pass a field, declare the parameter as `Scalar`, or as `Linear<Scalar>`"
)]
pub trait PlainNumber {
    fn get(self) -> f64;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl PlainNumber for f64 {
    fn get(self) -> f64 {
        self
    }
}

/// Refuses a helper that is pinned to another dimension than its caller.
#[inlined]
pub fn expect_dim<C: Context>(helper: &str, dim: usize) {
    if <C::Machine as Machine>::DIM != dim {
        NumberOf::<C>::refuse(|| {
            format!("the helper `{helper}` is for {dim} dimensions, but the mesh is not")
        });
    }
}

/// Calls a closure. Only an argument can carry `#[inline(always)]` on stable Rust.
#[inline(always)]
pub fn call<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// A type left to inference.
pub type Inferred<T> = T;
