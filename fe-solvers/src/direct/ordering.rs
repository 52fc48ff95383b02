//! The order of elimination: faer's approximate minimum degree, and its supernodes.

use faer::Side;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};

use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError};

/// The upper triangle of a symmetric pattern, by columns. The indices are `usize` because faer
/// counts the entries of the factor in the same type.
pub struct Triangle {
    starts: Vec<usize>,
    indices: Vec<usize>,
}

impl Triangle {
    /// `append(j, indices)` pushes the rows of column `j`, in rising order.
    pub fn new(size: usize, mut append: impl FnMut(usize, &mut Vec<usize>)) -> Self {
        let (mut starts, mut indices) = (vec![0], Vec::new());
        for j in 0..size {
            append(j, &mut indices);
            starts.push(indices.len());
        }
        Self { starts, indices }
    }

    pub fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.indices)
    }

    pub fn analyse(
        &self,
        supernodal_flop_ratio_threshold: SupernodalThreshold,
    ) -> Result<SymbolicCholesky<usize>, SolveError> {
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold,
            ..Default::default()
        };
        factorize_symbolic_cholesky(self.pattern(), Side::Upper, SymmetricOrdering::Amd, params)
            .map_err(|_| SolveError::OutOfMemory {
                size: self.starts.len() - 1,
            })
    }
}

/// The unknowns in groups that are eliminated together, in an order that keeps the fill of
/// `A + Aᵀ` low.
pub struct Supernodes {
    order: Vec<usize>,
    ends: Vec<usize>,
}

impl Supernodes {
    pub fn new<T: Number>(
        matrix: &CsrMatrix<T>,
        transpose: &CsrMatrix<T>,
    ) -> Result<Self, SolveError> {
        let size = matrix.rows();
        let mut column = Vec::new();
        let triangle = Triangle::new(size, |j, indices| {
            for half in [matrix, transpose] {
                column.extend(row(half, j).map(|(i, _)| i).take_while(|&i| i < j));
            }
            column.sort_unstable();
            column.dedup();
            indices.append(&mut column);
            indices.push(j);
        });
        let symbolic = triangle.analyse(SupernodalThreshold::FORCE_SUPERNODAL)?;
        let order = symbolic
            .perm()
            .map_or_else(|| (0..size).collect(), |p| p.arrays().0.to_vec());
        let ends = match symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(nodes) => nodes.supernode_end().to_vec(),
            // faer declines to form supernodes when there is nothing to eliminate.
            SymbolicCholeskyRaw::Simplicial(_) => (1..=size).collect(),
        };
        Ok(Self { order, ends })
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn unknowns(&self, supernode: usize) -> &[usize] {
        let start = if supernode == 0 {
            0
        } else {
            self.ends[supernode - 1]
        };
        &self.order[start..self.ends[supernode]]
    }
}
