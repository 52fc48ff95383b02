//! The pointwise kernel of a form, with its type erased.
//!
//! A kernel runs the form's body once for each pair of unit seeds for the test and the trial
//! function, leaving out the pairs that the analysis shows to give zero. The results are the
//! coupling tensor D, which assembly contracts with the elements' tables.

mod analysis;
mod lift;
mod plan;
mod pool;
mod signature;
mod sweep;

pub use crate::number::DERIVATIVES;
pub use plan::{Evaluator, Plan};
pub use signature::{Input, Kind, Measure, Output, Parameter, Rank, Signature, Slot};
pub use sweep::{Arguments, Integrand};

use std::fmt;
use std::sync::Arc;
use sweep::{Body, Compiled};

/// A mistake in a form that shows only once its dimension and its coefficients are known.
#[derive(Clone, Debug, thiserror::Error)]
#[error("form `{form}`: {cause}")]
pub struct KernelError {
    /// The form's name.
    pub form: &'static str,
    /// What is wrong, and what to do.
    pub cause: String,
}

/// A compiled integrand with its plain parameters.
#[derive(Clone)]
pub struct Kernel {
    body: Arc<dyn Body>,
    signature: &'static Signature,
    dim: usize,
    /// Where the body's fields lie among those of `signature`, if it was lifted.
    parts: Option<lift::Parts>,
}

impl Kernel {
    /// Compiles `integrand` for `D` dimensions.
    pub fn new<const D: usize, I: Integrand>(integrand: I) -> Self {
        Self {
            body: Arc::new(Compiled::<I, D>(integrand)),
            signature: I::SIGNATURE,
            dim: D,
            parts: None,
        }
    }

    /// What the form declares.
    pub fn signature(&self) -> &'static Signature {
        self.signature
    }

    /// The dimension of space that the kernel was compiled for.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// Finds what the kernel reads, and which of its outputs are not structurally zero.
    pub fn plan(&self, rank: Rank) -> Result<Plan, KernelError> {
        Plan::new(self, rank).map_err(|cause| KernelError {
            form: self.signature.name,
            cause,
        })
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kernel").field(&self.signature.name).finish()
    }
}
