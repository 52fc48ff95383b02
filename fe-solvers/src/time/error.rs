//! Why a step in time failed.

use crate::{NewtonError, SolveError};

/// The error of a load, a prescribed value or a force that a stepper has asked for.
pub type ProblemError = Box<dyn std::error::Error + Send + Sync>;

/// Why a stepper cannot start or go on. After a failed step it is as it was before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// A number is out of range.
    #[error("{name} is {value:?}, but must be {allowed}")]
    #[non_exhaustive]
    Parameter {
        /// What the number is.
        name: &'static str,
        /// Its value.
        value: f64,
        /// What it may be.
        allowed: &'static str,
    },
    /// The method, or a part of the problem, does not suit the rest.
    #[error("{0}")]
    Unsuitable(&'static str),
    /// A matrix or a vector has the wrong size, or is not finite.
    #[error("the {what} cannot be used: {source}")]
    #[non_exhaustive]
    Input {
        /// Which one.
        what: &'static str,
        /// What is wrong with it.
        source: SolveError,
    },
    /// The problem has returned an error, or data that are not finite.
    #[error("the {what} at t = {time:?} cannot be used: {source}")]
    #[non_exhaustive]
    Problem {
        /// What was asked for.
        what: &'static str,
        /// The time for which it was asked.
        time: f64,
        /// The problem's error.
        source: ProblemError,
    },
    /// The nonlinear force is not defined at a state that a step has led to.
    #[error(
        "the residual is not defined at the state reached at t = {time:?}: {source}. Check the \
         initial values, or take shorter steps"
    )]
    #[non_exhaustive]
    Inadmissible {
        /// The time of the state.
        time: f64,
        /// The problem's error.
        source: ProblemError,
    },
    /// The linear system of a step was not solved.
    #[error("the step to t = {time:?} failed: {source}")]
    #[non_exhaustive]
    Linear {
        /// The time that was to be reached.
        time: f64,
        /// What the solver said. Rows count all unknowns, the constrained ones too.
        source: SolveError,
    },
    /// The nonlinear system of a step was not solved.
    #[error("the step to t = {time:?} failed; try a shorter one. {source}")]
    #[non_exhaustive]
    Newton {
        /// The time that was to be reached.
        time: f64,
        /// What Newton's method said.
        source: NewtonError,
    },
    /// The equations do not give the initial acceleration, or the unknowns without mass.
    #[error(
        "no consistent start was found: {source}. Give the initial acceleration yourself or, for \
         a first-order problem, use backward Euler, BDF2 or the implicit adaptive method"
    )]
    #[non_exhaustive]
    Start {
        /// What went wrong.
        source: ProblemError,
    },
    /// The step is beyond the stability limit of the method, and an oscillation has begun to grow.
    #[error(
        "the method is unstable with a step of {step:e}, as showed at t = {time:?}: the limit is \
         below {limit:.3e}, perhaps far below. Start again with shorter steps, or with a method \
         that is stable for any step, such as BDF2 or generalised-alpha"
    )]
    #[non_exhaustive]
    Unstable {
        /// The time at which it showed.
        time: f64,
        /// The size of the step.
        step: f64,
        /// An upper bound on the stability limit.
        limit: f64,
    },
    /// The solution has overflowed.
    #[error(
        "the solution has blown up at t = {time:?}; take shorter steps or an implicit method, \
         and check the signs of the stiffness and the damping"
    )]
    #[non_exhaustive]
    BlowUp {
        /// The time that was to be reached.
        time: f64,
    },
    /// No step, however short, meets the tolerances.
    #[error(
        "at t = {time:?} not even a step of {step:.1e} meets the tolerances: the solution may blow \
         up or jump there; if not, loosen the tolerances{}",
        last.as_ref().map_or(String::new(), |error| format!(". The last attempt: {error}"))
    )]
    #[non_exhaustive]
    StepTooSmall {
        /// The time that was reached.
        time: f64,
        /// The last step that was tried.
        step: f64,
        /// Why it failed, if not for its error estimate.
        last: Option<Box<TimeError>>,
    },
    /// An adaptive method has used up its steps.
    #[error(
        "{steps} steps have only reached t = {time:?}, and their size is {step:.1e}. If the method \
         is explicit, the problem is probably stiff, as diffusion is: use `Method::adaptive`. \
         Otherwise loosen the tolerances, or call again to go on"
    )]
    #[non_exhaustive]
    TooManySteps {
        /// The time that was reached.
        time: f64,
        /// The number of steps taken.
        steps: usize,
        /// Their present size.
        step: f64,
    },
    /// Lumping gives an unknown no positive mass.
    #[error(
        "lumping gives unknown {row} the mass {mass:.3e}, which is not positive beyond rounding; \
         check the sign of the density, and for elements of higher degree use \
         `Lumping::ScaledDiagonal`"
    )]
    #[non_exhaustive]
    NonPositiveMass {
        /// The unknown.
        row: usize,
        /// Its mass.
        mass: f64,
    },
    /// A state lacks something that the method needs.
    #[error(
        "the state has no entry `{name}`; resume with all of it, and with the method that made it"
    )]
    #[non_exhaustive]
    Missing {
        /// The name of the number or field.
        name: &'static str,
    },
}

impl TimeError {
    /// Whether a shorter step may succeed.
    pub(super) fn depends_on_step(&self) -> bool {
        matches!(
            self,
            Self::Inadmissible { .. } | Self::Newton { .. } | Self::BlowUp { .. }
        )
    }
}

/// Lets Newton's method fail inside a stage, which then fills in the time.
pub(super) enum StageError {
    Newton(NewtonError),
    Time(TimeError),
}

impl From<NewtonError> for StageError {
    fn from(error: NewtonError) -> Self {
        Self::Newton(error)
    }
}

/// Refuses a number that is not finite, or for which `holds` is false.
pub(super) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    allowed: &'static str,
) -> Result<(), TimeError> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(TimeError::Parameter {
        name,
        value,
        allowed,
    })
}

pub(super) fn require_positive(name: &'static str, value: f64) -> Result<(), TimeError> {
    require(name, value, value > 0.0, "positive and finite")
}

pub(super) fn check_vector(what: &'static str, x: &[f64], size: usize) -> Result<(), TimeError> {
    crate::vector::check(what, x, size).map_err(|source| TimeError::Input { what, source })
}

/// Refuses a matrix that is not finite, or not of `size` rows and columns.
pub(super) fn check_matrix(
    what: &'static str,
    matrix: &crate::CsrMatrix,
    size: usize,
) -> Result<(), TimeError> {
    crate::matrix::check(matrix).map_err(|source| TimeError::Input { what, source })?;
    if matrix.rows() == size {
        return Ok(());
    }
    let source = SolveError::WrongSize {
        vector: "diagonal",
        expected: size,
        found: matrix.rows(),
    };
    Err(TimeError::Input { what, source })
}
