//! Eigenproblems.

use std::f64::consts::PI;

use weakform::Error;
use weakform::forms::{self, Isotropic, laplace, mass, vector_mass};
use weakform::prelude::*;
use weakform::solvers::{Direct, EigenError};

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!(
            (a - b).abs() <= tolerance * b.abs(),
            "{found:?} is not {expected:?}"
        );
    }
}

fn square(cells: usize) -> weakform::Result<Mesh<2>> {
    Ok(Mesh::rectangle(
        [0.0; 2],
        [1.0; 2],
        [cells; 2],
        CellType::Triangle3,
    )?)
}

#[test]
fn a_free_steel_rod_has_six_rigid_motions_at_any_size() -> weakform::Result<()> {
    let (young, density) = (210e9, 7850.0);
    let steel = Isotropic::from_young_poisson(young, 0.0)?;
    let (k, m) = (
        forms::elasticity(steel.lambda(), steel.mu()),
        vector_mass(density),
    );
    for length in [1e-7, 1.0, 1e3] {
        let width = length / 200.0;
        let mesh = Mesh::cuboid(
            [0.0; 3],
            [length, width, width],
            [40, 1, 1],
            CellType::Hexahedron8,
        )?;
        let free = Constraints::new(&Space::vector(&mesh, Lagrange(2))?);
        // Euler and Bernoulli's beam, which bends alike in two planes.
        let unit = (young / density / 12.0).sqrt() * width / (length * length);
        let [first, second] = [22.373285 * unit, 61.672823 * unit];
        let omega = solve_eigen(&k, &m, &free, Eigen::smallest(10))?.angular_frequencies();
        assert_eq!(omega[..6], [0.0; 6]);
        assert_near(&omega[6..], &[first, first, second, second], 5e-3);
        let elastic = solve_eigen(&k, &m, &free, Eigen::above(0.0, 4))?;
        assert_near(&elastic.angular_frequencies(), &omega[6..], 1e-5);
    }
    Ok(())
}

#[test]
fn mass_on_the_surface_alone_gives_the_sloshing_frequencies() -> weakform::Result<()> {
    let mesh = square(10)?;
    let free = Constraints::new(&Space::scalar(&mesh, Lagrange(3))?);
    let surface = forms::facet_mass(1.0).on(mesh.facets("top")?);
    let exact = [1.0, 2.0, 3.0].map(|m| m * PI * (m * PI).tanh());
    let waves = solve_eigen(&laplace(), &surface, &free, Eigen::above(0.0, 3))?;
    assert_near(&waves.values, &exact, 1e-4);
    let all = solve_eigen(&laplace(), &surface, &free, Eigen::smallest(31))?;
    assert_near(&all.values[1..4], &waves.values, 1e-10);
    let error = solve_eigen(&laplace(), &surface, &free, Eigen::smallest(32)).unwrap_err();
    assert!(error.to_string().contains("at most 31"), "{error}");
    Ok(())
}

#[test]
fn modes_have_unit_mass_and_vanish_where_values_are_prescribed() -> weakform::Result<()> {
    let mesh = square(8)?;
    let space = Space::scalar(&mesh, Lagrange(3))?;
    let raised = Constraints::new(&space).fix(mesh.boundary(), 5.0)?;
    let spectrum = solve_eigen(&laplace(), &mass(1.0), &raised, Eigen::smallest(1))?;
    assert_near(&spectrum.values, &[2.0 * PI * PI], 1e-6);
    let exact = |[x, y]: [f64; 2]| 2.0 * (PI * x).sin() * (PI * y).sin();
    assert!(spectrum.modes[0].l2_error(exact)? < 1e-4);
    assert!(spectrum.report.residuals[0] < 1e-10);
    Ok(())
}

