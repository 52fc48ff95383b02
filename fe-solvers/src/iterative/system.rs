//! An operator that has been checked for a method, with the scale of each equation.

use super::measure::ROUNDING;
use super::methods::{Method, Options};
use crate::matrix::{self, row};
use crate::scaling::Scaling;
use crate::vector::{self, noise, squared};
use crate::{CsrMatrix, Number, Operator, SharedOperator, SingularCause, SolveError, Structure};

/// Products with random vectors that estimate the size of a row whose entries are not stored.
const PROBES: usize = 3;

/// The error of a product whose terms are unknown, relative to the size of the row.
const PRODUCT_ROUNDING: f64 = 1e-13;

/// The field of each unknown, numbered without gaps.
#[derive(Clone)]
pub struct Fields {
    /// Empty if there is only one.
    numbers: Vec<u32>,
    pub count: usize,
}

impl Fields {
    pub fn new(structure: &dyn Structure, size: usize) -> Self {
        let told = structure.parts().filter(|fields| fields.len() == size);
        let mut numbers = told.unwrap_or_default();
        let count = crate::precondition::close_gaps(&mut numbers).max(1);
        if count == 1 {
            numbers = Vec::new();
        }
        Self { numbers, count }
    }

    #[inline]
    pub fn of(&self, unknown: usize) -> usize {
        self.numbers.get(unknown).map_or(0, |&field| field as usize)
    }
}

/// Two factors for each equation, which take its unit out of a residual.
pub struct Weights {
    /// Those that equilibrate rows and columns together: `D^(-1/2)` for a positive definite matrix.
    pub balanced: Vec<f64>,
    /// Those that bring each row near 1 by itself: `D^(-1)` for a positive definite matrix.
    pub rows: Vec<f64>,
}

impl Weights {
    fn from_sizes(sizes: &[f64]) -> Self {
        let rows: Vec<f64> = sizes.iter().map(|size| size.recip()).collect();
        let balanced = rows.iter().map(|weight| weight.sqrt()).collect();
        Self { balanced, rows }
    }

    /// Also refuses a matrix that the method does not take.
    pub fn of_matrix<T: Number>(
        matrix: &CsrMatrix<T>,
        fields: &Fields,
        options: &Options,
    ) -> Result<Self, SolveError> {
        matrix::check(matrix)?;
        let (matrix, method) = (&*matrix::by_rows(matrix), options.method);
        let weights = match matrix::hermitian_diagonal(matrix, method.name()) {
            Ok(diagonal) => Self::from_sizes(&diagonal),
            Err(error) => {
                matrix::check_occupied(matrix)?;
                if method == Method::Cg {
                    return Err(error);
                }
                let Scaling { rows, columns } = Scaling::balanced(matrix);
                if method == Method::Minres {
                    let root = |(r, c): (&f64, &f64)| (r.sqrt() * c.sqrt()).recip();
                    let roots: Vec<f64> = rows.iter().zip(&columns).map(root).collect();
                    matrix::check_hermitian(matrix, &roots, method.name())?;
                }
                let weight = |i| vector::largest(row(matrix, i).map(|(_, a)| a)).recip();
                Self {
                    balanced: rows,
                    rows: (0..matrix.rows()).map(weight).collect(),
                }
            }
        };
        if !options.allow_singular {
            weights.check_constants(matrix, fields)?;
        }
        Ok(weights)
    }

    pub fn of_operator<T: Number>(
        operator: &dyn Operator<T>,
        fields: &Fields,
        options: &Options,
    ) -> Result<Self, SolveError> {
        let size = operator.size();
        if let Some(matrix) = operator.matrix() {
            let weights = Self::of_matrix(matrix, fields, options)?;
            vector::check_length("operator's matrix", &weights.rows, size)?;
            return Ok(weights);
        }
        let diagonal = operator.diagonal().unwrap_or_else(|| vec![T::zero(); size]);
        vector::check("diagonal", &diagonal, size)?;
        let mut sizes: Vec<f64> = diagonal.iter().map(|a| a.abs()).collect();
        if sizes.contains(&0.0) {
            sizes = probe(operator, &vec![T::one(); size])?;
        }
        if let Some(row) = sizes.iter().position(|&size| size == 0.0) {
            let cause = SingularCause::Empty;
            return Err(SolveError::Singular { row, cause });
        }
        if size > 0 && !options.allow_singular {
            let mut image = vec![T::zero(); size];
            operator.apply(&vec![T::one(); size], &mut image)?;
            let vanishes = |(a, size): (&T, &f64)| a.l1_norm() <= PRODUCT_ROUNDING * size;
            if image.iter().zip(&sizes).all(vanishes) {
                let cause = SingularCause::Constant;
                return Err(SolveError::Singular { row: 0, cause });
            }
        }
        Ok(Self::from_sizes(&sizes))
    }

