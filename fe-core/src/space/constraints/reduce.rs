//! The map between full and reduced vectors, u = R x + g.

use num_complex::Complex64;

use super::Constraints;
use super::eliminate::Map;
use crate::dofs::ABSENT;
use crate::space::blocks::{by_rows, select};
use crate::space::{CsrMatrix, Function, Number, SpaceError, check_len};

impl<const D: usize, K> Constraints<D, K> {
    /// The system for the free unknowns: RᴴA R and Rᴴ(b − A g).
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

    /// RᴴA R. It does not depend on the prescribed values, and its pattern depends only on that of
    /// the matrix.
    pub fn reduce_matrix<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
    ) -> Result<CsrMatrix<T>, SpaceError> {
        self.space.numbering.check_matrix(matrix.shape())?;
        let map = self.checked_map::<T>()?;
        if !map.is_selection {
            return Ok(project(&by_rows(matrix), &map.operator()));
        }
        let renumber = |column: usize| Some(map.reduced[column]).filter(|&index| index != ABSENT);
        Ok(select(matrix, map.free(), self.free_count(), renumber))
    }

    /// Rᴴ(b − A g): the right-hand side of the reduced system. `matrix` is the full one.
    pub fn reduce_vector<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
        vector: &[T],
    ) -> Result<Vec<T>, SpaceError> {
        self.space.numbering.check_matrix(matrix.shape())?;
        self.space.numbering.check_len(vector.len())?;
        if self.offsets()?.iter().all(|&g| g == Complex64::ZERO) {
            return self.restrict(vector);
        }
        let mut vector = vector.to_vec();
        subtract_product(&mut vector, matrix, &self.offset()?);
        self.restrict(&vector)
    }

    /// Rᴴb: a load or a residual as the free unknowns feel it, without the prescribed values' share.
    ///
    /// For the free unknowns of a function, use [`free_values`](Self::free_values).
    pub fn restrict<T: Number>(&self, vector: &[T]) -> Result<Vec<T>, SpaceError> {
        let mut reduced = self.free_values(vector)?;
        let map = self.checked_map::<T>()?;
        for (unknown, row) in &map.constrained {
            for &(free, c) in &row.terms {
                reduced[map.reduced[free] as usize] += T::narrow(c.conj()) * vector[*unknown];
            }
        }
        Ok(reduced)
    }

    /// The entries of the free unknowns: the x that [`expand`](Self::expand) turns into these
    /// values, if they obey the constraints.
    pub fn free_values<T: Number>(&self, values: &[T]) -> Result<Vec<T>, SpaceError> {
        self.space.numbering.check_len(values.len())?;
        Ok(self.free_unknowns().map(|i| values[i]).collect())
    }

    /// R x + g: the function that has these free unknowns and obeys the constraints.
    pub fn expand<T: Number>(&self, reduced: &[T]) -> Result<Function<D, K, T>, SpaceError> {
        check_len(reduced.len(), self.free_count(), "free unknowns")?;
        let mut values = vec![T::default(); self.space.len()];
        for (unknown, &value) in self.free_unknowns().zip(reduced) {
            values[unknown] = value;
        }
        self.overwrite(&mut values)?;
        self.space.function(values)
    }

    /// The function that has the free unknowns of this one, and obeys the constraints.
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

    /// R, with a row for each unknown of the space and a column for each free one.
    pub fn operator<T: Number>(&self) -> Result<CsrMatrix<T>, SpaceError> {
        Ok(self.checked_map::<T>()?.operator())
    }

    /// g, with an entry for each unknown of the space. Those of the free unknowns are zero.
    pub fn offset<T: Number>(&self) -> Result<Vec<T>, SpaceError> {
        let mut values = vec![T::default(); self.space.len()];
        self.overwrite(&mut values)?;
        Ok(values)
    }

    /// The map, if the conditions are valid and R has entries of type `T`.
    fn checked_map<T: Number>(&self) -> Result<&Map, SpaceError> {
        self.check()?;
        match self.map().complex {
            Some(unknown) if !T::COMPLEX => Err(SpaceError::ComplexValue {
                at: self.space.unknown(unknown)?.position,
            }),
            _ => Ok(self.map()),
        }
    }

    fn overwrite<T: Number>(&self, values: &mut [T]) -> Result<(), SpaceError> {
        let rows = &self.checked_map::<T>()?.constrained;
        for ((unknown, row), &offset) in rows.iter().zip(self.offsets()?) {
            if !T::COMPLEX && offset.im != 0.0 {
                return Err(SpaceError::ComplexValue {
                    at: self.space.unknown(*unknown)?.position,
                });
            }
            let terms = row.terms.iter().map(|&(i, c)| T::narrow(c) * values[i]);
            values[*unknown] = terms.fold(T::narrow(offset), |sum, term| sum + term);
        }
        Ok(())
    }
}

