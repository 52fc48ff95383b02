//! A clamped Kirchhoff plate on the unit square, with unit rigidity and load, and ν = 0.3.
//!
//! ```text
//! Δ²u = 1,   u = ∂u/∂n = 0 on the boundary
//!
//! ∫ (1 − ν) Hu : Hv + ν Δu Δv = ∫ v,   with the Hessian H taken in each cell
//! ```
//!
//! Morley's quadratics are not even continuous, and converge slowly. Argyris's quintics have a
//! continuous gradient. Clamping leaves their second derivative across the boundary free, except
//! at the corners: it is the bending moment.
//!
//! The reference values are those of GetFEM and scikit-fem on the same mesh, and the published
//! deflection of the centre.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn bending(u: Scalar, v: Scalar, w: Point, nu: f64) -> f64 {
    (1.0 - nu) * inner(hess(u), hess(v)) + nu * trace(hess(u)) * trace(hess(v))
}

#[linear_form]
fn load(v: Scalar, w: Point, pressure: f64) -> f64 {
    pressure * v
}

/// Solves, and compares the deflection of the centre, its integral, and the numbers of all and of
/// constrained unknowns.
fn plate(space: &Space<2>, reference: [f64; 4]) -> weakform::Result<Function<2>> {
    let clamped = Constraints::new(space).clamp(space.mesh().boundary())?;
    let u = solve(&bending(0.3), &load(1.0), &clamped)?;

    let [centre, integral, unknowns, constrained] = reference;
    check("u(0.5, 0.5)", u.at([0.5, 0.5])?, centre, Relative(1e-7))?;
    check("∫u", u.integral()?, integral, Relative(1e-7))?;
    check("unknowns", space.len() as f64, unknowns, Absolute(0.0))?;
    let count = clamped.constrained_count() as f64;
    check("constrained", count, constrained, Absolute(0.0))?;
    Ok(u)
}

fn main() -> weakform::Result<()> {
    let mesh = reference_mesh("square.msh")?;

    println!("Morley");
    let reference = [0.001442495671, 4.693821477e-4, 529.0, 80.0];
    plate(&Space::scalar(&mesh, Morley)?, reference)?.write("kirchhoff_plate_morley.vtu")?;

    println!("Argyris");
    let reference = [0.001265319198, 3.891199579e-4, 1244.0, 244.0];
    let u = plate(&Space::scalar(&mesh, Argyris)?, reference)?;
    check("published", u.at([0.5, 0.5])?, 0.00126532, Absolute(5e-9))?;
    let plot = u
        .plot()
        .warp(&u)
        .contours(10)
        .title("The deflection of a clamped plate");
    plot.write(picture("kirchhoff_plate.png")?)?;
    u.write("kirchhoff_plate_argyris.vtu")
}
