//! Forms as values: where they are integrated, how they add up, and what they assemble to.
//!
//! A function marked with one of the form attributes returns a [`Form`]. Its type records the
//! dimension, the kind and shapes of the arguments, the type of `w`, and whether it is complex.
//! The aliases [`BilinearForm`], [`LinearForm`], [`ResidualForm`], [`EnergyForm`] and
//! [`Functional`] are the way to write it.
//!
//! # Complex forms
//!
//! Basis functions are real and nothing in an integrand is conjugated unless the form says so.
//! Where a *function* takes the place of the test argument it is conjugated: a(u, v) = vᴴA u,
//! l(v) = vᴴb.

mod algebra;
mod assemble;
mod assembler;
mod evaluate;
mod functional;
pub mod kind;
mod lift;
mod point;
mod reactions;
mod region;

use num_complex::Complex64;
use std::fmt;
use std::marker::PhantomData;

use crate::assembly::{AssemblyError, Coefficient, Term};
use crate::kernel::Kernel;
use crate::shape::{Point, Scalar};
use crate::space::{SpaceError, pad};

pub use assembler::Assembler;
pub use lift::InParts;
pub use point::{Jet, Jets, PointData};
pub use region::{Join, Placed, Region};

/// For [`crate::internal`].
pub(crate) mod internal {
    pub use super::functional::has_value;
    pub use super::lift::{ActsBetween, ActsOn, TakesInBlock, TakesInPart, TakesInParts};
}

/// A form a(u, v), linear in a trial function of shape `U` and a test function of shape `V`.
pub type BilinearForm<const D: usize, U = Scalar, V = U, W = Placed, T = f64> =
    Form<D, kind::Bilinear<U, V>, W, T>;

/// A form l(v), linear in a test function of shape `V`.
pub type LinearForm<const D: usize, V = Scalar, W = Placed, T = f64> =
    Form<D, kind::Linear<V>, W, T>;

/// A form r(u; v): any function of `u`, linear in `v`. Its tangent is exact.
pub type ResidualForm<const D: usize, U = Scalar, V = U, W = Placed, T = f64> =
    Form<D, kind::Residual<U, V>, W, T>;

/// A number E(u), whose first and second derivatives are a residual and its tangent.
pub type EnergyForm<const D: usize, U = Scalar, W = Placed, T = f64> =
    Form<D, kind::Energy<U>, W, T>;

/// A quantity of shape `S` that depends on coefficients alone.
pub type Functional<const D: usize, S = Scalar, W = Placed, T = f64> =
    Form<D, kind::Quantity<S>, W, T>;

/// A sum of integrals in `D` dimensions. Cloning is cheap.
///
/// - `A` is its [`kind`], with the shapes of its arguments.
/// - `W` is the type of its `w` for as long as [`on`](Self::on) can choose a region, and then
///   [`Placed`]. That is the default of the aliases, and [`placed`](Self::placed) or `.into()`
///   converts any form to it.
/// - `T` is `f64` or `Complex64`.
///
/// Forms add, subtract, negate and multiply by numbers, by value and by reference.
#[must_use = "a form does nothing until it is assembled"]
pub struct Form<const D: usize, A, W = Placed, T = f64> {
    terms: Vec<Term>,
    types: PhantomData<fn(A, W, T)>,
}

/// Why a form cannot be assembled or evaluated.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormError {
    /// The form does not suit its data, or is not finite.
    #[error(transparent)]
    Assembly(#[from] AssemblyError),
    /// A function or a point does not suit the space or the mesh.
    #[error(transparent)]
    Space(#[from] SpaceError),
    /// A mean over cells was asked of an integral over facets.
    #[error(
        "functional `{form}` is integrated over facets, so it has no average by cell; \
         use `integrate_by_cell`"
    )]
    #[non_exhaustive]
    AverageOnFacets {
        /// The functional's name.
        form: &'static str,
    },
}

