//! Entry points that are compiled in this crate.

use super::cg;
use crate::CsrMatrix;
use crate::linear::Prepared;

crate::number::compiled! {
    fn prepare_cg(matrix: &CsrMatrix<Self>, options: cg::ConjugateGradient)
        -> Prepared<Self> = cg::prepare;
}
