//! Multigrid.

pub(crate) mod compiled;
