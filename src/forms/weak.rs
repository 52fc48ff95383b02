//! Dirichlet conditions imposed weakly, by a penalty or by Nitsche's method.
//!
//! Each bilinear form has a load that brings in the prescribed value g. Give both the same
//! parameters and the same region. h is the diameter of the cell at the facet.

use super::solids::hooke;
use crate::vocabulary::*;

/// ∫_Γ (κ/h) u v: with [`penalty_load`], it imposes u = g up to h/κ times the flux.
///
/// Take κ = 10⁸ times the diffusivity. A smaller κ shows in the solution, and a much larger one
/// costs digits in the flux and slows iterative solvers. [`nitsche`] has neither fault.
#[bilinear_form]
pub fn penalty(u: Scalar, v: Scalar, w: FacetPoint, kappa: Scalar) -> f64 {
    kappa / w.h * u * v
}

/// ∫_Γ (κ/h) g v: the load of [`penalty`].
#[linear_form]
pub fn penalty_load(v: Scalar, w: FacetPoint, kappa: Scalar, g: Scalar) -> f64 {
    kappa / w.h * g * v
}

/// ∫_Γ (κ/h) u · v: [`penalty`] for a vector field. Take κ = 10⁸ times the stiffness.
#[bilinear_form]
pub fn vector_penalty(u: Vector, v: Vector, w: FacetPoint, kappa: Scalar) -> f64 {
    kappa / w.h * dot(u, v)
}

/// ∫_Γ (κ/h) g · v: the load of [`vector_penalty`].
#[linear_form]
pub fn vector_penalty_load(v: Vector, w: FacetPoint, kappa: Scalar, g: Vector) -> f64 {
    kappa / w.h * dot(g, v)
}

/// ∫_Γ k ((γ/h) u v − (∇u · n) v − u (∇v · n)): Nitsche's terms for [`diffusion`](super::diffusion).
///
/// With [`nitsche_load`] it imposes u = g, at the optimal rate. The number γ has no unit. Take
/// γ = 20p² for elements of degree p, times the aspect ratio of cells that are flat along Γ. If γ
/// is too small the matrix is indefinite and the solution unreliable; a larger one does no harm.
#[bilinear_form]
pub fn nitsche(u: Scalar, v: Scalar, w: FacetPoint, k: Scalar, gamma: Scalar) -> f64 {
    k * (gamma / w.h * u * v - dot(grad(u), w.n) * v - u * dot(grad(v), w.n))
}

/// ∫_Γ k g ((γ/h) v − ∇v · n): the load of [`nitsche`].
#[linear_form]
pub fn nitsche_load(v: Scalar, w: FacetPoint, k: Scalar, gamma: Scalar, g: Scalar) -> f64 {
    k * g * (gamma / w.h * v - dot(grad(v), w.n))
}

/// ∫_Γ (γ/h) (Q u) · v − (σ(u) n) · v − u · (σ(v) n): Nitsche's terms for
/// [`elasticity`](super::elasticity).
///
/// Q = μ I + (λ + μ) n ⊗ n is the stiffness of a layer along Γ, so γ is chosen as for [`nitsche`]
/// whatever the material. For plane stress, give 2λμ / (λ + 2μ) in place of λ.
#[bilinear_form]
pub fn elastic_nitsche(
    u: Vector,
    v: Vector,
    w: FacetPoint,
    lambda: Scalar,
    mu: Scalar,
    gamma: Scalar,
) -> f64 {
    let layer = mu * dot(u, v) + (lambda + mu) * dot(u, w.n) * dot(v, w.n);
    gamma / w.h * layer
        - dot(hooke(sym(grad(u)), lambda, mu) * w.n, v)
        - dot(hooke(sym(grad(v)), lambda, mu) * w.n, u)
}

/// ∫_Γ (γ/h) (Q g) · v − g · (σ(v) n): the load of [`elastic_nitsche`].
#[linear_form]
pub fn elastic_nitsche_load(
    v: Vector,
    w: FacetPoint,
    lambda: Scalar,
    mu: Scalar,
    gamma: Scalar,
    g: Vector,
) -> f64 {
    let layer = mu * dot(g, v) + (lambda + mu) * dot(g, w.n) * dot(v, w.n);
    gamma / w.h * layer - dot(hooke(sym(grad(v)), lambda, mu) * w.n, g)
}
