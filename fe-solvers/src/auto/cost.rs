//! What factorising and iterating cost, in visits to an entry of a sparse matrix.
//!
//! Work is counted rather than timed, so that every run makes the same choices.

use crate::{CsrMatrix, Number, direct};

/// Visits to each entry of the matrix in one iteration: the product, and a cycle of multigrid.
const ITERATION: f64 = 5.0;

/// Visits to each entry of the matrix for ordering, scaling and copying it.
const ANALYSIS: f64 = 100.0;

/// The multiplications of a dense kernel that take as long as one visit.
const DENSE_SPEED: f64 = 8.0;

/// Visits to each entry of a factor in one solve: down and up, and again to refine.
const SUBSTITUTION: f64 = 2.0;

/// Larger factors, of 2 GB if real, are not worth their memory while an iteration works.
const AFFORDABLE_ENTRIES: f64 = 2.5e8;

/// Whether a factorisation takes so little time that nothing else is worth trying.
pub fn is_small(unknowns: usize, dimension: Option<usize>) -> bool {
    match dimension {
        Some(0 | 1) => true,
        Some(2) => unknowns < 200_000,
        Some(_) => unknowns < 15_000,
        None => unknowns < 50_000,
    }
}

pub fn iteration<T: Number>(matrix: &CsrMatrix<T>) -> f64 {
    ITERATION * matrix.nnz() as f64
}

/// The cost of the direct solver.
#[derive(Clone, Copy)]
pub struct DirectCost {
    pub factorisation: f64,
    /// Infinite if the factors would be too large to keep by choice.
    pub solve: f64,
}

impl DirectCost {
    /// Takes as long as some ten iterations.
    pub fn estimate<T: Number>(matrix: &CsrMatrix<T>, is_symmetric: bool) -> Self {
        let triangles = if is_symmetric { 1.0 } else { 2.0 };
        let multiplications = direct::multiplications(matrix).unwrap_or(f64::INFINITY);
        // A column of c entries takes c²/2 multiplications, which bounds their number. For a mesh
        // the bound is about twice too high.
        let entries = (2.0 * matrix.rows() as f64 * multiplications).sqrt();
        Self {
            factorisation: ANALYSIS * matrix.nnz() as f64
                + triangles * multiplications / DENSE_SPEED,
            solve: if triangles * entries <= AFFORDABLE_ENTRIES {
                SUBSTITUTION * entries
            } else {
                f64::INFINITY
            },
        }
    }
}
