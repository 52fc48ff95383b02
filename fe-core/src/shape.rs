//! The shapes of fields and the kinds of points: the words of a form's signature.
//!
//! These types hold no data. A size of 0, the default, stands for the dimension of space.

use nalgebra::{SMatrix, SVector};
use std::fmt::Debug;
use std::marker::PhantomData;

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

/// [`Scalar`], [`Vector`] or [`Matrix`].
pub trait Shape: Copy + Default + Debug + Send + Sync + 'static {
    /// The shape as a value.
    const EXTENTS: Extents;

    /// One value of this shape in `D` dimensions: a number, or a vector or matrix of nalgebra.
    type Plain<const D: usize, T: nalgebra::Scalar>;

    /// Builds a value from its components, counted row by row.
    fn plain<const D: usize, T: nalgebra::Scalar>(
        component: impl Fn(usize) -> T,
    ) -> Self::Plain<D, T>;
}

/// A [`Shape`] known at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extents {
    /// 0 for a scalar, 1 for a vector, 2 for a matrix.
    pub rank: usize,
    /// The rows, or 0 for the dimension of space.
    pub rows: usize,
    /// The columns, or 0 for the dimension of space.
    pub columns: usize,
}

impl Extents {
    /// The number of rows and of columns in a space of `dim` dimensions.
    #[inline(always)]
    pub const fn resolve(self, dim: usize) -> (usize, usize) {
        (
            if self.rows == 0 { dim } else { self.rows },
            if self.columns == 0 { dim } else { self.columns },
        )
    }

    /// The number of components in a space of `dim` dimensions.
    #[inline(always)]
    pub const fn components(self, dim: usize) -> usize {
        let (rows, columns) = self.resolve(dim);
        rows * columns
    }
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

/// A size as a type.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Size<const N: usize>;

/// Replaces the size 0 by the dimension of space. Stable Rust cannot compute with const
/// parameters, so the sizes are listed.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "the vectors and matrices of a form have at most 12 rows and columns"
)]
pub trait Resolve {
    type Vector<const D: usize, T: nalgebra::Scalar>: FromComponents<T>;
    type AsRows<const D: usize, T: nalgebra::Scalar, Columns: Resolve>: FromComponents<T>;
    type AsColumns<const D: usize, T: nalgebra::Scalar, const ROWS: usize>: FromComponents<T>;
}

macro_rules! resolve {
    ($d:ident: $($size:literal => $resolved:tt),*) => {$(
        impl Resolve for Size<$size> {
            type Vector<const $d: usize, T: nalgebra::Scalar> = SVector<T, $resolved>;
            type AsRows<const $d: usize, T: nalgebra::Scalar, Columns: Resolve> =
                Columns::AsColumns<$d, T, $resolved>;
            type AsColumns<const $d: usize, T: nalgebra::Scalar, const ROWS: usize> =
                SMatrix<T, ROWS, $resolved>;
        }
    )*};
}
resolve!(D: 0 => D, 1 => 1, 2 => 2, 3 => 3, 4 => 4, 5 => 5, 6 => 6, 7 => 7, 8 => 8, 9 => 9, 10 => 10, 11 => 11, 12 => 12);

#[doc(hidden)]
pub trait FromComponents<T> {
    fn from_components(component: impl Fn(usize) -> T) -> Self;
}

impl<T: nalgebra::Scalar, const M: usize, const N: usize> FromComponents<T> for SMatrix<T, M, N> {
    fn from_components(component: impl Fn(usize) -> T) -> Self {
        Self::from_fn(|row, column| component(row * N + column))
    }
}