    /// Refuses a matrix that maps a constant, in all unknowns or in one field, to rounding error.
    fn check_constants<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
        fields: &Fields,
    ) -> Result<(), SolveError> {
        let size = matrix.rows();
        let sums = |i: usize, field: Option<usize>| {
            let entries = row(matrix, i).filter(|&(j, _)| field.is_none_or(|f| fields.of(j) == f));
            let (sum, terms) = entries.fold((T::zero(), 0.0), |(sum, terms), (_, a)| {
                (sum + a, terms + a.l1_norm())
            });
            [sum.l1_norm(), terms].map(|value| value * self.balanced[i])
        };
        let vanishes = |[sum, terms]: [f64; 2]| sum <= ROUNDING * terms;
        if size > 0 && (0..size).all(|i| vanishes(sums(i, None))) {
            return Err(SolveError::Singular {
                row: 0,
                cause: SingularCause::Constant,
            });
        }
        for field in (0..fields.count).filter(|_| fields.count > 1) {
            // All that a row holds of a field can be rounding error, so the rows are judged together.
            let total = (0..size)
                .map(|i| sums(i, Some(field)))
                .fold([0.0; 2], |m, new| [new[0].max(m[0]), new[1].max(m[1])]);
            if vanishes(total) {
                let row = (0..size).find(|&i| fields.of(i) == field).unwrap_or(0);
                let cause = match matrix.get(row, row) {
                    Some(a) if !a.is_zero() => SingularCause::Constant,
                    _ => SingularCause::Multiplier,
                };
                return Err(SolveError::Singular { row, cause });
            }
        }
        Ok(())
    }
}

/// Estimates `|A| |x|`, mostly from below: random signs keep the terms from cancelling.
pub fn probe<T: Number>(operator: &dyn Operator<T>, x: &[T]) -> Result<Vec<f64>, SolveError> {
    let size = x.len();
    let (mut signed, mut image, mut sizes) = (x.to_vec(), x.to_vec(), vec![0.0; size]);
    for k in 0..PROBES {
        vector::assign(&mut signed, |i, _| x[i] * noise(k * size + i));
        operator.apply(&signed, &mut image)?;
        vector::check("operator's product", &image, size)?;
        vector::assign(&mut sizes, |i, size| image[i].l1_norm().max(size));
    }
    Ok(sizes)
}

/// What a method works on.
pub struct System<T: Number> {
    pub operator: SharedOperator<T>,
    pub preconditioner: Box<dyn Operator<T>>,
    pub weights: Weights,
    pub fields: Fields,
}

impl<T: Number> System<T> {
    /// The norm in which the methods follow a residual.
    pub fn norm(&self, r: &[T]) -> f64 {
        let weights = &self.weights.balanced;
        vector::sum(r.len(), |i| squared(r[i] * weights[i])).sqrt()
    }

    /// The inner product of that norm.
    pub fn dot(&self, x: &[T], y: &[T]) -> T {
        let weights = &self.weights.balanced;
        vector::sum(x.len(), |i| {
            (x[i] * weights[i]).conj() * (y[i] * weights[i])
        })
    }

    /// `r -= factor * image`, and the norm of the result, in one pass.
    pub fn reduce(&self, r: &mut [T], factor: T, image: &[T]) -> f64 {
        let squares = vector::map_chunks_mut(r, |range, r| {
            let (image, weights) = (&image[range.clone()], &self.weights.balanced[range]);
            let mut sum = 0.0;
            for ((r, &image), &weight) in r.iter_mut().zip(image).zip(weights) {
                *r -= factor * image;
                sum += squared(*r * weight);
            }
            sum
        });
        squares.iter().sum::<f64>().sqrt()
    }

    /// Applies the preconditioner of a method that needs it positive, and returns `r · z`.
    pub fn precondition_positive(
        &self,
        method: Method,
        r: &[T],
        z: &mut [T],
    ) -> Result<f64, SolveError> {
        self.preconditioner.apply(r, z)?;
        let product = vector::dot(r, z).re();
        if !product.is_finite() {
            vector::check("operator's product", r, r.len())?;
            vector::check("preconditioner's result", z, r.len())?;
        }
        if product < 0.0 {
            let method = method.name();
            return Err(SolveError::IndefinitePreconditioner { method });
        }
        Ok(product)
    }
}
