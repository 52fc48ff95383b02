//! The way from a field's unknowns on a cell to its derivatives at the points, and back.
//!
//! On a tensor-product element a derivative is a *path* of small matrices, one along each axis, and
//! paths that begin alike share their first steps. With n functions each way, a hexahedron then
//! takes about n⁴ operations and not n⁶. For any other element the path is one dense table.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::steps::{Axis, Step};
use crate::assembly::factors::{Factors, order_along};
use crate::assembly::product::Panels;
use crate::assembly::pullback::Argument;
use crate::assembly::tables::Tabulation;

/// A matrix on a path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Factor {
    /// From functions to points: a derivative, or the product of two, entry by entry.
    Table(usize, Option<usize>),
    /// From values at the points to their slopes there.
    Slope,
}

/// Factors, each with its axis.
pub(super) type Path = Vec<(usize, Factor)>;

/// A field on one side. Its unknowns lie in the working array by column and function; a column is
/// the real or the imaginary part of a component.
pub(super) struct Operand {
    pub argument: Argument,
    pub start: usize,
    pub columns: usize,
    pub table: Arc<Tabulation>,
    /// If there are any, the functions are in the order of their lattice.
    pub factors: Option<Factors>,
}

impl Operand {
    /// The place of the unknowns.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.columns * self.table.functions
    }

    /// The element's function at a place of a column.
    pub fn function(&self, place: usize) -> usize {
        self.factors.as_ref().map_or(place, |f| f.lattice[place])
    }

    /// The path to a derivative, or to its product with another.
    pub fn path(&self, derivative: usize, other: Option<usize>) -> Path {
        let table = |a: usize, b: Option<usize>| match b {
            Some(b) => Factor::Table(a.min(b), Some(a.max(b))),
            None => Factor::Table(a, None),
        };
        let Some(factors) = &self.factors else {
            return vec![(0, table(derivative, other))];
        };
        let axes = 0..factors.dim;
        // With enough points the values there determine the polynomial. Differentiating those takes
        // six passes for a gradient in 3D, and not eight.
        if other.is_none() && factors.points >= factors.functions {
            let slopes = |axis| vec![(axis, Factor::Slope); order_along(derivative, axis)];
            let values = axes.clone().map(|axis| (axis, Factor::Table(0, None)));
            return values.chain(axes.flat_map(slopes)).collect();
        }
        let orders = |axis| {
            (
                order_along(derivative, axis),
                other.map(|d| order_along(d, axis)),
            )
        };
        axes.map(|axis| (axis, table(orders(axis).0, orders(axis).1)))
            .collect()
    }

    /// The steps from the unknowns to the ends of `paths` or, if `transposed`, back. The ends lie
    /// from `ends` on, by column, path and point. The steps use the array from `scratch` on, and
    /// `len` grows to cover that.
    pub fn steps(
        &self,
        paths: &[Path],
        [ends, scratch]: [usize; 2],
        transposed: bool,
        len: &mut usize,
    ) -> Vec<Step> {
        let (functions, points) = (self.table.functions, self.table.points);
        if paths.is_empty() {
            return Vec::from_iter(transposed.then(|| Step::Fill(self.range(), 0.0)));
        }
        let Some(factors) = &self.factors else {
            return vec![self.dense(paths, ends, transposed)];
        };
        let mut steps = Vec::new();
        for column in 0..self.columns {
            let end = |index: usize| ends + (column * paths.len() + index) * points;
            let mut places: BTreeMap<_, _> =
                paths.iter().map(|p| &p[..]).zip((0..).map(end)).collect();
            // On the way back, these hold something before the first step.
            let mut filled: Vec<usize> = places.values().copied().collect();
            places.insert(&[], self.start + column * functions);
            let (mut axes, mut free): (Vec<Axis>, _) = (Vec::new(), scratch);
            for path in paths {
                let mut extents = vec![factors.functions; factors.dim];
                for (index, &(axis, factor)) in path.iter().enumerate() {
                    let (inputs, before) = (extents[axis], extents.iter().product::<usize>());
                    extents[axis] = factors.points;
                    let after = extents.iter().product::<usize>();
                    let from = places[&path[..index]];
                    let to = *places.entry(&path[..=index]).or_insert_with(|| {
                        free += after;
                        free - after
                    });
                    if axes.iter().all(|known| known.to.start != to) {
                        axes.push(Axis {
                            matrix: matrix(factors, factor),
                            inputs,
                            stride: extents[..axis].iter().product(),
                            from: from..from + before,
                            to: to..to + after,
                            adds: false,
                        });
                    }
                }
            }
            *len = free.max(*len);
            if transposed {
                axes.reverse();
                for axis in &mut axes {
                    axis.transpose();
                    axis.adds = filled.contains(&axis.to.start);
                    filled.push(axis.to.start);
                }
            }
            steps.extend(axes.into_iter().map(Step::Axis));
        }
        steps
    }

    fn dense(&self, paths: &[Path], ends: usize, transposed: bool) -> Step {
        let table = &*self.table;
        let rows = paths.len() * table.points;
        let entry = |row: usize, function: usize| {
            let value = |derivative| table.row(row % table.points, derivative)[function];
            match paths[row / table.points][0].1 {
                Factor::Table(a, b) => value(a) * b.map_or(1.0, value),
                Factor::Slope => unreachable!("only a lattice has slopes"),
            }
        };
        let (unknowns, ends) = (self.range(), ends..ends + self.columns * rows);
        let (matrix, from, to) = if transposed {
            let matrix = Panels::new(table.functions, rows, |i, row| entry(row, i));
            (matrix, ends, unknowns)
        } else {
            (Panels::new(rows, table.functions, entry), unknowns, ends)
        };
        Step::Dense { matrix, from, to }
    }
}

/// The entries of a factor, by output and input.
fn matrix(factors: &Factors, factor: Factor) -> Vec<f64> {
    let Factor::Table(a, b) = factor else {
        return factors.slopes();
    };
    let product = |(k, value): (usize, &f64)| value * b.map_or(1.0, |b| factors.values[b][k]);
    factors.values[a].iter().enumerate().map(product).collect()
}

impl Axis {
    fn transpose(&mut self) {
        let outputs = self.matrix.len() / self.inputs;
        let entry = |k: usize| self.matrix[k % outputs * self.inputs + k / outputs];
        self.matrix = (0..self.matrix.len()).map(entry).collect();
        self.inputs = outputs;
        std::mem::swap(&mut self.from, &mut self.to);
    }
}
