//! The two kinds of number that the solvers work on.

use std::fmt::Debug;

use num_complex::{Complex64, ComplexFloat};

use crate::{auto, direct, eigen, iterative, linear, multigrid, precondition};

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
    + auto::Compiled
    + direct::compiled::Compiled
    + eigen::compiled::Compiled
    + iterative::compiled::Compiled
    + linear::Compiled
    + multigrid::compiled::Compiled
    + precondition::compiled::Compiled
    + 'static
{
}

impl Number for f64 {}
impl Number for Complex64 {}

/// Declares a trait `Compiled` of entry points that are not generic, each of which calls a generic
/// function. The solvers, and faer under them, are then compiled here once for each [`Number`],
/// rather than in every crate that calls them.
macro_rules! compiled {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty = $generic:path;)*) => {
        /// Entry points that are compiled in this crate.
        pub trait Compiled: Sized {
            $(
                #[doc(hidden)]
                fn $name($($argument: $type),*) -> $result where Self: $crate::Number;
            )*
        }
        $crate::number::compiled!(@for f64: $($name($($argument: $type),*) $result = $generic;)*);
        $crate::number::compiled!(
            @for num_complex::Complex64: $($name($($argument: $type),*) $result = $generic;)*
        );
    };
    (@for $number:ty: $($name:ident($($argument:ident: $type:ty),*) $result:ty = $generic:path;)*) => {
        impl Compiled for $number {
            $(
                #[inline(never)]
                fn $name($($argument: $type),*) -> $result {
                    $generic($($argument),*)
                }
            )*
        }
    };
}

pub(crate) use compiled;
