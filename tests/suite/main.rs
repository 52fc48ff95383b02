//! Tests through the public API. They share one binary, because each binary takes long to link.

mod algebra;
mod assembly;
mod cells;
mod checkpoints;
mod coefficients;
mod common;
mod compile_errors;
mod constraints;
mod convergence;
mod default_solver;
mod distortion;
mod eigen;
mod elements;
mod every_family;
mod form_pitfalls;
mod iterative;
mod language;
mod lifting;
mod linear;
mod mixed;
mod multipliers;
mod nitsche;
mod nonlinear;
mod one_interval;
mod pitfalls;
#[cfg(feature = "plot")]
mod plot;
mod programs;
mod ready_made;
mod reference_forms;
mod refinement;
mod results;
mod reuse;
mod tangents;
mod time;
