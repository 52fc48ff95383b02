//! Why a linear system was not solved.

use std::fmt;

/// Why a linear system was not solved. Rows and columns count from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The matrix is singular, or so nearly that the rounding of its entries decides the solution.
    #[error("the matrix is singular: the equations do not determine unknown {row}. {cause}")]
    Singular {
        /// An unknown that the equations leave free.
        row: usize,
        /// What the free mode looks like.
        cause: SingularCause,
    },
    /// There are more or fewer equations than unknowns.
    #[error(
        "the matrix has {rows} rows and {columns} columns, but must be square; \
         use trial and test spaces of the same size"
    )]
    NotSquare {
        /// The number of equations.
        rows: usize,
        /// The number of unknowns.
        columns: usize,
    },
    /// A vector does not fit the matrix.
    #[error(
        "the {vector} has {found} entries, but the matrix has {expected} rows; \
         build both on the same space, with the same constraints"
    )]
    WrongSize {
        /// Which vector.
        vector: &'static str,
        /// The size of the matrix.
        expected: usize,
        /// The length of the vector.
        found: usize,
    },
    /// The matrix holds an infinity or a NaN.
    #[error(
        "entry ({row}, {column}) of the matrix is not finite; \
         look for a division by zero or an overflow in the coefficients"
    )]
    NonFiniteMatrix {
        /// The row of the entry.
        row: usize,
        /// The column of the entry.
        column: usize,
    },
    /// A vector holds an infinity or a NaN.
    #[error(
        "entry {row} of the {vector} is not finite; \
         look for a division by zero or an overflow in the loads and boundary values"
    )]
    NonFiniteVector {
        /// Which vector.
        vector: &'static str,
        /// The index of the entry.
        row: usize,
    },
    /// The method needs a symmetric matrix (Hermitian, if complex).
    #[error(
        "{method} needs a symmetric (if complex, Hermitian) matrix, but entry ({row}, {column}) \
         does not match entry ({column}, {row}); use `Lu`, `Gmres` or `Auto`"
    )]
    NotSymmetric {
        /// The method that refused the matrix.
        method: &'static str,
        /// The row of an entry that differs from its mirror image.
        row: usize,
        /// The column of that entry.
        column: usize,
    },
    /// The method needs a positive definite matrix.
    #[error(
        "{method} needs a positive definite matrix, and this one is not (found at unknown {row}); \
         check the signs in the form, or use `Lu` or `Auto` for a mixed or wave problem"
    )]
    NotPositiveDefinite {
        /// The method that refused the matrix.
        method: &'static str,
        /// The unknown at which this showed.
        row: usize,
    },
    /// An iteration cannot go on.
    #[error(
        "{method} broke down in iteration {iteration}, at relative residual {residual:.3e}: the \
         matrix is singular, or does not suit the method (CG needs a positive definite one); \
         check the boundary conditions, or use `Minres`, `Gmres` or a direct solver"
    )]
    Breakdown {
        /// The method that broke down.
        method: &'static str,
        /// The iteration that failed, counting from 1.
        iteration: usize,
        /// The relative residual before it.
        residual: f64,
    },
    /// An iteration reached its limit.
    #[error(
        "{method} has not converged: after {iterations} iteration(s) the relative residual is \
         {residual:.3e}, and the tolerance {tolerance:.1e}; allow more iterations, check the \
         boundary conditions, or use a stronger preconditioner or a direct solver"
    )]
    NotConverged {
        /// The method that ran.
        method: &'static str,
        /// The number of iterations made.
        iterations: usize,
        /// The relative residual reached.
        residual: f64,
        /// The relative residual asked for.
        tolerance: f64,
    },
    /// An iteration has stopped making progress.
    #[error(
        "{method} has stalled at relative residual {residual:.3e} after {iterations} \
         iteration(s), short of the tolerance {tolerance:.1e}; check that the boundary conditions \
         leave the matrix regular, or use a stronger preconditioner, a longer restart for GMRES, \
         or a direct solver"
    )]
    Stalled {
        /// The method that ran.
        method: &'static str,
        /// The number of iterations made.
        iterations: usize,
        /// The relative residual reached.
        residual: f64,
        /// The relative residual asked for.
        tolerance: f64,
    },
    /// The method needs a positive definite preconditioner.
    #[error(
        "{method} needs a symmetric positive definite preconditioner, and this one is not; \
         check the signs of its blocks, or use `Gmres`, which takes any"
    )]
    IndefinitePreconditioner {
        /// The method that refused it.
        method: &'static str,
    },
    /// A method cannot work with its options, or with what it is told of the system.
    #[error("{method} cannot be set up: {reason}")]
    Setup {
        /// The solver or preconditioner.
        method: &'static str,
        /// What is wrong, and what to do.
        reason: String,
    },
    /// The computed solution failed the residual check.
    #[error(
        "the result of {method} does not satisfy the equations (relative residual \
         {residual:.3e}); try another solver, and check that the problem is well posed"
    )]
    Inaccurate {
        /// The method that ran.
        method: &'static str,
        /// The residual, relative to the terms of the equations.
        residual: f64,
    },
    /// A tolerance is out of range.
    #[error("the tolerance is {0:e}, but must lie strictly between 0 and 1")]
    InvalidTolerance(f64),
    /// The factors could not be allocated.
    #[error(
        "the factors of this matrix of {size} unknowns do not fit in memory; \
         use an iterative solver or a coarser mesh"
    )]
    OutOfMemory {
        /// The number of unknowns.
        size: usize,
    },
    /// A failure of a solver written outside this crate.
    #[error(transparent)]
    Other(#[from] Box<dyn std::error::Error + Send + Sync>),
}

