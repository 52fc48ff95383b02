//! The two matrices: their checks, their scales, and what they say of a vector.

use sprs::TriMatI;

use super::EigenError;
use crate::matrix::{self, row};
use crate::{CsrMatrix, Number, SolveError, vector};

/// Mirror entries may differ by this much, relative to their diagonals. Their mean is used.
const ASYMMETRY: f64 = 1e-11;

/// A small eigenvalue, relative to [`Pencil::scale`], that is still well clear of rounding.
pub const SMALL: f64 = 1e-11;

/// K and M, exactly Hermitian.
pub struct Pencil<T> {
    stiffness: CsrMatrix<T>,
    mass: CsrMatrix<T>,
    /// The diagonal of M.
    pub masses: Vec<f64>,
    /// Factors that take the units out of the rows.
    weights: Vec<f64>,
    /// A typical ratio of stiffness to mass at one unknown: the size of the high eigenvalues.
    pub scale: f64,
    /// Eigenvalues beyond ± this are the infinite ones of a singular mass.
    pub reach: f64,
}

/// An approximate eigenpair, with xᴴM x = 1.
pub struct Pair<T> {
    pub value: f64,
    pub vector: Vec<T>,
    pub residual: f64,
    /// How far the rounding of the matrices can move the value.
    pub rounding: f64,
}

impl<T: Number> Pencil<T> {
    pub fn new(stiffness: &CsrMatrix<T>, mass: &CsrMatrix<T>) -> Result<Self, EigenError> {
        matrix::check(stiffness)?;
        matrix::check(mass)?;
        if stiffness.rows() != mass.rows() {
            return Err(EigenError::WrongSize {
                stiffness: stiffness.rows(),
                mass: mass.rows(),
            });
        }
        let (stiffness, mass) = (&*matrix::by_rows(stiffness), &*matrix::by_rows(mass));
        let masses: Vec<f64> = matrix::diagonal(mass).iter().map(|m| m.re()).collect();
        if let Some(row) = masses.iter().position(|&m| m < 0.0) {
            return Err(EigenError::IndefiniteMass { row });
        }
        let (scale, reach) = scales(stiffness, &masses);
        let sizes = row_sizes(stiffness, &masses, scale);
        // The mass of a basis function that vanishes on a facet is rounding, and may be lopsided.
        let roots: Vec<f64> = masses.iter().map(|m| m.sqrt()).collect();
        let bound = |i: usize, j: usize| roots[i] * roots[j] + 1e-3 * masses[i].max(masses[j]);
        let pencil = Self {
            stiffness: hermitian(stiffness, "stiffness", |i, j| sizes[i] * sizes[j])?,
            mass: hermitian(mass, "mass", bound)?,
            weights: sizes.iter().map(|size| size.recip()).collect(),
            masses: masses.clone(),
            scale,
            reach,
        };
        let too_large = |i, j, m: T| m.abs() > roots[i] * roots[j] + ASYMMETRY * bound(i, j);
        match (0..masses.len()).find(|&i| row(mass, i).any(|(j, m)| too_large(i, j, m))) {
            Some(row) => Err(EigenError::IndefiniteMass { row }),
            None => Ok(pencil),
        }
    }

    /// The number of unknowns with mass, which bounds that of the eigenvalues.
    pub fn massive_count(&self) -> usize {
        self.masses.iter().filter(|&&m| m > 0.0).count()
    }

    /// K − σM
    pub fn shifted(&self, shift: f64) -> CsrMatrix<T> {
        combine(&self.stiffness, &self.mass, |k, m| k - m * shift)
    }

    /// M x
    pub fn momentum(&self, x: &[T]) -> Vec<T> {
        matrix::product(&self.mass, x)
    }

    /// xᴴ diag(M) x, which sets the rounding error of xᴴM x.
    pub fn diagonal_mass(&self, x: &[T]) -> f64 {
        let terms = x.iter().zip(&self.masses);
        terms.map(|(&x, m)| m * vector::squared(x)).sum()
    }

