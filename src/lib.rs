//! Finite elements from weak forms written as ordinary Rust functions.
//!
//! `use weakform::prelude::*;` brings in all that most programs need. A program reads or makes a
//! [`Mesh`](mesh::Mesh), puts a [`Space`](space::Space) on it, prescribes values with
//! [`Constraints`](space::Constraints), and hands its [forms](form) to [`solve`] or
//! [`solve_nonlinear`]. Each step under these is public too: forms assemble into matrices of
//! [`sprs`], constraints reduce them, and any of the [`solvers`] takes the result.
//!
//! Start with [`bilinear_form`]. What these pages show is the API; hidden items, and the crates
//! `fe-core`, `fe-io`, `fe-plot` and `fe-solvers` used directly, may change in any release.

// The attributes name this crate, and it uses them itself.
extern crate self as weakform;

// Hidden from rustdoc only: the compiler spells out the whole path of a hidden item in its errors.
#[cfg_attr(doc, doc(hidden))]
#[path = "private.rs"]
pub mod __private;
mod attributes;
mod checkpoint;
pub mod derived;
mod eigen;
mod error;
pub mod forms;
pub mod io;
mod linear;
mod literals;
mod matrix_free;
mod nonlinear;
mod output;
pub mod prelude;
pub mod probe;
mod structure;
pub mod time;
mod vocabulary;

#[doc(inline)]
pub use fe_core::language::operators;
pub use fe_core::{coefficient, element, form, mesh, reference, shape, space};
#[cfg(feature = "plot")]
pub use fe_plot as plot;
pub use fe_solvers as solvers;
pub use nalgebra;
pub use num_complex::{self, Complex64};
pub use sprs;

pub use attributes::{bilinear_form, energy_form, form_fn, functional, linear_form, residual_form};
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
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(
            #[doc = include_str!(concat!("../", $path))]
            mod $name {}
        )*};
    }
    pages! {
        assembly "docs/assembly.md"
        checkpoints "docs/checkpoints.md"
        constraints "docs/constraints.md"
        derived "docs/derived.md"
        direct "docs/direct.md"
        eigenvalues "docs/eigenvalues.md"
        elements "docs/elements.md"
        files "docs/files.md"
        forms "docs/forms.md"
        generation "docs/generation.md"
        iterative "docs/iterative.md"
        markers "docs/markers.md"
        matrix_free "docs/matrix-free.md"
        meshes "docs/meshes.md"
        multigrid "docs/multigrid.md"
        nonlinear "docs/nonlinear.md"
        probes "docs/probes.md"
        ready_made "docs/ready-made.md"
        refinement "docs/refinement.md"
        results "docs/results.md"
        solvers "docs/solvers.md"
        spaces "docs/spaces.md"
        time "docs/time.md"
        weak_constraints "docs/weak-constraints.md"
    }
    #[cfg(feature = "plot")]
    pages! {
        readme "README.md"
        pictures "docs/pictures.md"
        tutorial "docs/tutorial.md"
    }
}
