//! Incomplete factorisations by levels of fill.
//!
//! On a symmetric pattern the LU factors of a Hermitian matrix are `L` and `D Lᴴ`, so one
//! elimination serves both kinds. They differ in what they ask of a pivot.

use std::collections::BTreeMap;
use std::ops::Range;

use super::entries_of;
use super::jacobi::reciprocal;
use crate::matrix::{self, row};
use crate::operator::{Built, check_lengths};
use crate::scaling::Scaling;
use crate::{CsrMatrix, Number, Operator, Preconditioner, SharedOperator, SolveError, Structure};

/// A pivot below this, in the equilibrated matrix, counts as a breakdown.
const LEAST_PIVOT: f64 = 1e-8;

/// The first shift of the equilibrated diagonal. It doubles until the factorisation succeeds.
const FIRST_SHIFT: f64 = 1e-3;

/// Beyond this shift the factors hold nothing but the diagonal.
const LAST_SHIFT: f64 = 1e4;

/// Factors that magnify a vector more than this are useless, however sound their pivots.
const LARGEST_GROWTH: f64 = 1e12;

/// Incomplete Cholesky factorisation, for symmetric (if complex, Hermitian) positive definite
/// matrices. If a pivot is not positive it starts again with a larger diagonal. It runs on one thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct IncompleteCholesky {
    fill: usize,
}

/// Incomplete LU factorisation without pivoting. If a pivot vanishes, or the factors are unstable,
/// it starts again with a larger diagonal. It runs on one thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct IncompleteLu {
    fill: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Kind {
    positive: bool,
    fill: usize,
}

macro_rules! incomplete {
    ($name:ident, $positive:literal) => {
        impl $name {
            /// The factorisation without fill.
            pub fn new() -> Self {
                Self::default()
            }

            /// The level of fill: 0 keeps the pattern of the matrix, 1 adds what its entries
            /// fill in, and so on. The default is 0.
            #[must_use]
            pub fn fill(self, level: usize) -> Self {
                Self { fill: level }
            }
        }

        impl<T: Number> Preconditioner<T> for $name {
            fn build(&self, operator: &SharedOperator<T>, _: &dyn Structure) -> Built<T> {
                let (positive, fill) = ($positive, self.fill);
                super::compiled::build_incomplete(operator, Kind { positive, fill })
            }
        }
    };
}

incomplete!(IncompleteCholesky, true);
incomplete!(IncompleteLu, false);

impl Kind {
    fn name(self) -> &'static str {
        if self.positive {
            "incomplete Cholesky"
        } else {
            "incomplete LU"
        }
    }
}

/// Where the factors have entries, in compressed rows.
struct Pattern {
    starts: Vec<usize>,
    diagonals: Vec<usize>,
    columns: Vec<u32>,
}

impl Pattern {
    /// The matrix, its mirror image and the diagonal have level 0.
    fn new<T: Number>(matrix: &CsrMatrix<T>, fill: usize) -> Self {
        let mirror = matrix.to_other_storage();
        let mut pattern = Self {
            starts: vec![0],
            diagonals: Vec::new(),
            columns: Vec::with_capacity(matrix.nnz()),
        };
        let (mut levels, mut given) = (Vec::<usize>::new(), Vec::new());
        for i in 0..matrix.rows() {
            given.clear();
            given.extend(row(matrix, i).chain(row(&mirror, i)).map(|(j, _)| j as u32));
            given.push(i as u32);
            given.sort();
            given.dedup();
            if fill == 0 {
                pattern.columns.extend(&given);
            } else {
                let mut entries: BTreeMap<u32, usize> = given.iter().map(|&j| (j, 0)).collect();
                let mut next = 0;
                while let Some((&k, &level)) = entries.range(next..i as u32).next() {
                    for at in pattern.upper(k as usize) {
                        let new = level + levels[at] + 1;
                        if new <= fill {
                            let old = entries.entry(pattern.columns[at]).or_insert(new);
                            *old = new.min(*old);
                        }
                    }
                    next = k + 1;
                }
                pattern.columns.extend(entries.keys());
                levels.extend(entries.values());
            }
            let start = pattern.starts[i];
            let left = pattern.columns[start..].partition_point(|&j| (j as usize) < i);
            pattern.diagonals.push(start + left);
            pattern.starts.push(pattern.columns.len());
        }
        pattern
    }

    fn lower(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.diagonals[i]
    }

    fn upper(&self, i: usize) -> Range<usize> {
        self.diagonals[i] + 1..self.starts[i + 1]
    }
}

/// The factors of the equilibrated matrix. The diagonal holds the reciprocals of the pivots.
struct Factors<T> {
    kind: Kind,
    pattern: Pattern,
    values: Vec<T>,
    scaling: Scaling,
}

