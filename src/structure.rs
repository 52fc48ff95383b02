//! What the solvers learn from a space and its constraints.

use fe_core::space::Constraints;
use fe_solvers::Structure;

/// Describes the reduced system of these constraints to a solver.
pub fn structure<const D: usize, K>(
    constraints: &Constraints<D, K>,
) -> impl Structure + use<D, K> + 'static {
    Reduced {
        dimension: constraints.space().mesh().cell_dim(),
    }
}

struct Reduced {
    dimension: usize,
}

impl Structure for Reduced {
    fn dimension(&self) -> Option<usize> {
        Some(self.dimension)
    }
}
