//! The unit square cools, from u = sin πx sin πy, with u = 0 on its boundary.
//!
//! ```text
//! ∂u/∂t = Δu,   so   ∫ (∂u/∂t) v + ∇u·∇v = 0
//! ```
//!
//! The theta method takes ten steps of 0.01 on quadratic elements; its reference values are those
//! of GetFEM and scikit-fem on the same mesh. An adaptive method then comes as near to the exact
//! solution, u = exp(−2π²t) sin πx sin πy, as the mesh allows.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use std::f64::consts::PI;
use weakform::forms::{laplace, mass};
use weakform::prelude::*;

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("square.msh")?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let cold = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    let initial = space.interpolate(|[x, y]| (PI * x).sin() * (PI * y).sin())?;
    let problem = || Transient::first_order(&mass(1.0), &cold)?.stiffness(&laplace());

    for (theta, centre, integral) in [
        (1.0, 0.1650571018, 0.06689137217),
        (0.5, 0.1379909422, 0.05593276954),
    ] {
        let mut stepper = problem()?.start(Method::theta(theta), &initial, 0.01)?;
        for _ in 0..10 {
            stepper.step()?;
        }
        let u = stepper.solution();
        println!("θ = {theta}");
        check("u(0.5, 0.5)", u.at([0.5, 0.5])?, centre, Relative(1e-8))?;
        check("∫ u", u.integral()?, integral, Relative(1e-8))?;
    }

    let mut stepper = problem()?.start(Method::adaptive(1e-6, 1e-9), &initial, 0.01)?;
    let steps = stepper.advance_to(0.1)?.len();
    let (u, exact) = (stepper.solution(), (-0.2 * PI * PI).exp());
    println!("adaptive, {steps} steps");
    // The mesh accounts for an error of a few parts in 100,000.
    check("u(0.5, 0.5)", u.at([0.5, 0.5])?, exact, Relative(1e-4))?;
    u.plot()
        .title("The square at t = 0.1")
        .contours(8)
        .write(picture("heat.png")?)?;
    u.write("heat.vtu")
}
