//! A plane wave exp(iκ d·x) crosses the unit square, with κ = 10 and d = (0.6, 0.8).
//!
//! ```text
//! −Δu − κ²u = 0,   ∇u·n − iκu = g = iκ (d·n − 1) exp(iκ d·x) on the boundary Γ
//!
//! ∫ (∇u·∇v − κ² u v) − iκ ∫_Γ u v = ∫_Γ g v
//! ```
//!
//! The basis functions are real, so nothing is conjugated. The reference values are those of
//! scikit-fem and NGSolve on the same mesh.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::prelude::*;

const KAPPA: f64 = 10.0;
const DIRECTION: [f64; 2] = [0.6, 0.8];

#[bilinear_form]
fn helmholtz(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v)) - KAPPA * KAPPA * u * v
}

#[bilinear_form(complex)]
fn impedance(u: Scalar, v: Scalar, w: FacetPoint) -> Complex64 {
    -Complex64::I * KAPPA * u * v
}

/// A wave is no polynomial, so the form names its rule.
#[linear_form(complex, degree = 12)]
fn incoming(v: Scalar, w: FacetPoint, d: Vector, wave: Scalar) -> Complex64 {
    Complex64::I * KAPPA * (dot(d, w.n) - 1.0) * wave * v
}

fn wave([x, y]: [f64; 2]) -> Complex64 {
    Complex64::cis(KAPPA * (DIRECTION[0] * x + DIRECTION[1] * y))
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("square.msh")?;
    let (a, l) = (helmholtz() + impedance(), incoming(DIRECTION, wave));
    for (degree, [re, im, error]) in [
        (1, [0.8391855286, 0.5468409825, 0.1546627]),
        (2, [0.7561516929, 0.6549850565, 0.003927119]),
    ] {
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        let u = solve(&a, &l, &Constraints::new(&space))?;

        println!("P{degree}");
        let centre = u.at([0.5, 0.5])?;
        check("Re u(0.5, 0.5)", centre.re, re, Relative(1e-8))?;
        check("Im u(0.5, 0.5)", centre.im, im, Relative(1e-8))?;
        check("L2 error", u.l2_error(wave)?, error, Relative(1e-5))?;
        let plot = u.plot().title(format!("A plane wave, P{degree}"));
        plot.write(picture(&format!("helmholtz_p{degree}.png"))?)?;
        u.write(format!("helmholtz_p{degree}.vtu"))?;
    }
    Ok(())
}
