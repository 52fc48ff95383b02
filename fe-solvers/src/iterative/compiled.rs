//! Entry points that are compiled in this crate.

use super::driver;
use super::methods::Options;
use crate::linear::Prepared;
use crate::{CsrMatrix, Preconditioner, SharedOperator, Structure};

crate::number::compiled! {
    fn prepare_krylov(
        matrix: &CsrMatrix<Self>,
        structure: &dyn Structure,
        preconditioner: &dyn Preconditioner<Self>,
        options: Options,
    ) -> Prepared<Self> = driver::prepare;
    fn prepare_krylov_operator(
        operator: SharedOperator<Self>,
        structure: &dyn Structure,
        preconditioner: &dyn Preconditioner<Self>,
        options: Options,
    ) -> Prepared<Self> = driver::prepare_operator;
}
