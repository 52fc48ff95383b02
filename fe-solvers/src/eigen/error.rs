//! Why an eigenproblem was not solved.

use crate::SolveError;

/// Why an eigenproblem was not solved. Rows and columns count from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EigenError {
    /// A matrix is not square or not finite, or the linear solver failed.
    #[error(transparent)]
    Linear(#[from] SolveError),
    /// The two matrices differ in size.
    #[error(
        "the stiffness matrix has {stiffness} rows and the mass matrix {mass}; build both on the \
         same space, with the same constraints"
    )]
    #[non_exhaustive]
    WrongSize {
        /// The size of K.
        stiffness: usize,
        /// The size of M.
        mass: usize,
    },
    /// A matrix is not symmetric (Hermitian, if complex).
    #[error(
        "the eigensolver needs a symmetric (if complex, Hermitian) {matrix} matrix, but entry \
         ({row}, {column}) does not match entry ({column}, {row}); leave out advection and \
         damping, and give the two coupling terms of a mixed form the same sign"
    )]
    #[non_exhaustive]
    NotSymmetric {
        /// `"stiffness"` or `"mass"`.
        matrix: &'static str,
        /// The row of an entry that differs from its mirror image.
        row: usize,
        /// The column of that entry.
        column: usize,
    },
    /// Some vector has a negative mass.
    #[error(
        "the mass matrix is not positive semidefinite (found at unknown {row}); check its sign. \
         For buckling, exchange the matrices: pass the geometric stiffness first, and the elastic \
         one as the mass"
    )]
    #[non_exhaustive]
    IndefiniteMass {
        /// The unknown at which this showed.
        row: usize,
    },
    /// The smallest eigenvalues of an indefinite problem were asked for, without the Sturm check.
    #[error(
        "there is a negative eigenvalue, {value:.6e}, and without the Sturm check lower ones \
         cannot be ruled out; turn it on, or use `Eigen::above` with a bound below them all"
    )]
    #[non_exhaustive]
    IndefiniteStiffness {
        /// The eigenvalue.
        value: f64,
    },
    /// More eigenvalues were asked for than exist.
    #[error(
        "{wanted} eigenvalue(s) were asked for, but the problem has at most {available} in that \
         range (constrained and massless unknowns give none); ask for fewer, refine the mesh, or \
         check that the mass does not vanish"
    )]
    #[non_exhaustive]
    TooFew {
        /// The number asked for.
        wanted: usize,
        /// An upper bound on the number that exist.
        available: usize,
    },
    /// More eigenvalues were asked for than one call finds.
    #[error(
        "{wanted} eigenvalues were asked for, but one call finds at most {limit}; ask for fewer, \
         or go through the spectrum in slices with `Eigen::above`"
    )]
    #[non_exhaustive]
    TooMany {
        /// The number asked for.
        wanted: usize,
        /// The greatest number allowed.
        limit: usize,
    },
    /// The shift is an infinity or a NaN.
    #[error("the shift is {0}, but must be finite; for the lowest modes use `Eigen::smallest`")]
    InvalidShift(f64),
    /// The iteration reached its limit.
    #[error(
        "the eigensolver has not converged: it has {found} of {wanted} eigenvalue(s) after \
         {solves} linear solve(s); raise `max_solves`, or choose a shift nearer to them"
    )]
    #[non_exhaustive]
    NotConverged {
        /// The number of eigenvalues asked for.
        wanted: usize,
        /// The number that converged. They need not be the right ones.
        found: usize,
        /// The number of linear systems solved.
        solves: usize,
    },
    /// A computed pair failed the residual check.
    #[error(
        "the mode near the eigenvalue {value:.6e} does not satisfy the equations (relative \
         residual {residual:.3e}); make the linear solver more accurate than the eigensolver's \
         tolerance, or choose a shift nearer to the eigenvalues"
    )]
    #[non_exhaustive]
    Inaccurate {
        /// The approximate eigenvalue.
        value: f64,
        /// The residual, relative to the terms of the equations.
        residual: f64,
    },
    /// The Sturm check contradicts the eigenvalues that were found.
    #[error(
        "the Sturm check counts {counted} eigenvalue(s) between {lower:.6e} and {upper:.6e}, but \
         {found} were found; check that the mass is positive semidefinite, and try another shift"
    )]
    #[non_exhaustive]
    Incomplete {
        /// The lower end of the interval.
        lower: f64,
        /// The upper end.
        upper: f64,
        /// The number of eigenvalues in it, by the signs of the pivots.
        counted: isize,
        /// The number found in it.
        found: usize,
    },
}

impl EigenError {
    /// Translates rows and columns, as from a reduced system to the numbering of its space.
    #[must_use]
    pub fn renumbered(mut self, number: impl Fn(usize) -> usize) -> Self {
        match &mut self {
            Self::NotSymmetric { row, column, .. } => {
                (*row, *column) = (number(*row), number(*column));
            }
            Self::IndefiniteMass { row } => *row = number(*row),
            _ => {}
        }
        match self {
            Self::Linear(error) => Self::Linear(error.renumbered(number)),
            other => other,
        }
    }
}
