//! A solve that shows whether a method converges on a matrix, and that the matrix is regular.
//!
//! The user's own right-hand side cannot show the second: if it is compatible, a Krylov method
//! converges on a singular matrix as on any other. Noise has a share of about 1 in every mode, and
//! no method can remove that of a free one.

use super::driver::Krylov;
use super::methods::{Method, Options};
use super::system::System;
use crate::direct::{FREE, singular_cause};
use crate::scaling::Scaling;
use crate::vector::{self, assign, dot, noise, squared, subtract_multiple};
use crate::{CsrMatrix, Number, SolveError, matrix};

/// The length to which the noise must shrink. It is also about the chance that a single free mode
/// which the preconditioner does not favour has a smaller share, and is missed.
const REMOVED: f64 = 0.01;

/// The length of the preconditioned noise that is added. Multigrid favours the smooth free modes
/// so much that they make up all of it.
const SMOOTH_SHARE: f64 = 10.0;

/// Below this Rayleigh quotient the recurrence is not trusted, and the matrix is asked.
const SUSPECT: f64 = 1e-13;

/// A matrix that amplifies noise by this much is left to a method that can judge it.
const LARGEST_GROWTH: f64 = 1e10;

/// The iterations that a trial may take without asking for its limit: twice the usual number.
const GRANTED: usize = 15;

/// So many iterations of GMRES that do not halve the residual are a stall.
const PATIENCE: usize = 60;

impl<T: Number> Krylov<T> {
    /// Returns the number of iterations. `limit` is called only if they are many.
    pub fn trial(&self, limit: &dyn Fn() -> usize) -> Result<usize, SolveError> {
        let iterations = match (self.options.method, self.matrix()) {
            (Method::Cg, Some(matrix)) => shrink_noise(&self.system, matrix, limit),
            _ => self.solve_for_noise(limit),
        }?;
        log::debug!("the trial took {iterations} iteration(s)");
        Ok(iterations)
    }

    fn solve_for_noise(&self, limit: &dyn Fn() -> usize) -> Result<usize, SolveError> {
        let weights = &self.system.weights.balanced;
        let load = |(i, weight): (usize, &f64)| (noise(i) / weight).into();
        let rhs: Vec<T> = weights.iter().enumerate().map(load).collect();
        let mut x = vec![T::zero(); rhs.len()];
        let mut run = |iterations| {
            let options = Options {
                tolerance: REMOVED / (rhs.len() as f64).sqrt(),
                max_iterations: Some(iterations),
                patience: Some(PATIENCE),
                ..self.options
            };
            (self.iterate(&options, &rhs, &mut x)).map(|report| report.iterations)
        };
        let iterations = match run(GRANTED) {
            Err(SolveError::NotConverged { .. }) => GRANTED + run(limit().saturating_sub(GRANTED))?,
            result => result?,
        };
        if let Some(matrix) = self.matrix() {
            let terms = |i| matrix::row_residual(matrix, i, &x, T::zero()).1 * weights[i];
            if vector::sum(x.len(), |i| terms(i).powi(2)).sqrt() > LARGEST_GROWTH {
                return Err(SolveError::Breakdown {
                    method: self.options.method.name(),
                    iteration: iterations,
                    residual: REMOVED / (x.len() as f64).sqrt(),
                });
            }
        }
        Ok(iterations)
    }
}

/// Runs CG on `A x = 0` from noise. The iterate is its own error, and tends to zero or to a free mode.
fn shrink_noise<T: Number>(
    system: &System<T>,
    matrix: &CsrMatrix<T>,
    limit: &dyn Fn() -> usize,
) -> Result<usize, SolveError> {
    let (size, weights) = (matrix.rows(), &system.weights.balanced);
    let length = |x: &[T]| vector::sum(size, |i| squared(x[i] * weights[i].recip())).sqrt();
    let [mut x, mut r, mut z, mut direction, mut image] = [(); 5].map(|()| vec![T::zero(); size]);
    assign(&mut r, |i, _| (noise(size + i) / weights[i]).into());
    system.precondition_positive(Method::Cg, &r, &mut z)?;
    let share = SMOOTH_SHARE / length(&z);
    assign(&mut x, |i, _| z[i] * share + (noise(i) * weights[i]).into());
    // With this sign of the residual, steps are subtracted.
    matrix::multiply(matrix, &x, &mut r);

    let (mut iterations, mut curvature) = (0, f64::INFINITY);
    loop {
        let left = length(&x);
        if left <= REMOVED {
            return Ok(iterations);
        }
        if dot(&x, &r).re() <= SUSPECT * left * left {
            check_stiffness(matrix, weights, &x)?;
            // The residual of so soft a mode is lost in the rounding of the earlier ones.
            matrix::multiply(matrix, &x, &mut r);
        }
        let residual = left / (size as f64).sqrt();
        if iterations >= GRANTED && iterations >= limit() {
            return Err(SolveError::NotConverged {
                method: Method::Cg.name(),
                iterations,
                residual,
                tolerance: REMOVED / (size as f64).sqrt(),
            });
        }
        iterations += 1;
        let rho = system.precondition_positive(Method::Cg, &r, &mut z)?;
        let beta = -dot(&image, &z).re() / curvature;
        assign(&mut direction, |i, p| z[i] + p * beta);
        matrix::multiply(matrix, &direction, &mut image);
        curvature = dot(&direction, &image).re();
        let alpha = rho / curvature;
        if !(alpha > 0.0 && alpha.is_finite()) {
            return Err(SolveError::Breakdown {
                method: Method::Cg.name(),
                iteration: iterations,
                residual,
            });
        }
        subtract_multiple(&mut x, alpha.into(), &direction);
        subtract_multiple(&mut r, alpha.into(), &image);
    }
}

/// Refuses a mode whose stiffness is negative, or rounding error by the test of the direct solvers.
fn check_stiffness<T: Number>(
    matrix: &CsrMatrix<T>,
    weights: &[f64],
    x: &[T],
) -> Result<(), SolveError> {
    let (forces, terms): (Vec<T>, Vec<f64>) = (0..x.len())
        .map(|i| matrix::row_residual(matrix, i, x, T::zero()))
        .unzip();
    let mode: Vec<T> = (x.iter().zip(weights).map(|(&x, w)| x * w.recip())).collect();
    let scale = vector::norm(&mode) * vector::weighted_norm(&terms, weights);
    let (stiffness, row) = (
        -dot(x, &forces).re() / scale,
        vector::index_of_largest(&mode),
    );
    if stiffness > FREE {
        Ok(())
    } else if stiffness >= -FREE {
        let scaling = Scaling {
            rows: weights.to_vec(),
            columns: weights.to_vec(),
        };
        let cause = singular_cause(matrix, &scaling, &mode, row);
        Err(SolveError::Singular { row, cause })
    } else {
        let method = Method::Cg.name();
        Err(SolveError::NotPositiveDefinite { method, row })
    }
}
