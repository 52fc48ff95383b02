//! Eigenvalues.

/// Why an eigenproblem was not solved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EigenError {
    /// A linear solver failed.
    #[error(transparent)]
    Linear(#[from] crate::SolveError),
}
