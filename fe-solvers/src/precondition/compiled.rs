//! Entry points that are compiled in this crate.

use super::{block, chebyshev, incomplete, inverse, jacobi};
use crate::operator::Built;
use crate::{LinearSolver, SharedOperator, Structure};

crate::number::compiled! {
    fn build_diagonal(operator: &SharedOperator<Self>, kind: jacobi::Kind)
        -> Built<Self> = jacobi::build;
    fn build_chebyshev(operator: &SharedOperator<Self>, options: chebyshev::Chebyshev)
        -> Built<Self> = chebyshev::build;
    fn build_incomplete(operator: &SharedOperator<Self>, kind: incomplete::Kind)
        -> Built<Self> = incomplete::build;
    fn build_inverse(
        operator: &SharedOperator<Self>,
        structure: &dyn Structure,
        solver: &dyn LinearSolver<Self>,
    ) -> Built<Self> = inverse::build;
    fn build_block(
        operator: &SharedOperator<Self>,
        structure: &dyn Structure,
        recipe: &block::Block<Self>,
    ) -> Built<Self> = block::build;
}