#[test]
fn periodic_and_bloch_conditions_give_plane_waves() -> weakform::Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 20)?;
    let free = Constraints::new(&Space::scalar(&mesh, Lagrange(4))?);
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let across = |[x]: [f64; 1]| [x + 1.0];
    let ring = free.clone().periodic(&left, &right, across)?;
    let omega = solve_eigen(&laplace(), &mass(1.0), &ring, Eigen::smallest(5))?;
    let exact = [0.0, 2.0, 2.0, 4.0, 4.0].map(|m| m * PI);
    assert_near(&omega.angular_frequencies(), &exact, 1e-7);

    let bloch = free.periodic_with(&left, &right, across, Complex64::cis(1.0), 0.0)?;
    let complex = |a: CsrMatrix| a.map(|&a| Complex64::from(a));
    let k = complex(laplace().assemble(bloch.space())?);
    let m = complex(mass(1.0).assemble(bloch.space())?);
    let bands = solve_eigen_assembled(&k, &m, &bloch, Eigen::smallest(3), &Direct)?;
    let exact = [1.0, 2.0 * PI - 1.0, 2.0 * PI + 1.0];
    assert_near(&bands.angular_frequencies(), &exact, 1e-7);
    Ok(())
}

#[bilinear_form(dim = 2)]
fn curl_curl(u: Vector, v: Vector, w: Point) -> f64 {
    inner(curl(u), curl(v))
}

#[test]
fn a_vast_kernel_is_skipped_on_a_graded_mesh() -> weakform::Result<()> {
    let lines: Vec<f64> = (0..=14).map(|i| (f64::from(i) / 14.0).powi(3)).collect();
    let mesh = Mesh::rectilinear(
        [&lines[..], &lines[..]],
        CellType::Triangle3,
        Diagonal::default(),
    )?;
    let space = Space::vector(&mesh, Nedelec(2))?;
    let walls = Constraints::new(&space).fix(mesh.boundary(), [0.0; 2])?;
    let solve = |which| solve_eigen(&curl_curl(), &vector_mass(1.0), &walls, which);
    for bound in [0.0, 1e-8, 1e-3, 0.3, 5.0] {
        let exact = [1.0, 1.0, 2.0, 4.0, 4.0].map(|m| m * PI * PI);
        assert_near(&solve(Eigen::above(bound, 5))?.values, &exact, 5e-3);
    }
    for which in [Eigen::smallest(4), Eigen::nearest(1.0, 4)] {
        assert_eq!(solve(which)?.angular_frequencies(), [0.0; 4]);
    }
    Ok(())
}

#[bilinear_form]
fn mixed_laplace((s, u): (Vector, Scalar), (t, v): (Vector, Scalar), w: Point) -> f64 {
    u * div(t) + v * div(s) - dot(s, t)
}

#[test]
fn the_mass_may_lie_on_the_multiplier_of_a_mixed_form() -> weakform::Result<()> {
    let mesh = square(10)?;
    let flux = Space::vector(&mesh, RaviartThomas(2))?;
    let space = Space::mixed((&flux, &Space::scalar(&mesh, Discontinuous(1))?))?;
    let (m, free) = (mass(1.0).in_part::<1>(), Constraints::new(&space));
    let spectrum = solve_eigen(&mixed_laplace(), &m, &free, Eigen::smallest(3))?;
    assert_near(
        &spectrum.values,
        &[2.0, 5.0, 5.0].map(|m| m * PI * PI),
        1e-3,
    );
    Ok(())
}

#[test]
fn the_result_does_not_depend_on_the_threads() -> weakform::Result<()> {
    let free = Constraints::new(&Space::scalar(&square(70)?, Lagrange(1))?);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let solve = || solve_eigen(&laplace(), &mass(1.0), &free, Eigen::smallest(4));
        pool.unwrap().install(solve).unwrap()
    });
    assert_eq!(one.values, three.values);
    assert_eq!(one.modes[3].values(), three.modes[3].values());
    Ok(())
}

#[test]
fn errors_speak_of_the_space() -> weakform::Result<()> {
    let mesh = square(4)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    let drifting = laplace() + forms::advection([1.0, 0.0]);
    match solve_eigen(&drifting, &mass(1.0), &fixed, Eigen::smallest(1)) {
        Err(Error::Eigen(EigenError::NotSymmetric { row, .. })) => {
            assert_eq!(Some(row), fixed.free_unknowns().next());
        }
        other => panic!("{other:?}"),
    }

    let space = Space::mixed((&Space::vector(&mesh, Lagrange(2))?, &space))?;
    let enclosed = Constraints::new(&space).fix_part::<0>(mesh.boundary(), [0.0; 2])?;
    let inertia = vector_mass(1.0).in_part::<0>();
    let result = solve_eigen(&forms::stokes(1.0), &inertia, &enclosed, Eigen::smallest(1));
    assert!(matches!(result, Err(Error::Singular { .. })), "{result:?}");
    Ok(())
}
