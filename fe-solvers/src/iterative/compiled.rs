//! Entry points that are compiled in this crate.

use super::driver;
use super::methods::Options;
use crate::linear::Prepared;
use crate::{CsrMatrix, Preconditioner, SharedOperator, Structure};

crate::number::compiled! {
    fn prepare_krylov(
        matrix: &CsrMatrix<T>,
        structure: &dyn Structure,
        preconditioner: &dyn Preconditioner<T>,
        options: Options,
    ) -> Prepared<T> = driver::prepare;
    fn prepare_krylov_operator(
        operator: SharedOperator<T>,
        structure: &dyn Structure,
        preconditioner: &dyn Preconditioner<T>,
        options: Options,
    ) -> Prepared<T> = driver::prepare_operator;
}