    /// The number of negative eigenvalues of K − σM. By Sylvester's law of inertia it grows by one
    /// as σ passes each eigenvalue of the pencil.
    pub fn count_below(&self, shift: f64) -> Result<usize, SolveError> {
        let shifted = self.shifted(shift);
        if shifted.data().iter().all(|a| a.im() == 0.0) {
            return crate::direct::negative_eigenvalues(&shifted.map(|a| a.re()));
        }
        // The real matrix [A −B; B A] has each eigenvalue of A + iB twice.
        let mut real = TriMatI::<f64, u32>::new((2 * shifted.rows(), 2 * shifted.rows()));
        for (a, (i, j)) in &shifted {
            let (i, j) = (2 * i as usize, 2 * j as usize);
            real.add_triplet(i, j, a.re());
            real.add_triplet(i, j + 1, -a.im());
            real.add_triplet(i + 1, j, a.im());
            real.add_triplet(i + 1, j + 1, a.re());
        }
        match crate::direct::negative_eigenvalues(&real.to_csr()) {
            Ok(twice) => Ok(twice / 2),
            Err(error) => Err(error.renumbered(|row| row / 2)),
        }
    }

    /// The Rayleigh quotient and the residual of a vector of unit mass.
    pub fn pair(&self, x: Vec<T>) -> Pair<T> {
        let products = |matrix| -> (Vec<T>, Vec<f64>) {
            let rows = (0..x.len()).map(|i| matrix::row_residual(matrix, i, &x, T::zero()));
            rows.map(|(negated, terms)| (-negated, terms)).unzip()
        };
        let ((kx, k_terms), (mx, m_terms)) = (products(&self.stiffness), products(&self.mass));
        let value = vector::dot(&x, &kx).re();
        // The floors serve a mass that no spring holds, all of whose terms vanish.
        let terms = |i: usize, floor| k_terms[i] + (value.abs() + floor * self.scale) * m_terms[i];
        let residuals = (0..x.len()).map(|i| (kx[i] - mx[i] * value) * self.weights[i]);
        let weighted_terms = (0..x.len()).map(|i| terms(i, 1e-2) * self.weights[i]);
        let energies = (0..x.len()).map(|i| x[i].abs() * terms(i, SMALL));
        Pair {
            value,
            residual: vector::norm_of(residuals) / vector::norm_of(weighted_terms),
            rounding: f64::EPSILON * energies.sum::<f64>(),
            vector: x,
        }
    }

    /// Turns the first of the largest entries real and positive. Entries that symmetry makes equal
    /// count as equal, so that rounding does not decide the sign.
    pub fn fix_sign(&self, x: &mut [T]) {
        let massive = || (0..x.len()).filter(|&i| self.masses[i] > 0.0).map(|i| x[i]);
        let largest = massive().fold(0.0, |m, x| x.abs().max(m));
        if let Some(first) = massive().find(|x| x.abs() >= (1.0 - 1e-6) * largest) {
            let phase = first.conj() / <T as From<f64>>::from(first.abs());
            x.iter_mut().for_each(|x| *x = *x * phase);
        }
    }
}

