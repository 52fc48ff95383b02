//! Spaces of polynomials on a reference cell.

use std::fmt;

use nalgebra::{DMatrix, DVector};

use crate::reference::{Basis, CellShape, Rule};

/// What is below this, relative to the numbers that it came from, is rounding. Errors in the
/// largest elements reach 1e-12, and what should not vanish stays above 1e-5.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

/// A space of scalar or vector functions on a reference cell.
///
/// Every space is part of a Lagrange space, whose `degree` is the total degree on simplices and
/// the degree in each coordinate on quadrilaterals and hexahedra. A mistake in stating a space is
/// reported by [`Definition::build`](super::Definition::build).
#[derive(Clone)]
pub struct Polynomials {
    pub(super) shape: CellShape,
    pub(super) degree: usize,
    pub(super) components: usize,
    /// An orthonormal column for each dimension, with a row for each component and, varying
    /// fastest, each function of [`Basis::orthonormal`].
    pub(super) columns: DMatrix<f64>,
    pub(super) fault: Option<String>,
}

impl Polynomials {
    /// The whole Lagrange space of a degree.
    pub fn scalars(shape: CellShape, degree: usize) -> Self {
        Self::complete(shape, degree, 1)
    }

    /// The vectors with a component in the Lagrange space for each dimension of the cell.
    pub fn vectors(shape: CellShape, degree: usize) -> Self {
        Self::complete(shape, degree, shape.dim())
    }

    /// The span of scalar functions of at most a degree, given by their values at `xi`. They need
    /// not be independent.
    pub fn scalar_span(
        shape: CellShape,
        degree: usize,
        functions: impl Fn([f64; 3]) -> Vec<f64>,
    ) -> Self {
        Self::span(shape, degree, 1, &functions)
    }

    /// The span of vector functions of at most a degree, given by their values at `xi`. They need
    /// not be independent. Components past the dimension of the cell are ignored.
    pub fn vector_span(
        shape: CellShape,
        degree: usize,
        functions: impl Fn([f64; 3]) -> Vec<[f64; 3]>,
    ) -> Self {
        let flat = |xi| {
            let vectors = functions(xi).into_iter();
            (vectors.flat_map(|v| v.into_iter().take(shape.dim()))).collect()
        };
        Self::span(shape, degree, shape.dim().max(1), &flat)
    }

    /// The sums of a function of this space and one of another.
    #[must_use]
    pub fn plus(mut self, other: Self) -> Self {
        self.fault = self.fault.or(other.fault.clone());
        if (self.shape, self.components) != (other.shape, other.components) {
            let fault = "the spaces in a sum must be on one shape, and both scalar or both vector";
            self.fault.get_or_insert(fault.into());
            return self;
        }
        let degree = self.degree.max(other.degree);
        let [a, b] = [&self, &other].map(|space| space.raised(degree));
        let columns = a.column_iter().chain(b.column_iter());
        Self {
            degree,
            columns: orthonormalise(a.nrows(), columns.map(|c| c.into_owned()).collect()),
            ..self
        }
    }

    /// The number of independent functions.
    pub fn dimension(&self) -> usize {
        self.columns.ncols()
    }

    pub(super) fn of_bases(shape: CellShape, degree: usize, bases: &[Basis]) -> Self {
        Self::span(shape, degree, bases.len(), &|xi| {
            let tables: Vec<_> = bases.iter().map(|b| b.tabulate(&[xi], 0)).collect();
            let function = |i| tables.iter().map(move |table| table.row(0, 0)[i]);
            (0..bases[0].len()).flat_map(function).collect()
        })
    }

    /// Each component of the functions whose coefficients are these columns.
    pub(super) fn bases(&self, columns: &DMatrix<f64>) -> Vec<Basis> {
        let modes = columns.nrows() / self.components;
        let component = |c| {
            let rows = columns.rows(c * modes, modes).transpose();
            Basis::combinations(self.shape, self.degree, rows)
        };
        (0..self.components).map(component).collect()
    }

    fn complete(shape: CellShape, degree: usize, components: usize) -> Self {
        if let Some(faulty) = Self::too_large(shape, degree, components) {
            return faulty;
        }
        let len = components * Basis::orthonormal(shape, degree).len();
        Self {
            shape,
            degree,
            components,
            columns: DMatrix::identity(len, len),
            fault: None,
        }
    }

