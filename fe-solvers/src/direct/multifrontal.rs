//! The multifrontal method with delayed pivots (Duff and Reid), for LU and LDLᵀ alike.
//!
//! Each supernode sums its entries of the matrix, and what its children left, into a dense front.
//! An unknown that has no stable pivot there waits for the next front.

use super::analysis::Supernodes;
use super::front::Front;
use super::symmetry::Symmetry;
use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError, vector};

/// Where the columns of the matrix come from.
#[derive(Clone, Copy)]
pub enum Columns<'a, T> {
    /// From the rows of its transpose.
    Transpose(&'a CsrMatrix<T>),
    /// From its own rows. The fronts then hold their lower triangles only.
    Mirrored(Symmetry),
}

/// Passes each front to `eliminate`, which returns its factors and its Schur complement, or `None`
/// if memory is short. Returns the factors in the order of elimination.
pub fn factorise<T: Number, Block>(
    matrix: &CsrMatrix<T>,
    columns: Columns<'_, T>,
    supernodes: &Supernodes,
    mut eliminate: impl FnMut(Front<T>) -> Option<(Block, Front<T>)>,
) -> Result<Vec<Block>, SolveError> {
    let size = matrix.rows();
    let mut assembler = Assembler {
        matrix,
        columns,
        supernodes,
        seen: vec![usize::MAX; size],
        local_row: vec![0; size],
        local_column: vec![0; size],
    };
    let mut waiting: Vec<Vec<Front<T>>> = (0..supernodes.len()).map(|_| Vec::new()).collect();
    let mut blocks = Vec::with_capacity(supernodes.len());
    for supernode in 0..supernodes.len() {
        let children = std::mem::take(&mut waiting[supernode]);
        let (block, rest) = assembler
            .assemble(supernode, children)
            .and_then(&mut eliminate)
            .ok_or(SolveError::OutOfMemory { size })?;
        blocks.push(block);
        if let Some(&first) = rest.border().first() {
            waiting[supernodes.owner[first as usize]].push(rest);
        }
    }
    Ok(blocks)
}

struct Assembler<'a, T> {
    matrix: &'a CsrMatrix<T>,
    columns: Columns<'a, T>,
    supernodes: &'a Supernodes,
    /// The last supernode on whose border each unknown lay.
    seen: Vec<usize>,
    /// Where each row and column of the matrix lies in the current front.
    local_row: Vec<usize>,
    local_column: Vec<usize>,
}

impl<T: Number> Assembler<'_, T> {
    /// The unknowns of later supernodes that this one is coupled to, in the order of elimination.
    fn border(&mut self, supernode: usize, children: &[Front<T>]) -> Vec<u32> {
        let mut border = Vec::new();
        let mut visit = |i: usize| {
            if self.supernodes.owner[i] > supernode && self.seen[i] != supernode {
                self.seen[i] = supernode;
                border.push(i as u32);
            }
        };
        for &i in children.iter().flat_map(Front::border) {
            visit(i as usize);
        }
        for &unknown in self.supernodes.unknowns(supernode) {
            row(self.matrix, unknown).for_each(|(j, _)| visit(j));
            if let Columns::Transpose(transpose) = self.columns {
                row(transpose, unknown).for_each(|(i, _)| visit(i));
            }
        }
        border.sort_unstable_by_key(|&i| self.supernodes.position[i as usize]);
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
        self.add_entries(supernode, &mut values, size);
        for child in children {
            self.add_child(&child, &mut values, size);
        }
        Some(Front {
            rows,
            columns,
            summed,
            values,
        })
    }

    fn add_entries(&self, supernode: usize, values: &mut [T], size: usize) {
        let (owner, position) = (&self.supernodes.owner, &self.supernodes.position);
        for (local, &unknown) in self.supernodes.unknowns(supernode).iter().enumerate() {
            let entries = row(self.matrix, unknown);
            match self.columns {
                Columns::Transpose(transpose) => {
                    for (j, a) in entries.filter(|&(j, _)| owner[j] >= supernode) {
                        values[local + size * self.local_column[j]] = a;
                    }
                    for (i, a) in row(transpose, unknown).filter(|&(i, _)| owner[i] > supernode) {
                        values[self.local_row[i] + size * local] = a;
                    }
                }
                Columns::Mirrored(symmetry) => {
                    for (i, a) in entries.filter(|&(i, _)| position[i] >= position[unknown]) {
                        values[self.local_row[i] + size * local] = symmetry.mirror(a);
                    }
                }
            }
        }
    }

    fn add_child(&self, child: &Front<T>, values: &mut [T], size: usize) {
        let local = |&i: &u32| self.local_row[i as usize];
        let targets: Vec<usize> = child.rows.iter().map(local).collect();
        for (k, source) in child.values.chunks_exact(targets.len()).enumerate() {
            let j = self.local_column[child.columns[k] as usize];
            let first = match self.columns {
                Columns::Transpose(_) => 0,
                // The border keeps its order, but a delayed unknown moves behind a part of it.
                Columns::Mirrored(symmetry) if k < child.summed => {
                    for (&a, &i) in source[k..].iter().zip(&targets[k..]) {
                        if i < j {
                            values[j + size * i] += symmetry.mirror(a);
                        } else {
                            values[i + size * j] += a;
                        }
                    }
                    continue;
                }
                Columns::Mirrored(_) => k,
            };
            let column = &mut values[size * j..][..size];
            for (&a, &i) in source[first..].iter().zip(&targets[first..]) {
                column[i] += a;
            }
        }
    }
}
