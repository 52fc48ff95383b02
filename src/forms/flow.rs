//! Incompressible flow. The forms named `stokes..` take a mixed space of velocity and pressure.

use crate::vocabulary::*;

/// ∫ q div u, between a vector trial space and a scalar test space.
#[bilinear_form]
pub fn divergence(u: Vector, q: Scalar, w: Point) -> f64 {
    q * div(u)
}

/// ∫ ((u · ∇) u) · v. Steady Navier–Stokes flow is `stokes(nu) + convection().in_part::<0>()`.
#[residual_form]
pub fn convection(u: Vector, v: Vector, w: Point) -> f64 {
    dot(grad(u) * u, v)
}

/// ∫ ν ∇u : ∇v − p div v − q div u.
///
/// Its natural condition is ν (∇u) n − p n = 0, which suits an outlet. For a free surface, or a
/// viscosity that varies, add ∫ 2ν ε(u) : ε(v) to [`stokes_coupling`] instead.
#[bilinear_form]
pub fn stokes((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point, nu: Scalar) -> f64 {
    nu * inner(grad(u), grad(v)) - p * div(v) - q * div(u)
}

/// −∫ (p div v + q div u): [`stokes`] without its viscous term.
#[bilinear_form]
pub fn stokes_coupling((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point) -> f64 {
    -p * div(v) - q * div(u)
}
