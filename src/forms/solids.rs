//! Linear elasticity and hyperelasticity.
//!
//! A form of one dimension is not generic. `#[inline]` has it compiled only where it is used.

use crate::vocabulary::*;

/// ∫ λ div u div v + 2μ ε(u) : ε(v): isotropic elasticity. In two dimensions it is plane strain.
///
/// [`Isotropic`](super::Isotropic) gives Lamé's λ and μ from other constants.
#[bilinear_form]
pub fn elasticity(u: Vector, v: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
    inner(hooke(sym(grad(u)), lambda, mu), grad(v))
}

/// [`elasticity`] in the plane with εzz = 0, per unit thickness.
#[bilinear_form(dim = 2)]
#[inline]
pub fn plane_strain(u: Vector, v: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
    inner(hooke(sym(grad(u)), lambda, mu), grad(v))
}

/// [`elasticity`] in the plane with σzz = 0, per unit thickness.
///
/// Give the λ of the solid. The form itself replaces it by 2λμ / (λ + 2μ).
#[bilinear_form(dim = 2)]
#[inline]
pub fn plane_stress(u: Vector, v: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
    let reduced = 2.0 * lambda * mu / (lambda + 2.0 * mu);
    inner(hooke(sym(grad(u)), reduced, mu), grad(v))
}

/// ∫ (C ε(u)) · ε(v): any linear material in three dimensions.
///
/// C takes (εxx, εyy, εzz, 2εyz, 2εxz, 2εxy) to (σxx, σyy, σzz, σyz, σxz, σxy).
#[bilinear_form(dim = 3)]
#[inline]
pub fn voigt_elasticity(u: Vector, v: Vector, w: Point, c: Matrix<6, 6>) -> f64 {
    dot(c * voigt_strain(grad(u)), voigt_strain(grad(v)))
}

/// ∫ (C ε(u)) · ε(v): any linear material in the plane, per unit thickness.
///
/// C takes (εxx, εyy, 2εxy) to (σxx, σyy, σxy).
/// [`plane_stress_stiffness`](super::plane_stress_stiffness) and
/// [`plane_strain_stiffness`](super::plane_strain_stiffness) give it from that of the solid.
#[bilinear_form(dim = 2)]
#[inline]
pub fn plane_voigt_elasticity(u: Vector, v: Vector, w: Point, c: Matrix<3, 3>) -> f64 {
    dot(c * voigt_strain(grad(u)), voigt_strain(grad(v)))
}

/// ∫ (λ/2)(tr E)² + μ E : E, with F = I + ∇u and Green's strain E = (FᵀF − I) / 2.
///
/// In two dimensions it is plane strain. This energy does not resist strong compression, and stays
/// finite where a cell turns inside out.
#[energy_form]
pub fn saint_venant_kirchhoff(u: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
    let e = green_strain(grad(u));
    0.5 * lambda * trace(e).powi(2) + mu * inner(e, e)
}

/// ∫ μ tr E − μ ln J + (λ/2)(ln J)², with F = I + ∇u, J = det F and E = (FᵀF − I) / 2.
///
/// In two dimensions it is plane strain. A state with J ≤ 0 is an error, from which Newton's method
/// backs off.
#[energy_form]
pub fn neo_hookean(u: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
    let log_j = det(identity() + grad(u)).ln();
    mu * (trace(green_strain(grad(u))) - log_j) + 0.5 * lambda * log_j * log_j
}

#[form_fn]
pub(super) fn hooke(strain: Linear<Matrix>, lambda: Scalar, mu: Scalar) -> Linear<Matrix> {
    2.0 * mu * strain + lambda * trace(strain) * identity()
}

/// From the gradient of the displacement, since FᵀF − I would lose the digits of a small strain.
#[form_fn]
fn green_strain(gradient: Matrix) -> Matrix {
    sym(gradient) + 0.5 * transpose(gradient) * gradient
}