pub fn build<T: Number>(operator: &SharedOperator<T>, kind: Kind) -> Built<T> {
    let matrix = entries_of(&**operator, kind.name())?;
    let mut factors = Factors {
        kind,
        pattern: Pattern::new(&matrix, kind.fill),
        values: Vec::new(),
        scaling: Scaling::symmetric(&[]),
    };
    factors.factorise(&matrix)?;
    Ok(Box::new(factors))
}

impl<T: Number> Factors<T> {
    fn factorise(&mut self, matrix: &CsrMatrix<T>) -> Result<(), SolveError> {
        let name = self.kind.name();
        matrix::check_occupied(matrix)?;
        self.scaling = if self.kind.positive {
            Scaling::symmetric(&matrix::hermitian_diagonal(matrix, name)?)
        } else {
            Scaling::balanced(matrix)
        };
        let mut shift = 0.0;
        while !(self.eliminate(matrix, shift) && self.is_stable()) {
            shift = (2.0 * shift).max(FIRST_SHIFT);
            if shift > LAST_SHIFT {
                let reason = "no shift of the diagonal gives usable pivots; check that the matrix \
                              suits the method, or choose another preconditioner";
                return Err(SolveError::setup(name, reason));
            }
        }
        if shift > 0.0 {
            log::info!(
                "{name} broke down, and has enlarged the diagonal by {shift:.1e} of its size"
            );
        }
        Ok(())
    }

    /// Returns whether all pivots were usable.
    fn eliminate(&mut self, matrix: &CsrMatrix<T>, shift: f64) -> bool {
        let (pattern, values, scaling) = (&self.pattern, &mut self.values, &self.scaling);
        values.resize(pattern.columns.len(), T::zero());
        // The row in hand, in full. Fill outside the pattern lands here too, and is never read.
        let mut work = vec![T::zero(); matrix.rows()];
        for i in 0..matrix.rows() {
            let places = pattern.starts[i]..pattern.starts[i + 1];
            for &j in &pattern.columns[places.clone()] {
                work[j as usize] = T::zero();
            }
            for (j, a) in row(matrix, i) {
                work[j] = a * scaling.rows[i] * scaling.columns[j];
            }
            let diagonal = work[i];
            for at in pattern.lower(i) {
                let k = pattern.columns[at] as usize;
                let factor = work[k] * values[pattern.diagonals[k]];
                work[k] = factor;
                for at in pattern.upper(k) {
                    work[pattern.columns[at] as usize] -= factor * values[at];
                }
            }
            let (pivot, size) = if self.kind.positive {
                let pivot = work[i].re() + shift * diagonal.re();
                (pivot.into(), pivot)
            } else {
                // Away from zero, in the direction of the diagonal or else of the pivot.
                let lead = [diagonal, work[i]]
                    .into_iter()
                    .find(|a| a.abs().is_normal());
                let pivot = work[i] + lead.map_or(T::one(), |a| a * a.abs().recip()) * shift;
                (pivot, pivot.abs())
            };
            if !(size >= LEAST_PIVOT && size.is_finite()) {
                return false;
            }
            work[i] = reciprocal(pivot);
            for at in places {
                values[at] = work[pattern.columns[at] as usize];
            }
        }
        true
    }

    fn is_stable(&self) -> bool {
        let mut x = vec![T::one(); self.size()];
        self.substitute(&mut x);
        crate::vector::largest(x.into_iter()) <= LARGEST_GROWTH
    }

    fn substitute(&self, x: &mut [T]) {
        let Self {
            pattern, values, ..
        } = self;
        let product = |places: Range<usize>, x: &[T]| {
            matrix::row_product(&pattern.columns[places.clone()], &values[places], x)
        };
        for i in 0..x.len() {
            let known = product(pattern.lower(i), x);
            x[i] -= known;
        }
        for i in (0..x.len()).rev() {
            x[i] = (x[i] - product(pattern.upper(i), x)) * values[pattern.diagonals[i]];
        }
    }
}

impl<T: Number> Operator<T> for Factors<T> {
    fn size(&self) -> usize {
        self.pattern.diagonals.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        check_lengths(self.size(), x, y)?;
        crate::vector::assign(y, |i, _| x[i] * self.scaling.rows[i]);
        self.substitute(y);
        crate::vector::assign(y, |i, y| y * self.scaling.columns[i]);
        Ok(())
    }

    fn update(&mut self, operator: &SharedOperator<T>) -> Result<bool, SolveError> {
        let matrix = entries_of(&**operator, self.kind.name())?;
        if matrix.rows() != self.size() {
            return Ok(false);
        }
        self.factorise(&matrix).map(|()| true)
    }
}
