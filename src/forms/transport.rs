//! Diffusion and advection.

use crate::vocabulary::*;

/// ∫ ∇u · ∇v, the weak form of −Δu.
#[bilinear_form]
pub fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

/// ∫ ∇u : ∇v, the weak form of −Δu for each component.
#[bilinear_form]
pub fn vector_laplace(u: Vector, v: Vector, w: Point) -> f64 {
    inner(grad(u), grad(v))
}

/// ∫ k ∇u · ∇v, the weak form of −div(k ∇u).
#[bilinear_form]
pub fn diffusion(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    k * dot(grad(u), grad(v))
}

/// ∫ (K ∇u) · ∇v, the weak form of −div(K ∇u). The matrix need not be symmetric.
#[bilinear_form]
pub fn anisotropic_diffusion(u: Scalar, v: Scalar, w: Point, k: Matrix) -> f64 {
    dot(k * grad(u), grad(v))
}

/// ∫ (b · ∇u) v, without stabilisation.
#[bilinear_form]
pub fn advection(u: Scalar, v: Scalar, w: Point, b: Vector) -> f64 {
    dot(b, grad(u)) * v
}

/// ∫ u (b · ∇v), the transpose of [`advection`].
///
/// Its negative is the weak form of div(b u), less the flux through the boundary.
#[bilinear_form]
pub fn transposed_advection(u: Scalar, v: Scalar, w: Point, b: Vector) -> f64 {
    u * dot(b, grad(v))
}

/// ∫ ((b · ∇) u) · v: [`convection`](super::convection) by a known velocity.
#[bilinear_form]
pub fn vector_advection(u: Vector, v: Vector, w: Point, b: Vector) -> f64 {
    dot(grad(u) * b, v)
}
