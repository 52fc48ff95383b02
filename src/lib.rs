//! Finite elements from weak forms written as ordinary Rust functions.
//!
//! `use weakform::prelude::*;` brings in all that most programs need. A program reads or makes a
//! [`Mesh`](mesh::Mesh), puts a [`Space`](space::Space) on it, prescribes values with
//! [`Constraints`](space::Constraints), and hands its [forms](form) to [`solve`] or
//! [`solve_nonlinear`]. Each step under these is public too: forms assemble into matrices of
//! [`sprs`], constraints reduce them, and any of the [`solvers`] takes the result.

// The attributes name this crate, and it uses them itself.
extern crate self as weakform;

// Hidden from rustdoc only: the compiler spells out the whole path of a hidden item in its errors.
#[cfg_attr(doc, doc(hidden))]
#[path = "private.rs"]
pub mod __private;
mod checkpoint;
pub mod derived;
mod eigen;
mod error;
pub mod forms;
mod linear;
mod literals;
mod matrix_free;
mod nonlinear;
mod output;
pub mod prelude;
pub mod probe;
mod structure;
pub mod time;

#[doc(inline)]
pub use fe_core::language::operators;
pub use fe_core::{coefficient, element, form, mesh, reference, shape, space};
pub use fe_io as io;
pub use fe_macros::{bilinear_form, energy_form, form_fn, functional, linear_form, residual_form};
#[cfg(feature = "plot")]
pub use fe_plot as plot;
pub use fe_solvers as solvers;
pub use nalgebra;
pub use num_complex::{self, Complex64};
pub use sprs;

pub use checkpoint::Checkpoint;
pub use eigen::{Spectrum, solve_eigen, solve_eigen_assembled, solve_eigen_with};
pub use error::{Error, Result};
pub use fe_core::assembly::AssemblyError;
pub use fe_core::simd::InstructionSet;
pub use fe_solvers::show_progress;
pub use linear::{Number, solve, solve_assembled, solve_with};
pub use matrix_free::MatrixFree;
pub use nonlinear::{solve_nonlinear, solve_nonlinear_with};
pub use output::WriteFile;
pub use structure::structure;

/// Pages of the manual whose code the tests compile.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/forms.md")]
    mod forms {}
    #[doc = include_str!("../docs/weak-constraints.md")]
    mod weak_constraints {}
    #[doc = include_str!("../docs/meshes.md")]
    mod meshes {}
    #[doc = include_str!("../docs/elements.md")]
    mod elements {}
    #[doc = include_str!("../docs/generation.md")]
    mod generation {}
    #[doc = include_str!("../docs/refinement.md")]
    mod refinement {}
    #[doc = include_str!("../docs/spaces.md")]
    mod spaces {}
    #[doc = include_str!("../docs/probes.md")]
    mod probes {}
    #[doc = include_str!("../docs/derived.md")]
    mod derived {}
    #[doc = include_str!("../docs/constraints.md")]
    mod constraints {}
    #[doc = include_str!("../docs/markers.md")]
    mod markers {}
    #[doc = include_str!("../docs/files.md")]
    mod files {}
    #[cfg(feature = "plot")]
    #[doc = include_str!("../docs/pictures.md")]
    mod pictures {}
    #[doc = include_str!("../docs/results.md")]
    mod results {}
    #[doc = include_str!("../docs/checkpoints.md")]
    mod checkpoints {}
    #[doc = include_str!("../docs/nonlinear.md")]
    mod nonlinear {}
    #[doc = include_str!("../docs/solvers.md")]
    mod solvers {}
    #[doc = include_str!("../docs/direct.md")]
    mod direct {}
    #[doc = include_str!("../docs/multigrid.md")]
    mod multigrid {}
    #[doc = include_str!("../docs/matrix-free.md")]
    mod matrix_free {}
    #[doc = include_str!("../docs/iterative.md")]
    mod iterative {}
    #[doc = include_str!("../docs/time.md")]
    mod time {}
    #[doc = include_str!("../docs/eigenvalues.md")]
    mod eigenvalues {}
}
