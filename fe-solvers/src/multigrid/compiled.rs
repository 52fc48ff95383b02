//! Entry points that are compiled in this crate.

use super::Multigrid;
use crate::{Operator, SharedOperator, SolveError, Structure};

crate::number::compiled! {
    fn build_multigrid(options: Multigrid, operator: &SharedOperator<T>, structure: &dyn Structure)
        -> Result<Box<dyn Operator<T>>, SolveError> = super::build;
}
