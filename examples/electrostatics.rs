//! An einzel lens: three tubes of radius 1 along the z axis, the middle one at 1000 V and the
//! others grounded. The mesh is a half section, with z along x and the radius r along y.
//!
//! ```text
//! −div(r ∇φ) = 0,   φ = 0 at z = ±5,   φ = V(z) on the wall r = 1
//!
//! ∫ r ∇φ·∇v = 0
//! ```
//!
//! V is 1000 for |z| ≤ 1, zero for |z| ≥ 1.5, and linear across the gaps. The axis needs no
//! condition. A probe along it gives the potential and the field E = −∇φ, from which the optics of
//! the lens follow. Separation of variables gives both:
//!
//! ```text
//! φ = Σ bₙ cos(kₙ z) I₀(kₙ r) / I₀(kₙ),   kₙ = (n + ½) π / 5,   bₙ the cosine coefficients of V
//! ```

mod common;

use common::{Tolerance::Absolute, check, picture};
use std::f64::consts::PI;
use weakform::prelude::*;

const VOLTAGE: f64 = 1000.0;
/// Along z, where the middle tube ends, where the outer ones begin, and where they are closed.
const MIDDLE: f64 = 1.0;
const OUTER: f64 = 1.5;
const END: f64 = 5.0;

#[bilinear_form(dim = 2)]
fn axisymmetric_laplace(phi: Scalar, v: Scalar, w: Point) -> f64 {
    w.x[1] * dot(grad(phi), grad(v))
}

#[functional]
fn electric_field(w: Point, phi: Scalar) -> Vector {
    -grad(phi)
}

/// The modified Bessel function I₀, by its power series.
fn bessel_i0(x: f64) -> f64 {
    let terms = (1..100).scan(1.0, |term, m| {
        *term *= (0.5 * x / f64::from(m)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

/// The potential and the field on the axis. The terms fall as exp(−kₙ), so sixty reach rounding.
fn on_axis(z: f64) -> (f64, f64) {
    (0..60).fold((0.0, 0.0), |(phi, field), n| {
        let k = (f64::from(n) + 0.5) * PI / END;
        let ramp = ((k * MIDDLE).cos() - (k * OUTER).cos()) / (k * k * (OUTER - MIDDLE));
        let b = 2.0 / END * VOLTAGE * ramp / bessel_i0(k);
        (phi + b * (k * z).cos(), field + b * k * (k * z).sin())
    })
}

fn main() -> weakform::Result<()> {
    let mesh = Mesh::rectangle([-END, 0.0], [END, 1.0], [80, 8], CellType::Quadrilateral4)?;
    let space = Space::scalar(&mesh, Lagrange(3))?;
    let wall = |[z, _]: [f64; 2]| VOLTAGE * ((OUTER - z.abs()) / (OUTER - MIDDLE)).clamp(0.0, 1.0);
    let fixed = Constraints::new(&space)
        .fix(mesh.facets("top")?, wall)?
        .fix(mesh.facets("left")?.union(&mesh.facets("right")?)?, 0.0)?;
    let phi = solve(&axisymmetric_laplace(), &LinearForm::zero(), &fixed)?;
    let field = electric_field(&phi);

    // Enough points to draw the field to half a volt per unit of length.
    let axis = Probe::line(&mesh, [-END, 0.0], [END, 0.0], 11)?.adapt(&field, 0.5)?;
    let mut table = axis.table(&[("phi", &phi), ("E", &field)])?;
    let (potentials, fields): (Vec<_>, Vec<_>) =
        table.numbers("x")?.into_iter().map(on_axis).unzip();
    table.add("exact phi", &potentials)?;
    table.add("exact E", &fields)?;
    let error = |name: &str, exact: &[f64]| -> weakform::Result<f64> {
        let pairs = table.numbers(name)?.into_iter().zip(exact);
        Ok(pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max))
    };

    println!("Q3, {} points on the axis", axis.len());
    let (volts, volts_per_length) = (Absolute(1e-5 * VOLTAGE), Absolute(1e-4 * VOLTAGE));
    let centre = on_axis(0.0).0;
    check("φ(0)", phi.at([0.0, 0.0])?, centre, volts)?;
    check("max error of φ", error("phi", &potentials)?, 0.0, volts)?;
    check(
        "max error of Ez",
        error("E_0", &fields)?,
        0.0,
        volts_per_length,
    )?;
    let way_out = Probe::ray(&mesh, [0.0, 0.0], [1.0, 0.0], 2)?;
    check(
        "∫ Ez dz, z > 0",
        way_out.circulation(&field)?,
        centre,
        volts,
    )?;

    let z = Vec::from_iter(axis.points().into_iter().map(|[z, _]| z));
    let chart = Chart::new().marked("potential", &z, table.column("phi")?);
    let chart = chart.marked("axial field", &z, table.column("E_0")?);
    let chart = chart.labels("z", "on the axis");
    chart.write(picture("electrostatics_axis.png")?)?;
    let plot = phi.plot().contours(19).label("potential");
    plot.write(picture("electrostatics.png")?)?;
    table.write("electrostatics.csv")?;
    phi.write_named("electrostatics.vtu", &["phi"])
}
