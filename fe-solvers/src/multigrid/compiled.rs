//! Entry points that are compiled in this crate.

use super::Multigrid;
use crate::{Operator, SharedOperator, SolveError, Structure};

crate::number::compiled! {
    fn build_multigrid(options: Multigrid, operator: &SharedOperator<Self>, structure: &dyn Structure)
        -> Result<Box<dyn Operator<Self>>, SolveError> = super::build;
}
