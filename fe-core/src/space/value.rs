//! The plain Rust values that stand for a field's value at one point.

use nalgebra::{ComplexField, SMatrix};
use num_complex::Complex64;
use std::sync::Arc;

use crate::assembly::Values;
use crate::shape::{Matrix, Scalar, Size, Vector};

/// `f64` or [`Complex64`]: the numbers in a function, a form or a matrix.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real or a complex number",
    label = "expected `f64` or `Complex64`",
    note = "write whole numbers with a point, as in `2.0`"
)]
pub trait Number:
    ComplexField<RealField = f64>
    + Copy
    + Default
    + bytemuck::Pod
    + Into<Complex64>
    + Contains<Self>
    + Promote<Self, Output = Self>
    + Promote<f64, Output = Self>
{
    /// Whether this is [`Complex64`].
    const COMPLEX: bool;

    /// Drops the imaginary part if this type has none.
    #[doc(hidden)]
    fn narrow(value: Complex64) -> Self;

    #[doc(hidden)]
    fn erase(values: Arc<Vec<Self>>) -> Values;
}

impl Number for f64 {
    const COMPLEX: bool = false;

    fn narrow(value: Complex64) -> Self {
        value.re
    }

    fn erase(values: Arc<Vec<Self>>) -> Values {
        Values::Real(values)
    }
}

impl Number for Complex64 {
    const COMPLEX: bool = true;

    fn narrow(value: Complex64) -> Self {
        value
    }

    fn erase(values: Arc<Vec<Self>>) -> Values {
        Values::Complex(values)
    }
}

/// How many `f64` make one `T`.
pub(crate) const fn parts<T: Number>() -> usize {
    if T::COMPLEX { 2 } else { 1 }
}

/// The complex numbers contain the real and the complex ones; the real numbers only the real.
#[diagnostic::on_unimplemented(
    message = "a complex value is given where a real one is needed",
    label = "this is complex",
    note = "`.to_complex()` makes a real form or function complex"
)]
pub trait Contains<N> {}

#[diagnostic::do_not_recommend]
impl<T> Contains<f64> for T {}
#[diagnostic::do_not_recommend]
impl Contains<Complex64> for Complex64 {}

/// The type of a sum or a product: complex if either operand is.
pub trait Promote<T> {
    /// `f64` or [`Complex64`].
    type Output: Number;
}

impl<T: Number> Promote<T> for f64 {
    type Output = T;
}

impl<T> Promote<T> for Complex64 {
    type Output = Complex64;
}

/// A fixed count of numbers: a number, an array, a vector or matrix of nalgebra, or a tuple of these.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number, a vector or a matrix",
    note = "use `f64`, `Complex64`, an array of them, or a fixed-size vector or matrix of nalgebra"
)]
pub trait Components {
    /// `f64` or [`Complex64`].
    type Number: Number;

    #[doc(hidden)]
    const LEN: usize;

    /// Matrices go row by row.
    #[doc(hidden)]
    fn write(&self, out: &mut [Self::Number]);
}

macro_rules! number {
    ($($number:ty),*) => {$(
        impl Components for $number {
            type Number = Self;
            const LEN: usize = 1;

            fn write(&self, out: &mut [Self]) {
                out[0] = *self;
            }
        }

        #[diagnostic::do_not_recommend]
        impl<const D: usize> Value<D, Scalar> for $number {}
        #[diagnostic::do_not_recommend]
        impl<const D: usize, const N: usize, const L: usize> Value<D, Vector<N>> for [$number; L]
        where
            Size<N>: Extent<D, L>,
        {
        }
        #[diagnostic::do_not_recommend]
        impl<const D: usize, const M: usize, const N: usize, const R: usize, const C: usize>
            Value<D, Matrix<M, N>> for [[$number; C]; R]
        where
            Size<M>: Extent<D, R>,
            Size<N>: Extent<D, C>,
        {
        }
    )*};
}
number!(f64, Complex64);

impl<V: Components, const L: usize> Components for [V; L] {
    type Number = V::Number;
    const LEN: usize = L * V::LEN;

