//! Tests through the public API. They share one binary, because each binary takes long to link.

mod algebra;
mod assembly;
mod coefficients;
mod common;
mod compile_errors;
mod language;
mod linear;
mod mixed;
mod nonlinear;
mod pitfalls;
mod programs;
mod reuse;
