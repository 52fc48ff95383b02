//! Diagonal mass matrices.

use super::TimeError;
use super::error::check_matrix;
use super::reduction::by_summed_rows;
use crate::matrix::{by_rows, diagonal, row};
use crate::{CsrMatrix, vector};

/// A row sum this small beside the diagonal is zero but for rounding or a slight curvature.
const NEGLIGIBLE: f64 = 1e-8;

/// A diagonal this small beside the rest of its row belongs to a basis function that vanishes, up
/// to rounding, where the mass is.
const VANISHING: f64 = 1e-12;

/// A way to make a mass matrix diagonal. Both keep the total mass, and suit unknowns that are
/// values at nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lumping {
    /// Each unknown gets the sum of its row. For quadratic triangles and tetrahedra, and for
    /// serendipity elements, some sums are not positive.
    RowSums,
    /// The diagonal, scaled to keep the mass of each set of coupled unknowns. It is positive for
    /// any degree. On affine cells of one type, each of constant density, it is the method of
    /// Hinton, Rock and Zienkiewicz.
    ScaledDiagonal,
}

impl Lumping {
    /// The lumped matrix. Lump before applying constraints, which would lose mass.
    ///
    /// An unknown without mass stays so. Any other must get a positive one.
    pub fn apply(self, mass: &CsrMatrix) -> Result<CsrMatrix, TimeError> {
        let (mass, size) = (&*by_rows(mass), mass.rows());
        check_matrix("mass matrix", mass, size)?;
        let own = diagonal(mass);
        let is_massless = |i: usize| {
            let neighbours = row(mass, i).filter(|entry| entry.1 != 0.0);
            let scale = vector::largest(neighbours.map(|(j, _)| own[j]));
            row(mass, i).all(|(_, a)| a.abs() <= VANISHING * scale)
                && own[i].abs() <= VANISHING * VANISHING * scale
        };
        let mut masses: Vec<f64> = (0..size)
            .map(|i| row(mass, i).map(|entry| entry.1).sum())
            .collect();
        if self == Self::ScaledDiagonal {
            for set in coupled_sets(mass) {
                let total = |values: &[f64]| set.iter().map(|&i| values[i]).sum::<f64>();
                let factor = total(&masses) / total(&own);
                set.iter().for_each(|&i| masses[i] = factor * own[i]);
            }
        }
        for (row, mass) in masses.iter_mut().enumerate() {
            if is_massless(row) {
                *mass = 0.0;
            } else if !mass.is_finite() || *mass <= NEGLIGIBLE * own[row].abs() {
                return Err(TimeError::NonPositiveMass { row, mass: *mass });
            }
        }
        Ok(by_summed_rows(size, |i, entries| {
            entries.push((i, masses[i]))
        }))
    }
}

/// The connected parts of the graph of the entries that are not zero: fields, components, bodies.
fn coupled_sets(matrix: &CsrMatrix) -> Vec<Vec<usize>> {
    let (mut sets, mut seen) = (Vec::new(), vec![false; matrix.rows()]);
    for first in 0..matrix.rows() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut set, mut next) = (vec![first], 0);
        while let Some(&i) = set.get(next) {
            let coupled = row(matrix, i)
                .filter(|entry| entry.1 != 0.0)
                .map(|entry| entry.0);
            set.extend(coupled.filter(|&j| !std::mem::replace(&mut seen[j], true)));
            next += 1;
        }
        sets.push(set);
    }
    sets
}
