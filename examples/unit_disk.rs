//! Poisson's equation on the unit disk, with quadratic elements on curved triangles.
//!
//! ```text
//! −Δu = 1,   u = 0 on `boundary`;   exactly, u = (1 − x² − y²) / 4
//!
//! ∫ ∇u·∇v = ∫ v
//! ```
//!
//! It prints the error e, and the distance d from the interpolant of the exact solution, which is
//! often reported in its place and is smaller. The reference values are those of GetFEM and
//! scikit-fem.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[linear_form]
fn source(v: Scalar, w: Point) -> f64 {
    v
}

#[functional]
fn area(w: Point) -> f64 {
    1.0
}

fn exact([x, y]: [f64; 2]) -> f64 {
    (1.0 - x * x - y * y) / 4.0
}

fn main() -> weakform::Result<()> {
    #[rustfmt::skip]
    #[allow(clippy::approx_constant, reason = "the areas of the meshes are not π")]
    let cases = [
        ("coarse", [3.141582937, 0.3926960211], [1.743605e-5, 7.945999e-4], None),
        ("fine", [3.141592046, 0.3926989085], [1.621340e-6, 1.457949e-4], Some([1.323032e-6, 5.367929e-5])),
    ];
    for (name, [size, integral], [error, slope_error], distances) in cases {
        println!("disk_{name}, P2");
        let mesh: Mesh<2> = reference_mesh(&format!("disk_{name}.msh"))?;
        let space = Space::scalar(&mesh, Lagrange(2))?;
        let fixed = Constraints::new(&space).fix(mesh.facets("boundary")?, 0.0)?;
        let u = solve(&laplace(), &source(), &fixed)?;

        let (tight, loose) = (Relative(1e-8), Relative(1e-5));
        check("area", area().integrate(&mesh)?, size, tight)?;
        check("∫ u", u.integral()?, integral, tight)?;
        check("‖e‖", u.l2_error(exact)?, error, loose)?;
        let slope = |[x, y]: [f64; 2]| [-x / 2.0, -y / 2.0];
        check("‖∇e‖", u.h1_seminorm_error(slope)?, slope_error, loose)?;
        if let Some([distance, slope_distance]) = distances {
            let d = u.add_scaled(-1.0, &space.interpolate(exact)?)?;
            check("‖d‖", d.l2_norm()?, distance, loose)?;
            check("‖∇d‖", d.h1_seminorm()?, slope_distance, loose)?;
        }

        let radius = Probe::ray(&mesh, [0.0, 0.0], [1.0, 1.0], 41)?;
        let mut profile = radius.table(&[("u", &u)])?;
        profile.add(
            "exact",
            &Vec::from_iter(radius.points().into_iter().map(exact)),
        )?;
        profile.write(format!("unit_disk_{name}.csv"))?;
        let plot = u.plot().edges(true).contours(8);
        plot.write(picture(&format!("unit_disk_{name}.png"))?)?;
        u.write(format!("unit_disk_{name}.vtu"))?;
    }
    Ok(())
}
