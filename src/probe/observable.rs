//! What a probe can sample.

use std::sync::Arc;

use fe_core::assembly::Term;
use fe_core::form::Functional;
use fe_core::internal::*;
use fe_core::mesh::MeshData;
use fe_core::shape::Shape;
use fe_core::space::{Differentiable, Function, Number};
use num_complex::Complex64;

/// The components of one value; those of a matrix row by row.
pub(super) type Numbers = Vec<Complex64>;

/// A [`Function`] of one field, its [`Gradient`], or a functional.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sampled by a probe in {D} dimensions",
    note = "a probe takes `&u`, `&Gradient(&u)` or a reference to a functional; `split` a mixed function first"
)]
pub trait Observable<const D: usize> {
    /// A number, or a vector or matrix of nalgebra.
    type Value
    where
        Self: Sized;

    #[doc(hidden)]
    fn source(&self) -> Source<'_>;

    #[doc(hidden)]
    fn value(numbers: &[Complex64]) -> Self::Value
    where
        Self: Sized;
}

/// The gradient of a function, for a probe: `probe.sample(&Gradient(&u))`.
#[derive(Debug)]
pub struct Gradient<'a, F>(pub &'a F);

/// An [`Observable`] without its types.
#[derive(Debug)]
pub struct Source<'a> {
    pub(super) data: Data<'a>,
    /// A functional has none; assembly checks the meshes of its data.
    pub(super) mesh: Option<&'a Arc<MeshData>>,
    pub(super) layout: Layout,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Data<'a> {
    /// A field, and the order of the derivative.
    Function(View<'a>, usize),
    Functional(&'a [Term]),
}

/// The size of a value, and the kind of its numbers.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) complex: bool,
}

impl Layout {
    pub(super) fn new<T: Number>((rows, columns): (usize, usize)) -> Self {
        Self {
            rows,
            columns,
            complex: T::COMPLEX,
        }
    }

    pub(super) fn components(self) -> usize {
        self.rows * self.columns
    }
}

fn plain<const D: usize, S: Shape, T: Number>(numbers: &[Complex64]) -> S::Plain<D, T> {
    S::plain::<D, T>(|i| T::narrow(numbers[i]))
}

impl<const D: usize, K: Shape, T: Number> Observable<D> for Function<D, K, T> {
    type Value = K::Plain<D, T>;

    fn source(&self) -> Source<'_> {
        Source {
            data: Data::Function(self.view(), 0),
            mesh: Some(self.space().mesh().data()),
            layout: Layout::new::<T>(K::EXTENTS.resolve(D)),
        }
    }

    fn value(numbers: &[Complex64]) -> Self::Value {
        plain::<D, K, T>(numbers)
    }
}

impl<const D: usize, K: Differentiable, T: Number> Observable<D>
    for Gradient<'_, Function<D, K, T>>
{
    type Value = <K::Gradient as Shape>::Plain<D, T>;

    fn source(&self) -> Source<'_> {
        Source {
            data: Data::Function(self.0.view(), 1),
            layout: Layout::new::<T>(K::Gradient::EXTENTS.resolve(D)),
            ..self.0.source()
        }
    }

    fn value(numbers: &[Complex64]) -> Self::Value {
        plain::<D, K::Gradient, T>(numbers)
    }
}

impl<const D: usize, S: Shape, W, T: Number> Observable<D> for Functional<D, S, W, T> {
    type Value = S::Plain<D, T>;

    fn source(&self) -> Source<'_> {
        Source {
            data: Data::Functional(self.terms()),
            mesh: None,
            layout: Layout::new::<T>(S::EXTENTS.resolve(D)),
        }
    }

    fn value(numbers: &[Complex64]) -> Self::Value {
        plain::<D, S, T>(numbers)
    }
}
