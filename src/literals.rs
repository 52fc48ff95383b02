//! `vector!` and `matrix!`. Within a form the attribute reads them itself, so that they take fields.

/// A vector from its components: `vector![-w.x[1], w.x[0]]`.
///
/// In a form or helper the components may be fields. Elsewhere it gives nalgebra's `SVector`.
///
/// ```
/// # use weakform::prelude::*;
/// assert_eq!(vector![3.0_f64, 4.0].norm(), 5.0);
/// ```
#[macro_export]
macro_rules! vector {
    ($($component:expr),+ $(,)?) => {
        $crate::nalgebra::Matrix::from_array_storage($crate::nalgebra::ArrayStorage([[$($component),+]]))
    };
}

/// A matrix from its rows: `matrix![a, b; c, d]`, or `matrix![[a, b], [c, d]]`.
///
/// In a form or helper the components may be fields. Elsewhere it gives nalgebra's `SMatrix`.
///
/// ```
/// # use weakform::prelude::*;
/// let a = matrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0];
/// assert_eq!(a[(0, 2)], 3.0);
/// assert_eq!(a, matrix![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
/// ```
#[macro_export]
macro_rules! matrix {
    ($([$($component:expr),+ $(,)?]),+ $(,)?) => {
        $crate::nalgebra::Matrix::from_array_storage($crate::nalgebra::ArrayStorage([$([$($component),+]),+])).transpose()
    };
    ($($($component:expr),+);+ $(;)?) => {
        $crate::matrix![$([$($component),+]),+]
    };
}
