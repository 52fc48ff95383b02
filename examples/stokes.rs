//! Stokes flow on Taylor–Hood elements: quadratic velocity u, linear pressure p.
//!
//! ```text
//! −Δu + ∇p = 0,   div u = 0
//!
//! ∫ ∇u : ∇v − p div v − q div u = 0
//! ```
//!
//! - The channel [0, 2] × [0, 1] has u = (4y(1 − y), 0) on the left, u = 0 on its walls, and the
//!   natural condition (∇u) n = p n on the right. The elements hold Poiseuille's solution exactly.
//! - The cavity [0, 1]² has u = (4x(1 − x), 0) on its lid, u = 0 on its walls, and ∫ p = 0, which a
//!   global multiplier c imposes through ∫ c q + d p. The reference values are those of GetFEM and
//!   scikit-fem on the same mesh.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn stokes((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point) -> f64 {
    inner(grad(u), grad(v)) - p * div(v) - q * div(u)
}

#[bilinear_form]
fn zero_mean((p, c): (Scalar, Scalar), (q, d): (Scalar, Scalar), w: Point) -> f64 {
    c * q + d * p
}

fn taylor_hood(mesh: &Mesh<2>) -> weakform::Result<(Space<2, Vector>, Space<2>)> {
    Ok((
        Space::vector(mesh, Lagrange(2))?,
        Space::scalar(mesh, Lagrange(1))?,
    ))
}

fn channel() -> weakform::Result<()> {
    let mesh = reference_mesh("rect.msh")?;
    let (velocity, pressure) = taylor_hood(&mesh)?;
    let space = Space::mixed((&velocity, &pressure))?;
    let parabola = |[_, y]: [f64; 2]| [4.0 * y * (1.0 - y), 0.0];
    let fixed = Constraints::new(&space)
        .fix_part::<0>(mesh.facets("left")?, parabola)?
        .fix_part::<0>(mesh.facets("top")?, [0.0, 0.0])?
        .fix_part::<0>(mesh.facets("bottom")?, [0.0, 0.0])?;
    let flow = solve(&stokes(), &LinearForm::zero(), &fixed)?;

    let exact = space.interpolate(|x| (parabola(x), 8.0 * (2.0 - x[0])))?;
    let (u_error, p_error) = flow.add_scaled(-1.0, &exact)?.split();
    let largest = |values: &[f64]| values.iter().fold(0.0, |max, value| value.abs().max(max));
    println!("channel");
    check(
        "max error of u",
        largest(u_error.values()),
        0.0,
        Absolute(1e-10),
    )?;
    check(
        "max error of p",
        largest(p_error.values()),
        0.0,
        Absolute(1e-10),
    )?;
    let plot = flow.plot().part(1).arrows(&flow).title("Poiseuille flow");
    plot.label("pressure")
        .write(picture("stokes_channel.png")?)?;
    flow.write_named("stokes_channel.vtu", &["velocity", "pressure"])
}

fn cavity() -> weakform::Result<()> {
    let mesh = reference_mesh("square.msh")?;
    let lid = |[x, _]: [f64; 2]| [4.0 * x * (1.0 - x), 0.0];
    // An enclosed flow leaves the level of the pressure open. One more unknown settles it.
    let (velocity, pressure) = taylor_hood(&mesh)?;
    let space = Space::mixed((&velocity, &pressure, &Space::global_scalar(&mesh)?))?;
    let fixed = Constraints::new(&space)
        .fix_part::<0>(mesh.boundary(), [0.0, 0.0])?
        .fix_part::<0>(mesh.facets("top")?, lid)?;
    let a = stokes().in_parts::<0, 1>() + zero_mean().in_parts::<1, 2>();
    let (u, p, _) = solve(&a, &LinearForm::zero(), &fixed)?.split();

    println!("cavity");
    let tolerance = Relative(1e-8);
    check(
        "u_x(0.5, 0.5)",
        u.at([0.5, 0.5])?.x,
        -0.1822445979,
        tolerance,
    )?;
    check(
        "p(0.25, 0.75)",
        p.at([0.25, 0.75])?,
        -3.198965696,
        tolerance,
    )?;
    check("‖∇u‖²", u.h1_seminorm()?.powi(2), 4.65664562, tolerance)?;
    check("‖p‖²", p.l2_norm()?.powi(2), 11.54913239, tolerance)?;
    let plot = u.plot().title("A driven cavity").label("speed");
    plot.write(picture("stokes_cavity.png")?)?;
    Function::join((&u, &p))?.write_named("stokes_cavity.vtu", &["velocity", "pressure"])
}

fn main() -> weakform::Result<()> {
    channel()?;
    cavity()
}
