//! The true residual of an iterate, and whether it is small enough.
//!
//! It has to pass two tests. The first is relative to the right-hand side in the equilibrated
//! system, which does not depend on units, but which a penalty or a strongly loaded field can
//! dominate. The second takes each field by itself, with every row brought near 1.

use super::methods::Options;
use super::system::{System, probe};
use crate::{Number, SolveError, matrix, vector};

/// The error of a computed residual, relative to `|A| |x| + |b|`.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A residual that rounding keeps above the tolerance is accepted up to this. Without a limit a
/// singular system would pass, whose iterates grow until rounding covers any residual. A
/// regular one needs no limit: a factorisation would leave as much.
const ROUNDING_LIMIT: f64 = 1e-6;

/// A field may have little or no load of its own. Its residual is then measured against this share
/// of `|A| |x|`.
const SHARE_OF_TERMS: f64 = 0.01;

/// A Euclidean norm, `scale * sqrt(squares)`, whose squares neither overflow nor underflow.
#[derive(Clone, Copy, Default)]
struct Norm {
    scale: f64,
    squares: f64,
}

impl Norm {
    #[inline]
    fn add(&mut self, scale: f64, squares: f64) {
        if scale > self.scale {
            self.squares = squares + self.squares * (self.scale / scale).powi(2);
            self.scale = scale;
        } else if scale != 0.0 {
            self.squares += squares * (scale / self.scale).powi(2);
        }
    }

    fn value(self) -> f64 {
        self.scale * self.squares.sqrt()
    }
}

/// How an iterate stands.
pub struct Verdict {
    /// The worst ratio of all tests.
    pub residual: f64,
    pub converged: bool,
    /// The norm of what is left of the residual when rounding error is taken out.
    pub remainder: f64,
}

/// Judges the iterates of one solve.
pub struct Measure<'a, T: Number> {
    system: &'a System<T>,
    rhs: &'a [T],
    tolerance: f64,
    rounding_limit: f64,
    /// For each field, the largest norm of `|A| |x| + |b|` so far.
    peaks: Vec<f64>,
}

impl<'a, T: Number> Measure<'a, T> {
    pub fn new(system: &'a System<T>, rhs: &'a [T], options: &Options) -> Self {
        Self {
            system,
            rhs,
            tolerance: options.tolerance,
            rounding_limit: if options.is_regular {
                1.0
            } else {
                ROUNDING_LIMIT
            },
            peaks: vec![0.0; system.fields.count],
        }
    }

    /// Writes the residual into `r`, with zero for each equation that holds to rounding: the noise
    /// in a large equation would otherwise hide the small ones from the next restart.
    pub fn judge(&mut self, x: &[T], r: &mut [T]) -> Result<Verdict, SolveError> {
        let (operator, rhs) = (&*self.system.operator, self.rhs);
        let norms = if x.iter().all(|x| x.is_zero()) {
            self.norms(r, |i, _| (rhs[i], rhs[i].l1_norm()))
        } else if let Some(matrix) = operator.matrix() {
            let matrix = &*matrix::by_rows(matrix);
            self.norms(r, |i, _| matrix::row_residual(matrix, i, x, rhs[i]))
        } else {
            let terms = probe(operator, x)?;
            operator.apply(x, r)?;
            // The probes see the root of the sum of squares, and at three quarters of its size.
            self.norms(r, |i, image| {
                (rhs[i] - image, rhs[i].l1_norm() + 2.0 * terms[i])
            })
        };
        let ([left, load, terms], remainder) = (norms[0], norms[1][0]);
        let mut residual = left / load;
        let mut converged = residual <= self.tolerance
            || (residual <= self.rounding_limit && left <= ROUNDING * terms);
        for (&[left, load, terms], peak) in norms[2..].iter().zip(&mut self.peaks) {
            *peak = peak.max(terms);
            // A field whose solution is zero shrinks with its residual, and would never pass.
            let vanished = load == 0.0 && terms <= ROUNDING * *peak;
            if left != 0.0 && !vanished {
                let ratio = left / load.max(SHARE_OF_TERMS * terms);
                converged &= ratio <= self.tolerance || left <= ROUNDING * terms;
                residual = vector::largest([residual, ratio].into_iter());
            }
        }
        Ok(Verdict {
            residual,
            converged,
            remainder,
        })
    }

    /// The norms of residual, load and terms in the first test; that of the remainder; then the
    /// three for each field. `equation` gives the residual and the terms of a row.
    fn norms(&self, r: &mut [T], equation: impl Fn(usize, T) -> (T, f64) + Sync) -> Vec<[f64; 3]> {
        let System {
            weights, fields, ..
        } = self.system;
        let zeros = || vec![[Norm::default(); 3]; 2 + fields.count];
        let chunks = vector::map_chunks_mut(r, |rows, r| {
            let mut norms = zeros();
            for (i, r) in rows.zip(r) {
                let (residual, terms) = equation(i, *r);
                let sizes = [residual.abs(), self.rhs[i].abs(), terms];
                let field = 2 + fields.of(i);
                for k in 0..3 {
                    norms[0][k].add(sizes[k] * weights.balanced[i], 1.0);
                    norms[field][k].add(sizes[k] * weights.rows[i], 1.0);
                }
                if sizes[0] <= 0.5 * ROUNDING * terms {
                    *r = T::zero();
                } else {
                    *r = residual;
                    norms[1][0].add(sizes[0] * weights.balanced[i], 1.0);
                }
            }
            norms
        });
        let mut totals = zeros();
        for chunk in &chunks {
            for (total, part) in totals.iter_mut().flatten().zip(chunk.iter().flatten()) {
                total.add(part.scale, part.squares);
            }
        }
        totals.iter().map(|norms| norms.map(Norm::value)).collect()
    }
}
