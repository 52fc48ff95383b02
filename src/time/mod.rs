//! Problems in time.
//!
//! A [`Transient`] collects the forms of a problem, and starts a [`Stepper`] with some [`Method`].
//! The same schemes work on plain matrices through [`Evolution`](fe_solvers::Evolution).

mod lumping;
mod stepper;
mod terms;
mod transient;

pub use fe_solvers::{Lumping, Method, State, StepReport, TimeError};
pub use lumping::lumped_mass;
pub use stepper::Stepper;
pub use transient::Transient;
