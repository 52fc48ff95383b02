//! Entry points that are compiled in this crate.

use crate::CsrMatrix;
use crate::linear::Prepared;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Auto,
    Cholesky,
    Ldlt,
    Lu,
}

crate::number::compiled! {
    fn prepare_direct(matrix: &CsrMatrix<T>, method: Method) -> Prepared<T> = super::prepare;
}