impl SolveError {
    pub(crate) fn setup(method: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Setup { method, reason }
    }

    /// The row that the error points at, if it points at one.
    pub fn row(&self) -> Option<usize> {
        match *self {
            Self::Singular { row, .. }
            | Self::NonFiniteMatrix { row, .. }
            | Self::NonFiniteVector { row, .. }
            | Self::NotSymmetric { row, .. }
            | Self::NotPositiveDefinite { row, .. } => Some(row),
            _ => None,
        }
    }

    /// Translates rows and columns, as from a reduced system to the numbering of its space.
    #[must_use]
    pub fn renumbered(mut self, number: impl Fn(usize) -> usize) -> Self {
        match &mut self {
            Self::Singular { row, .. }
            | Self::NonFiniteVector { row, .. }
            | Self::NotPositiveDefinite { row, .. } => *row = number(*row),
            Self::NonFiniteMatrix { row, column } | Self::NotSymmetric { row, column, .. } => {
                (*row, *column) = (number(*row), number(*column));
            }
            _ => {}
        }
        self
    }
}

/// The likely cause of a singular matrix, judged from a vector that it maps to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SingularCause {
    /// A row or a column holds only zeros.
    Empty,
    /// A constant can be added to the solution, or to a part of it.
    Constant,
    /// Only unknowns with a zero diagonal, such as pressures, are free.
    Multiplier,
    /// Any other mode, such as a rigid motion or an hourglass mode.
    Other,
}

impl fmt::Display for SingularCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => {
                "Its row or column is zero: check that the form covers every region and field, \
                 and that no coefficient vanishes there"
            }
            Self::Constant => {
                "A constant can be added to the solution: a boundary condition is probably \
                 missing. Fix a value on every connected part of the mesh (in every direction, to \
                 stop a rigid motion)"
            }
            Self::Multiplier => {
                "It is a pressure or another multiplier: if boundary conditions fix the velocity \
                 all round, fix the pressure level at one point. Otherwise the pair of elements \
                 may be unstable, or a constraint given twice"
            }
            Self::Other => {
                "Likely causes: a missing boundary condition, a rigid motion that nothing stops, \
                 a pressure level that is not fixed, too low a quadrature degree, or stiffnesses \
                 too far apart for double precision"
            }
        })
    }
}
