//! Multifrontal LU factorisation with delayed pivots (Duff and Reid).
//!
//! faer's own sparse LU allows for any row exchange in advance, so it fills like `AᵀA`. Finite
//! element patterns are symmetric, and ordering `A + Aᵀ` fills far less; one dense row, as for a
//! mean pressure, makes `AᵀA` full. Here an unknown that has no stable pivot when its turn comes
//! waits for the next front. The ordering and the dense kernels are faer's.

use faer::traits::ComplexField;

use super::Factors;
use super::front::{Eliminated, Front};
use super::ordering::Supernodes;
use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError, vector};

pub const NAME: &str = "LU";

pub struct LuFactors<T> {
    /// In the order of elimination.
    blocks: Vec<Eliminated<T>>,
    zero_pivot: Option<usize>,
}

impl<T: Number + ComplexField> LuFactors<T> {
    pub fn new(matrix: &CsrMatrix<T>) -> Result<Self, SolveError> {
        let size = matrix.rows();
        let transpose = matrix.transpose_view().to_other_storage();
        let supernodes = Supernodes::new(matrix, &transpose)?;
        let mut assembler = Assembler::new(matrix, &transpose, &supernodes);
        let mut waiting: Vec<Vec<Front<T>>> = (0..supernodes.len()).map(|_| Vec::new()).collect();
        let mut factors = Self {
            blocks: Vec::new(),
            zero_pivot: None,
        };
        for supernode in 0..supernodes.len() {
            let children = std::mem::take(&mut waiting[supernode]);
            let (block, rest) = assembler
                .assemble(supernode, children)
                .and_then(|front| front.eliminate(&mut factors.zero_pivot))
                .ok_or(SolveError::OutOfMemory { size })?;
            factors.blocks.push(block);
            if let Some(parent) = rest
                .border()
                .iter()
                .map(|&i| assembler.owner[i as usize])
                .min()
            {
                waiting[parent].push(rest);
            }
        }
        Ok(factors)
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

/// Sums a supernode's entries of the matrix, and what its children left, into a dense front.
struct Assembler<'a, T> {
    matrix: &'a CsrMatrix<T>,
    transpose: &'a CsrMatrix<T>,
    supernodes: &'a Supernodes,
    /// The supernode of each unknown.
    owner: Vec<usize>,
    /// The last supernode on whose border each unknown lay.
    seen: Vec<usize>,
    /// Where each row and column of the matrix lies in the current front.
    local_row: Vec<usize>,
    local_column: Vec<usize>,
}

impl<'a, T: Number> Assembler<'a, T> {
    fn new(
        matrix: &'a CsrMatrix<T>,
        transpose: &'a CsrMatrix<T>,
        supernodes: &'a Supernodes,
    ) -> Self {
        let size = matrix.rows();
        let mut owner = vec![0; size];
        for supernode in 0..supernodes.len() {
            for &i in supernodes.unknowns(supernode) {
                owner[i] = supernode;
            }
        }
        Self {
            matrix,
            transpose,
            supernodes,
            owner,
            seen: vec![usize::MAX; size],
            local_row: vec![0; size],
            local_column: vec![0; size],
        }
    }

    /// The unknowns of later supernodes that this one is coupled to.
    fn border(&mut self, supernode: usize, children: &[Front<T>]) -> Vec<u32> {
        let own = self.supernodes.unknowns(supernode).iter();
        let coupled = own.flat_map(|&i| row(self.matrix, i).chain(row(self.transpose, i)));
        let inherited = children.iter().flat_map(Front::border).map(|&i| i as usize);
        let mut border = Vec::new();
        coupled.map(|(j, _)| j).chain(inherited).for_each(|i| {
            if self.owner[i] > supernode && self.seen[i] != supernode {
                self.seen[i] = supernode;
                border.push(i as u32);
            }
        });
        // One order in all fronts makes the sums below run forwards through memory.
        border.sort_unstable_by_key(|&i| (self.owner[i as usize], i));
        border
    }

    /// `None` if memory is short.
    fn assemble(&mut self, supernode: usize, children: Vec<Front<T>>) -> Option<Front<T>> {
        let own = self.supernodes.unknowns(supernode);
        let mut rows: Vec<u32> = own.iter().map(|&i| i as u32).collect();
        let mut columns = rows.clone();
        for child in &children {
            rows.extend(&child.rows[..child.summed]);
            columns.extend(&child.columns[..child.summed]);
        }
        let summed = rows.len();
        let border = self.border(supernode, &children);
        rows.extend(&border);
        columns.extend(&border);
        let size = rows.len();
        for local in 0..size {
            self.local_row[rows[local] as usize] = local;
            self.local_column[columns[local] as usize] = local;
        }

        let mut values: Vec<T> = vector::try_zeros(size * size)?;
        for (local, &unknown) in own.iter().enumerate() {
            for (j, a) in row(self.matrix, unknown).filter(|&(j, _)| self.owner[j] >= supernode) {
                values[local + size * self.local_column[j]] = a;
            }
            for (i, a) in row(self.transpose, unknown).filter(|&(i, _)| self.owner[i] > supernode) {
                values[self.local_row[i] + size * local] = a;
            }
        }
        for child in children {
            let targets: Vec<usize> = child
                .rows
                .iter()
                .map(|&i| self.local_row[i as usize])
                .collect();
            for (source, &j) in child.values.chunks_exact(targets.len()).zip(&child.columns) {
                let column = &mut values[size * self.local_column[j as usize]..][..size];
                for (&a, &i) in source.iter().zip(&targets) {
                    column[i] += a;
                }
            }
        }
        Some(Front {
            rows,
            columns,
            summed,
            values,
        })
    }
}
