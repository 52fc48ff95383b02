//! Tables of basis functions, shared among the groups of one assembly.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::product::{COLUMNS, Panels};
use crate::kernel::DERIVATIVES;
use crate::reference::{Basis, Table};

/// A basis at the points of a rule. Its methods take a [`row`] for a derivative.
pub(super) struct Tabulation {
    /// One for each component. None stand for an argument that the form lacks: one function,
    /// which is 1.
    tables: Vec<Table>,
    pub functions: usize,
    pub points: usize,
    by_function: [OnceLock<Panels>; 3 * DERIVATIVES],
    strips: [OnceLock<Panels<COLUMNS>>; 3 * DERIVATIVES],
}

impl Tabulation {
    /// The stand-in for a missing argument.
    pub fn one(points: usize) -> Self {
        Self {
            tables: Vec::new(),
            functions: 1,
            points,
            by_function: [const { OnceLock::new() }; 3 * DERIVATIVES],
            strips: [const { OnceLock::new() }; 3 * DERIVATIVES],
        }
    }

    /// One derivative of every function at one point.
    #[inline(always)]
    pub fn row(&self, point: usize, derivative: usize) -> &[f64] {
        self.tables
            .get(derivative / DERIVATIVES)
            .map_or(&[1.0], |table| table.row(point, derivative % DERIVATIVES))
    }

    /// The matrix with a row for each function and a column for each point.
    #[inline]
    pub fn by_function(&self, derivative: usize) -> &Panels {
        self.by_function[derivative].get_or_init(|| {
            Panels::new(self.functions, self.points, |i, q| {
                self.row(q, derivative)[i]
            })
        })
    }

    /// At each point, the [`COLUMNS`] functions from `first` on, which is a multiple of that.
    #[inline]
    pub fn strip(&self, derivative: usize, first: usize) -> &[[f64; COLUMNS]] {
        let strips = || {
            Panels::new(self.functions, self.points, |i, q| {
                self.row(q, derivative)[i]
            })
        };
        self.strips[derivative].get_or_init(strips).panel(first)
    }

    /// The matrix with a column for each function, and a row for each of `derivatives` at each of
    /// the first `points` points.
    pub fn by_point(&self, derivatives: &[usize], points: usize) -> Panels {
        Panels::new(derivatives.len() * points, self.functions, |row, i| {
            self.row(row % points, derivatives[row / points])[i]
        })
    }

    /// Whether a derivative is the same at every point, to within the rounding of the table.
    pub fn is_constant(&self, derivative: usize) -> bool {
        let first = self.row(0, derivative);
        let tolerance = ROUNDING * first.iter().fold(0.0, |size, x| x.abs().max(size));
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance;
        (1..self.points).all(|q| self.row(q, derivative).iter().zip(first).all(close))
    }
}

/// The noise in a table, relative to its largest entry.
pub(super) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The number of one derivative of one component of an element's functions. For a scalar element
/// it is that of the derivative.
pub(super) fn row(component: usize, derivative: usize) -> usize {
    component * DERIVATIVES + derivative
}

/// The order of the derivative in a [`row`].
pub(super) fn order(row: usize) -> usize {
    let derivative = row % DERIVATIVES;
    usize::from(derivative > 0) + usize::from(derivative > 3)
}

/// The tabulations made so far, by the address of the basis, the order and the points. The many
/// groups of interior facets need only a few.
#[derive(Default)]
pub(super) struct Tables(HashMap<(usize, usize, Vec<u64>), Arc<Tabulation>>);

impl Tables {
    /// `bases` has one basis for each component.
    pub fn get(&mut self, bases: &[Basis], points: &[[f64; 3]], order: usize) -> Arc<Tabulation> {
        let bits = points.as_flattened().iter().map(|x| x.to_bits()).collect();
        let entry = self.0.entry((bases.as_ptr().addr(), order, bits));
        Arc::clone(entry.or_insert_with(|| {
            Arc::new(Tabulation {
                tables: bases.iter().map(|b| b.tabulate(points, order)).collect(),
                functions: bases[0].len(),
                ..Tabulation::one(points.len())
            })
        }))
    }
}