    fn write(&self, out: &mut [V::Number]) {
        for (i, entry) in self.iter().enumerate() {
            entry.write(&mut out[i * V::LEN..]);
        }
    }
}

impl<T: Number, const R: usize, const C: usize> Components for SMatrix<T, R, C> {
    type Number = T;
    const LEN: usize = R * C;

    fn write(&self, out: &mut [T]) {
        for i in 0..R * C {
            out[i] = self[(i / C, i % C)];
        }
    }
}

/// A value of a field of shape `S` in `D` dimensions.
///
/// | Shape | Values, with `T` either `f64` or [`Complex64`] |
/// |---|---|
/// | [`Scalar`] | `T` |
/// | [`Vector`] | `[T; N]`, `SVector<T, N>` |
/// | [`Matrix`] | `[[T; N]; M]` (an array of rows), `SMatrix<T, M, N>` |
/// | a tuple of shapes | a tuple of values |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a value of a `{S}` field",
    label = "wrong shape or size",
    note = "a `Scalar` takes an `f64`; a `Vector` an array or nalgebra vector with an entry for each direction of space; a `Matrix` an array of rows or a nalgebra matrix"
)]
pub trait Value<const D: usize, S>: Components {}

#[diagnostic::do_not_recommend]
impl<const D: usize, T: Number, const N: usize, const L: usize> Value<D, Vector<N>>
    for SMatrix<T, L, 1>
where
    Size<N>: Extent<D, L>,
{
}

#[diagnostic::do_not_recommend]
impl<const D: usize, T: Number, const M: usize, const N: usize, const R: usize, const C: usize>
    Value<D, Matrix<M, N>> for SMatrix<T, R, C>
where
    Size<M>: Extent<D, R>,
    Size<N>: Extent<D, C>,
{
}

macro_rules! tuple {
    ($(($($value:ident $shape:ident $index:tt),*))*) => {$(
        impl<A: Components, $($value: Components<Number = A::Number>),*> Components
            for (A, $($value),*)
        {
            type Number = A::Number;
            const LEN: usize = A::LEN $(+ $value::LEN)*;

            fn write(&self, out: &mut [A::Number]) {
                self.0.write(out);
                let mut end = A::LEN;
                $(
                    end += $value::LEN;
                    self.$index.write(&mut out[end - $value::LEN..]);
                )*
            }
        }

        #[diagnostic::do_not_recommend]
        impl<const D: usize, A: Value<D, S0>, S0, $($value, $shape),*> Value<D, (S0, $($shape),*)>
            for (A, $($value),*)
        where
            $($value: Value<D, $shape, Number = A::Number>),*
        {
        }
    )*};
}
tuple! {
    (V1 S1 1)
    (V1 S1 1, V2 S2 2)
    (V1 S1 1, V2 S2 2, V3 S3 3)
    (V1 S1 1, V2 S2 2, V3 S3 3, V4 S4 4)
    (V1 S1 1, V2 S2 2, V3 S3 3, V4 S4 4, V5 S5 5)
}

/// Says that a size of a shape stands for `L` entries in `D` dimensions.
#[doc(hidden)]
pub trait Extent<const D: usize, const L: usize> {}

impl<const D: usize> Extent<D, D> for Size<0> {}

macro_rules! extent {
    ($($size:literal)*) => {$(impl<const D: usize> Extent<D, $size> for Size<$size> {})*};
}
extent!(1 2 3 4 5 6 7 8 9 10 11 12);

/// The components of a value, as complex numbers.
pub(crate) fn widen<V: Components>(value: &V) -> Vec<Complex64> {
    let mut components = vec![V::Number::default(); V::LEN];
    value.write(&mut components);
    components.into_iter().map(Into::into).collect()
}

/// The coordinates that a user's closure sees.
pub(crate) fn truncate<const D: usize>(x: &[f64; 3]) -> [f64; D] {
    std::array::from_fn(|a| x[a])
}

/// The coordinates that the mesh stores.
pub(crate) fn pad(x: &[f64]) -> [f64; 3] {
    std::array::from_fn(|a| x.get(a).copied().unwrap_or(0.0))
}
