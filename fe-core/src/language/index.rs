//! Components: `a[i]` and `a[i][j]`.

use super::context::NumberOf;
use super::extent::Holds;
use super::rule::{Component, Outcome, Rule};
use super::tensor::Unknown;
use super::{Context, Extent, Known, Rank0, Rank1, Rank2, Role, Tensor, Value};
use crate::number::Number;
use fe_macros::inlined;
use std::ops::{Index, IndexMut, Range};

/// An index written as a number, which the compiler can hold against a size. Its type stops at 12,
/// the largest size.
pub struct Literal<const I: usize>(pub usize);

#[diagnostic::on_unimplemented(
    message = "an index must be a plain `usize`",
    label = "this is `{Self}`"
)]
pub trait Position<Rows> {
    type Verdict: Role;
    fn get(self) -> usize;
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<Rows> Position<Rows> for usize {
    type Verdict = Known;
    fn get(self) -> usize {
        self
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<Rows: Holds<I>, const I: usize> Position<Rows> for Literal<I> {
    type Verdict = Rows::Verdict;
    fn get(self) -> usize {
        self.0
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has no components",
    label = "this cannot be indexed in a form"
)]
pub trait At<I> {
    type Item;
    fn at(&self, index: I) -> Self::Item;
}

#[inlined]
pub fn at<I, A: At<I> + ?Sized>(base: &A, index: I) -> A::Item {
    base.at(index)
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Value<C, S, R> {
    /// A form that serves every dimension may index past the mesh's, which the analysis reports.
    fn within(index: usize) -> usize {
        let len = Self::SIZE.0;
        if index < len {
            return index;
        }
        NumberOf::<C>::refuse(|| {
            format!(
                "it takes index {index} of {len} components; indices count from 0, and `w.x.len()` is the dimension of the mesh"
            )
        });
        0
    }
}

type Indexed<S, I> =
    <<S as Rule<Component>>::Verdict as Role>::Then<<I as Position<<S as Tensor>::Rows>>::Verdict>;

#[inlined]
impl<C: Context, S: Tensor + Rule<Component>, R: Role, I: Position<S::Rows>> At<I>
    for Value<C, S, R>
{
    type Item = Outcome<C, Component, S, Rank0, R::Under<Indexed<S, I>>>;
    fn at(&self, index: I) -> Self::Item {
        let row = Self::within(index.get());
        Value::from_entries(|column, _| self.entry(row, column))
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<I, A: At<I> + ?Sized> At<I> for &A {
    type Item = A::Item;
    fn at(&self, index: I) -> A::Item {
        (**self).at(index)
    }
}

macro_rules! sequences {
    ($([$($generics:tt)*] $sequence:ty;)*) => {$(
        #[inlined]
        #[diagnostic::do_not_recommend]
        impl<T: Copy, I: Position<crate::shape::Size<0>>, $($generics)*> At<I> for $sequence {
            type Item = T;
            fn at(&self, index: I) -> T {
                self[index.get()]
            }
        }
    )*};
}
sequences! {
    [const N: usize] [T; N];
    [] [T];
    [] Vec<T>;
}

#[diagnostic::on_unimplemented(
    message = "this does not have {N} components",
    label = "the pattern needs a vector, a matrix or an array of that length"
)]
pub trait Unpack<const N: usize> {
    type Parts;
    fn unpack(self) -> Self::Parts;
}

/// The right side of `let [x, y] = ..`.
#[inlined]
pub fn unpack<const N: usize, A: Unpack<N>>(whole: A) -> A::Parts {
    whole.unpack()
}

macro_rules! arrays {
    ($($array:ty),*) => {$(
        #[inlined]
        #[diagnostic::do_not_recommend]
        impl<T, const N: usize> Unpack<N> for $array {
            type Parts = Self;
            fn unpack(self) -> Self {
                self
            }
        }
    )*};
}
arrays!([T; N], &[T; N], &mut [T; N]);

#[inlined]
#[diagnostic::do_not_recommend]
impl<C: Context, S: Tensor, R: Role, const N: usize> Unpack<N> for Value<C, S, R>
where
    Self: Index<usize, Output: Copy>,
{
    type Parts = [<Self as Index<usize>>::Output; N];
    fn unpack(self) -> Self::Parts {
        let len = Self::SIZE.0;
        if len != N {
            NumberOf::<C>::refuse(|| {
                format!("it takes {len} components apart with a pattern of {N}")
            });
        }
        std::array::from_fn(|k| self[k.min(len - 1)])
    }
}

/// The components of a vector, or the rows of a matrix, by value.
pub struct Components<V> {
    whole: V,
    indices: Range<usize>,
}

#[inlined]
impl<V: Index<usize, Output: Copy>> Iterator for Components<V> {
    type Item = V::Output;
    fn next(&mut self) -> Option<V::Output> {
        Some(self.whole[self.indices.next()?])
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> IntoIterator for Value<C, S, R>
where
    Self: Index<usize, Output: Copy>,
{
    type Item = <Self as Index<usize>>::Output;
    type IntoIter = Components<Self>;
    fn into_iter(self) -> Components<Self> {
        Components {
            whole: self,
            indices: 0..Self::SIZE.0,
        }
    }
}

/// The left side of an assignment, and iteration.
macro_rules! parts {
    ($([$($size:ident)*] $shape:ty => $part:ty;)*) => {$(
        #[inlined]
        impl<C: Context, R: Role, $($size: Extent),*> Index<usize> for Value<C, $shape, R> {
            type Output = Value<C, $part, R>;
            fn index(&self, index: usize) -> &Self::Output {
                &self.store.as_ref()[Self::within(index)]
            }
        }

        #[inlined]
        impl<C: Context, R: Role, $($size: Extent),*> IndexMut<usize> for Value<C, $shape, R> {
            fn index_mut(&mut self, index: usize) -> &mut Self::Output {
                &mut self.store.as_mut()[Self::within(index)]
            }
        }

        #[inlined]
        impl<C: Context, R: Role, $($size: Extent),*> Value<C, $shape, R> {
            /// The components of a vector, or the rows of a matrix.
            pub fn iter(&self) -> std::slice::Iter<'_, Value<C, $part, R>> {
                self.store.as_ref()[..Self::SIZE.0].iter()
            }
        }
    )*};
}
parts! {
    [N] Rank1<N> => Rank0;
    [M N] Rank2<M, N> => Rank1<N>;
}

impl<C: Context, R: Role> Index<usize> for Value<C, Unknown, R> {
    type Output = Self;
    fn index(&self, _: usize) -> &Self {
        self
    }
}

impl<C: Context, R: Role> IndexMut<usize> for Value<C, Unknown, R> {
    fn index_mut(&mut self, _: usize) -> &mut Self {
        self
    }
}
