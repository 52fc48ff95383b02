//! Linear solves with constraints, real and complex, and their output.

use crate::common::*;
use weakform::{Error, Result, prelude::*};

#[bilinear_form]
fn advection(u: Scalar, v: Scalar, w: Point, b: Vector) -> f64 {
    dot(b, grad(u)) * v
}

#[bilinear_form]
fn elasticity(u: Vector, v: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    2.0 * mu * inner(sym(grad(u)), grad(v)) + lambda * div(u) * div(v)
}

#[linear_form]
fn traction(v: Vector, w: FacetPoint, t: Vector) -> f64 {
    dot(t, v)
}

#[test]
fn prescribed_values_reach_an_unsymmetric_problem() -> Result<()> {
    // u = x² + xy solves −Δu + (3, −1)·∇u = −2 + 5x + 3y.
    let mesh = reference::<2>("square");
    let exact = |[x, y]: [f64; 2]| x * x + x * y;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
    let a = laplace() + advection([3.0, -1.0]);
    let l = source(|[x, y]: [f64; 2]| -2.0 + 5.0 * x + 3.0 * y);
    close(solve(&a, &l, &fixed)?.l2_error(exact)?, 0.0);

    let (matrix, vector) = (a.assemble(&space)?, l.assemble(&space)?);
    let (u, report) = solve_assembled(&matrix, &vector, &fixed, &Auto)?;
    close(u.l2_error(exact)?, 0.0);
    assert_eq!(report.method, "LU");

    let (reduced, rhs) = fixed.reduce(&matrix, &vector)?;
    close(
        fixed
            .expand(&Lu.solve(&reduced, &rhs)?.x)?
            .l2_error(exact)?,
        0.0,
    );
    fails(solve_with(&a, &l, &fixed, &Cholesky), &["symmetric"]);
    Ok(())
}

#[test]
fn elimination_keeps_symmetry() -> Result<()> {
    let mesh = square(4);
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(2))?)
        .fix(mesh.facets("left")?, 1.0)?
        .fix(mesh.facets("right")?, 3.0)?;
    let (u, _) = solve_with(&laplace(), &LinearForm::zero(), &fixed, &Cholesky)?;
    close(u.l2_error(|x| 1.0 + 2.0 * x[0])?, 0.0);
    Ok(())
}

#[test]
fn nothing_need_be_free() -> Result<()> {
    let mesh = square(1);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 2.0)?;
    assert_eq!(solve(&laplace(), &source(1.0), &fixed)?.values(), [2.0; 4]);
    let u = solve_nonlinear(&laplace().to_residual(), &space.zero(), &fixed)?;
    assert_eq!(u.values(), [2.0; 4]);
    Ok(())
}

#[test]
fn a_roller_and_a_pin_leave_uniaxial_stress() -> Result<()> {
    let mesh = reference::<2>("square");
    let space = Space::vector(&mesh, Lagrange(1))?;
    let rollers = Constraints::new(&space).fix_component(mesh.facets("left")?, 0, 0.0)?;
    let (a, l) = (
        elasticity(2.0, 1.0),
        traction([3.0, 0.0]).on(mesh.facets("right")?),
    );

    let error = solve(&a, &l, &rollers).unwrap_err();
    assert!(matches!(error, Error::Singular { unknown, .. } if unknown.component == 1));
    assert_eq!(format!("{error:?}"), error.to_string());

    let u = solve(&a, &l, &rollers.fix_component([0.0, 0.0], 1, 0.0)?)?;
    close(u.l2_error(|[x, y]| [x, -0.5 * y])?, 0.0);
    Ok(())
}

#[test]
fn a_complex_problem_takes_real_and_complex_data() -> Result<()> {
    #[linear_form(complex)]
    fn complex_source(v: Scalar, w: Point, f: Scalar) -> Complex64 {
        f * v
    }
    // u = x² + iy solves −Δu + iu = −2 − y + ix².
    let mesh = square(3);
    let exact = |[x, y]: [f64; 2]| Complex64::new(x * x, y);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
    let a = laplace() + Complex64::I * mass(1.0);
    let l = complex_source(Complex64::I) * 0.0 + complex_source(-1.0) - source(1.0)
        + complex_source(space.interpolate(|[x, y]| Complex64::new(-y, x * x))?);
    close(solve(&a, &l, &fixed)?.l2_error(exact)?, 0.0);

    fails(
        solve(&laplace(), &source(-2.0), &fixed),
        &["complex value", "to_complex"],
    );
    close(
        solve(&laplace(), &source(-2.0).to_complex(), &fixed)?.l2_error(exact)?,
        0.0,
    );
    Ok(())
}

#[test]
fn every_field_is_written_under_its_name() -> Result<()> {
    let mesh = square(2);
    let (vector, scalar) = (
        Space::vector(&mesh, Lagrange(2))?,
        Space::scalar(&mesh, Lagrange(1))?,
    );
    let mixed = Space::mixed((&vector, &scalar))?.zero();
    let path = scratch("names.vtu");
    let has = |names: &[&str]| {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        names
            .iter()
            .all(|name| text.contains(&format!("Name=\"{name}\"")))
    };
    scalar.zero().write(&path)?;
    assert!(has(&["u"]));
    mixed.write(&path)?;
    assert!(has(&["u0", "u1"]));
    mixed.to_complex().write_named(&path, &["v", "p"])?;
    assert!(has(&["v_re", "v_im", "p_re", "p_im"]));

    fails(mixed.write_named(&path, &["v"]), &["1 name", "2 field"]);
    fails(mixed.write(scratch("names.txt")), &["names.txt", ".vtu"]);
    fails(mixed.write(scratch("no/such/folder.vtu")), &["folder.vtu"]);
    Ok(())
}
