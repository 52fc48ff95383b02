//! Conversions between elastic constants.

#[cfg(test)]
mod tests;

use nalgebra::{Matrix3, Matrix6};

use crate::error::ElasticError;

/// The Voigt indices of xx, yy, xy, and of zz, yz, xz.
const IN_PLANE: [usize; 3] = [0, 1, 5];
const OUT_OF_PLANE: [usize; 3] = [2, 3, 4];

/// How far a stiffness may be from symmetric, relative to its diagonal. It leaves room for the
/// rounding of a rotation, or of the inverse of a compliance.
const ASYMMETRY: f64 = 1e-8;

/// The constants of a stable isotropic solid, in three dimensions.
///
/// ```
/// use weakform::forms::{Isotropic, plane_stress};
///
/// let steel = Isotropic::from_young_poisson(210e9, 0.3)?;
/// assert!((steel.bulk() / 175e9 - 1.0).abs() < 1e-14);
/// let stiffness = plane_stress(steel.lambda(), steel.mu());
/// # Ok::<(), weakform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isotropic {
    lambda: f64,
    mu: f64,
}

impl Isotropic {
    /// From Lamé's λ and the shear modulus μ. It takes μ > 0 and λ > −2μ/3.
    pub fn from_lame(lambda: f64, mu: f64) -> Result<Self, ElasticError> {
        let material = Self { lambda, mu };
        check_modulus("the shear modulus", mu)?;
        check_modulus("the bulk modulus, lambda + 2 mu / 3,", material.bulk())?;
        Ok(material)
    }

    /// From Young's modulus E and Poisson's ratio ν. It takes E > 0 and −1 < ν < 1/2.
    pub fn from_young_poisson(young: f64, poisson: f64) -> Result<Self, ElasticError> {
        check_modulus("Young's modulus", young)?;
        check_poisson(poisson)?;
        let mu = young / (2.0 * (1.0 + poisson));
        Self::from_lame(2.0 * mu * poisson / (1.0 - 2.0 * poisson), mu)
    }

    /// From Young's modulus E and the shear modulus μ. It takes 0 < E < 3μ.
    pub fn from_young_shear(young: f64, mu: f64) -> Result<Self, ElasticError> {
        check_modulus("the shear modulus", mu)?;
        Self::from_young_poisson(young, young / (2.0 * mu) - 1.0)
    }

    /// From the bulk modulus K and the shear modulus μ. Both must be positive.
    pub fn from_bulk_shear(bulk: f64, mu: f64) -> Result<Self, ElasticError> {
        check_modulus("the bulk modulus", bulk)?;
        Self::from_lame(bulk - 2.0 * mu / 3.0, mu)
    }

    /// Lamé's first constant, λ = Eν / ((1 + ν)(1 − 2ν)). It holds in plane strain too.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The shear modulus, μ = E / (2(1 + ν)).
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// Young's modulus, E = μ(3λ + 2μ) / (λ + μ).
    pub fn young(&self) -> f64 {
        self.mu * (3.0 * self.bulk() / (self.lambda + self.mu))
    }

    /// Poisson's ratio, ν = λ / (2(λ + μ)).
    pub fn poisson(&self) -> f64 {
        0.5 * self.lambda / (self.lambda + self.mu)
    }

    /// The bulk modulus, K = λ + 2μ/3.
    pub fn bulk(&self) -> f64 {
        self.lambda + 2.0 * self.mu / 3.0
    }

    /// What stands for λ in plane stress: 2λμ / (λ + 2μ) = Eν / (1 − ν²).
    ///
    /// It is for forms of your own. [`plane_stress`](super::plane_stress) takes
    /// [`lambda`](Self::lambda).
    pub fn plane_stress_lambda(&self) -> f64 {
        2.0 * self.mu * (self.lambda / (self.lambda + 2.0 * self.mu))
    }

