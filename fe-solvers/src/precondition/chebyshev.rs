//! A polynomial in the operator as its approximate inverse.

use super::jacobi::diagonal_of;
use crate::operator::{Built, check_lengths};
use crate::vector::{self, assign, noise, squared};
use crate::{Number, Operator, Preconditioner, SharedOperator, SolveError, Structure};

const NAME: &str = "Chebyshev";

/// Lanczos' method finds the top of the spectrum from below, within a few per cent in so many steps.
const LANCZOS_STEPS: usize = 16;

/// The polynomial can turn negative beyond its interval, which therefore reaches this much further.
const SAFETY: f64 = 1.1;

/// Chebyshev's iteration on the operator scaled by its diagonal, for symmetric (if complex,
/// Hermitian) positive definite operators. It needs only products and [`Operator::diagonal`], and
/// runs on all threads.
#[derive(Clone, Copy, Debug)]
pub struct Chebyshev {
    degree: usize,
    range: f64,
}

impl Default for Chebyshev {
    fn default() -> Self {
        Self {
            degree: 4,
            range: 30.0,
        }
    }
}

impl Chebyshev {
    /// The preconditioner with its default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of steps, each of which but the first costs a product. The default is 4.
    #[must_use]
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// The ratio of the largest eigenvalue to the smallest that is to be damped. The default is 30.
    #[must_use]
    pub fn range(self, range: f64) -> Self {
        Self { range, ..self }
    }
}

impl<T: Number> Preconditioner<T> for Chebyshev {
    fn build(&self, operator: &SharedOperator<T>, _: &dyn Structure) -> Built<T> {
        super::compiled::build_chebyshev(operator, *self)
    }
}

pub fn build<T: Number>(operator: &SharedOperator<T>, options: Chebyshev) -> Built<T> {
    let Chebyshev { degree, range } = options;
    if !(degree > 0 && range > 1.0 && range.is_finite()) {
        let reason = format!(
            "`degree` is {degree} and `range` {range}, but the degree must be at least 1, and the \
             range finite and above 1"
        );
        return Err(SolveError::setup(NAME, reason));
    }
    Ok(Box::new(Polynomial::new(operator, options)?))
}

struct Polynomial<T: Number> {
    operator: SharedOperator<T>,
    inverse_diagonal: Vec<f64>,
    top: f64,
    options: Chebyshev,
}

impl<T: Number> Polynomial<T> {
    fn new(operator: &SharedOperator<T>, options: Chebyshev) -> Result<Self, SolveError> {
        let diagonal = diagonal_of(&**operator, NAME)?;
        if let Some(row) = diagonal.iter().position(|a| a.re() <= 0.0) {
            return Err(SolveError::NotPositiveDefinite { method: NAME, row });
        }
        let inverse_diagonal: Vec<f64> = diagonal.iter().map(|a| a.re().recip()).collect();
        Ok(Self {
            operator: operator.clone(),
            top: SAFETY * largest_eigenvalue(&**operator, &inverse_diagonal)?,
            inverse_diagonal,
            options,
        })
    }
}

impl<T: Number> Operator<T> for Polynomial<T> {
    fn size(&self) -> usize {
        self.inverse_diagonal.len()
    }

    fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), SolveError> {
        check_lengths(self.size(), b, x)?;
        let (inverse, bottom) = (&self.inverse_diagonal, self.top / self.options.range);
        let (centre, radius) = (0.5 * (self.top + bottom), 0.5 * (self.top - bottom));
        assign(x, |i, _| b[i] * (inverse[i] / centre));
        let (mut step, mut image) = (x.to_vec(), vec![T::zero(); x.len()]);
        let mut rho = radius / centre;
        for _ in 1..self.options.degree {
            self.operator.apply(x, &mut image)?;
            let next = (2.0 * centre / radius - rho).recip();
            let (old, new) = (next * rho, 2.0 * next / radius);
            assign(&mut step, |i, step| {
                step * old + (b[i] - image[i]) * (new * inverse[i])
            });
            assign(x, |i, x| x + step[i]);
            rho = next;
        }
        Ok(())
    }

    fn update(&mut self, operator: &SharedOperator<T>) -> Result<bool, SolveError> {
        *self = Self::new(operator, self.options)?;
        Ok(true)
    }
}

/// Estimates the largest eigenvalue of `D^(-1/2) A D^(-1/2)`.
fn largest_eigenvalue<T: Number>(
    operator: &dyn Operator<T>,
    inverse_diagonal: &[f64],
) -> Result<f64, SolveError> {
    let size = inverse_diagonal.len();
    let roots: Vec<f64> = inverse_diagonal.iter().map(|d| d.sqrt()).collect();
    let [mut v, mut before, mut scaled, mut image] = [(); 4].map(|()| vec![T::zero(); size]);
    let norm = |v: &[T]| vector::sum(size, |i| squared(v[i])).sqrt();
    assign(&mut v, |i, _| noise(i).into());
    // Each row of the tridiagonal matrix: its entry left of the diagonal, and that on it.
    let (mut rows, mut beta) = (Vec::new(), norm(&v));
    while rows.len() < LANCZOS_STEPS.min(size) && beta > 1e-10 {
        assign(&mut v, |_, v| v * beta.recip());
        assign(&mut scaled, |i, _| v[i] * roots[i]);
        operator.apply(&scaled, &mut image)?;
        vector::check("operator's product", &image, size)?;
        let alpha = vector::dot(&scaled, &image).re();
        assign(&mut before, |i, before| {
            image[i] * roots[i] - v[i] * alpha - before * beta
        });
        std::mem::swap(&mut v, &mut before);
        rows.push((if rows.is_empty() { 0.0 } else { beta }, alpha));
        beta = norm(&v);
    }
    // The diagonal is 1, so the top is at least that. A shift above it leaves all pivots positive.
    let is_above = |shift: f64| {
        let next = |pivot: f64, &(beta, alpha): &(f64, f64)| {
            Some(shift - alpha - beta * beta / pivot).filter(|&pivot| pivot > 0.0)
        };
        rows.iter().try_fold(1.0, next).is_some()
    };
    let bound: f64 = rows.iter().map(|(b, a)| a.abs() + 2.0 * b).sum();
    let (mut low, mut high) = (1.0, 1.0 + bound);
    for _ in 0..40 {
        let middle = 0.5 * (low + high);
        if is_above(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Ok(high)
}
