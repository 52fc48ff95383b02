//! Linear, nonlinear, eigenvalue and time solvers for weakform. They know matrices, not meshes.
//!
//! A [`LinearSolver`] turns a matrix into a [`PreparedSolver`], which solves for any number of
//! right-hand sides. [`Auto`] is the default; [`Cholesky`], [`Lu`], [`ConjugateGradient`] and others
//! fix the method. [`Newton`] solves a [`NonlinearProblem`], [`Eigen`] finds modes, and a [`Method`]
//! steps in time. Each of these takes any linear solver.
//!
//! ```
//! use fe_solvers::{Auto, CsrMatrix, LinearSolver};
//!
//! let matrix: CsrMatrix =
//!     CsrMatrix::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], vec![2.0, -1.0, -1.0, 2.0]);
//! let solution = Auto.solve(&matrix, &[0.0, 3.0])?;
//! assert!((solution.x[1] - 2.0).abs() < 1e-14);
//! assert_eq!(solution.report.method, "Cholesky");
//! # Ok::<(), fe_solvers::SolveError>(())
//! ```

mod auto;
mod direct;
mod eigen;
mod error;
mod iterative;
mod linear;
mod matrix;
mod multigrid;
mod newton;
mod number;
mod operator;
mod precondition;
mod progress;
mod scaling;
mod structure;
#[cfg(test)]
mod testing;
mod time;
mod vector;

pub use auto::{Auto, AutoWithin};
pub use direct::*;
pub use eigen::*;
pub use error::*;
pub use iterative::{BiCgStab, ConjugateGradient, Gmres, Minres};
pub use linear::{LinearSolver, PreparedSolver, Solution, SolveReport};
pub use multigrid::Multigrid;
pub use newton::*;
pub use number::Number;
pub use operator::*;
pub use precondition::*;
pub use progress::show_progress;
pub use structure::*;
pub use time::*;

/// A sparse matrix in compressed rows. Rows belong to test functions, columns to unknowns.
pub type CsrMatrix<T = f64> = sprs::CsMatI<T, u32>;