/// The scale and the reach of a pencil.
fn scales<T: Number>(stiffness: &CsrMatrix<T>, masses: &[f64]) -> (f64, f64) {
    let diagonal: Vec<f64> = matrix::diagonal(stiffness)
        .iter()
        .map(|k| k.abs())
        .collect();
    let (mut ratios, mut total_stiffness, mut total_mass) = (Vec::new(), 0.0, 0.0);
    for i in (0..masses.len()).filter(|&i| masses[i] > 0.0) {
        // In a mixed form, all the stiffness of an unknown may come through massless neighbours.
        let felt = row(stiffness, i).map(|(j, k)| match k.abs() {
            k if masses[j] > 0.0 => k * (masses[i] / masses[j]).sqrt().min(1.0),
            k if diagonal[j] > 0.0 => k * (k / diagonal[j]),
            _ => 0.0,
        });
        let felt = felt.fold(0.0, f64::max);
        total_stiffness += felt;
        total_mass += masses[i];
        ratios.extend(Some(felt / masses[i]).filter(|ratio| ratio.is_normal()));
    }
    if ratios.is_empty() {
        return (1.0, 1e6);
    }
    ratios.sort_unstable_by(f64::total_cmp);
    // Penalties spoil the mean, and masses that are only rounding spoil the median: both upwards.
    let scale = ratios[ratios.len() / 2].min(total_stiffness / total_mass);
    let highest = ratios.iter().rfind(|&&ratio| ratio <= 1e18 * scale);
    (scale, 1e6 * highest.unwrap_or(&scale))
}

/// The root of a diagonal entry for each row. Multipliers, which have none, get that of a Schur
/// complement: pressures from velocities, then a multiplier for the mean pressure from those.
fn row_sizes<T: Number>(stiffness: &CsrMatrix<T>, masses: &[f64], scale: f64) -> Vec<f64> {
    let diagonal = matrix::diagonal(stiffness).into_iter().zip(masses);
    let mut sizes: Vec<f64> = diagonal
        .map(|(k, m)| (k.abs() + scale * m).sqrt())
        .collect();
    for _ in 0..3 {
        let known = sizes.clone();
        for i in (0..known.len()).filter(|&i| known[i] == 0.0) {
            let neighbours = row(stiffness, i).filter(|&(j, _)| known[j] > 0.0);
            sizes[i] = neighbours.fold(0.0, |m, (j, k)| (k.abs() / known[j]).max(m));
        }
    }
    let or_one = |size: f64| if size > 0.0 { size } else { 1.0 };
    sizes.into_iter().map(or_one).collect()
}

/// The mean of a matrix and its adjoint, which must agree to the rounding of `size(i, j)`.
fn hermitian<T: Number>(
    a: &CsrMatrix<T>,
    name: &'static str,
    size: impl Fn(usize, usize) -> f64,
) -> Result<CsrMatrix<T>, EigenError> {
    let transpose = a.transpose_view().to_other_storage();
    let mean = combine(a, &transpose, |a, mirror| (a + mirror.conj()) * 0.5);
    for i in 0..a.rows() {
        let mut means = row(&mean, i);
        for (j, entry) in row(a, i) {
            let (_, mean) = means
                .find(|&(k, _)| k == j)
                .expect("the patterns are united");
            if (entry - mean).abs() > ASYMMETRY * size(i, j).max(entry.abs()) {
                return Err(EigenError::NotSymmetric {
                    matrix: name,
                    row: i,
                    column: j,
                });
            }
        }
    }
    Ok(mean)
}

/// Applies `f` to the entries of two matrices, on the union of their patterns.
fn combine<T: Number>(a: &CsrMatrix<T>, b: &CsrMatrix<T>, f: impl Fn(T, T) -> T) -> CsrMatrix<T> {
    let mut starts = vec![0];
    let (mut columns, mut values) = (Vec::with_capacity(a.nnz()), Vec::with_capacity(a.nnz()));
    for i in 0..a.rows() {
        let (mut left, mut right) = (row(a, i).peekable(), row(b, i).peekable());
        while let Some(j) = left
            .peek()
            .into_iter()
            .chain(right.peek())
            .map(|e| e.0)
            .min()
        {
            let entries = [left.next_if(|e| e.0 == j), right.next_if(|e| e.0 == j)];
            let [a, b] = entries.map(|entry| entry.map_or(T::zero(), |e| e.1));
            columns.push(j as u32);
            values.push(f(a, b));
        }
        starts.push(columns.len() as u32);
    }
    CsrMatrix::new(a.shape(), starts, columns, values)
}
