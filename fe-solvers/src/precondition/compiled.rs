//! Entry points that are compiled in this crate.

use super::{block, chebyshev, incomplete, inverse, jacobi};
use crate::operator::Built;
use crate::{LinearSolver, SharedOperator, Structure};

crate::number::compiled! {
    fn build_diagonal(operator: &SharedOperator<T>, kind: jacobi::Kind)
        -> Built<T> = jacobi::build;
    fn build_chebyshev(operator: &SharedOperator<T>, options: chebyshev::Chebyshev)
        -> Built<T> = chebyshev::build;
    fn build_incomplete(operator: &SharedOperator<T>, kind: incomplete::Kind)
        -> Built<T> = incomplete::build;
    fn build_inverse(
        operator: &SharedOperator<T>,
        structure: &dyn Structure,
        solver: &dyn LinearSolver<T>,
    ) -> Built<T> = inverse::build;
    fn build_block(
        operator: &SharedOperator<T>,
        structure: &dyn Structure,
        recipe: &block::Block<T>,
    ) -> Built<T> = block::build;
}
