//! The effective conductivity of a periodic array of square inclusions, ten times as conductive as
//! the matrix round them.
//!
//! ```text
//! −div(a (∇χ + e₁)) = 0,   χ periodic in x and y,   χ(0, 0) = 0
//!
//! ∫ a ∇χ·∇v = −∫ a ∂v/∂x   for all periodic v,      A = ∫ a (1 + ∂χ/∂x)
//! ```
//!
//! The reference values are those of GetFEM and scikit-fem on the same mesh. The exact
//! conductivity is √(31/13) = 1.544220.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::prelude::*;

#[bilinear_form]
fn conduction(chi: Scalar, v: Scalar, w: Point, a: Scalar) -> f64 {
    a * dot(grad(chi), grad(v))
}

#[linear_form]
fn mean_gradient(v: Scalar, w: Point, a: Scalar) -> f64 {
    -a * grad(v)[0]
}

#[functional]
fn flux(w: Point, a: Scalar, chi: Scalar) -> f64 {
    a * (1.0 + grad(chi)[0])
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("cell.msh")?;
    let a = ByRegion::groups(&mesh, [("matrix", 1.0), ("inclusion", 10.0)])?;
    let side = |axis: usize, at| mesh.facets_where(|x| mesh.near(x[axis], at));
    let cases = [
        (1, [1.550339824, -0.1723984729, 496.0]),
        (2, [1.544981589, -0.1728899656, 1984.0]),
    ];
    for (degree, [conductivity, corner, free]) in cases {
        println!("P{degree}");
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        let periodic = Constraints::new(&space)
            .periodic(side(0, 0.0)?, side(0, 1.0)?, |[x, y]| [x + 1.0, y])?
            .periodic(side(1, 0.0)?, side(1, 1.0)?, |[x, y]| [x, y + 1.0])?;
        let identified = periodic.free_count() as f64;
        let fixed = periodic.fix([0.0, 0.0], 0.0)?;
        let chi = solve(&conduction(&a), &mean_gradient(&a), &fixed)?;

        let effective = flux(&a, &chi).integrate(&mesh)?;
        check("A", effective, conductivity, Relative(1e-8))?;
        check("χ(0.75, 0.75)", chi.at([0.75; 2])?, corner, Relative(1e-8))?;
        check("periodic dofs", identified, free, Absolute(0.0))?;
        let plot = chi
            .plot()
            .title("The periodic corrector")
            .label("χ")
            .contours(12);
        plot.write(picture(&format!("periodic_cell_p{degree}.png"))?)?;
        chi.write_named(format!("periodic_cell_p{degree}.vtu"), &["chi"])?;
    }
    Ok(mesh
        .plot()
        .regions()
        .write(picture("periodic_cell_regions.png")?)?)
}
