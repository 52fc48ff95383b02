//! The pointwise kernel of a form, with its type erased.

mod signature;

pub use signature::{DERIVATIVES, Input, Kind, Measure, Output, Parameter, Rank, Signature, Slot};

use crate::simd::{Batch, InstructionSet};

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
#[derive(Clone, Debug)]
pub struct Kernel(&'static Signature);

impl Kernel {
    /// What the form declares.
    pub fn signature(&self) -> &'static Signature {
        self.0
    }

    /// Finds what the kernel reads, and which of its outputs are not structurally zero.
    pub fn plan(&self, _rank: Rank) -> Result<Plan, KernelError> {
        unimplemented!()
    }
}

/// A kernel analysed for one rank.
#[derive(Debug)]
pub struct Plan {
    /// What the kernel reads.
    pub inputs: Vec<Input>,
    /// What it gives, each at most once; anything else is zero.
    pub outputs: Vec<Output>,
}

impl Plan {
    /// The degree of quadrature that the integrand needs, basis functions included, at any rank.
    ///
    /// `degree_of` gives the polynomial degree of an input, or `None` if it is no polynomial. It is
    /// asked about `Trial` and `Test` for basis functions too. `element_degree` is the highest
    /// degree among the elements involved.
    pub fn degree(
        &self,
        _element_degree: usize,
        _degree_of: &dyn Fn(Input) -> Option<usize>,
    ) -> usize {
        unimplemented!()
    }

    /// Working memory for one thread.
    pub fn evaluator(&self, _instructions: InstructionSet) -> Evaluator<'_> {
        unimplemented!()
    }
}

/// Runs a kernel.
#[derive(Debug)]
pub struct Evaluator<'a>(std::marker::PhantomData<&'a Plan>);

impl Evaluator<'_> {
    /// Evaluates at `points` points in each lane. Input `i` at point `q` is
    /// `inputs[i * points + q]`, and outputs lie likewise.
    ///
    /// Fails, with the lane, where a coefficient that is used without a side differs across a facet.
    pub fn run(
        &mut self,
        _points: usize,
        _inputs: &[Batch],
        _outputs: &mut [Batch],
    ) -> Result<(), (usize, KernelError)> {
        unimplemented!()
    }
}
