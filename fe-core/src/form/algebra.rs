//! Sums and multiples of forms.

use num_complex::Complex64;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::kind::{Alike, Plus};
use super::region::Keeps;
use super::{Form, Join};
use crate::space::{Contains, Promote, SameDimension};

impl<const D: usize, A, W, T> Form<D, A, W, T> {
    fn scaled<N>(mut self, factor: Complex64) -> Form<D, A, W, N> {
        self.terms.iter_mut().for_each(|term| term.scale *= factor);
        self.cast()
    }

    fn append<const E: usize, B, X, N>(&mut self, sign: f64, other: Form<E, B, X, N>) {
        self.terms.extend(other.scaled::<N>(sign.into()).terms);
    }
}

/// Lets one macro serve operands by value and by reference.
macro_rules! own {
    ($form:ident) => {
        $form
    };
    ($form:ident &) => {
        $form.clone()
    };
}

macro_rules! sum {
    ($trait:ident $method:ident $assign:ident $assign_method:ident $sign:literal) => {
        sum!(@binary $trait $method $sign [] []);
        sum!(@binary $trait $method $sign [] [&]);
        sum!(@binary $trait $method $sign [&] []);
        sum!(@binary $trait $method $sign [&] [&]);
        sum!(@assign $assign $assign_method $sign []);
        sum!(@assign $assign $assign_method $sign [&]);
    };
    (@binary $trait:ident $method:ident $sign:literal [$($left:tt)?] [$($right:tt)?]) => {
        impl<const D: usize, const E: usize, A, B, W, X, T, N> $trait<$($right)? Form<E, B, X, N>>
            for $($left)? Form<D, A, W, T>
        where
            A: Plus<B> + Alike<B>,
            (): SameDimension<E, D>,
            W: Join<X>,
            T: Promote<N>,
        {
            type Output = Form<D, A::Output, W::Output, T::Output>;

            fn $method(self, other: $($right)? Form<E, B, X, N>) -> Self::Output {
                let mut sum = own!(self $($left)?);
                sum.append($sign, own!(other $($right)?));
                sum.cast()
            }
        }
    };
    (@assign $trait:ident $method:ident $sign:literal [$($right:tt)?]) => {
        /// The sum must have the type of the left side; start from [`Form::zero`] or [`Form::placed`].
        impl<const D: usize, const E: usize, A, B, W, X, T, N> $trait<$($right)? Form<E, B, X, N>>
            for Form<D, A, W, T>
        where
            A: Plus<B, Output = A> + Alike<B>,
            (): SameDimension<E, D>,
            W: Keeps<X>,
            T: Contains<N>,
        {
            fn $method(&mut self, other: $($right)? Form<E, B, X, N>) {
                self.append($sign, own!(other $($right)?));
            }
        }
    };
}
sum!(Add add AddAssign add_assign 1.0);
sum!(Sub sub SubAssign sub_assign -1.0);

macro_rules! multiple {
    ($($reference:tt)?) => {
        impl<const D: usize, A, W, T> Neg for $($reference)? Form<D, A, W, T> {
            type Output = Form<D, A, W, T>;

            fn neg(self) -> Self::Output {
                self * -1.0
            }
        }

        multiple!(@by f64 => T, $($reference)?);
        multiple!(@by Complex64 => Complex64, $($reference)?);
    };
    (@by $number:ty => $product:ty, $($reference:tt)?) => {
        impl<const D: usize, A, W, T> Mul<$number> for $($reference)? Form<D, A, W, T> {
            type Output = Form<D, A, W, $product>;

            fn mul(self, factor: $number) -> Self::Output {
                own!(self $($reference)?).scaled(factor.into())
            }
        }

        impl<const D: usize, A, W, T> Mul<$($reference)? Form<D, A, W, T>> for $number {
            type Output = Form<D, A, W, $product>;

            fn mul(self, form: $($reference)? Form<D, A, W, T>) -> Self::Output {
                form * self
            }
        }

        impl<const D: usize, A, W, T> Div<$number> for $($reference)? Form<D, A, W, T> {
            type Output = Form<D, A, W, $product>;

            fn div(self, divisor: $number) -> Self::Output {
                self * (1.0 / divisor)
            }
        }
    };
}
multiple!();
multiple!(&);

impl<const D: usize, A, W, T> Sum for Form<D, A, W, T> {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        Self::from_terms(forms.flat_map(|form| form.terms).collect())
    }
}
