//! Pressure yields a thick sphere, 1 < r < 2, out to r = 1.5, and is then released. The material
//! has small strains, J2 plasticity and linear isotropic hardening; units are mm and MPa.
//!
//! ```text
//! div σ = 0,   σ = K tr ε I + 2μ (dev ε − εᵖ),   √(3/2) |dev σ| ≤ Y + Hα,   dα = √(2/3) |dεᵖ|
//! ∫ σ:ε(v) x + ∫_inner p n·v x = 0
//! ```
//!
//! The mesh is a quarter of a meridian section, with x the distance from the axis. It slides on
//! the axis and the equator, and the outside is free. With the front at r = c and κ = 2(1 − ν)/E,
//! compatibility gives α = κY (c³/r³ − 1)/(1 + κH), and equilibrium p = ∫ 2 (σθ − σr)/r dr, where
//! σθ − σr is Y + Hα inside the front and Y c³/r³ beyond. The release is elastic, as by Lamé.

mod common;

use common::{Tolerance::Relative, check, picture};
use std::f64::consts::FRAC_PI_2;
use weakform::{derived::von_mises, prelude::*};

const E: f64 = 200e3;
const NU: f64 = 0.3;
const Y: f64 = 250.0;
const H: f64 = 20e3;
const MU: f64 = E / (2.0 + 2.0 * NU);
const BULK: f64 = E / (3.0 - 6.0 * NU);

#[form_fn]
fn strain(u: Linear<Vector>, w: Point) -> Linear<Matrix<3, 3>> {
    let e = sym(grad(u));
    matrix![e[0][0], e[0][1], 0.0; e[1][0], e[1][1], 0.0; 0.0, 0.0, u[0] / w.x[0]]
}

/// The radial return from the last state: the stress, and the new εᵖ and α.
#[form_fn]
fn state(
    e: Matrix<3, 3>,
    plastic: Matrix<3, 3>,
    alpha: Scalar,
) -> (Matrix<3, 3>, Matrix<3, 3>, Scalar) {
    let trial = 2.0 * MU * (dev(e) - plastic);
    let (size, limit) = (1.5f64.sqrt() * norm(trial), Y + H * alpha);
    let step = (size - limit).max(0.0) / (3.0 * MU + H);
    let flow = 1.5 * step / size.max(limit) * trial;
    let stress = 3.0 * BULK * (e - dev(e)) + trial - 2.0 * MU * flow;
    (stress, plastic + flow, alpha + step)
}

#[residual_form]
fn internal(u: Vector, v: Vector, w: Point, plastic: Matrix<3, 3>, alpha: Scalar) -> f64 {
    inner(state(strain(u, w), plastic, alpha).0, strain(v, w)) * w.x[0]
}

#[functional]
fn next_plastic(w: Point, u: Vector, plastic: Matrix<3, 3>, alpha: Scalar) -> Matrix<3, 3> {
    state(strain(u, w), plastic, alpha).1
}

#[functional]
fn next_alpha(w: Point, u: Vector, plastic: Matrix<3, 3>, alpha: Scalar) -> f64 {
    state(strain(u, w), plastic, alpha).2
}

#[functional]
fn equivalent(w: Point, u: Vector, plastic: Matrix<3, 3>) -> f64 {
    von_mises(2.0 * MU * (strain(u, w) - plastic))
}

fn main() -> weakform::Result<()> {
    let cell = CellType::Quadrilateral9;
    let mesh = Mesh::rectangle([1.0, 0.0], [2.0, FRAC_PI_2], [8, 8], cell)?;
    let mesh = mesh.map_points(|[r, angle]| [r * angle.cos(), r * angle.sin()])?;
    let space = Space::vector(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space)
        .fix_component(mesh.facets("top")?, 0, 0.0)?
        .fix_component(mesh.facets("bottom")?, 1, 0.0)?;
    let push = weakform::forms::pressure(|[x, _]: [f64; 2]| x).on(mesh.facets("left")?);

    // The pressure, then u and σθ − σr at the bore: under load, and what the release takes away.
    let (kappa, cube) = (2.0 * (1.0 - NU) / E, 1.5f64.powi(3));
    let gain = kappa * H / (1.0 + kappa * H);
    let p = 2.0 * Y / 3.0 * ((1.0 - gain) * cube.ln() + gain * (cube - 1.0) + 1.0 - cube / 8.0);
    let loaded = kappa * Y * cube / 2.0 - p / (3.0 * BULK);
    let spring = p / 7.0 * (1.0 / (3.0 * BULK) + 2.0 / MU);
    let (yielded, relief) = (Y + Y * gain * (cube - 1.0), 12.0 / 7.0 * p);

    let mut u = space.zero();
    let mut plastic = QuadratureState::zeros(&mesh, 4)?;
    let mut alpha = QuadratureState::zeros(&mesh, 4)?;
    let (kept, locked) = (loaded - spring, relief - yielded);
    for (name, steps, moved, stress) in [
        ("loaded", [0.5, 0.75, 1.0], loaded, yielded),
        ("released", [0.5, 0.25, 0.0], kept, locked),
    ] {
        for factor in steps {
            let residual = internal(&plastic, &alpha) - factor * p * &push;
            u = solve_nonlinear(&residual, &u, &fixed)?;
            (plastic, alpha) = (
                plastic.updated(&next_plastic(&u, &plastic, &alpha))?,
                alpha.updated(&next_alpha(&u, &plastic, &alpha))?,
            );
        }
        println!("{name}");
        // With the front on a line of the mesh, u at a vertex converges as h⁴ and the stress as h².
        // Here their errors reach 2e-4 and 2e-2, and the tolerances are about twice that.
        check("u at the bore", u.at([1.0, 0.0])?[0], moved, Relative(5e-4))?;
        let mises = equivalent(&u, &plastic).smooth(&mesh, 2)?;
        check("von Mises", mises.at([1.0, 0.0])?, stress, Relative(3e-2))?;
    }

    let left = equivalent(&u, &plastic).smooth(&mesh, 2)?;
    let plot = left.plot().title("Residual von Mises stress").label("MPa");
    plot.write(picture("plasticity.png")?)?;
    Ok(())
}
