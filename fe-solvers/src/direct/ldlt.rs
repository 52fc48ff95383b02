//! Multifrontal `L D Lᵀ` factorisation of symmetric indefinite matrices (Duff and Reid).
//!
//! faer's own exchanges rows within a supernode only, which fails where a supernode holds nothing
//! but multipliers, and it takes no complex symmetric matrix.

use faer::traits::ComplexField;

use super::Factors;
use super::analysis::Analysis;
use super::dense::{dot, gather, scatter, subtract_multiple, sum_of_products};
use super::multifrontal::{self, Columns};
use super::symmetric_front::{self, Pivots};
use super::symmetry::Symmetry;
use crate::{CsrMatrix, Number, SolveError};

pub const NAME: &str = "LDLT";

pub struct LdltFactors<T> {
    symmetry: Symmetry,
    /// In the order of elimination.
    blocks: Vec<Block<T>>,
    pivots: Pivots,
}

/// The columns of `L` and the part of `D` that one front yields.
pub struct Block<T> {
    /// The pivots, then the other unknowns of the front.
    pub unknowns: Vec<u32>,
    /// The entries of `L` below its unit diagonal, column after column.
    pub lower: Vec<T>,
    /// For each pivot, the entries of `D⁻¹` on and below the diagonal.
    pub inverse: Vec<[T; 2]>,
}

impl<T: Number + ComplexField> LdltFactors<T> {
    pub fn new(
        matrix: &CsrMatrix<T>,
        symmetry: Symmetry,
        analysis: &mut Analysis,
    ) -> Result<Self, SolveError> {
        let mut pivots = Pivots::default();
        let (columns, supernodes) = (Columns::Mirrored(symmetry), analysis.supernodes()?);
        let blocks = multifrontal::factorise(matrix, columns, supernodes, |front| {
            symmetric_front::eliminate(front, symmetry, &mut pivots)
        })?;
        let entries: usize = blocks.iter().map(|block| block.lower.len()).sum();
        log::debug!("{NAME}: {entries} entries below the diagonal");
        Ok(Self {
            symmetry,
            blocks,
            pivots,
        })
    }
}

impl<T: Number> Block<T> {
    /// This block's share of `x = D⁻¹ L⁻¹ x`.
    fn forward(&self, symmetry: Symmetry, x: &mut [T], local: &mut Vec<T>) {
        gather(x, &self.unknowns, local);
        let mut lower = &self.lower[..];
        for k in 0..self.inverse.len() {
            let (known, rest) = local.split_at_mut(k + 1);
            subtract_multiple(rest, known[k], lower);
            lower = &lower[rest.len()..];
        }
        let mut from_above = T::zero();
        for (k, &[diagonal, below]) in self.inverse.iter().enumerate() {
            let value = local[k];
            local[k] = diagonal * value + std::mem::take(&mut from_above);
            if !below.is_zero() {
                let from_below = symmetry.mirror(below) * local[k + 1];
                local[k] += from_below;
                from_above = below * value;
            }
        }
        scatter(local, &self.unknowns, x);
    }

    /// This block's share of `x = L⁻ᵀ x`.
    fn backward(&self, symmetry: Symmetry, x: &mut [T], local: &mut Vec<T>) {
        gather(x, &self.unknowns, local);
        let mut lower = &self.lower[..];
        for k in (0..self.inverse.len()).rev() {
            let (rest, known) = local.split_at_mut(k + 1);
            let (earlier, column) = lower.split_at(lower.len() - known.len());
            rest[k] -= match symmetry {
                Symmetry::Hermitian => dot(column, known),
                Symmetry::Complex => sum_of_products(column, known, |a| a),
            };
            lower = earlier;
        }
        scatter(&local[..self.inverse.len()], &self.unknowns, x);
    }
}

impl<T: Number> Factors<T> for LdltFactors<T> {
    fn solve(&self, x: &mut [T]) {
        let mut local = Vec::new();
        for block in &self.blocks {
            block.forward(self.symmetry, x, &mut local);
        }
        for block in self.blocks.iter().rev() {
            block.backward(self.symmetry, x, &mut local);
        }
    }

    fn solve_adjoint(&self, x: &mut [T]) {
        // The adjoint of a complex symmetric matrix is its conjugate.
        let conjugate = |x: &mut [T]| {
            if self.symmetry == Symmetry::Complex {
                x.iter_mut().for_each(|x| *x = x.conj());
            }
        };
        conjugate(x);
        self.solve(x);
        conjugate(x);
    }

    fn zero_pivot(&self) -> Option<usize> {
        self.pivots.zero
    }

    fn negative_eigenvalues(&self) -> Option<usize> {
        (self.symmetry == Symmetry::Hermitian).then_some(self.pivots.negative)
    }
}
