//! The shapes of fields and the kinds of points: the words of a form's signature.
//!
//! These types hold no data. A size of 0, the default, stands for the dimension of space.

mod extents;
mod size;

use std::fmt::Debug;
use std::marker::PhantomData;

pub(crate) use internal::*;
use size::{FromComponents, Resolve};

/// For [`crate::internal`].
pub(crate) mod internal {
    pub use super::extents::Extents;
    pub use super::size::Size;
}

/// A field with one component.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scalar;

/// A field with one component for each direction of space, or with `N` components.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vector<const N: usize = 0>;

/// A field with one row and one column for each direction of space, or `M` rows and `N` columns.
///
/// Its components are counted row by row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Matrix<const M: usize = 0, const N: usize = 0>;

/// Marks the arguments in which a `#[form_fn]` helper is linear, and the result that depends on them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Linear<S>(PhantomData<S>);

/// A point of a cell or of a facet. In a form, `w.x` is its position and `w.h` the cell's diameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point;

/// A point of a facet, seen from one cell. It adds the outward unit normal `w.n` to [`Point`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FacetPoint;

/// A point between two cells, where fields have a plus and a minus side.
///
/// `w.n` points from plus to minus, and `w.h` is the mean of the two cells' diameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InteriorFacetPoint;

/// [`Scalar`], [`Vector`] or [`Matrix`], and no other type.
pub trait Shape: Copy + Default + Debug + Send + Sync + 'static {
    #[doc(hidden)]
    const EXTENTS: Extents;

    /// One value of this shape in `D` dimensions: a number, or a vector or matrix of nalgebra.
    type Plain<const D: usize, T: nalgebra::Scalar>;

    /// Builds a value from its components, counted row by row.
    #[doc(hidden)]
    fn plain<const D: usize, T: nalgebra::Scalar>(
        component: impl Fn(usize) -> T,
    ) -> Self::Plain<D, T>;
}

impl Shape for Scalar {
    const EXTENTS: Extents = Extents {
        rank: 0,
        rows: 1,
        columns: 1,
    };
    type Plain<const D: usize, T: nalgebra::Scalar> = T;

    fn plain<const D: usize, T: nalgebra::Scalar>(component: impl Fn(usize) -> T) -> T {
        component(0)
    }
}

impl<const N: usize> Shape for Vector<N>
where
    Size<N>: Resolve,
{
    const EXTENTS: Extents = Extents {
        rank: 1,
        rows: N,
        columns: 1,
    };
    type Plain<const D: usize, T: nalgebra::Scalar> = <Size<N> as Resolve>::Vector<D, T>;

    fn plain<const D: usize, T: nalgebra::Scalar>(
        component: impl Fn(usize) -> T,
    ) -> Self::Plain<D, T> {
        FromComponents::from_components(component)
    }
}

impl<const M: usize, const N: usize> Shape for Matrix<M, N>
where
    Size<M>: Resolve,
    Size<N>: Resolve,
{
    const EXTENTS: Extents = Extents {
        rank: 2,
        rows: M,
        columns: N,
    };
    type Plain<const D: usize, T: nalgebra::Scalar> = <Size<M> as Resolve>::AsRows<D, T, Size<N>>;

    fn plain<const D: usize, T: nalgebra::Scalar>(
        component: impl Fn(usize) -> T,
    ) -> Self::Plain<D, T> {
        FromComponents::from_components(component)
    }
}
