//! Spherical harmonics: the modes of the Laplace–Beltrami operator on the unit sphere.
//!
//! ```text
//! ∫ ∇u·∇v = λ ∫ u v
//! ```
//!
//! On a surface mesh, `grad` is the tangential gradient. Nothing is fixed, so the stiffness is
//! singular. Exactly, λ = l (l + 1), each 2l + 1 times: 0, then 2 three times, then 6 five times.
//! The reference values are those of GetFEM and DOLFINx on the same meshes.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::forms::{laplace, mass};
use weakform::prelude::*;

fn main() -> weakform::Result<()> {
    #[rustfmt::skip]
    let cases = [
        ("sphere_tri3", 1, 12.42196549, [
            2.027628416, 2.028295647, 2.028646156,
            6.168040456, 6.168792217, 6.174617252, 6.175270842, 6.176500205,
        ]),
        ("sphere_tri6", 2, 12.56591781, [
            2.000069512, 2.000073222, 2.000073999,
            6.000378731, 6.000383528, 6.000390295, 6.000402617, 6.000410436,
        ]),
    ];
    for (name, degree, area, references) in cases {
        let mesh: Mesh<3> = reference_mesh(&format!("{name}.msh"))?;
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        // On curved cells the integrands are no polynomials.
        let (k, m) = (laplace().degree(12), mass(1.0).degree(12));
        let spectrum = solve_eigen(&k, &m, &Constraints::new(&space), Eigen::smallest(9))?;

        println!("{name}, P{degree}");
        // The first mode is the constant whose square integrates to 1.
        let constant = spectrum.modes[0].values()[0];
        check("area", constant.powi(-2), area, Relative(1e-8))?;
        check("λ0", spectrum.values[0], 0.0, Absolute(1e-10))?;
        for (i, reference) in (1..).zip(references) {
            check(
                &format!("λ{i}"),
                spectrum.values[i],
                reference,
                Relative(1e-8),
            )?;
        }
        let plot = spectrum.modes[8]
            .plot()
            .contours(8)
            .title("A spherical harmonic, l = 2");
        plot.write(picture(&format!("{name}_mode.png"))?)?;
        spectrum.modes[8].write(format!("{name}_mode.vtu"))?;
    }
    Ok(())
}
