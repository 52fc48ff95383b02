//! Right-hand sides.

use crate::vocabulary::*;

/// ∫ f v.
#[linear_form]
pub fn source(v: Scalar, w: Point, f: Scalar) -> f64 {
    f * v
}

/// ∫ f · v: a force per unit volume.
#[linear_form]
pub fn vector_source(v: Vector, w: Point, f: Vector) -> f64 {
    dot(f, v)
}

/// ∫_Γ g v. With [`diffusion`](super::diffusion), it imposes k ∇u · n = g: a positive g flows in.
#[linear_form]
pub fn facet_source(v: Scalar, w: FacetPoint, g: Scalar) -> f64 {
    g * v
}

/// ∫_Γ t · v: a force per unit area of the undeformed surface.
#[linear_form]
pub fn traction(v: Vector, w: FacetPoint, t: Vector) -> f64 {
    dot(t, v)
}

/// −∫_Γ p n · v: a positive p pushes on the body. The load does not follow the deformation.
#[linear_form]
pub fn pressure(v: Vector, w: FacetPoint, p: Scalar) -> f64 {
    -p * dot(w.n, v)
}
