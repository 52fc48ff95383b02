//! A wave travels through a λ–ω system, two species that react and diffuse on the unit square.
//!
//! ```text
//! ∂u/∂t = D Δu + λu − ωv,   λ = 1 − (u² + v²)
//! ∂v/∂t = D Δv + ωu + λv,   ω = 3 − (u² + v²)
//!
//! ∫ (∂u/∂t) p + (∂v/∂t) q + D (∇u·∇p + ∇v·∇q) − (λu − ωv) p − (ωu + λv) q = 0
//! ```
//!
//! Left and right are periodic, and nothing flows through the top and the bottom. The plane wave
//! u + iv = R exp i(Ωt − kx) is an exact solution if R² = 1 − Dk² and Ω = 3 − R². With steps h,
//! BDF2 slows it by the fraction (Ωh)²/3, so that the L² error at t = 1 is RΩ (Ωh)²/3 to leading
//! order. That is the reference for the error.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture};
use std::f64::consts::TAU;
use weakform::prelude::*;

const D: f64 = 0.005;
const K: f64 = TAU;

#[bilinear_form]
fn mass((u, v): (Scalar, Scalar), (p, q): (Scalar, Scalar), w: Point) -> f64 {
    u * p + v * q
}

#[bilinear_form]
fn diffusion((u, v): (Scalar, Scalar), (p, q): (Scalar, Scalar), w: Point) -> f64 {
    D * (dot(grad(u), grad(p)) + dot(grad(v), grad(q)))
}

#[residual_form]
fn reaction((u, v): (Scalar, Scalar), (p, q): (Scalar, Scalar), w: Point) -> f64 {
    let square = u * u + v * v;
    let (lambda, omega) = (1.0 - square, 3.0 - square);
    -(lambda * u - omega * v) * p - (omega * u + lambda * v) * q
}

fn main() -> weakform::Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [4, 1], CellType::Quadrilateral4)?;
    let species = Space::scalar(&mesh, Lagrange(4))?;
    let space = Space::mixed((&species, &species))?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let periodic = Constraints::new(&space).periodic(left, right, |[x, y]| [x + 1.0, y])?;

    let radius = (1.0 - D * K * K).sqrt();
    let omega = 3.0 - radius * radius;
    let wave = |t: f64, [x, _]: [f64; 2]| {
        let phase = omega * t - K * x;
        (radius * phase.cos(), radius * phase.sin())
    };
    let initial = space.interpolate(|x| wave(0.0, x))?;

    let (mut errors, mut last) = (Vec::new(), species.zero());
    for h in [0.1, 0.05, 0.025] {
        let mut stepper = Transient::first_order(&mass(), &periodic)?
            .stiffness(&diffusion())?
            .residual(&reaction())?
            .start(Method::bdf2(), &initial, h)?;
        stepper.advance_to(1.0)?;
        let (u, v) = stepper.solution().split();
        let in_u = u.l2_error(|x| wave(1.0, x).0)?;
        let error = in_u.hypot(v.l2_error(|x| wave(1.0, x).1)?);
        let expected = radius * omega * (omega * h).powi(2) / 3.0;
        println!("steps of {h}");
        // The next term is about 1.4 Ωh of this one, and lowers the order by about 2 Ωh. The mesh
        // accounts for an error of about 1e-4.
        check("L² error", error, expected, Relative(2.0 * omega * h))?;
        if let Some(&coarse) = errors.last() {
            let order = f64::log2(coarse / error);
            check("order", order, 2.0, Absolute(3.0 * omega * h))?;
        }
        errors.push(error);
        last = u;
    }

    let plot = last.plot().title("The species u at t = 1").contours(8);
    plot.write(picture("reaction_diffusion.png")?)?;
    Ok(())
}
