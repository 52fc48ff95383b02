//! The two ways in which one triangle of a matrix can determine the other.

use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError};

/// Mirror entries may differ by this much, relative to their rows, through rounding in assembly.
const TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// A real symmetric matrix counts as Hermitian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// `A = Aᴴ`
    Hermitian,
    /// `A = Aᵀ`, as for damped waves.
    Complex,
}

impl Symmetry {
    /// The symmetry of an equilibrated matrix. Refuses one that has none in the name of `method`.
    pub fn of<T: Number>(matrix: &CsrMatrix<T>, method: &'static str) -> Result<Self, SolveError> {
        let sums: Vec<f64> = (0..matrix.rows())
            .map(|i| row(matrix, i).map(|(_, a)| a.l1_norm()).sum())
            .collect();
        let mismatch = |symmetry: Self| {
            (0..matrix.rows()).find_map(|i| {
                let (j, _) = row(matrix, i).find(|&(j, a)| {
                    let mirror = symmetry.mirror(matrix.get(j, i).copied().unwrap_or_default());
                    (a - mirror).l1_norm() > TOLERANCE * sums[i].min(sums[j])
                })?;
                Some((i, j))
            })
        };
        let Some(hermitian) = mismatch(Self::Hermitian) else {
            return Ok(Self::Hermitian);
        };
        let Some(complex) = mismatch(Self::Complex) else {
            return Ok(Self::Complex);
        };
        // The symmetry that held for longer is more likely the one that was meant.
        let (row, column) = hermitian.max(complex);
        Err(SolveError::NotSymmetric {
            method,
            row,
            column,
        })
    }

    /// Entry `(j, i)`, given entry `(i, j)`.
    #[inline]
    pub fn mirror<T: Number>(self, a: T) -> T {
        match self {
            Self::Hermitian => a.conj(),
            Self::Complex => a,
        }
    }

    /// A diagonal entry without the imaginary part that only rounding can have given it.
    pub fn diagonal<T: Number>(self, a: T) -> T {
        match self {
            Self::Hermitian => a.re().into(),
            Self::Complex => a,
        }
    }
}