    /// What stands for a space of too high a degree, whose matrices would exhaust the memory.
    fn too_large(shape: CellShape, degree: usize, components: usize) -> Option<Self> {
        let limit = super::Lagrange::max_degree(shape);
        (shape.dim() > 0 && degree > limit).then(|| Self {
            fault: Some(format!(
                "a space has degree {degree}, but the highest on a {shape} is {limit}"
            )),
            ..Self::complete(shape, 0, components)
        })
    }

    /// `functions` gives the components of one function after another.
    fn span(
        shape: CellShape,
        degree: usize,
        components: usize,
        functions: &dyn Fn([f64; 3]) -> Vec<f64>,
    ) -> Self {
        if let Some(faulty) = Self::too_large(shape, degree, components) {
            return faulty;
        }
        // With points to spare, so that a function of too high a degree leaves a residual.
        let rule = Rule::new(shape, 2 * degree + 4);
        let modes = weighted_modes(shape, degree, &rule);
        let rows = components * modes.ncols();
        let space = |columns, fault| Self {
            shape,
            degree,
            components,
            columns,
            fault,
        };
        let faulty = |fault: String| space(DMatrix::zeros(rows, 0), Some(fault));
        let values: Vec<_> = rule.points.iter().map(|&xi| functions(xi)).collect();
        let count = values[0].len();
        if (values.iter()).any(|v| v.len() != count || !v.iter().all(|x| x.is_finite())) {
            return faulty("a span must give the same number of finite values everywhere".into());
        }
        let values = DMatrix::from_fn(rule.len(), count, |q, j| {
            values[q][j] * rule.weights[q].sqrt()
        });
        let coefficients = modes.transpose() * &values;
        let residual = &modes * &coefficients - &values;
        for function in 0..count / components {
            let norm = |m: &DMatrix<f64>| m.columns(function * components, components).norm();
            if norm(&residual) > NEGLIGIBLE * norm(&values) {
                return faulty(format!(
                    "function {function} of a span is not a polynomial of degree {degree}; \
                     state the highest degree among the functions"
                ));
            }
        }
        let columns = coefficients.as_slice().chunks_exact(rows);
        let columns = columns.map(DVector::from_column_slice).collect();
        space(orthonormalise(rows, columns), None)
    }

    /// The columns in terms of the modes of a degree that is at least this one's.
    fn raised(&self, degree: usize) -> DMatrix<f64> {
        if degree == self.degree {
            return self.columns.clone();
        }
        let rule = Rule::new(self.shape, 2 * degree);
        let [low, high] = [self.degree, degree].map(|d| weighted_modes(self.shape, d, &rule));
        let change = high.transpose() * low;
        let (to, from) = change.shape();
        let mut columns = DMatrix::zeros(self.components * to, self.dimension());
        for c in 0..self.components {
            let component = &change * self.columns.rows(c * from, from);
            columns.rows_mut(c * to, to).copy_from(&component);
        }
        columns
    }
}

/// The orthonormal functions (columns) at a rule's points (rows), times the roots of the weights.
fn weighted_modes(shape: CellShape, degree: usize, rule: &Rule) -> DMatrix<f64> {
    let table = Basis::orthonormal(shape, degree).tabulate(&rule.points, 0);
    DMatrix::from_fn(rule.len(), table.function_count(), |q, m| {
        table.row(q, 0)[m] * rule.weights[q].sqrt()
    })
}

/// An orthonormal basis of the span, by Gram and Schmidt's method. Taking the longest remainder
/// first keeps the rounding in a dependent vector from passing for a new direction.
pub(super) fn orthonormalise(len: usize, mut vectors: Vec<DVector<f64>>) -> DMatrix<f64> {
    vectors.retain_mut(|v| v.try_normalize_mut(0.0).is_some());
    let mut lengths = vec![1.0_f64; vectors.len()];
    let mut basis = Vec::new();
    while let Some(longest) = (0..vectors.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b]))
    {
        if lengths.swap_remove(longest) < NEGLIGIBLE {
            break;
        }
        let unit = vectors.swap_remove(longest).normalize();
        for (vector, length) in vectors.iter_mut().zip(&mut lengths) {
            vector.axpy(-unit.dot(vector), &unit, 1.0);
            *length = vector.dot(vector).sqrt();
        }
        basis.extend_from_slice(unit.as_slice());
    }
    DMatrix::from_vec(len, basis.len() / len.max(1), basis)
}

impl fmt::Debug for Polynomials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Polynomials")
            .field("shape", &self.shape)
            .field("degree", &self.degree)
            .field("components", &self.components)
            .field("dimension", &self.dimension())
            .finish_non_exhaustive()
    }
}
