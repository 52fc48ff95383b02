//! Potential flow in the channel [0, 2] × [0, 1], with a flux through its walls.
//!
//! ```text
//! −Δφ = 0,   φ = −1 on the left,   φ = 1 on the right,   ∇φ·n = 42 on the top and the bottom
//!
//! ∫ ∇φ·∇v = ∫_walls 42 v
//! ```
//!
//! The reference values are those of GetFEM and scikit-fem on the same meshes. A Fourier series
//! gives the exact ones: 38.515886, 37.813735, 56 and 5745.227.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn laplace(phi: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(phi), grad(v))
}

#[linear_form]
fn flux(v: Scalar, w: FacetPoint, g: f64) -> f64 {
    g * v
}

fn potential(mesh: &Mesh<2>, degree: usize) -> weakform::Result<Function<2>> {
    let space = Space::scalar(mesh, Lagrange(degree))?;
    let fixed = Constraints::new(&space)
        .fix(mesh.facets("left")?, -1.0)?
        .fix(mesh.facets("right")?, 1.0)?;
    let walls = mesh.facets("top")?.union(&mesh.facets("bottom")?)?;
    solve(&laplace(), &flux(42.0).on(walls), &fixed)
}

fn main() -> weakform::Result<()> {
    let grid = Mesh::rectangle([0.0, 0.0], [2.0, 1.0], [4, 2], CellType::Triangle3)?;
    let rect = reference_mesh("rect.msh")?;
    #[rustfmt::skip]
    let cases = [
        ("grid", &grid, 1, [37.05882353, 35.32352941, 52.5, 4982.705882]),
        ("rect", &rect, 1, [38.44111158, 37.74112216, 55.85641931, 5706.255538]),
        ("rect", &rect, 2, [38.51587967, 37.81377981, 56.0, 5743.707094]),
    ];
    for (name, mesh, degree, [centre, wall, integral, energy]) in cases {
        println!("{name}, P{degree}");
        let phi = potential(mesh, degree)?;
        let tolerance = Relative(1e-8);
        check("φ(1, 0.5)", phi.at([1.0, 0.5])?, centre, tolerance)?;
        check("φ(0.5, 0)", phi.at([0.5, 0.0])?, wall, tolerance)?;
        check("∫ φ", phi.integral()?, integral, tolerance)?;
        check(
            "∫ ∇φ·∇φ",
            laplace().evaluate(&phi, &phi)?,
            energy,
            tolerance,
        )?;
        let plot = phi.plot().title("Potential flow").label("φ").contours(12);
        plot.write(picture(&format!("potential_flow_{name}_p{degree}.png"))?)?;
        phi.write_named(format!("potential_flow_{name}_p{degree}.vtu"), &["phi"])?;
    }
    Ok(())
}
