//! A hyperelastic unit cube, E = 10, ν = 0.3, clamped on the left and pulled on the right.
//!
//! ```text
//! −div P = 0,   P = ∂W/∂F,   F = I + ∇u,   J = det F,   Z = (FᵀF − I) / 2
//! u = 0 on the left,   P n = t = (1, 0, 0.5) on the right,   P n = 0 elsewhere
//!
//! ∫ W − ∫_right t·u is stationary, so ∫ P : ∇v = ∫_right t·v
//!
//! Saint Venant–Kirchhoff:   W = (λ/2)(tr Z)² + μ Z : Z
//! neo-Hookean:              W = μ tr Z − μ ln J + (λ/2)(ln J)²
//! ```
//!
//! Only W is written down: the stress and the tangent come by automatic differentiation. The
//! reference values are those of GetFEM and NGSolve on the same mesh.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::forms::Isotropic;
use weakform::prelude::*;

#[form_fn]
fn green_strain(f: Matrix) -> Matrix {
    0.5 * (transpose(f) * f - identity())
}

#[energy_form]
pub(crate) fn saint_venant_kirchhoff(u: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    let z = green_strain(identity() + grad(u));
    0.5 * lambda * trace(z).powi(2) + mu * inner(z, z)
}

#[energy_form]
pub(crate) fn neo_hookean(u: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    let f = identity() + grad(u);
    let log_j = det(f).ln();
    mu * trace(green_strain(f)) - mu * log_j + 0.5 * lambda * log_j * log_j
}

#[linear_form]
fn traction(v: Vector, w: FacetPoint, t: Vector) -> f64 {
    dot(t, v)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<3> = reference_mesh("cube.msh")?;
    let load = traction([1.0, 0.0, 0.5]).on(mesh.facets("right")?);
    let material = Isotropic::from_young_poisson(10.0, 0.3)?;
    let svk = saint_venant_kirchhoff(material.lambda(), material.mu());
    let neo = neo_hookean(material.lambda(), material.mu());
    // No rule is exact for the logarithm on quadratic elements, hence the last tolerance.
    #[rustfmt::skip]
    let cases = [
        ("svk", &svk, 1, 1e-8, [0.003540847205, -0.01190917158, 0.1650669069, 0.07043092455]),
        ("svk", &svk, 2, 1e-8, [-0.009448051695, -0.01356751006, 0.1815828587, 0.07202180368]),
        ("neo", &neo, 1, 1e-8, [0.006928301893, -0.01338274435, 0.2042514002, 0.09819849016]),
        ("neo", &neo, 2, 1e-6, [-0.00831129195, -0.0153684722, 0.222263383, 0.0998547502]),
    ];
    for (name, energy, degree, tolerance, [x, y, z, stored]) in cases {
        let space = Space::vector(&mesh, Lagrange(degree))?;
        let clamped = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 3])?;
        let u = solve_nonlinear(&(energy - &load), &space.zero(), &clamped)?;

        println!("{name}, P{degree}");
        let (corner, tolerance) = (u.at([1.0; 3])?, Relative(tolerance));
        check("u_x(1, 1, 1)", corner.x, x, tolerance)?;
        check("u_y(1, 1, 1)", corner.y, y, tolerance)?;
        check("u_z(1, 1, 1)", corner.z, z, tolerance)?;
        check("∫ W", energy.value(&u)?, stored, tolerance)?;
        u.write(format!("hyperelasticity_{name}_p{degree}.vtu"))?;
        if degree == 2 {
            let plot = u
                .plot()
                .warp(&u)
                .warp_scale(1.0)
                .edges(true)
                .title("A block under a dead load");
            plot.write(picture(&format!("hyperelasticity_{name}.png"))?)?;
            plot.write(picture(&format!("hyperelasticity_{name}.html"))?)?;
        }
    }
    Ok(())
}
