//! Poisson's equation in mixed form on the unit square: a flux q in the lowest Raviart–Thomas
//! space, and a potential u that is constant on each cell.
//!
//! ```text
//! q = −∇u,   div q = f = 2π² s,   s = sin πx sin πy
//! u = 0 on the boundary, which is the natural condition here
//!
//! ∫ q·r − u div r + v div q = ∫ f v
//! ```
//!
//! The exact solution is u = s. The flux is conserved: what leaves the square is what the source
//! puts in. The reference values are those of scikit-fem and NGSolve on the same mesh.

mod common;

use std::f64::consts::PI;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn darcy((q, u): (Vector, Scalar), (r, v): (Vector, Scalar), w: Point) -> f64 {
    dot(q, r) - u * div(r) + v * div(q)
}

#[linear_form(degree = 12)]
fn source((r, v): (Vector, Scalar), w: Point) -> f64 {
    2.0 * PI * PI * (PI * w.x[0]).sin() * (PI * w.x[1]).sin() * v
}

#[functional]
fn outflow(w: FacetPoint, q: Vector) -> f64 {
    dot(q, w.n)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("square.msh")?;
    let flux = Space::vector(&mesh, RaviartThomas(1))?;
    let potential = Space::scalar(&mesh, Discontinuous(0))?;
    let space = Space::mixed((&flux, &potential))?;
    let solution = solve(&darcy(), &source(), &Constraints::new(&space))?;
    let (q, u) = solution.split();

    let u_error = u.l2_error(|[x, y]| (PI * x).sin() * (PI * y).sin())?;
    let q_error = q.l2_error(|x| {
        let [(sx, cx), (sy, cy)] = x.map(|x| (PI * x).sin_cos());
        [-PI * cx * sy, -PI * sx * cy]
    })?;
    check("unknowns", space.len() as f64, 630.0, Absolute(0.0))?;
    check("∫u", u.integral()?, 0.4052171216, Relative(1e-8))?;
    check("‖u − s‖", u_error, 0.04426305, Relative(1e-5))?;
    check("‖q + ∇s‖", q_error, 0.1952552, Relative(1e-5))?;
    check("∮q·n", outflow(&q).integrate(&mesh)?, 8.0, Relative(1e-8))?;
    u.plot()
        .arrows(&q)
        .title("Potential and flux")
        .write(picture("mixed_poisson.png")?)?;
    solution.write_named("mixed_poisson.vtu", &["flux", "potential"])
}
