//! What can be wrong with elastic constants.

/// Why elastic constants describe no stable material.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ElasticError {
    /// A modulus, given or implied, is not a positive number.
    #[error("{name} is {value:?}, but in a stable material it is positive and finite")]
    #[non_exhaustive]
    Modulus {
        /// Which modulus.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// Poisson's ratio, given or implied, is not strictly between −1 and 1/2.
    #[error(
        "Poisson's ratio is {value:?}, but it must lie strictly between -1 and 0.5; an \
         incompressible material needs a mixed form with a pressure"
    )]
    #[non_exhaustive]
    Poisson {
        /// The ratio.
        value: f64,
    },
    /// An entry of a stiffness is NaN or infinite.
    #[error("entry ({row}, {column}) of the stiffness, counted from 0, is not finite")]
    #[non_exhaustive]
    NonFinite {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A stiffness is not symmetric.
    #[error(
        "entries ({row}, {column}) and ({column}, {row}) of the stiffness, counted from 0, \
         differ; fill both triangles alike"
    )]
    #[non_exhaustive]
    NotSymmetric {
        /// The row of one of the entries.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// Some strain has no energy, or a negative one.
    #[error(
        "the stiffness is not positive definite, so some strain meets no resistance; check its \
         entries, in the order xx, yy, zz, yz, xz, xy"
    )]
    NotPositiveDefinite,
}
