//! Forms on single fields, as terms of a form on a mixed space.

use super::Form;
use super::kind::{Bilinear, Energy, Linear, Residual};
use crate::assembly::Term;
use crate::shape::Extents;
use crate::space::Part;

/// Makes a form act on some parts of a mixed space of the fields `K`, and ignore the others.
///
/// `K` is inferred from the other terms of a sum or from the space, so
/// `stokes(nu) + vector_mass(rho).in_part::<0>()` needs no annotation. Parts are counted from 0.
/// The default region is that of the parts which the form acts on.
pub trait InParts<K> {
    /// The [`kind`](super::kind) of the form.
    type Kind;
    /// The form of that kind on the mixed space.
    type Mixed;

    /// Takes the trial and the test function from part `I`.
    fn in_part<const I: usize>(&self) -> Self::Mixed
    where
        K: TakesInPart<Self::Kind, I>,
    {
        self.lift(K::SHAPES, &[I], &[I])
    }

    /// Takes the test function from part `TEST` and the trial function from part `TRIAL`: the row
    /// and the column of a block of the matrix. For bilinear and residual forms.
    fn in_block<const TEST: usize, const TRIAL: usize>(&self) -> Self::Mixed
    where
        K: TakesInBlock<Self::Kind, TEST, TRIAL>,
    {
        self.lift(K::SHAPES, &[TRIAL], &[TEST])
    }

    /// Takes the two fields of a mixed form from the parts `I` and `J`, which must differ.
    fn in_parts<const I: usize, const J: usize>(&self) -> Self::Mixed
    where
        K: TakesInParts<Self::Kind, I, J>,
    {
        const { assert!(I != J, "`in_parts` needs two different parts") };
        self.lift(K::SHAPES, &[I, J], &[I, J])
    }

    #[doc(hidden)]
    fn lift(&self, shapes: &[Extents], trial: &[usize], test: &[usize]) -> Self::Mixed;
}

macro_rules! in_parts {
    ($([$($shape:ident),*] $kind:ty => $mixed:ty;)*) => {$(
        impl<const D: usize, K, $($shape,)* W, T> InParts<K> for Form<D, $kind, W, T> {
            type Kind = $kind;
            type Mixed = Form<D, $mixed, W, T>;

            fn lift(&self, shapes: &[Extents], trial: &[usize], test: &[usize]) -> Self::Mixed {
                Form::from_terms(lift(&self.terms, shapes, trial, test))
            }
        }
    )*};
}
in_parts! {
    [U, V] Bilinear<U, V> => Bilinear<K, K>;
    [V] Linear<V> => Linear<K>;
    [U, V] Residual<U, V> => Residual<K, K>;
    [U] Energy<U> => Energy<K>;
}

fn lift(terms: &[Term], shapes: &[Extents], trial: &[usize], test: &[usize]) -> Vec<Term> {
    let lift = |term: &Term| Term {
        kernel: term.kernel.lift(shapes, trial, test),
        ..term.clone()
    };
    terms.iter().map(lift).collect()
}

// A bound on `K` waits until the space is known. The check itself, stated directly, would infer the
// part's shape from the form, and then report a plain mismatch of types.
macro_rules! takes {
    ($($name:ident<$first:ident $(, $second:ident)?>: $check:path;)*) => {$(
        #[doc(hidden)]
        #[diagnostic::on_unimplemented(
            message = "a space of `{Self}` has no such part",
            note = "only a mixed space has parts, and they are counted from 0"
        )]
        pub trait $name<A, const $first: usize $(, const $second: usize)?> {
            const SHAPES: &'static [Extents];
        }

        impl<K, A, const $first: usize $(, const $second: usize)?> $name<A, $first $(, $second)?> for K
        where
            K: Part<$first> $(+ Part<$second>)?,
            (): $check,
        {
            const SHAPES: &'static [Extents] = <K as Part<$first>>::SHAPES;
        }
    )*};
}
takes! {
    TakesInPart<I>: ActsOn<A, <K as Part<I>>::Shape>;
    TakesInParts<I, J>: ActsOn<A, (<K as Part<I>>::Shape, <K as Part<J>>::Shape)>;
    TakesInBlock<TEST, TRIAL>: ActsBetween<A, <K as Part<TRIAL>>::Shape, <K as Part<TEST>>::Shape>;
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a `{A}` form cannot act on `{S}` in a mixed space",
    label = "the form and the chosen part have different fields",
    note = "parts are counted from 0; `in_part::<I>()` suits a form on one field, and `in_parts::<I, J>()` one on two",
    note = "if the trial and the test function lie in different parts, use `in_block::<TEST, TRIAL>()`"
)]
pub trait ActsOn<A, S> {}

#[diagnostic::do_not_recommend]
impl<S> ActsOn<Bilinear<S, S>, S> for () {}
#[diagnostic::do_not_recommend]
impl<S> ActsOn<Linear<S>, S> for () {}
#[diagnostic::do_not_recommend]
impl<S> ActsOn<Residual<S, S>, S> for () {}
#[diagnostic::do_not_recommend]
impl<S> ActsOn<Energy<S>, S> for () {}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a `{A}` form cannot fill the block of a `{U}` trial part and a `{V}` test part",
    label = "the form and the chosen parts have different fields",
    note = "`in_block::<TEST, TRIAL>()` names the row, and then the column; parts are counted from 0",
    note = "a linear form or an energy has no blocks: use `in_part::<I>()`"
)]
pub trait ActsBetween<A, U, V> {}

#[diagnostic::do_not_recommend]
impl<U, V> ActsBetween<Bilinear<U, V>, U, V> for () {}
#[diagnostic::do_not_recommend]
impl<U, V> ActsBetween<Residual<U, V>, U, V> for () {}