impl FormError {
    /// Whether an integrand was NaN or infinite, as it is at a state that a material does not admit.
    pub fn is_non_finite(&self) -> bool {
        matches!(self, Self::Assembly(AssemblyError::NonFinite { .. }))
    }
}

impl<const D: usize, A, W, T> Form<D, A, W, T> {
    pub(crate) fn from_kernel(kernel: Kernel, coefficients: Vec<Coefficient>) -> Self {
        let scale = Complex64::ONE;
        Self::from_terms(vec![Term {
            kernel,
            coefficients,
            scale,
            domain: None,
            point: None,
            degree: None,
        }])
    }

    /// The same form, integrated over a region.
    ///
    /// | `w` | Regions | Default |
    /// |---|---|---|
    /// | `Point` | cells or facets | all cells |
    /// | `FacetPoint` | facets | the boundary |
    /// | `InteriorFacetPoint` | interior facets | all of them |
    ///
    /// For fields that live on a region, the default is that of the region.
    pub fn on(&self, region: impl Region<W>) -> Form<D, A, Placed, T> {
        let domain = region.domain();
        let mut form = self.placed();
        form.terms
            .iter_mut()
            .for_each(|term| term.domain = Some(domain.clone()));
        form
    }

    /// The same form on its default region, with the type that the aliases have by default.
    pub fn placed(&self) -> Form<D, A, Placed, T> {
        self.clone().cast()
    }

    /// The same form, with every term integrated by the rule of this degree.
    ///
    /// The degree is used as given: nothing is added for curved cells.
    pub fn degree(&self, degree: usize) -> Self {
        let mut form = self.clone();
        form.terms
            .iter_mut()
            .for_each(|term| term.degree = Some(degree));
        form
    }

    /// The same form with complex values.
    pub fn to_complex(&self) -> Form<D, A, W, Complex64> {
        self.clone().cast()
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    fn from_terms(terms: Vec<Term>) -> Self {
        Self {
            terms,
            types: PhantomData,
        }
    }

    /// The same terms under another type, which the caller has shown to suit them.
    pub(crate) fn cast<const E: usize, B, X, N>(self) -> Form<E, B, X, N> {
        Form::from_terms(self.terms)
    }
}

impl<const D: usize, A, T> Form<D, A, Point, T> {
    /// The same form, taken at one point instead of integrated: `source(f).at_point(x)` is the
    /// point load f v(x), and `mass(k).at_point(x)` a spring.
    ///
    /// The point need not be a node. Where the integrand jumps between cells, one of them counts.
    pub fn at_point(&self, x: [f64; D]) -> Form<D, A, Placed, T> {
        let mut form = self.placed();
        (form.terms.iter_mut()).for_each(|term| term.point = Some(pad(&x)));
        form
    }
}

impl<const D: usize, A> Form<D, A> {
    /// The form without terms: a load that is absent, or the start of a sum.
    pub fn zero() -> Self {
        Self::from_terms(Vec::new())
    }
}

impl<const D: usize, U, V, W, T> BilinearForm<D, U, V, W, T> {
    /// The residual r(u; v) = a(u, v).
    pub fn to_residual(&self) -> ResidualForm<D, U, V, W, T> {
        self.clone().cast()
    }
}

impl<const D: usize, U, W, T> EnergyForm<D, U, W, T> {
    /// The first variation of the energy.
    pub fn to_residual(&self) -> ResidualForm<D, U, U, W, T> {
        self.clone().cast()
    }
}

impl<const D: usize, A, W, T> Clone for Form<D, A, W, T> {
    fn clone(&self) -> Self {
        Self::from_terms(self.terms.clone())
    }
}

impl<const D: usize, A, W, T> fmt::Debug for Form<D, A, W, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self
            .terms
            .iter()
            .map(|term| term.kernel.signature().name)
            .collect();
        f.debug_tuple("Form").field(&names).finish()
    }
}
