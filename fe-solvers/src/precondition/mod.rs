//! Preconditioners of one level, and those for mixed problems.

mod block;
mod chebyshev;
mod compiled;
mod incomplete;
mod inverse;
mod jacobi;
mod restricted;
mod schur;
#[cfg(test)]
mod tests;

pub use block::Block;
pub use chebyshev::Chebyshev;
pub use incomplete::{IncompleteCholesky, IncompleteLu};
pub use inverse::Inverse;
pub use jacobi::{Identity, Jacobi, PositiveJacobi};

use crate::{
    CsrMatrix, Number, Operator, Preconditioner, SharedOperator, SolveError, Structure, matrix,
};

/// The entries of an operator, which `method` cannot do without.
fn entries_of<'a, T: Number>(
    operator: &'a dyn Operator<T>,
    method: &'static str,
) -> Result<std::borrow::Cow<'a, CsrMatrix<T>>, SolveError> {
    let reason = "the operator does not store its entries; assemble a matrix, or choose `Jacobi` \
                  or `Chebyshev`, which need only the diagonal";
    let matrix = (operator.matrix()).ok_or_else(|| SolveError::setup(method, reason))?;
    matrix::check(matrix)?;
    Ok(matrix::by_rows(matrix))
}

/// Renumbers labels from 0 without gaps, keeping their order. Returns how many there are.
pub(crate) fn close_gaps(labels: &mut [u32]) -> usize {
    let mut distinct = labels.to_vec();
    distinct.dedup();
    distinct.sort_unstable();
    distinct.dedup();
    for label in labels {
        *label = distinct.partition_point(|other| other < label) as u32;
    }
    distinct.len()
}

/// Builds a preconditioner that may have been written elsewhere.
pub(crate) fn build_checked<T: Number>(
    recipe: &dyn Preconditioner<T>,
    operator: &SharedOperator<T>,
    structure: &dyn Structure,
) -> Result<Box<dyn Operator<T>>, SolveError> {
    let preconditioner = recipe.build(operator, structure)?;
    if preconditioner.size() != operator.size() {
        return Err(SolveError::WrongSize {
            vector: "preconditioner's result",
            expected: operator.size(),
            found: preconditioner.size(),
        });
    }
    Ok(preconditioner)
}
