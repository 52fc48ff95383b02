//! Time stepping.

/// Why a step in time failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// A linear solver failed.
    #[error(transparent)]
    Linear(#[from] crate::SolveError),
}
