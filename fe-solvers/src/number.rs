//! The two kinds of number that the solvers work on.

use std::fmt::Debug;

use num_complex::{Complex64, ComplexFloat};

/// The entry of a matrix or vector: `f64` or [`Complex64`]. The trait is sealed.
pub trait Number:
    ComplexFloat<Real = f64>
    + std::ops::AddAssign
    + std::ops::SubAssign
    + std::ops::Mul<f64, Output = Self>
    + std::iter::Sum
    + From<f64>
    + Default
    + Debug
    + Send
    + Sync
    + sealed::Sealed
    + 'static
{
}

impl Number for f64 {}
impl Number for Complex64 {}

mod sealed {
    pub trait Sealed {}

    impl Sealed for f64 {}
    impl Sealed for super::Complex64 {}
}

/// Declares entry points, generic over `T`, that each call a generic function through a pointer.
/// The solvers, and faer under them, are then compiled here once for each [`Number`], rather than
/// in every crate that calls them.
macro_rules! compiled {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty = $generic:path;)*) => {$(
        pub(crate) fn $name<T: $crate::Number>($($argument: $type),*) -> $result {
            type Entry<T> = fn($($type),*) -> $result;
            static REAL: Entry<f64> = $generic;
            static COMPLEX: Entry<num_complex::Complex64> = $generic;
            let (real, complex): (&dyn std::any::Any, &dyn std::any::Any) = (&REAL, &COMPLEX);
            let entry = real.downcast_ref::<Entry<T>>().or_else(|| complex.downcast_ref());
            entry.expect("a number is real or complex")($($argument),*)
        }
    )*};
}

pub(crate) use compiled;
