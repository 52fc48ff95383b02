//! The conjugate gradient method.

#[cfg(test)]
mod tests;

use crate::matrix::{self, row_residual};
use crate::vector::{self, dot, squared, subtract_multiple};
use crate::{
    CsrMatrix, LinearSolver, Number, PreparedSolver, SingularCause, SolveError, SolveReport,
};

const NAME: &str = "CG";

/// The error of a computed residual, relative to `|A| |x| + |b|`.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A residual that rounding keeps above the tolerance is accepted up to this. Without a limit a
/// singular system would pass, whose iterates grow until rounding covers any residual.
const ROUNDING_LIMIT: f64 = 1e-6;

/// Conjugate gradients with the diagonal as preconditioner, for symmetric (if complex, Hermitian)
/// positive definite matrices.
///
/// It needs far less memory than a factorisation, but sees less: a singular system that has
/// solutions is refused only if the constant vector is the free mode.
#[derive(Clone, Copy, Debug)]
pub struct ConjugateGradient {
    tolerance: f64,
    max_iterations: Option<usize>,
}

impl Default for ConjugateGradient {
    fn default() -> Self {
        Self {
            tolerance: 1e-10,
            max_iterations: None,
        }
    }
}

impl ConjugateGradient {
    /// The method with its default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The residual to reach, relative to the right-hand side. The default is `1e-10`.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The limit on iterations. The default is twice the number of unknowns, and at least 1000.
    #[must_use]
    pub fn max_iterations(self, limit: usize) -> Self {
        Self {
            max_iterations: Some(limit),
            ..self
        }
    }
}

impl<T: Number> LinearSolver<T> for ConjugateGradient {
    fn prepare(&self, matrix: &CsrMatrix<T>) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
        T::prepare_cg(matrix, *self)
    }
}

pub(crate) fn prepare<T: Number>(
    matrix: &CsrMatrix<T>,
    ConjugateGradient {
        tolerance,
        max_iterations,
    }: ConjugateGradient,
) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        return Err(SolveError::InvalidTolerance(tolerance));
    }
    matrix::check(matrix)?;
    let matrix = matrix::by_rows(matrix).into_owned();
    matrix::check_occupied(&matrix)?;
    let inverse_diagonal = matrix::hermitian_diagonal(&matrix, NAME)?
        .iter()
        .map(|a| 1.0 / a)
        .collect();
    let size = matrix.rows();
    let ones = vec![T::one(); size];
    let mut sums = (0..size).map(|i| row_residual(&matrix, i, &ones, T::zero()));
    if size > 0 && sums.all(|(sum, terms)| sum.l1_norm() <= ROUNDING * terms) {
        return Err(SolveError::Singular {
            row: 0,
            cause: SingularCause::Constant,
        });
    }
    let max_iterations = max_iterations.unwrap_or((2 * size).max(1000));
    Ok(Box::new(Prepared {
        matrix,
        inverse_diagonal,
        tolerance,
        max_iterations,
    }))
}

struct Prepared<T> {
    matrix: CsrMatrix<T>,
    inverse_diagonal: Vec<f64>,
    tolerance: f64,
    max_iterations: usize,
}

impl<T: Number> Prepared<T> {
    /// The squared norms of `D^(-1/2) r` and `D^(-1) r`, with `D` the diagonal. Both must become
    /// small: a penalty dominates the first, and the second overlooks a stiff region.
    fn squared_norms<U: Number>(&self, r: &[U]) -> [f64; 2] {
        r.iter()
            .zip(&self.inverse_diagonal)
            .fold([0.0; 2], |[energy, plain], (&r, &inverse)| {
                let z = r * inverse;
                [energy + (r.conj() * z).re(), plain + squared(z)]
            })
    }

    /// Iterates from `x`, whose residual is `r`, until the recurrence for the residual meets the
    /// tolerance or `iterations` its limit.
    fn iterate(
        &self,
        x: &mut [T],
        r: &mut [T],
        reference: [f64; 2],
        iterations: &mut usize,
    ) -> Result<(), SolveError> {
        let mut direction = vec![T::zero(); x.len()];
        let mut image = direction.clone();
        let (mut norms, mut beta) = (self.squared_norms(r), 0.0);
        while *iterations < self.max_iterations && relative(norms, reference) > self.tolerance {
            *iterations += 1;
            for ((p, &r), &inverse) in direction.iter_mut().zip(&*r).zip(&self.inverse_diagonal) {
                *p = r * inverse + *p * beta;
            }
            matrix::multiply(&self.matrix, &direction, &mut image);
            let alpha = norms[0] / dot(&direction, &image).re();
            if !(alpha > 0.0 && alpha.is_finite()) {
                let residual = relative(norms, reference);
                return Err(SolveError::Breakdown {
                    method: NAME,
                    iteration: *iterations,
                    residual,
                });
            }
            subtract_multiple(x, (-alpha).into(), &direction);
            subtract_multiple(r, alpha.into(), &image);
            let before = std::mem::replace(&mut norms, self.squared_norms(r));
            beta = norms[0] / before[0];
        }
        Ok(())
    }

    /// Restarts whenever the recurrence has drifted from the true residual.
    fn converge(&self, b: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        let reference = self.squared_norms(b);
        let (method, tolerance, mut iterations) = (NAME, self.tolerance, 0);
        loop {
            let (mut r, terms): (Vec<T>, Vec<f64>) = (0..b.len())
                .map(|i| row_residual(&self.matrix, i, x, b[i]))
                .unzip();
            let norms = self.squared_norms(&r);
            let residual = relative(norms, reference);
            let at_rounding = iterations > 0
                && residual <= ROUNDING_LIMIT
                && relative(norms, self.squared_norms(&terms)) <= ROUNDING;
            if residual <= tolerance || at_rounding {
                log::debug!("{method}: residual {residual:.1e} after {iterations} iteration(s)");
                return Ok(SolveReport::new(method, iterations, residual));
            }
            if iterations >= self.max_iterations {
                return Err(SolveError::NotConverged {
                    method,
                    iterations,
                    residual,
                    tolerance,
                });
            }
            self.iterate(x, &mut r, reference, &mut iterations)?;
        }
    }
}

/// The larger ratio of two pairs of squared norms, as a ratio of norms. Never NaN.
fn relative(norms: [f64; 2], reference: [f64; 2]) -> f64 {
    vector::largest((0..2).map(|k| norms[k] / reference[k])).sqrt()
}

impl<T: Number> PreparedSolver<T> for Prepared<T> {
    fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        let size = self.matrix.rows();
        vector::check("right-hand side", rhs, size)?;
        vector::check("starting vector", x, size)?;
        // Bring the solution near 1, so that the squares in the norms stay in range.
        let scale = vector::largest(rhs.iter().zip(&self.inverse_diagonal).map(|(&b, &d)| b * d));
        if scale < f64::MIN_POSITIVE {
            x.fill(T::zero());
            return Ok(SolveReport::new(NAME, 0, 0.0));
        }
        let b: Vec<T> = rhs.iter().map(|&b| b * scale.recip()).collect();
        x.iter_mut().for_each(|x| *x = *x * scale.recip());
        let result = self.converge(&b, x);
        x.iter_mut().for_each(|x| *x = *x * scale);
        let report = result?;
        vector::check("solution", x, size)?;
        Ok(report)
    }
}
