//! Steady flow past a cylinder at Reynolds number 20: the benchmark DFG 2D-1, on Taylor–Hood
//! elements and curved triangles.
//!
//! ```text
//! −ν Δu + (u·∇)u + ∇p = 0,   div u = 0,   ν = 0.001
//! u = (1.2 y (0.41 − y) / 0.41², 0) on the inlet,   u = 0 on the walls and the cylinder,
//! ν (∇u) n = p n on the outlet
//!
//! R(u, p; v, q) = ∫ ν ∇u : ∇v + ((u·∇)u)·v − p div v − q div u = 0
//! ```
//!
//! Newton's method gets its tangent by automatic differentiation. Each result is compared with
//! that of GetFEM and scikit-fem on this mesh, and then with FeatFlow's published value.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

const HEIGHT: f64 = 0.41;
const DIAMETER: f64 = 0.1;
const MEAN_SPEED: f64 = 0.2;

#[residual_form]
pub(crate) fn navier_stokes(
    (u, p): (Vector, Scalar),
    (v, q): (Vector, Scalar),
    w: Point,
    nu: f64,
) -> f64 {
    nu * inner(grad(u), grad(v)) + dot(grad(u) * u, v) - p * div(v) - q * div(u)
}

fn inflow([_, y]: [f64; 2]) -> [f64; 2] {
    [6.0 * MEAN_SPEED * y * (HEIGHT - y) / HEIGHT.powi(2), 0.0]
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("cylinder.msh")?;
    let velocity = Space::vector(&mesh, Lagrange(2))?;
    let pressure = Space::scalar(&mesh, Lagrange(1))?;
    let space = Space::mixed((&velocity, &pressure))?;
    let cylinder = mesh.facets("cylinder")?;
    let fixed = Constraints::new(&space)
        .fix_part::<0>(mesh.facets("inlet")?, inflow)?
        .fix_part::<0>(mesh.facets("walls")?, [0.0, 0.0])?
        .fix_part::<0>(&cylinder, [0.0, 0.0])?;

    let residual = navier_stokes(0.001);
    let (flow, report) = solve_nonlinear_with(&residual, &space.zero(), &fixed, &Newton::new())?;
    println!(
        "{} unknowns, {} Newton steps",
        space.len(),
        report.iterations
    );

    // The force is minus the residual against a test function that moves the cylinder alone. That
    // is more accurate than an integral of the stress over its surface.
    let force_coefficient = |direction: [f64; 2]| -> weakform::Result<f64> {
        let moved = Constraints::new(&space).fix_part::<0>(&cylinder, direction)?;
        let force = -residual.evaluate(&flow, &moved.impose(&space.zero())?)?;
        Ok(2.0 * force / (MEAN_SPEED.powi(2) * DIAMETER))
    };
    let (drag, lift) = (
        force_coefficient([1.0, 0.0])?,
        force_coefficient([0.0, 1.0])?,
    );
    let p = flow.part::<1>();
    let difference = p.at([0.15, 0.2])? - p.at([0.25, 0.2])?;

    assert_eq!(space.len(), 7448, "the references belong to another space");
    check("drag", drag, 5.57912244, Relative(1e-6))?;
    check("lift", lift, 0.0105831122, Relative(1e-6))?;
    check("Δp", difference, 0.117459435, Relative(1e-6))?;
    println!("against the published values");
    check("drag", drag, 5.57953523384, Relative(2e-4))?;
    check("lift", lift, 0.010618948146, Relative(5e-3))?;
    check("Δp", difference, 0.11752016697, Relative(1e-3))?;
    let plot = flow.plot().title("Flow past a cylinder").label("speed");
    plot.size(1200, 380).write(picture("navier_stokes.png")?)?;
    flow.write_named("navier_stokes.vtu", &["velocity", "pressure"])
}
