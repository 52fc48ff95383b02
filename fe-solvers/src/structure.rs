//! What a solver may want to know of a system beyond its entries.

use std::fmt;

use crate::CsrMatrix;

/// Where a system comes from. Every answer is optional, and is worked out only when asked for.
///
/// A wrong answer can slow a solver down, but never changes its solution. `()` knows nothing.
pub trait Structure: Send + Sync {
    /// The dimension of the cells, which decides how much a factorisation fills.
    fn dimension(&self) -> Option<usize> {
        None
    }

    /// For each unknown of a mixed problem, the field to which it belongs, counting from 0.
    fn parts(&self) -> Option<Vec<u32>> {
        None
    }

    /// For each unknown, a number that it shares with the other components at its node.
    fn nodes(&self) -> Option<Vec<u32>> {
        None
    }

    /// Vectors that cost little energy, such as rigid-body modes. The constant of each component
    /// should come first.
    fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// A smaller space inside this one, such as that of degree 1.
    fn coarse_space(&self) -> Option<CoarseSpace> {
        None
    }
}

impl Structure for () {}

/// A space inside that of a system, on which multigrid corrects the smooth part of the error.
#[non_exhaustive]
pub struct CoarseSpace {
    /// Takes the coarse unknowns, its columns, to those of the system.
    pub prolongation: CsrMatrix,
    /// What is known of the coarse unknowns.
    pub structure: Box<dyn Structure>,
}

impl CoarseSpace {
    /// The space spanned by the columns of `prolongation`.
    pub fn new(prolongation: CsrMatrix, structure: impl Structure + 'static) -> Self {
        Self {
            prolongation,
            structure: Box::new(structure),
        }
    }
}

impl fmt::Debug for CoarseSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CoarseSpace of size {}", self.prolongation.cols())
    }
}
