//! The kinds of coefficient, and state at quadrature points.

use crate::common::*;
use weakform::nalgebra::{Matrix2, Matrix6, Vector2};
use weakform::{Result, prelude::*};

#[functional]
fn apply(w: Point, a: Matrix, b: Vector) -> Vector {
    a * b
}

#[bilinear_form]
fn diffusion(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    k * dot(grad(u), grad(v))
}

#[test]
fn every_kind_gives_a_matrix_row_by_row() -> Result<()> {
    let mesh = square(2);
    let (rows, b) = ([[1.0, 2.0], [3.0, 4.0]], Vector2::new(1.0, 10.0));
    let a = Matrix2::new(1.0, 2.0, 3.0, 4.0);
    let matrices = Space::matrix(&mesh, Lagrange(1))?.interpolate(|_| a)?;
    let vectors = Space::vector(&mesh, Lagrange(2))?.interpolate(|_| b)?;
    for form in [
        apply(rows, [1.0, 10.0]),
        apply(a, b),
        apply(Matrix2::identity(), a * b),
        apply(move |_: [f64; 2]| a, |[x, y]: [f64; 2]| [2.0 * x, 20.0 * y]),
        apply(&matrices, vectors),
        apply(
            ByRegion::new([(mesh.all_cells(), a)])?,
            ByCell::new(&mesh, &[b; 8])?,
        ),
        apply(QuadratureState::constant(&mesh, 2, rows)?, b),
    ] {
        close(
            (form.integrate(&mesh)? - Vector2::new(21.0, 43.0)).norm(),
            0.0,
        );
    }
    Ok(())
}

#[test]
fn a_coefficient_may_be_larger_than_space() -> Result<()> {
    #[functional]
    fn entry(w: Point, stiffness: Matrix<6, 6>) -> f64 {
        stiffness[1][4]
    }
    let stiffness = Matrix6::from_fn(|i, j| (10 * i + j) as f64);
    close(entry(stiffness).integrate(square(1))?, 14.0);
    Ok(())
}

#[test]
fn a_form_holds_a_snapshot() -> Result<()> {
    let mesh = square(2);
    let mut u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|_| 1.0)?;
    let before = total(&u);
    u.values_mut().fill(2.0);
    close(before.integrate(&mesh)?, 1.0);
    close(total(&u).integrate(&mesh)?, 2.0);
    Ok(())
}

#[test]
fn two_layers_conduct_in_series() -> Result<()> {
    let mesh = square(4);
    let (left, right) = (
        mesh.cells_where(|x| x[0] <= 0.5)?,
        mesh.cells_where(|x| x[0] >= 0.5)?,
    );
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(1))?)
        .fix(mesh.facets("left")?, 0.0)?
        .fix(mesh.facets("right")?, 1.0)?;
    let by_region = ByRegion::new([(&left, 1.0), (&right, 3.0)])?;
    let by_cell = ByCell::new(&mesh, &total(&by_region).average_by_cell(&mesh)?)?;
    for a in [
        diffusion(&by_region).placed(),
        diffusion(&by_cell).placed(),
        diffusion(1.0).on(&left) + diffusion(3.0).on(&right),
    ] {
        close(
            solve(&a, &LinearForm::zero(), &fixed)?.at([0.5, 0.3])?,
            0.75,
        );
    }
    Ok(())
}

