//! A cantilever [0, 10] × [0, 1] in plane strain, E = 10000, ν = 0: locking and hourglass modes.
//!
//! ```text
//! −div σ(u) = 0,   σ(u) = λ tr ε(u) I + 2μ ε(u)
//! u = 0 on the left,   σ n = t = (0, 1) on the right,   σ n = 0 elsewhere
//!
//! ∫ σ(u) : ε(v) = ∫_right t·v
//! ```
//!
//! It prints the deflection of the tip over that of an Euler–Bernoulli beam. Bilinear elements
//! lock in bending. One Gauss point cures that, but with one cell through the height it leaves
//! modes without stiffness, and the solver reports them.
//!
//! The reference values are those of GetFEM and scikit-fem. The product of linear elements with a
//! bubble along each side spans Q2, so the first row holds for that element too.

mod common;

use common::{Tolerance::Absolute, check, picture};
use weakform::Error;
use weakform::forms::Isotropic;
use weakform::prelude::*;

/// P L³ / (3 E I).
const BEAM_DEFLECTION: f64 = 0.4;

#[bilinear_form]
fn elasticity(u: Vector, v: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    let strain = sym(grad(u));
    let stress = 2.0 * mu * strain + lambda * trace(strain) * identity();
    inner(stress, sym(grad(v)))
}

#[linear_form]
fn traction(v: Vector, w: FacetPoint, t: Vector) -> f64 {
    dot(t, v)
}

/// The displacement, with `points` Gauss points along each side of a cell.
fn bend(grid: [usize; 2], degree: usize, points: usize) -> weakform::Result<Function<2, Vector>> {
    let mesh = Mesh::rectangle([0.0, 0.0], [10.0, 1.0], grid, CellType::Quadrilateral4)?;
    let space = Space::vector(&mesh, Lagrange(degree))?;
    let clamped = Constraints::new(&space).fix(mesh.facets("left")?, [0.0, 0.0])?;
    let material = Isotropic::from_young_poisson(10_000.0, 0.0)?;
    let stiffness = elasticity(material.lambda(), material.mu()).degree(2 * points - 1);
    let load = traction([0.0, 1.0]).on(mesh.facets("right")?);
    solve(&stiffness, &load, &clamped)
}

fn main() -> weakform::Result<()> {
    let grids = [[4, 1], [4, 2], [4, 4], [16, 8]];
    // `None` marks a singular matrix.
    #[rustfmt::skip]
    let table = [
        (2, 3, [Some(0.998990), Some(1.000289), Some(1.000385), Some(1.006012)]),
        (1, 2, [Some(0.243636), Some(0.243636), Some(0.243676), Some(0.841436)]),
        (1, 1, [None,           Some(1.317500), Some(1.055822), Some(1.020923)]),
    ];
    for (degree, points, row) in table {
        println!("Q{degree}, {points}×{points} Gauss points");
        for ([nx, ny], reference) in grids.into_iter().zip(row) {
            let name = format!("{nx}×{ny} cells");
            match (bend([nx, ny], degree, points), reference) {
                (Ok(u), Some(ratio)) => {
                    let tip = u.at([10.0, 1.0])?.y;
                    check(&name, tip / BEAM_DEFLECTION, ratio, Absolute(1e-6))?
                }
                (Err(error @ Error::Singular { .. }), None) => println!("  {name:<17} {error}"),
                (Ok(_), None) => return Err(Error::other("a singular system was solved")),
                (Err(error), _) => return Err(error),
            }
        }
    }
    let u = bend([4, 2], 2, 3)?;
    let plot = u
        .plot()
        .warp(&u)
        .edges(true)
        .title("A cantilever of 4×2 biquadratic cells");
    Ok(plot.write(picture("cantilever.png")?)?)
}
