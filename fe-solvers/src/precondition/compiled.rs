//! Entry points that are compiled in this crate.

use super::jacobi;
use crate::SharedOperator;
use crate::operator::Built;

crate::number::compiled! {
    fn build_diagonal(operator: &SharedOperator<Self>, kind: jacobi::Kind)
        -> Built<Self> = jacobi::build;
}
