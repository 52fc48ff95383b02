//! One error for a whole program.

mod derived;
mod elastic;
mod probe;

use std::fmt;

use fe_core::coefficient::CoefficientError;
use fe_core::element::ElementError;
use fe_core::form::FormError;
use fe_core::mesh::{MeshError, RefineError};
use fe_core::space::{SpaceError, Unknown};
use fe_io::{CheckpointError, ReadError, WriteError};
use fe_solvers::{EigenError, NewtonError, SingularCause, SolveError, TimeError};

pub use derived::DerivedError;
pub use elastic::ElasticError;
pub(crate) use probe::MOST_POINTS;
pub use probe::{ProbeError, TableError};

/// The result of anything in this library, as in `fn main() -> weakform::Result<()>`.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any error of this library, or of input and output. The operator `?` converts to it.
///
/// `Debug` prints the message, so that an error that leaves `main` reads well.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mesh or a region is invalid.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// A mesh cannot be refined, or something cannot be carried to the refined one.
    #[error(transparent)]
    Refine(#[from] RefineError),
    /// An element does not suit a mesh.
    #[error(transparent)]
    Element(#[from] ElementError),
    /// A space, a function or constraints are misused.
    #[error(transparent)]
    Space(#[from] SpaceError),
    /// Values by cell or by region are invalid.
    #[error(transparent)]
    Coefficient(#[from] CoefficientError),
    /// Elastic constants describe no stable material.
    #[error(transparent)]
    Elastic(#[from] ElasticError),
    /// A form cannot be assembled or evaluated.
    #[error(transparent)]
    Form(#[from] FormError),
    /// A probe cannot be made or read, or a function cannot be transferred.
    #[error(transparent)]
    Probe(#[from] ProbeError),
    /// A table cannot be built, written or read.
    #[error(transparent)]
    Table(#[from] TableError),
    /// A functional cannot be made into a function.
    #[error(transparent)]
    Derived(#[from] DerivedError),
    /// The equations do not determine the solution.
    #[error("the system is singular: the equations do not determine {unknown}. {cause}")]
    #[non_exhaustive]
    Singular {
        /// One of the unknowns that are left free.
        unknown: Unknown,
        /// The likely cause.
        cause: SingularCause,
    },
    /// The tangent of a nonlinear problem is singular at some state.
    #[error(
        "the tangent is singular after {} step(s) of Newton's method: it does not determine \
         {unknown}. {cause}. If the problem is well posed, start from another function or apply \
         the load in smaller steps. Residuals: {}",
        residuals.len().saturating_sub(1),
        residuals.iter().map(|r| format!("{r:.2e}")).collect::<Vec<_>>().join(", ")
    )]
    #[non_exhaustive]
    SingularTangent {
        /// One of the unknowns that are left free.
        unknown: Unknown,
        /// The likely cause.
        cause: SingularCause,
        /// The norm of the residual at the start and after each step.
        residuals: Vec<f64>,
    },
    /// A linear solver failed. After [`solve`](crate::solve), rows are unknowns of the space.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// Newton's method failed.
    #[error(transparent)]
    Newton(#[from] NewtonError),
    /// An eigenproblem was not solved.
    #[error(transparent)]
    Eigen(#[from] EigenError),
    /// A step in time failed.
    #[error(transparent)]
    Time(#[from] TimeError),
    /// A mesh or a matrix cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A result cannot be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// A picture cannot be drawn or saved.
    #[cfg(feature = "plot")]
    #[error(transparent)]
    Plot(#[from] fe_plot::PlotError),
    /// A checkpoint cannot be written, read or used.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// A program's own input or output failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A program's own error; see [`Error::other`].
    #[error(transparent)]
    Other(#[from] Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Wraps a message, or any other error: `text.parse().map_err(Error::other)?`.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
