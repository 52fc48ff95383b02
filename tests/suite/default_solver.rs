//! The default solver and multigrid.

use crate::common::{square, within};
use weakform::forms::{advection, diffusion, elasticity, laplace, mass, source, vector_source};
use weakform::solvers::SingularCause;
use weakform::{Error, Result, prelude::*};

const CG: &str = "CG with multigrid";

/// Just large enough for an iteration: a scalar of degree 2 with 13 cells each way, a vector with 9.
fn cube(cells: usize, side: f64) -> Result<Mesh<3>> {
    let tetrahedra = CellType::Tetrahedron4;
    Ok(Mesh::cuboid([0.0; 3], [side; 3], [cells; 3], tetrahedra)?)
}

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64]) {
    let scale = expected.iter().fold(0.0, |m, x| x.abs().max(m));
    for (found, expected) in found.iter().zip(expected) {
        within((found - expected) / scale, 0.0, 1e-9);
    }
}

#[test]
fn size_dimension_and_symmetry_decide_the_method() -> Result<()> {
    let exact = |[x, y, z]: [f64; 3]| x * x + y * z;
    for (cells, methods) in [(3, ["Cholesky", "LU"]), (13, [CG, "GMRES with multigrid"])] {
        let mesh = cube(cells, 1.0)?;
        let space = Space::scalar(&mesh, Lagrange(2))?;
        let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
        for (wind, method) in [0.0, 3.0].into_iter().zip(methods) {
            let a = laplace() + advection([wind, 0.0, 0.0]);
            let l = source(move |x: [f64; 3]| 2.0 * wind * x[0] - 2.0);
            let (u, report) = solve_with(&a, &l, &fixed, &Auto)?;
            assert_eq!(report.method, method);
            assert_same(u.values(), space.interpolate(exact)?.values());
        }
    }
    let mesh = square(130);
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(1))?).fix(mesh.boundary(), 0.0)?;
    let (_, report) = solve_with(&laplace(), &source(1.0), &fixed, &Auto)?;
    assert_eq!(report.method, "Cholesky");
    Ok(())
}

#[test]
fn a_looser_tolerance_takes_fewer_iterations() -> Result<()> {
    let mesh = cube(13, 1.0)?;
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(2))?).fix(mesh.boundary(), 0.0)?;
    let (_, tight) = solve_with(&laplace(), &source(1.0), &fixed, &Auto)?;
    let (_, loose) = solve_with(&laplace(), &source(1.0), &fixed, &Auto.tolerance(1e-5))?;
    assert!(tight.residual <= 1e-12 && loose.residual <= 1e-5);
    assert!(loose.iterations < tight.iterations);
    Ok(())
}

#[test]
fn steel_in_nanometres_solves_on_rollers_and_is_singular_without() -> Result<()> {
    // A column with Poisson's ratio 0 under its own weight.
    let (side, mu, weight) = (1e-8, 1e11, 8e4);
    let exact = |[.., z]: [f64; 3]| [0.0, 0.0, weight / (2.0 * mu) * z * (0.5 * z - side)];
    let mesh = cube(9, side)?;
    let space = Space::vector(&mesh, Lagrange(2))?;
    let (a, l) = (elasticity(0.0, mu), vector_source([0.0, 0.0, -weight]));
    let floor = mesh.facets_where(|x| x[2] == 0.0)?;
    let standing = Constraints::new(&space).fix_component(&floor, 2, 0.0)?;
    let pinned =
        (standing.clone().fix_component([0.0; 3], 0, 0.0)?).fix_component([0.0; 3], 1, 0.0)?;
    // The load is in balance with every motion that is left free.
    for loose in [&standing, &pinned] {
        assert!(matches!(solve(&a, &l, loose), Err(Error::Singular { .. })));
    }
    let held = pinned.fix_component(mesh.facets_where(|x| x[0] == 0.0)?, 0, 0.0)?;
    let (u, report) = solve_with(&a, &l, &held, &Auto)?;
    assert_eq!(report.method, CG);
    assert_same(u.values(), space.interpolate(exact)?.values());
    Ok(())
}

#[test]
fn a_large_neumann_problem_is_singular_but_a_contrast_is_not() -> Result<()> {
    let mesh = cube(14, 1.0)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let balanced = source(|x: [f64; 3]| x[0] - 0.5);
    let error = solve(&laplace(), &balanced, &Constraints::new(&space)).unwrap_err();
    assert!(matches!(error, Error::Singular { cause, .. } if cause == SingularCause::Constant));

    // Two layers in series.
    let conductivity = |x: [f64; 3]| if x[0] < 0.5 { 1.0 } else { 1e9 };
    let flux = 2.0 / (1.0 + 1e-9);
    let exact = |[x, ..]: [f64; 3]| flux * (x.min(0.5) + 1e-9 * (x - 0.5).max(0.0));
    let ends = mesh.facets_where(|x| x[0] == 0.0 || x[0] == 1.0)?;
    let fixed = Constraints::new(&space).fix(ends, exact)?;
    let (u, report) = solve_with(&diffusion(conductivity), &LinearForm::zero(), &fixed, &Auto)?;
    assert_eq!(report.method, CG);
    assert_same(u.values(), space.interpolate(exact)?.values());
    Ok(())
}

#[test]
fn waves_fall_back_to_a_factorisation() -> Result<()> {
    let exact = |[x, y, z]: [f64; 3]| x * x + y * z;
    let mesh = cube(13, 1.0)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
    let l = source(move |x: [f64; 3]| -2.0 - 70.0 * exact(x));
    let (u, report) = solve_with(&(laplace() - mass(70.0)), &l, &fixed, &Auto)?;
    assert_eq!(report.method, "LDLT");
    assert_same(u.values(), space.interpolate(exact)?.values());
    Ok(())
}

#[test]
fn iterations_do_not_grow_with_the_mesh() -> Result<()> {
    let solver = (ConjugateGradient::new().preconditioner(Multigrid::new())).tolerance(1e-8);
    for size in [0.05, 0.015] {
        let outline = Outline::rectangle([0.0; 2], [1.0; 2]);
        let mesh = (Mesher::new(outline, size).hole(Outline::circle([0.5; 2], 0.2))).build()?;
        let wall = mesh.facets_where(|x| x[0] < 1e-9)?;
        for degree in [1, 2] {
            let fixed =
                Constraints::new(&Space::scalar(&mesh, Lagrange(degree))?).fix(&wall, 0.0)?;
            let (_, report) = solve_with(&laplace(), &source(1.0), &fixed, &solver)?;
            assert!(report.iterations <= 18, "{report:?}");

            let space = Space::vector(&mesh, Lagrange(degree))?;
            let fixed = Constraints::new(&space).fix(&wall, [0.0; 2])?;
            let (a, l) = (elasticity(2.0, 1.0), vector_source([0.0, -1.0]));
            let (_, report) = solve_with(&a, &l, &fixed, &solver)?;
            assert!(report.iterations <= 25, "{report:?}");
        }
    }
    Ok(())
}
