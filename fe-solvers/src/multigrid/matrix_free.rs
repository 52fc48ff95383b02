//! A finest level that is known only by its action and its diagonal.

use rayon::prelude::*;

use super::hierarchy::Hierarchy;
use super::{Multigrid, NAME, real, unsuitable};
use crate::matrix::{self, row};
use crate::operator::Built;
use crate::{
    CoarseSpace, CsrMatrix, Number, Operator, SharedOperator, SolveError, Structure, vector,
};

/// The power method reaches about 95% of the largest eigenvalue in these steps. The smoother
/// amplifies whatever lies above its bound, hence the margin.
const POWER_ITERATIONS: usize = 16;
const MARGIN: f64 = 1.2;

/// The cycle for an operator without entries. Without a coarse space, the operator is itself of
/// low degree, and its matrix is formed.
pub fn build<T: Number>(
    operator: &SharedOperator<T>,
    structure: &dyn Structure,
    options: Multigrid,
) -> Built<T> {
    if let Some(space) = structure.coarse_space() {
        return Ok(Box::new(Cycle::new(operator, space, options)?));
    }
    log::info!("{NAME} has no coarse space, and forms the matrix of the operator");
    let matrix = operator.project(&CsrMatrix::eye(operator.size()));
    let matrix = matrix.ok_or_else(missing)?;
    Ok(Box::new(real::hierarchy(&matrix, structure, options)?))
}

fn missing() -> SolveError {
    unsuitable(
        "the entries of the operator, or else its diagonal and its projection on a coarse space",
    )
}

/// Chebyshev smoothing around a correction from the coarse space.
struct Cycle<T: Number> {
    operator: SharedOperator<T>,
    /// The inverse of the diagonal, divided by a bound of the eigenvalues that it leaves.
    weights: Vec<f64>,
    degree: usize,
    prolongation: CsrMatrix,
    restriction: CsrMatrix,
    coarse: Hierarchy,
}

impl<T: Number> Cycle<T> {
    fn new(
        operator: &SharedOperator<T>,
        space: CoarseSpace,
        options: Multigrid,
    ) -> Result<Self, SolveError> {
        let prolongation = matrix::by_rows(&space.prolongation).into_owned();
        if prolongation.rows() != operator.size() {
            return Err(unsuitable("a prolongation with a row for each unknown"));
        }
        let diagonal = operator.diagonal().ok_or_else(missing)?;
        let coarse = operator.project(&prolongation);
        let coarse = coarse.filter(|coarse| coarse.rows() == prolongation.cols());
        let coarse = coarse.ok_or_else(missing)?;
        vector::check("diagonal", &diagonal, operator.size())?;
        if let Some(row) = diagonal.iter().position(|a| a.re() <= 0.0) {
            return Err(SolveError::NotPositiveDefinite { method: NAME, row });
        }
        let roots: Vec<f64> = diagonal.iter().map(|a| a.re().sqrt().recip()).collect();
        let bound = MARGIN * largest_eigenvalue(&**operator, &roots)?;
        Ok(Self {
            operator: operator.clone(),
            weights: roots.iter().map(|root| root * root / bound).collect(),
            degree: options.sweeps + 1,
            restriction: prolongation.transpose_view().to_csr(),
            prolongation,
            coarse: real::hierarchy(&coarse, &*space.structure, options)?,
        })
    }

    /// Adds `step` to `x`, and updates its residual `r` if that is given.
    fn advance(
        &self,
        step: &[T],
        x: &mut [T],
        r: Option<(&mut [T], &mut [T])>,
    ) -> Result<(), SolveError> {
        vector::subtract_multiple(x, -T::one(), step);
        if let Some((r, image)) = r {
            self.operator.apply(step, image)?;
            vector::subtract_multiple(r, T::one(), image);
        }
        Ok(())
    }

    /// Step `k` of Chebyshev's iteration of the fourth kind, which needs no lower bound.
    fn next_step(&self, k: usize, r: &[T], step: &mut [T]) {
        let k = k as f64;
        let (old, new) = (
            (2.0 * k - 1.0).max(0.0) / (2.0 * k + 3.0),
            (8.0 * k + 4.0) / (2.0 * k + 3.0),
        );
        (step.par_iter_mut().zip(r).zip(&self.weights))
            .for_each(|((step, &r), weight)| *step = *step * old + r * (new * weight));
    }
}

impl<T: Number> Operator<T> for Cycle<T> {
    fn size(&self) -> usize {
        self.weights.len()
    }

    fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), SolveError> {
        vector::check_length("argument", b, self.size())?;
        vector::check_length("product", x, self.size())?;
        x.fill(T::zero());
        let (mut r, mut step, mut image) = (b.to_vec(), x.to_vec(), x.to_vec());
        for k in 0..self.degree {
            self.next_step(k, &r, &mut step);
            self.advance(&step, x, Some((&mut r, &mut image)))?;
        }
        let load = transfer(&self.restriction, &r);
        let mut correction = load.clone();
        self.coarse.apply(&load, &mut correction)?;
        self.advance(
            &transfer(&self.prolongation, &correction),
            x,
            Some((&mut r, &mut image)),
        )?;
        for k in 0..self.degree {
            self.next_step(k, &r, &mut step);
            self.advance(
                &step,
                x,
                (k + 1 < self.degree).then_some((&mut r, &mut image)),
            )?;
        }
        Ok(())
    }
}

fn transfer<T: Number>(matrix: &CsrMatrix, x: &[T]) -> Vec<T> {
    let entry = |i| row(matrix, i).map(|(j, weight)| x[j] * weight).sum();
    (0..matrix.rows()).into_par_iter().map(entry).collect()
}

/// That of the operator with its rows and columns multiplied by `roots`.
fn largest_eigenvalue<T: Number>(
    operator: &dyn Operator<T>,
    roots: &[f64],
) -> Result<f64, SolveError> {
    let mut x: Vec<T> = (0..roots.len()).map(|i| vector::noise(i).into()).collect();
    let (mut y, mut length) = (x.clone(), vector::norm(&x));
    for _ in 0..POWER_ITERATIONS {
        x.iter_mut()
            .zip(roots)
            .for_each(|(x, root)| *x = *x * (root / length));
        operator.apply(&x, &mut y)?;
        x.iter_mut()
            .zip(&y)
            .zip(roots)
            .for_each(|((x, &y), &root)| *x = y * root);
        length = vector::norm(&x);
    }
    vector::check("product", &x, roots.len())?;
    Ok(length)
}
