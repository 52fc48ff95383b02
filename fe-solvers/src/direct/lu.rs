//! Multifrontal LU factorisation.
//!
//! faer's own sparse LU allows for any row exchange in advance, so it fills like `AᵀA`. Finite
//! element patterns are symmetric, and ordering `A + Aᵀ` fills far less; one dense row, as for a
//! mean pressure, makes `AᵀA` full.

use faer::traits::ComplexField;

use super::Factors;
use super::analysis::Analysis;
use super::front::Eliminated;
use super::multifrontal::{self, Columns};
use crate::{CsrMatrix, Number, SolveError};

pub const NAME: &str = "LU";

pub struct LuFactors<T> {
    /// In the order of elimination.
    blocks: Vec<Eliminated<T>>,
    zero_pivot: Option<usize>,
}

impl<T: Number + ComplexField> LuFactors<T> {
    pub fn new(matrix: &CsrMatrix<T>, analysis: &mut Analysis) -> Result<Self, SolveError> {
        let transpose = matrix.transpose_view().to_other_storage();
        let (columns, supernodes) = (Columns::Transpose(&transpose), analysis.supernodes()?);
        let mut zero_pivot = None;
        let blocks = multifrontal::factorise(matrix, columns, supernodes, |front| {
            front.eliminate(&mut zero_pivot)
        })?;
        Ok(Self { blocks, zero_pivot })
    }
}

impl<T: Number> Factors<T> for LuFactors<T> {
    fn solve(&self, x: &mut [T]) {
        let (mut by_row, mut local) = (x.to_vec(), Vec::new());
        for block in &self.blocks {
            block.solve_lower(&mut by_row, &mut local);
        }
        for block in self.blocks.iter().rev() {
            block.solve_upper(&by_row, x, &mut local);
        }
    }

    fn solve_adjoint(&self, x: &mut [T]) {
        let (mut by_column, mut local) = (x.to_vec(), Vec::new());
        for block in &self.blocks {
            block.solve_upper_adjoint(&mut by_column, &mut local);
        }
        for block in self.blocks.iter().rev() {
            block.solve_lower_adjoint(&by_column, x, &mut local);
        }
    }

    fn zero_pivot(&self) -> Option<usize> {
        self.zero_pivot
    }
}
