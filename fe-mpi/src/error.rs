//! One error for a distributed program.

use std::fmt;

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any error of this crate or of `weakform`. The operator `?` converts to it.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This rank met an error that a serial program could meet too.
    #[error(transparent)]
    Local(weakform::Error),
    /// Another rank met an error in a collective call.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    Remote {
        /// The lowest rank that failed.
        rank: usize,
        /// What it said.
        message: String,
    },
    /// Something works in a serial program only.
    #[error("{what} is not distributed yet; {instead}")]
    #[non_exhaustive]
    NotDistributed {
        /// Its name.
        what: String,
        /// What to use.
        instead: &'static str,
    },
    /// A distributed object was asked for where there are no ranks.
    #[error("MPI is not running here; make distributed meshes inside `fe_mpi::run`, on its thread")]
    NotRunning,
    /// A function of PETSc failed.
    #[error("PETSc's {function} failed with code {code}: {message}")]
    #[non_exhaustive]
    Petsc {
        /// The function that was called.
        function: &'static str,
        /// What it returned.
        code: i64,
        /// PETSc's own words.
        message: String,
    },
    /// A number exceeds PETSc's integers.
    #[error(
        "{count} is too many for a PETSc with {bits}-bit indices; \
         build PETSc with --with-64-bit-indices, or coarsen the mesh"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The unknowns, cells or entries.
        count: u64,
        /// The width of `PetscInt`.
        bits: usize,
    },
    /// The matrix maps a constant or a rigid motion to zero.
    #[error(
        "the system is singular: a constant or a rigid motion can be added to the solution. Fix a \
         value of every field and component, such as the level of a pressure"
    )]
    Singular,
    /// A solver gave up, or its result failed the check of the residual.
    #[error(
        "{method} has not solved the system: {reason} after {iterations} iteration(s), at residual \
         {residual:.3e}; check the boundary conditions, or choose another solver with -ksp_type \
         and -pc_type"
    )]
    #[non_exhaustive]
    NotSolved {
        /// PETSc's names of the methods.
        method: String,
        /// Why it stopped.
        reason: String,
        /// The iterations made.
        iterations: usize,
        /// The residual reached.
        residual: f64,
    },
}

impl Error {
    /// Wraps a message, or any other error.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Local(weakform::Error::other(error))
    }
}

impl<E: Into<weakform::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        Self::Local(error.into())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
