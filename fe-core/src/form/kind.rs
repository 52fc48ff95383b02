//! The kinds of forms, as types, and which of them add up.
//!
//! | + | bilinear | linear | residual | energy |
//! |---|---|---|---|---|
//! | **bilinear** | bilinear | residual | residual | residual |
//! | **linear** | residual | linear | residual | energy |
//! | **residual** | residual | residual | residual | residual |
//! | **energy** | residual | energy | residual | energy |
//!
//! Functionals add to functionals. The shapes of the arguments must agree.

use std::marker::PhantomData;

/// The kind of a [`BilinearForm`](super::BilinearForm).
#[derive(Clone, Copy, Debug)]
pub struct Bilinear<U, V>(PhantomData<(U, V)>);

/// The kind of a [`LinearForm`](super::LinearForm).
#[derive(Clone, Copy, Debug)]
pub struct Linear<V>(PhantomData<V>);

/// The kind of a [`ResidualForm`](super::ResidualForm).
#[derive(Clone, Copy, Debug)]
pub struct Residual<U, V>(PhantomData<(U, V)>);

/// The kind of an [`EnergyForm`](super::EnergyForm).
#[derive(Clone, Copy, Debug)]
pub struct Energy<U>(PhantomData<U>);

/// The kind of a [`Functional`](super::Functional).
#[derive(Clone, Copy, Debug)]
pub struct Quantity<S>(PhantomData<S>);

/// A kind of form that has a residual and a tangent.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` form has no residual and no tangent",
    label = "expected a residual form or an energy",
    note = "a linear problem is `solve(&a, &l, &fixed)`; as a residual it is `a - l`"
)]
pub trait Nonlinear {
    /// The shape of the state.
    type Trial;
    /// The shape of the test function.
    type Test;
}

#[diagnostic::do_not_recommend]
impl<U, V> Nonlinear for Residual<U, V> {
    type Trial = U;
    type Test = V;
}

#[diagnostic::do_not_recommend]
impl<U> Nonlinear for Energy<U> {
    type Trial = U;
    type Test = U;
}

/// A kind of form to which one of kind `B` can be added.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` form and a `{B}` form cannot be added or subtracted",
    label = "the terms of a sum must be alike",
    note = "all terms need trial and test functions of the same shapes, and a functional adds to functionals only"
)]
pub trait Alike<B> {}

macro_rules! alike {
    ($([$($shape:ident),*] $a:ty: $($b:ty),*;)*) => {$(alike!(@each [$($shape),*] $a: $($b),*);)*};
    (@each $shapes:tt $a:ty: $($b:ty),*) => {$(alike!(@one $shapes $a, $b);)*};
    (@one [$($shape:ident),*] $a:ty, $b:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($shape),*> Alike<$b> for $a {}
    };
}
alike! {
    [U, V] Bilinear<U, V>: Bilinear<U, V>, Linear<V>, Residual<U, V>;
    [U] Bilinear<U, U>: Energy<U>;
    [V] Linear<V>: Linear<V>, Energy<V>;
    [U, V] Linear<V>: Bilinear<U, V>, Residual<U, V>;
    [U, V] Residual<U, V>: Bilinear<U, V>, Linear<V>, Residual<U, V>;
    [U] Residual<U, U>: Energy<U>;
    [U] Energy<U>: Bilinear<U, U>, Linear<U>, Residual<U, U>, Energy<U>;
    [S] Quantity<S>: Quantity<S>;
}

/// The kind of a sum. Terms that are not [`Alike`] have one too, so that the mistake of adding them
/// is reported once and not again at each use of the sum.
pub trait Plus<B> {
    /// The kind of the sum.
    type Output;
}

macro_rules! plus {
    ($([$($shape:ident),*] $a:ty, $b:ty => $sum:ty;)*) => {$(
        impl<$($shape),*> Plus<$b> for $a {
            type Output = $sum;
        }
    )*};
}
plus! {
    [U, V, X, Y] Bilinear<U, V>, Bilinear<X, Y> => Self;
    [U, V, Y] Bilinear<U, V>, Linear<Y> => Residual<U, V>;
    [U, V, X, Y] Bilinear<U, V>, Residual<X, Y> => Residual<U, V>;
    [U, V, X] Bilinear<U, V>, Energy<X> => Residual<U, V>;
    [U, V, S] Bilinear<U, V>, Quantity<S> => Self;
    [V, X, Y] Linear<V>, Bilinear<X, Y> => Residual<X, Y>;
    [V, Y] Linear<V>, Linear<Y> => Self;
    [V, X, Y] Linear<V>, Residual<X, Y> => Residual<X, Y>;
    [V, X] Linear<V>, Energy<X> => Energy<X>;
    [V, S] Linear<V>, Quantity<S> => Self;
    [U, V, B] Residual<U, V>, B => Self;
    [U, X, Y] Energy<U>, Bilinear<X, Y> => Residual<U, U>;
    [U, Y] Energy<U>, Linear<Y> => Self;
    [U, X, Y] Energy<U>, Residual<X, Y> => Residual<U, U>;
    [U, X] Energy<U>, Energy<X> => Self;
    [U, S] Energy<U>, Quantity<S> => Self;
    [S, B] Quantity<S>, B => Self;
}