#[test]
fn regions_must_agree_and_cover() -> Result<()> {
    let mesh = reference::<2>("cell");
    let by_name = ByRegion::groups(&mesh, [("inclusion", 10.0), ("matrix", 1.0)])?;
    close(total(by_name).integrate(&mesh)?, 3.25);
    fails(
        ByRegion::groups(&mesh, [("inclusoin", 1.0)]),
        &["inclusoin", "inclusion"],
    );

    let (all, inner) = (mesh.all_cells(), mesh.cells("inclusion")?);
    close(
        total(ByRegion::new([(&all, 2.0), (&inner, 2.0)])?).integrate(&mesh)?,
        2.0,
    );
    fails(
        ByRegion::new([(&all, 2.0), (&inner, 3.0)]),
        &["cell ", "different values"],
    );
    fails(ByRegion::new([(&inner, f64::NAN)]), &["not finite"]);
    fails(
        ByRegion::new([(inner.clone(), 1.0), (square(1).all_cells(), 1.0)]),
        &["mesh"],
    );
    fails(ByCell::new(&mesh, &[1.0]), &["1 values", "each cell"]);

    let partial = total(ByRegion::new([(&inner, 2.0)])?);
    close(partial.on(&inner).integrate(&mesh)?, 0.5);
    fails(partial.integrate(&mesh), &["`f`", "not defined"]);
    Ok(())
}

#[test]
fn state_lies_at_the_points_that_it_reports() -> Result<()> {
    let mesh = reference::<2>("disk_coarse");
    let mut state = QuadratureState::<2>::zeros(&mesh, 4)?;
    state.update(&total(|[x, y]: [f64; 2]| x + 2.0 * y))?;
    state.update(&(total(&state) * 3.0 + total(1.0)))?;
    for (point, [x, y]) in state.positions().into_iter().enumerate() {
        close(state.get(point)? - (3.0 * x + 6.0 * y + 1.0), 0.0);
    }

    state.fill(0.0);
    let points = state.cell_points(5)?;
    points.clone().try_for_each(|point| state.set(point, 1.0))?;
    let areas = total(1.0).integrate_by_cell(&mesh)?;
    close(total(&state).integrate_by_cell(&mesh)?[5], areas[5]);
    close(state.weights()[points].iter().sum(), areas[5]);

    fails(
        state.update(&total(|_: [f64; 2]| f64::NAN)),
        &["not finite"],
    );
    close(total(&state).integrate(&mesh)?, areas[5]);
    fails(
        total(&state).degree(7).integrate(&mesh),
        &["quadrature points of degree 4"],
    );
    fails(state.get(state.point_count()), &["no quadrature point"]);
    Ok(())
}

const YOUNG: f64 = 100.0;
const HARDENING: f64 = 25.0;
const YIELD: f64 = 1.0;

/// The return mapping for linear kinematic hardening.
#[form_fn]
fn plastic_strain(strain: Scalar, old: Scalar) -> Scalar {
    let relative = YOUNG * (strain - old) - HARDENING * old;
    old + ((relative - YIELD).max(0.0) + (relative + YIELD).min(0.0)) / (YOUNG + HARDENING)
}

#[residual_form]
fn bar(u: Scalar, v: Scalar, w: Point, old: Scalar) -> f64 {
    let strain = grad(u)[0];
    YOUNG * (strain - plastic_strain(strain, old)) * grad(v)[0]
}

#[functional]
fn next_plastic_strain(w: Point, u: Scalar, old: Scalar) -> f64 {
    plastic_strain(grad(u)[0], old)
}

#[test]
fn a_plastic_bar_remembers_its_load() -> Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 5)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.facets("left")?, 0.0)?;
    let (mut u, mut plastic) = (space.zero(), QuadratureState::zeros(&mesh, 2)?);
    // The plastic strain is (stress ∓ yield stress) / hardening while the bar yields.
    for (stress, expected) in [
        (0.5, 0.0),
        (1.5, 0.02),
        (0.0, 0.02),
        (-0.75, 0.01),
        (0.0, 0.01),
    ] {
        let load = source(stress).on(mesh.facets("right")?);
        u = solve_nonlinear(&(bar(&plastic) - load), &u, &fixed)?;
        plastic.update(&next_plastic_strain(&u, &plastic))?;
        within(u.at([1.0])?, stress / YOUNG + expected, 1e-9);
        plastic
            .values()
            .iter()
            .for_each(|&strain| within(strain, expected, 1e-9));
    }
    Ok(())
}
