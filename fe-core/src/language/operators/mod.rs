//! The operators of the form language. They work in the bodies of forms and helpers.
//!
//! Each takes fields, numbers, and nalgebra's vectors and matrices. Their signatures carry the
//! check of shapes and linearity; the sentence under each says what it takes and gives.

#![warn(missing_docs)]

mod calculus;
mod matrices;
mod products;
mod sides;
mod voigt;

pub use calculus::{curl, div, grad, hess};
pub use matrices::{cofactor, det, dev, identity, inverse, skew, sym, trace, transpose};
pub use products::{cross, dot, inner, norm, outer};
pub use sides::{avg, jump, minus, plus};
pub use voigt::{from_voigt_strain, from_voigt_stress, voigt_strain, voigt_stress};

use super::rule::Outcome;
use super::{Operand, Rank0, Role};

/// The result of a linear operator.
type Linear<C, Op, A, B = Rank0> =
    Outcome<C, Op, <A as Operand<C>>::Shape, B, <A as Operand<C>>::Role>;
/// The result of an operator that is not linear.
type Nonlinear<C, Op, A> =
    Outcome<C, Op, <A as Operand<C>>::Shape, Rank0, <<A as Operand<C>>::Role as Role>::Nonlinear>;
