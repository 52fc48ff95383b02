//! Products of values, without derivatives.

use crate::vocabulary::*;

/// ∫ ρ u v.
#[bilinear_form]
pub fn mass(u: Scalar, v: Scalar, w: Point, rho: Scalar) -> f64 {
    rho * u * v
}

/// ∫ ρ u · v.
#[bilinear_form]
pub fn vector_mass(u: Vector, v: Vector, w: Point, rho: Scalar) -> f64 {
    rho * dot(u, v)
}

/// ∫ (M u) · v. The matrix need not be symmetric.
#[bilinear_form]
pub fn matrix_mass(u: Vector, v: Vector, w: Point, m: Matrix) -> f64 {
    dot(m * u, v)
}

/// ∫_Γ α u v: the term of a Robin condition.
#[bilinear_form]
pub fn facet_mass(u: Scalar, v: Scalar, w: FacetPoint, alpha: Scalar) -> f64 {
    alpha * u * v
}

/// ∫_Γ α u · v: a bed of springs that act in every direction.
#[bilinear_form]
pub fn facet_vector_mass(u: Vector, v: Vector, w: FacetPoint, alpha: Scalar) -> f64 {
    alpha * dot(u, v)
}

/// ∫_Γ κ (u · n)(v · n): a penalty that imposes u · n = 0 and lets u slide.
///
/// It resists separation too, so it is not a model of contact. Where flat facets stand for a curved
/// wall, their normals disagree at the vertices, and a large κ stops the sliding there.
#[bilinear_form]
pub fn non_penetration(u: Vector, v: Vector, w: FacetPoint, kappa: Scalar) -> f64 {
    kappa * dot(u, w.n) * dot(v, w.n)
}
