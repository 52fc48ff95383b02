//! Why Newton's method failed.

use crate::SolveError;

/// Why Newton's method failed. `residuals` holds the Euclidean norm of the residual at the start
/// and after each step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NewtonError {
    /// The limit on iterations was reached.
    #[error(
        "Newton's method has not converged after {iterations} iteration(s); apply the load in \
         smaller steps, start nearer the solution, or allow more iterations. Residuals: {}",
        list(residuals)
    )]
    #[non_exhaustive]
    NotConverged {
        /// The number of steps taken.
        iterations: usize,
        /// The history of the residual.
        residuals: Vec<f64>,
    },
    /// No step along the Newton direction, however short, is admissible and lowers the residual.
    #[error(
        "Newton's method has not converged: after {iterations} iteration(s) no step lowers the \
         residual. There may be no solution at this load, or the tangent may not be the \
         derivative of the residual; apply the load in smaller steps. Residuals: {}",
        list(residuals)
    )]
    #[non_exhaustive]
    Stalled {
        /// The number of steps taken.
        iterations: usize,
        /// The history of the residual.
        residuals: Vec<f64>,
    },
    /// The system with the tangent matrix was not solved.
    #[error(
        "Newton's method cannot solve with the tangent after {iterations} iteration(s): {source}. \
         Residuals: {}",
        list(residuals)
    )]
    Linear {
        /// The number of steps taken.
        iterations: usize,
        /// The history of the residual.
        residuals: Vec<f64>,
        /// What the linear solver said.
        source: SolveError,
    },
    /// The starting point, or the residual there, holds an infinity or a NaN.
    #[error(
        "Newton's method cannot start: entry {row} of the {vector} is not finite; \
         start from a state at which the equations are defined"
    )]
    #[non_exhaustive]
    NonFiniteStart {
        /// Which vector.
        vector: &'static str,
        /// The index of the entry.
        row: usize,
    },
    /// A tolerance is out of range.
    #[error(
        "Newton's method needs a tolerance strictly between 0 and 1 (it is {relative:e}) and an \
         absolute tolerance that is finite and not negative (it is {absolute:e})"
    )]
    #[non_exhaustive]
    InvalidTolerance {
        /// The relative tolerance given.
        relative: f64,
        /// The absolute tolerance given.
        absolute: f64,
    },
}

impl NewtonError {
    /// The history of the residual; empty if the method could not start.
    pub fn residuals(&self) -> &[f64] {
        match self {
            Self::NotConverged { residuals, .. }
            | Self::Stalled { residuals, .. }
            | Self::Linear { residuals, .. } => residuals,
            Self::NonFiniteStart { .. } | Self::InvalidTolerance { .. } => &[],
        }
    }
}

/// The ends of a history; the middle of a long one would bury the message.
fn list(residuals: &[f64]) -> String {
    let mut items: Vec<String> = residuals.iter().map(|r| format!("{r:.2e}")).collect();
    if items.len() > 13 {
        items.splice(6..items.len() - 6, ["...".to_owned()]);
    }
    items.join(", ")
}
