//! The data of a form that may vary in space.
//!
//! A parameter that a form declares as `Scalar`, `Vector` or `Matrix` takes anything that is
//! [`IntoCoefficient`]. The form keeps a snapshot: to change a coefficient, call the form's
//! function again, which costs next to nothing.

mod carry;
mod piecewise;
mod state;

use nalgebra::SMatrix;
use num_complex::Complex64;
use std::sync::Arc;

use crate::assembly::Coefficient;
use crate::form::Jet;
use crate::mesh::MeshError;
use crate::shape::Shape;
use crate::space::{Components, Contains, Function, Number, Value, truncate, widen};

pub use piecewise::{ByCell, ByRegion};
pub use state::QuadratureState;

/// Why values by cell or by region cannot be made.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CoefficientError {
    /// A region's name is wrong, or regions lie on different meshes.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// No region was given.
    #[error("values by region need one region or more")]
    NoRegions,
    /// A cell would have two values.
    #[error(
        "cell {cell} lies in regions {first} and {second} of the list (counted from 0), which \
         have different values; make the regions disjoint"
    )]
    #[non_exhaustive]
    Overlap {
        /// The cell.
        cell: u64,
        /// The earlier region's place in the list.
        first: usize,
        /// The later region's place in the list.
        second: usize,
    },
    /// There is not one value for each cell.
    #[error("{found} values were given for a mesh of {cells} cells; give one for each cell")]
    #[non_exhaustive]
    Length {
        /// The number of values.
        found: usize,
        /// The number of cells.
        cells: usize,
    },
    /// A value is NaN or infinite.
    #[error("the value given for cell {cell} is not finite")]
    #[non_exhaustive]
    NonFinite {
        /// The cell.
        cell: u64,
    },
}

/// What can stand for a coefficient of shape `S` in a form over `D` dimensions with numbers `T`.
///
/// | Kind | Example | `grad` |
/// |---|---|---|
/// | a constant [`Value`] | `2.0`, `[0.0, -9.81]`, `Matrix2::identity()` | zero |
/// | a closure of position | `move \|x: [f64; 2]\| a * x[0]` | no |
/// | a [`Function`] | `&u` | yes |
/// | [`ByRegion`], [`ByCell`] | `&conductivity` | zero |
/// | a [`QuadratureState`] | `&plastic_strain` | no |
///
/// Real data serve complex forms too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a `{S}` coefficient of this form",
    label = "wrong shape, size or kind of number",
    note = "a `Scalar` takes an `f64` such as `2.0`; a `Vector` an array or nalgebra vector with an entry for each direction of space; a `Matrix` an array of rows or a nalgebra matrix",
    note = "a closure `move |x: [f64; D]| ..`, a function, `ByRegion`, `ByCell` or `QuadratureState` of that shape will do too",
    note = "complex values need a form with the option `complex`"
)]
pub trait IntoCoefficient<const D: usize, S, T = f64> {
    /// Mistakes that depend on the use, such as another mesh, show when the form is assembled.
    #[doc(hidden)]
    fn into_coefficient(self) -> Coefficient;
}

macro_rules! constant {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, S, T, $($generics)*> IntoCoefficient<D, S, T> for $type
        where
            Self: Value<D, S>,
            T: Contains<<Self as Components>::Number>,
        {
            fn into_coefficient(self) -> Coefficient {
                Coefficient::Constant(widen(&self))
            }
        }
    )*};
}
constant!(
    [] f64,
    [] Complex64,
    [V, const L: usize] [V; L],
    [N, const R: usize, const C: usize] SMatrix<N, R, C>
);

#[diagnostic::do_not_recommend]
impl<const D: usize, S, T, N: Clone, const R: usize, const C: usize> IntoCoefficient<D, S, T>
    for &SMatrix<N, R, C>
where
    SMatrix<N, R, C>: IntoCoefficient<D, S, T>,
{
    fn into_coefficient(self) -> Coefficient {
        self.clone().into_coefficient()
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S, T, V, F> IntoCoefficient<D, S, T> for F
where
    F: Fn([f64; D]) -> V + Send + Sync + 'static,
    V: Value<D, S>,
    T: Contains<V::Number>,
{
    fn into_coefficient(self) -> Coefficient {
        let closure = move |points: &[[f64; 3]], out: &mut [f64]| {
            let values = bytemuck::cast_slice_mut(out).chunks_exact_mut(V::LEN);
            for (x, value) in points.iter().zip(values) {
                Components::write(&self(truncate(x)), value);
            }
        };
        Coefficient::Closure(Arc::new(closure), V::Number::COMPLEX)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Shape, T: Contains<N>, N: Number> IntoCoefficient<D, S, T>
    for &Function<D, S, N>
{
    fn into_coefficient(self) -> Coefficient {
        Coefficient::Function(self.space().fields()[0].clone(), self.snapshot())
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Shape, T: Contains<N>, N: Number> IntoCoefficient<D, S, T>
    for Function<D, S, N>
{
    fn into_coefficient(self) -> Coefficient {
        IntoCoefficient::<D, S, T>::into_coefficient(&self)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S, T: Contains<N>, N> IntoCoefficient<D, S, T> for Jet<D, S, N> {
    fn into_coefficient(self) -> Coefficient {
        Coefficient::Jet(self.numbers)
    }
}
