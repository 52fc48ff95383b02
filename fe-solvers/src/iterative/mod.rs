//! Krylov methods.

mod cg;
pub(crate) mod compiled;

pub use cg::ConjugateGradient;
