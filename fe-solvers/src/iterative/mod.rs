//! Krylov methods.
//!
//! `driver` restarts a method on the true residual until `measure` is satisfied. Each method only
//! reduces a residual, and tells a `Monitor` how far it has come.

mod bicgstab;
mod cg;
mod compiled;
mod driver;
mod gmres;
mod measure;
mod methods;
mod minres;
mod monitor;
mod system;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use driver::Krylov;
pub use methods::{BiCgStab, ConjugateGradient, Gmres, Minres};
pub(crate) use methods::{Method, Options};
