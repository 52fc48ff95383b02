//! The map between full and reduced vectors, u = R x + g.

use super::{Constraints, Fixed};
use crate::dofs::ABSENT;
use crate::space::blocks::{by_rows, select};
use crate::space::{CsrMatrix, Function, Number, SpaceError, check_len};

impl Fixed {
    fn reduced(&self, len: usize) -> &[u32] {
        self.reduced.get_or_init(|| {
            let mut reduced = vec![0; len];
            for &unknown in self.values.keys() {
                reduced[unknown] = ABSENT;
            }
            for (entry, index) in reduced
                .iter_mut()
                .filter(|entry| **entry != ABSENT)
                .zip(0..)
            {
                *entry = index;
            }
            reduced
        })
    }

    pub(super) fn free(&self, len: usize) -> impl Iterator<Item = usize> + '_ {
        let reduced = self.reduced(len);
        (0..len).filter(|&unknown| reduced[unknown] != ABSENT)
    }
}

impl<const D: usize, K> Constraints<D, K> {
    /// The system for the free unknowns: RᵀA R and Rᵀ(b − A g).
    pub fn reduce<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
        vector: &[T],
    ) -> Result<(CsrMatrix<T>, Vec<T>), SpaceError> {
        Ok((
            self.reduce_matrix(matrix)?,
            self.reduce_vector(matrix, vector)?,
        ))
    }

    /// RᵀA R: the rows and columns of the free unknowns. It does not depend on the values.
    pub fn reduce_matrix<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
    ) -> Result<CsrMatrix<T>, SpaceError> {
        self.space.numbering.check_matrix(matrix.shape())?;
        let reduced = self.fixed.reduced(self.space.len());
        let renumber = |column: usize| Some(reduced[column]).filter(|&index| index != ABSENT);
        Ok(select(
            matrix,
            self.free_unknowns(),
            self.free_count(),
            renumber,
        ))
    }

    /// Rᵀ(b − A g): the right-hand side of the reduced system. `matrix` is the full one.
    pub fn reduce_vector<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
        vector: &[T],
    ) -> Result<Vec<T>, SpaceError> {
        self.space.numbering.check_matrix(matrix.shape())?;
        let mut reduced = self.restrict(vector)?;
        if self
            .fixed
            .values
            .values()
            .any(|value| value.re != 0.0 || value.im != 0.0)
        {
            let mut prescribed = vec![T::default(); self.space.len()];
            self.overwrite(&mut prescribed)?;
            let matrix = by_rows(matrix);
            for (entry, row) in reduced.iter_mut().zip(self.free_unknowns()) {
                for k in matrix.indptr().outer_inds_sz(row) {
                    *entry -= matrix.data()[k] * prescribed[matrix.indices()[k] as usize];
                }
            }
        }
        Ok(reduced)
    }

    /// Rᵀb: a load or a residual as the free unknowns feel it, without the prescribed values' share.
    pub fn restrict<T: Number>(&self, vector: &[T]) -> Result<Vec<T>, SpaceError> {
        self.space.numbering.check_len(vector.len())?;
        Ok(self
            .free_unknowns()
            .map(|unknown| vector[unknown])
            .collect())
    }

    /// R x + g: the function with these free unknowns and the prescribed values.
    pub fn expand<T: Number>(&self, reduced: &[T]) -> Result<Function<D, K, T>, SpaceError> {
        check_len(reduced.len(), self.free_count(), "free unknowns")?;
        let mut values = vec![T::default(); self.space.len()];
        for (unknown, &value) in self.free_unknowns().zip(reduced) {
            values[unknown] = value;
        }
        self.overwrite(&mut values)?;
        self.space.function(values)
    }

    /// A function's free unknowns, with the prescribed values in place of its others.
    pub fn impose<T: Number>(
        &self,
        function: &Function<D, K, T>,
    ) -> Result<Function<D, K, T>, SpaceError> {
        if *function.space() != self.space {
            return Err(SpaceError::OtherSpace {
                what: "the function to constrain",
            });
        }
        let mut function = function.clone();
        self.overwrite(function.values_mut())?;
        Ok(function)
    }

    fn overwrite<T: Number>(&self, values: &mut [T]) -> Result<(), SpaceError> {
        for (&unknown, &value) in &self.fixed.values {
            if !T::COMPLEX && value.im != 0.0 {
                return Err(SpaceError::ComplexValue {
                    at: self.space.unknown(unknown)?.position,
                });
            }
            values[unknown] = T::narrow(value);
        }
        Ok(())
    }
}