impl Map {
    fn operator<T: Number>(&self) -> CsrMatrix<T> {
        let (mut starts, mut indices, mut data) = (vec![0], Vec::new(), Vec::new());
        let mut rows = self.constrained.iter();
        for &index in &self.reduced {
            if index != ABSENT {
                indices.push(index);
                data.push(T::one());
            } else if let Some((_, row)) = rows.next() {
                indices.extend(row.terms.iter().map(|term| self.reduced[term.0]));
                data.extend(row.terms.iter().map(|term| T::narrow(term.1)));
            }
            starts.push(indices.len() as u32);
        }
        let len = self.reduced.len();
        CsrMatrix::new((len, len - self.constrained.len()), starts, indices, data)
    }
}

/// The entries of a row, or of a column if the matrix is stored by columns.
fn entries<T: Number>(matrix: &CsrMatrix<T>, outer: usize) -> impl Iterator<Item = (usize, T)> {
    let range = matrix.indptr().outer_inds_sz(outer);
    range.map(|k| (matrix.indices()[k] as usize, matrix.data()[k]))
}

/// vector −= matrix × values
pub(super) fn subtract_product<T: Number>(vector: &mut [T], matrix: &CsrMatrix<T>, values: &[T]) {
    let matrix = by_rows(matrix);
    for (row, entry) in vector.iter_mut().enumerate() {
        entries(&matrix, row).for_each(|(column, a)| *entry -= a * values[column]);
    }
}

/// RᴴA R row by row, without storing A R. Entries that cancel stay in the pattern.
///
/// They are set to zero, though. The stiffness of a rigid body that nothing holds is all rounding,
/// which a solver that scales the matrix would take for a regular one.
fn project<T: Number>(matrix: &CsrMatrix<T>, operator: &CsrMatrix<T>) -> CsrMatrix<T> {
    const NOISE: f64 = 8.0 * f64::EPSILON;
    let (by_columns, len) = (operator.to_csc(), operator.cols());
    let (mut sums, mut last_row) = (vec![(T::default(), 0.0); len], vec![usize::MAX; len]);
    let mut starts = vec![0];
    let mut indices = Vec::with_capacity(matrix.nnz());
    let mut data = Vec::with_capacity(matrix.nnz());
    for row in 0..len {
        let start = indices.len();
        for (i, left) in entries(&by_columns, row) {
            for (j, entry) in entries(matrix, i) {
                for (column, right) in entries(operator, j) {
                    if std::mem::replace(&mut last_row[column], row) != row {
                        indices.push(column as u32);
                    }
                    let (term, (sum, size)) = (left.conjugate() * entry * right, &mut sums[column]);
                    *sum += term;
                    *size += term.norm1();
                }
            }
        }
        indices[start..].sort_unstable();
        let columns = indices[start..].iter();
        data.extend(
            columns.map(|&column| match std::mem::take(&mut sums[column as usize]) {
                (sum, size) if sum.norm1() < NOISE * size && size.is_finite() => T::default(),
                (sum, _) => sum,
            }),
        );
        starts.push(indices.len() as u32);
    }
    indices.shrink_to_fit();
    data.shrink_to_fit();
    CsrMatrix::new((len, len), starts, indices, data)
}
