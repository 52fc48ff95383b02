//! Time stepping.
//!
//! An [`Evolution`] describes the problem, a [`Method`] the scheme, and a [`Stepper`] holds the
//! state. Each scheme turns a step into one or more stages, which `stage` solves.

mod adaptive;
mod equations;
mod error;
mod evolution;
mod first_order;
mod lumping;
mod method;
mod newmark;
mod reduction;
mod stage;
mod start;
mod state;
mod stepper;

pub use error::{ProblemError, TimeError};
pub use evolution::{Evolution, InternalForce};
pub use lumping::Lumping;
pub use method::Method;
pub use state::State;
pub use stepper::{StepReport, Stepper};

/// `x + factor * y`
fn plus(x: &[f64], factor: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x + factor * y).collect()
}

/// `y += factor * x`
fn add(y: &mut [f64], factor: f64, x: &[f64]) {
    crate::vector::subtract_multiple(y, -factor, x);
}

fn scaled(factor: f64, x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| factor * x).collect()
}

fn is_zero(x: &[f64]) -> bool {
    x.iter().all(|&x| x == 0.0)
}
