#![doc = include_str!("../README.md")]

mod directory;
mod error;
mod forms;
mod mesh;
mod nonlinear;
mod output;
mod petsc;
mod program;
mod refine;
mod serial;
mod space;
mod system;
mod world;

pub use error::{Error, Result};
pub use mesh::{AnyMesh, Cells, EntitySet, Facets, Mesh, Place, read_any_mesh, read_mesh};
pub use nonlinear::{solve_nonlinear, solve_nonlinear_with};
pub use petsc::Report;
pub use program::{arguments, run};
pub use serial::Petsc;
pub use space::{Constraints, Function, Space, Spaces};
pub use system::{solve, solve_with};
pub use world::{rank, ranks};

/// What a distributed program needs, in place of `weakform::prelude`.
pub mod prelude {
    pub use weakform::prelude::*;

    pub use crate::{
        AnyMesh, Cells, Constraints, Facets, Function, Mesh, Space, print_once, read_any_mesh,
        read_mesh, solve, solve_nonlinear, solve_nonlinear_with, solve_with,
    };
}

/// Like `println!`, on rank 0 alone. Every rank evaluates the arguments, which may be collective.
#[macro_export]
macro_rules! print_once {
    ($($arguments:tt)*) => {{
        let line = ::std::format!($($arguments)*);
        if $crate::rank() == 0 {
            ::std::println!("{line}");
        }
    }};
}
