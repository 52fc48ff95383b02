//! A square plate in plane stress, clamped along its bottom and pulled at its top.
//!
//! ```text
//! −div σ(u) = 0,   u = 0 on `bottom`,   σ n = (0, t) on `top`,   σ n = 0 elsewhere
//!
//! ∫ σ(u) : ε(v) = ∫_top t v_y
//! ```
//!
//! With ν = 0 the plate is in simple tension, which any mesh gives exactly. With ν = 0.3 the clamp
//! stops it from narrowing; the reference values are then those of GetFEM and scikit-fem.

mod common;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::forms::Isotropic;
use weakform::{Result, prelude::*};

#[bilinear_form]
fn stiffness(u: Vector, v: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    let strain = sym(grad(u));
    inner(
        2.0 * mu * strain + lambda * trace(strain) * identity(),
        grad(v),
    )
}

#[linear_form]
fn pull(v: Vector, w: FacetPoint, t: f64) -> f64 {
    t * v[1]
}

/// The displacement, its strains and stresses, and the work of the load.
fn stretch(
    mesh: &Mesh<2>,
    degree: usize,
    material: Isotropic,
    t: f64,
) -> Result<(Function<2, Vector>, Elastic<2>, f64)> {
    let space = Space::vector(mesh, Lagrange(degree))?;
    let clamped = Constraints::new(&space).fix(mesh.facets("bottom")?, [0.0, 0.0])?;
    let load = pull(t).on(mesh.facets("top")?);
    let stiffness = stiffness(material.plane_stress_lambda(), material.mu());
    let u = solve(&stiffness, &load, &clamped)?;
    let plate = Elastic::plane_stress(&u, material.lambda(), material.mu());
    let work = load.evaluate(&u)?;
    Ok((u, plate, work))
}

fn simple_tension(mesh: &Mesh<2>) -> Result<()> {
    println!("E = 1, ν = 0, t = 1, P1: errors in L2");
    let (u, plate, _) = stretch(mesh, 1, Isotropic::from_young_poisson(1.0, 0.0)?, 1.0)?;
    let along_y = [[0.0; 3], [0.0, 1.0, 0.0], [0.0; 3]];
    let strain = plate.strain().cell_averages(mesh)?;
    let stress = plate.stress().smooth(mesh, 1)?;
    let von_mises = plate.von_mises_stress().smooth(mesh, 1)?;
    let zero = Absolute(1e-10);
    check("u", u.l2_error(|[_, y]| [0.0, y])?, 0.0, zero)?;
    check("ε", strain.l2_error(|_| along_y)?, 0.0, zero)?;
    check("σ", stress.l2_error(|_| along_y)?, 0.0, zero)?;
    check("von Mises", von_mises.l2_error(|_| 1.0)?, 0.0, zero)
}

fn main() -> Result<()> {
    let mesh: Mesh<2> = reference_mesh("square.msh")?;
    simple_tension(&mesh)?;

    let material = Isotropic::from_young_poisson(1e5, 0.3)?;
    let gauge = Probe::at(&mesh, &[[0.31, 0.17]])?;
    #[rustfmt::skip]
    let cases = [
        (1, [-1.556759913e-5, 9.916928013e-5, 9.865209591e-4, 9.158777822],
            [-1.432762431e-5, 9.336975848e-5, 5.483488045e-6], [1.503659696, 9.788073756, 0.4218067727]),
        (2, [-1.552983023e-5, 9.925813580e-5, 9.876058776e-4, 9.408386254],
            [-1.664839996e-5, 9.565424750e-5, 6.285330738e-6], [1.323942229, 9.962607419, 0.4834869799]),
    ];
    for (degree, [ux, uy, energy, equivalent], strains, stresses) in cases {
        println!("E = 1e5, ν = 0.3, t = 10, P{degree}; strain and stress at (0.31, 0.17)");
        let (u, plate, work) = stretch(&mesh, degree, material, 10.0)?;
        let (corner, tolerance) = (u.at([1.0, 1.0])?, Relative(1e-8));
        check("u_x(1, 1)", corner.x, ux, tolerance)?;
        check("u_y(1, 1)", corner.y, uy, tolerance)?;
        check("∫ t u_y", work, energy, tolerance)?;
        let tensors = [
            ("ε", plate.strain(), strains),
            ("σ", plate.stress(), stresses),
        ];
        for (symbol, tensor, references) in tensors {
            let value = gauge.values(&tensor)?[0];
            let entries = [("xx", (0, 0)), ("yy", (1, 1)), ("xy", (0, 1))];
            for ((name, entry), reference) in entries.into_iter().zip(references) {
                check(
                    &format!("{symbol}{name}"),
                    value[entry],
                    reference,
                    tolerance,
                )?;
            }
        }
        let von_mises = plate.von_mises_stress();
        check(
            "von Mises",
            gauge.values(&von_mises)?[0],
            equivalent,
            tolerance,
        )?;

        let smoothed = von_mises.smooth(&mesh, degree)?;
        let plot = smoothed.plot().warp(&u).label("von Mises stress");
        plot.write(picture(&format!("plate_tension_p{degree}.png"))?)?;
        let file = format!("plate_tension_p{degree}.vtu");
        Function::join((&u, &smoothed))?.write_named(file, &["displacement", "von Mises"])?;
    }
    Ok(())
}