    /// The matrix that takes (εxx, εyy, εzz, 2εyz, 2εxz, 2εxy) to (σxx, σyy, σzz, σyz, σxz, σxy).
    pub fn stiffness(&self) -> Matrix6<f64> {
        Matrix6::from_fn(|i, j| self.entry(self.lambda, i, j))
    }

    /// The matrix that takes (εxx, εyy, 2εxy) to (σxx, σyy, σxy) where εzz = 0.
    pub fn plane_strain_stiffness(&self) -> Matrix3<f64> {
        block(&self.stiffness(), IN_PLANE, IN_PLANE)
    }

    /// The matrix that takes (εxx, εyy, 2εxy) to (σxx, σyy, σxy) where σzz = 0.
    pub fn plane_stress_stiffness(&self) -> Matrix3<f64> {
        Matrix3::from_fn(|i, j| self.entry(self.plane_stress_lambda(), IN_PLANE[i], IN_PLANE[j]))
    }

    fn entry(&self, lambda: f64, i: usize, j: usize) -> f64 {
        match (i < 3 && j < 3, i == j) {
            (true, true) => lambda + 2.0 * self.mu,
            (true, false) => lambda,
            (false, true) => self.mu,
            (false, false) => 0.0,
        }
    }
}

/// Reduces the Voigt stiffness of any solid to the plane xy, for εzz = εyz = εxz = 0.
///
/// The orders are those of [`Isotropic::stiffness`] and [`Isotropic::plane_strain_stiffness`].
/// The stiffness must be symmetric and positive definite.
pub fn plane_strain_stiffness(stiffness: &Matrix6<f64>) -> Result<Matrix3<f64>, ElasticError> {
    check_stiffness(stiffness)?;
    Ok(block(stiffness, IN_PLANE, IN_PLANE))
}

/// Reduces the Voigt stiffness of any solid to the plane xy, for σzz = σyz = σxz = 0.
///
/// The orders are those of [`Isotropic::stiffness`] and [`Isotropic::plane_stress_stiffness`].
/// The stiffness must be symmetric and positive definite.
pub fn plane_stress_stiffness(stiffness: &Matrix6<f64>) -> Result<Matrix3<f64>, ElasticError> {
    let in_plane = plane_strain_stiffness(stiffness)?;
    let coupling = block(stiffness, OUT_OF_PLANE, IN_PLANE);
    let out_of_plane = block(stiffness, OUT_OF_PLANE, OUT_OF_PLANE).cholesky();
    let out_of_plane = out_of_plane.ok_or(ElasticError::NotPositiveDefinite)?;
    Ok((in_plane - coupling.transpose() * out_of_plane.solve(&coupling)).symmetric_part())
}

fn block(stiffness: &Matrix6<f64>, rows: [usize; 3], columns: [usize; 3]) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| stiffness[(rows[i], columns[j])])
}

fn check_modulus(name: &'static str, value: f64) -> Result<(), ElasticError> {
    if value > 0.0 && value.is_finite() {
        Ok(())
    } else {
        Err(ElasticError::Modulus { name, value })
    }
}

fn check_poisson(value: f64) -> Result<(), ElasticError> {
    if -1.0 < value && value < 0.5 {
        Ok(())
    } else {
        Err(ElasticError::Poisson { value })
    }
}

fn check_stiffness(c: &Matrix6<f64>) -> Result<(), ElasticError> {
    let entries = || (0..6).flat_map(|row| (0..6).map(move |column| (row, column)));
    if let Some((row, column)) = entries().find(|&entry| !c[entry].is_finite()) {
        return Err(ElasticError::NonFinite { row, column });
    }
    let allowed = ASYMMETRY * c.diagonal().amax();
    if let Some((row, column)) = entries().find(|&(i, j)| (c[(i, j)] - c[(j, i)]).abs() > allowed) {
        return Err(ElasticError::NotSymmetric { row, column });
    }
    c.cholesky()
        .map(drop)
        .ok_or(ElasticError::NotPositiveDefinite)
}
