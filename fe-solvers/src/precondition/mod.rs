//! Preconditioners of one level, and those for mixed problems.

pub(crate) mod compiled;
