//! Laplace's equation in a body of revolution about the x axis, so that the radius is y.
//!
//! ```text
//! −div(y ∇u) = 0,   u = 0 on `source` (y = 0),   u = 150 on `target` (y = 0.3),
//! ∇u·n = 0 elsewhere
//!
//! ∫ y ∇u·∇v = 0
//! ```
//!
//! The mesh has four triangles and two free nodes, whose values are exact fractions. Do not refine
//! it: in the limit, a value prescribed on the axis has no effect.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form(dim = 2)]
fn axisymmetric_laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    let radius = w.x[1];
    radius * dot(grad(u), grad(v))
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("axisym6.msh")?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space)
        .fix(mesh.facets("source")?, 0.0)?
        .fix(mesh.facets("target")?, 150.0)?;
    let u = solve(&axisymmetric_laplace(), &LinearForm::zero(), &fixed)?;

    println!("P1");
    let tolerance = Relative(1e-8);
    check("u(0.1, 0.15)", u.at([0.1, 0.15])?, 2425.0 / 22.0, tolerance)?;
    check("u(0, 0.15)", u.at([0.0, 0.15])?, 2525.0 / 22.0, tolerance)?;
    u.plot()
        .title("Potential in a body of revolution")
        .edges(true)
        .write(picture("axisymmetric.png")?)?;
    u.write("axisymmetric.vtu")
}
