//! From the sizes of a shape to nalgebra's types.

use nalgebra::{SMatrix, SVector};

/// A size as a type.
#[derive(Clone, Copy, Debug)]
pub struct Size<const N: usize>;

/// Replaces the size 0 by the dimension of space. Stable Rust cannot compute with const
/// parameters, so the sizes are listed.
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

/// A vector or a matrix that can be filled row by row.
pub trait FromComponents<T> {
    fn from_components(component: impl Fn(usize) -> T) -> Self;
}

impl<T: nalgebra::Scalar, const M: usize, const N: usize> FromComponents<T> for SMatrix<T, M, N> {
    fn from_components(component: impl Fn(usize) -> T) -> Self {
        Self::from_fn(|row, column| component(row * N + column))
    }
}
