//! Diffusion and advection on the unit square, with polynomials of degree k that jump between cells.
//!
//! On an interior edge n points from the plus to the minus side, [v] is the jump and {v} the mean.
//! On the boundary [v] = {v} = v. Boundary conditions are part of the forms.
//!
//! - Symmetric interior penalty for −Δu = 2π² s, with u = 0 on the boundary. The exact solution is
//!   s = sin πx sin πy, and the penalty η = 100 k² is not divided by the length of the edge.
//!
//!   ```text
//!   ∫ ∇u·∇v + Σ_edges ∫ η [u][v] − {∇u·n}[v] − {∇v·n}[u] = ∫ 2π² s v
//!   ```
//!
//! - Upwinding for b·∇u = 0, with b = (1, 0.5) and u = g = exp(2y − x) on the inflow. The exact
//!   solution is g, and u* is the value in the cell that b leaves.
//!
//!   ```text
//!   −∫ u b·∇v + Σ_interior edges ∫ (b·n) u* [v] + ∫_outflow (b·n) u v = −∫_inflow (b·n) g v
//!   ```
//!
//! The reference values are those of scikit-fem and NGSolve on the same mesh.

mod common;

use std::f64::consts::PI;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[bilinear_form]
fn interior_penalty(u: Scalar, v: Scalar, w: InteriorFacetPoint, eta: f64) -> f64 {
    eta * jump(u) * jump(v) - dot(avg(grad(u)), w.n) * jump(v) - dot(avg(grad(v)), w.n) * jump(u)
}

#[bilinear_form]
fn boundary_penalty(u: Scalar, v: Scalar, w: FacetPoint, eta: f64) -> f64 {
    eta * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u
}

#[linear_form(degree = 12)]
fn source(v: Scalar, w: Point, f: Scalar) -> f64 {
    f * v
}

#[bilinear_form]
fn transport(u: Scalar, v: Scalar, w: Point, b: Vector) -> f64 {
    -u * dot(b, grad(v))
}

#[bilinear_form]
fn upwind(u: Scalar, v: Scalar, w: InteriorFacetPoint, b: Vector) -> f64 {
    let speed = dot(b, w.n);
    (speed.max(0.0) * plus(u) + speed.min(0.0) * minus(u)) * jump(v)
}

#[bilinear_form]
fn outflow(u: Scalar, v: Scalar, w: FacetPoint, b: Vector) -> f64 {
    dot(b, w.n).max(0.0) * u * v
}

#[linear_form(degree = 12)]
fn inflow(v: Scalar, w: FacetPoint, b: Vector, g: Scalar) -> f64 {
    -dot(b, w.n).min(0.0) * g * v
}

fn bump([x, y]: [f64; 2]) -> f64 {
    (PI * x).sin() * (PI * y).sin()
}

fn ramp([x, y]: [f64; 2]) -> f64 {
    (2.0 * y - x).exp()
}

fn diffusion(space: &Space<2>, degree: usize) -> weakform::Result<Function<2>> {
    let eta = 100.0 * (degree * degree) as f64;
    let a = laplace() + interior_penalty(eta) + boundary_penalty(eta);
    let load = source(|x: [f64; 2]| 2.0 * PI * PI * bump(x));
    solve(&a, &load, &Constraints::new(space))
}

fn advection(space: &Space<2>) -> weakform::Result<Function<2>> {
    let b = [1.0, 0.5];
    let a = transport(b) + upwind(b) + outflow(b);
    solve(&a, &inflow(b, ramp), &Constraints::new(space))
}

fn main() -> weakform::Result<()> {
    let mesh = reference_mesh("square.msh")?;
    // The degree, then ∫u and the L2 error of each problem.
    let table = [
        (1, [0.4018940315, 0.004994684], [2.019362197, 0.004365221]),
        (2, [0.4052789069, 1.259290e-4], [2.019326768, 7.904476e-5]),
    ];
    for (degree, diffused, advected) in table {
        let space = Space::scalar(&mesh, Discontinuous(degree))?;

        println!("interior penalty, k = {degree}");
        let u = diffusion(&space, degree)?;
        check("∫u", u.integral()?, diffused[0], Relative(1e-8))?;
        check("L2 error", u.l2_error(bump)?, diffused[1], Relative(1e-5))?;
        let plot = u
            .plot()
            .warp(&u)
            .edges(true)
            .title(format!("Interior penalty, k = {degree}"));
        plot.write(picture(&format!("discontinuous_galerkin_{degree}.png"))?)?;
        u.write(format!("discontinuous_galerkin_diffusion_{degree}.vtu"))?;

        println!("upwind, k = {degree}");
        let u = advection(&space)?;
        check("∫u", u.integral()?, advected[0], Relative(1e-8))?;
        check("L2 error", u.l2_error(ramp)?, advected[1], Relative(1e-5))?;
        u.write(format!("discontinuous_galerkin_advection_{degree}.vtu"))?;
    }
    Ok(())
}
