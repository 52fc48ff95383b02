//! Laplace's equation on the L-shape (−1, 1)² less the quadrant x > 0, y < 0, whose solution
//! r^(2/3) sin(2θ/3) has an infinite gradient at the inner corner.
//!
//! ```text
//! ∫ ∇u·∇v = 0,   u = the exact solution on the boundary
//!
//! η_K² = h² ∫_K (Δu)² + ½ Σ h ∫_F [∇u·n]²   over the interior facets F of the cell K
//! ```
//!
//! With N unknowns, the error in the energy norm falls as N^(−1/3) under uniform refinement,
//! whatever the degree p. Refining where η_K is largest recovers N^(−p/2), the rate for a smooth
//! solution.

mod common;

use common::{Tolerance::Absolute, check, picture};
use std::f64::consts::{FRAC_PI_4, TAU};
use weakform::{Result, forms, prelude::*};

const UNKNOWNS: usize = 4000;

#[functional]
fn cell_residual(w: Point, u: Scalar) -> f64 {
    (w.h * trace(hess(u))).powi(2)
}

#[functional]
fn normal_jump(w: InteriorFacetPoint, u: Scalar) -> f64 {
    w.h * dot(jump(grad(u)), w.n).powi(2)
}

/// The angle jumps in the middle of the missing quadrant, away from the boundary.
fn polar([x, y]: [f64; 2]) -> (f64, f64) {
    let angle = y.atan2(x);
    (
        x.hypot(y),
        angle + if angle < -FRAC_PI_4 { TAU } else { 0.0 },
    )
}

fn exact(x: [f64; 2]) -> f64 {
    let (r, theta) = polar(x);
    r.powf(2.0 / 3.0) * (2.0 / 3.0 * theta).sin()
}

fn exact_gradient(x: [f64; 2]) -> [f64; 2] {
    let (r, theta) = polar(x);
    let (sin, cos) = (theta / 3.0).sin_cos();
    [-sin, cos].map(|c| 2.0 / 3.0 * c / r.cbrt())
}

fn l_shape() -> Result<Mesh<2>> {
    let x = [0.0, 1.0, 1.0, 0.0, -1.0, -1.0, -1.0, 0.0];
    let y = [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, -1.0, -1.0];
    let points: Vec<_> = x.into_iter().zip(y).map(<[f64; 2]>::from).collect();
    let fan: Vec<_> = (1..7).flat_map(|node| [0, node, node + 1]).collect();
    Ok(Mesh::new(&points, CellType::Triangle3, &fan)?)
}

/// Solves and refines in turn, and adds the errors to a chart. Returns the last solution, and the
/// rate at which the error fell while the unknowns grew tenfold.
fn converge(degree: usize, adaptive: bool, chart: &mut Chart) -> Result<(Function<2>, f64)> {
    let (mut mesh, mut history) = (l_shape()?, Vec::new());
    println!("  unknowns      error   estimate");
    loop {
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
        let u = solve(&forms::laplace(), &forms::source(0.0), &fixed)?;
        let indicators = (cell_residual(&u) + normal_jump(&u)).integrate_by_cell(&mesh)?;

        let (n, error) = (space.len(), u.h1_seminorm_error(exact_gradient)?);
        let estimate = indicators.iter().sum::<f64>().sqrt();
        println!("  {n:>8} {error:>10.3e} {estimate:>10.3e}");
        history.push((n, error));
        if n >= UNKNOWNS {
            let (x, y): (Vec<_>, Vec<_>) = history.iter().map(|&(n, e)| (n as f64, e)).unzip();
            let name = format!(
                "P{degree}, {}",
                if adaptive { "adaptive" } else { "uniform" }
            );
            *chart = std::mem::take(chart).marked(&name, &x, &y);
            let (m, earlier) = history[history.partition_point(|&(m, _)| 10 * m <= n) - 1];
            return Ok((u, (earlier / error).ln() / (n as f64 / m as f64).ln()));
        }
        let refinement = if adaptive {
            mesh.refine_cells(mark_dorfler(&indicators, 0.5)?)?
        } else {
            mesh.refine()?
        };
        mesh = refinement.into_mesh();
    }
}

fn main() -> Result<()> {
    let mut chart = Chart::new()
        .log_log()
        .labels("unknowns", "error in the energy norm");
    for degree in [1, 2] {
        println!("P{degree}, uniform");
        let (_, rate) = converge(degree, false, &mut chart)?;
        check("rate", rate, 1.0 / 3.0, Absolute(0.06))?;

        println!("P{degree}, adaptive");
        let (u, rate) = converge(degree, true, &mut chart)?;
        check("rate", rate, degree as f64 / 2.0, Absolute(0.06))?;
        u.write(format!("adaptive_p{degree}.vtu"))?;
        let plot = u
            .space()
            .mesh()
            .plot()
            .title(format!("The last mesh for P{degree}"));
        plot.write(picture(&format!("adaptive_p{degree}.png"))?)?;
    }
    Ok(chart
        .slope(-0.5)
        .slope(-1.0)
        .write(picture("adaptive.png")?)?)
}
