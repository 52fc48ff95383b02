//! The two kinds of number that the solvers work on.

use std::fmt::Debug;

use num_complex::{Complex64, ComplexFloat};

use crate::direct::{self, Method};
use crate::{CsrMatrix, PreparedSolver, SolveError, cg, linear};

/// The entry of a matrix or vector: `f64` or [`Complex64`]. The trait is sealed.
pub trait Number:
    ComplexFloat<Real = f64>
    + std::ops::AddAssign
    + std::ops::SubAssign
    + std::ops::Mul<f64, Output = Self>
    + std::iter::Sum
    + From<f64>
    + Default
    + Debug
    + Send
    + Sync
    + Compiled
    + 'static
{
}

type Prepared<T> = Result<Box<dyn PreparedSolver<T>>, SolveError>;

/// Entry points that are not generic, so that the solvers, and faer under them, are compiled
/// here once rather than in every crate that calls them.
pub trait Compiled: Sized {
    #[doc(hidden)]
    fn prepare_direct(matrix: &CsrMatrix<Self>, method: Method) -> Prepared<Self>;
    #[doc(hidden)]
    fn prepare_cg(matrix: &CsrMatrix<Self>, options: cg::ConjugateGradient) -> Prepared<Self>;
    #[doc(hidden)]
    fn check_system(matrix: &CsrMatrix<Self>, rhs: &[Self]) -> Result<(), SolveError>;
    #[doc(hidden)]
    fn check_solution(
        matrix: &CsrMatrix<Self>,
        rhs: &[Self],
        solution: &linear::Solution<Self>,
    ) -> Result<(), SolveError>;
}

macro_rules! number {
    ($type:ty) => {
        impl Number for $type {}

        impl Compiled for $type {
            #[inline(never)]
            fn prepare_direct(matrix: &CsrMatrix<Self>, method: Method) -> Prepared<Self> {
                direct::prepare(matrix, method)
            }

            #[inline(never)]
            fn prepare_cg(
                matrix: &CsrMatrix<Self>,
                options: cg::ConjugateGradient,
            ) -> Prepared<Self> {
                cg::prepare(matrix, options)
            }

            #[inline(never)]
            fn check_system(matrix: &CsrMatrix<Self>, rhs: &[Self]) -> Result<(), SolveError> {
                linear::check_system(matrix, rhs)
            }

            #[inline(never)]
            fn check_solution(
                matrix: &CsrMatrix<Self>,
                rhs: &[Self],
                solution: &linear::Solution<Self>,
            ) -> Result<(), SolveError> {
                linear::check_solution(matrix, rhs, solution)
            }
        }
    };
}

number!(f64);
number!(Complex64);
