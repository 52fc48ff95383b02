//! Periodic conditions on elements with values at nodes.

use super::{arbitrary, distance, turn};
use crate::common::{close, fails, square, within};
use std::f64::consts::TAU;
use weakform::Result;
use weakform::forms::{advection, laplace, mass, neo_hookean, source, stokes, vector_source};
use weakform::nalgebra::{Rotation2, Vector2};
use weakform::prelude::*;

#[test]
fn corners_and_edges_of_a_box_need_no_care_at_any_scale() -> Result<()> {
    for (size, cell_type) in [(1e-9, CellType::Tetrahedron4), (1e6, CellType::Hexahedron8)] {
        let mesh = Mesh::cuboid([0.0; 3], [size; 3], [2, 3, 2], cell_type)?;
        let mut fixed = Constraints::new(&Space::vector(&mesh, Lagrange(3))?);
        for a in 0..3 {
            let side = |at| mesh.facets_where(|x| mesh.near(x[a], at));
            let shift = |x: [f64; 3]| std::array::from_fn(|b| x[b] + size * f64::from(a == b));
            fixed = fixed.periodic(side(0.0)?, side(size)?, shift)?;
        }
        assert_eq!(fixed.free_count(), 3 * 6 * 9 * 6);
        let u = arbitrary(&fixed);
        assert!((u.at([0.0, 0.0, 0.3 * size])? - u.at([size, size, 0.3 * size])?).norm() < 1e-11);
    }
    Ok(())
}

#[test]
fn an_unsymmetric_problem_with_offsets_and_walls() -> Result<()> {
    let mesh = square(4);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let exact = |[x, y]: [f64; 2]| x * y + y * y;
    let walls = mesh.facets("top")?.union(&mesh.facets("bottom")?)?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let fixed = Constraints::new(&space)
        .periodic_with(
            &left,
            &right,
            |[x, y]| [x + 1.0, y],
            1.0,
            |[_, y]: [f64; 2]| y,
        )?
        .fix(&walls, exact)?;
    let load = source(|[x, y]: [f64; 2]| -2.0 + 3.0 * y + x + 2.0 * y);
    let u = solve(&(laplace() + advection([3.0, 1.0])), &load, &fixed)?;
    assert!(distance(&u, &space.interpolate(exact)?) < 1e-12);
    fails(
        fixed.fix(&walls, 0.0)?.check(),
        &["contradict", "(0.0, 1.0)", "(1.0, 1.0)"],
    );

    // Both sides are fixed, to values that agree only to rounding.
    Constraints::new(&space)
        .periodic(&left, &right, |[x, y]| [x + 1.0, y])?
        .fix(left.union(&right)?, |[x, _]: [f64; 2]| (TAU * x).sin())?
        .check()?;
    Ok(())
}

#[test]
fn a_bloch_wave_is_tested_with_conjugates() -> Result<()> {
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 8)?, Lagrange(5))?;
    let wave = |[x]: [f64; 1]| Complex64::cis(1.3 * x);
    let fixed = Constraints::new(&space);
    let fixed = fixed.periodic_with([0.0], [1.0], |[x]| [x + 1.0], wave([1.0]), 0.0)?;
    let matrix = (laplace() + mass(1.0)).to_complex().assemble(&space)?;
    let part = |f: fn(f64) -> f64| source(move |[x]: [f64; 1]| 2.69 * f(1.3 * x));
    let vector = (part(f64::cos) + Complex64::I * part(f64::sin)).assemble(&space)?;
    let (u, _) = solve_assembled(&matrix, &vector, &fixed, &Auto)?;
    assert!(u.l2_error(wave)? < 1e-9);
    Ok(())
}

#[test]
fn vectors_and_matrices_turn_with_the_map() -> Result<()> {
    // A rhombus whose two sides at the origin are a rotation apart.
    let angle = 1.1;
    let [c, s] = turn(angle, [1.0, 0.0]);
    let mesh = square(3).map_points(|[x, y]| [x + c * y, s * y])?;
    let (from, to) = (mesh.facets("bottom")?, mesh.facets("left")?);
    let rotation = Rotation2::new(angle);
    let (x, image) = ([0.4, 0.0], turn(angle, [0.4, 0.0]));

    let vectors = Constraints::new(&Space::vector(&mesh, Lagrange(2))?);
    let u = arbitrary(&vectors.periodic(&from, &to, |x| turn(angle, x))?);
    assert!((u.at(image)? - rotation * u.at(x)?).norm() < 1e-12);
    assert!(u.at([0.0; 2])?.norm() < 1e-12 && u.at(x)?.norm() > 0.1);

    let matrices = Constraints::new(&Space::matrix(&mesh, Lagrange(1))?);
    let m = arbitrary(&matrices.periodic(&from, &to, |x| turn(angle, x))?);
    assert!((m.at(image)? - rotation * m.at(x)? * rotation.inverse()).norm() < 1e-12);
    // On the axis, only multiples of the identity and of a quarter turn remain.
    let axis = m.at([0.0; 2])?;
    assert!((axis * rotation - rotation * axis).norm() < 1e-12 && axis.norm() > 0.1);
    Ok(())
}

#[test]
fn a_periodic_channel_carries_poiseuille_flow() -> Result<()> {
    let mesh = square(3);
    let velocity = Space::vector(&mesh, Lagrange(2))?;
    let space = Space::mixed((&velocity, &Space::scalar(&mesh, Lagrange(1))?))?;
    let (top, bottom) = (mesh.facets("top")?, mesh.facets("bottom")?);
    let fixed = Constraints::new(&space)
        .periodic(mesh.facets("left")?, mesh.facets("right")?, |[x, y]| {
            [x + 1.0, y]
        })?
        .on_part::<0>(|u| u.slip(&top)?.fix(&bottom, [0.0; 2]))?
        .on_part::<1>(|p| p.fix([1.0, 1.0], 5.0))?;
    let (u, p) = solve(
        &stokes(1.0),
        &vector_source([2.0, 0.0]).in_part::<0>(),
        &fixed,
    )?
    .split();
    assert!(u.l2_error(|[_, y]| [y * (2.0 - y), 0.0])? < 1e-12);
    close(p.at([0.3, 0.3])?, 5.0);
    Ok(())
}

#[test]
fn slip_does_not_lock_the_ends_of_a_curved_periodic_wall() -> Result<()> {
    let mesh = square(4).map_points(|[r, t]| turn(t, [1.0 + r, 0.0]))?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space)
        .slip(mesh.facets("right")?)?
        .periodic(mesh.facets("bottom")?, mesh.facets("top")?, |x| {
            turn(1.0, x)
        })?;
    let spin = space.interpolate(|[x, y]| Vector2::new(-y, x))?;
    assert!(distance(&fixed.impose(&spin)?, &spin) < 1e-12);
    assert_eq!(fixed.constrained_count(), 2 * 5 + 4);
    within(arbitrary(&fixed).at([2.0, 0.0])?[0], 0.0, 1e-12);
    Ok(())
}

#[test]
fn sides_that_do_not_match_are_refused() -> Result<()> {
    let mesh = square(2);
    let none = || Constraints::new(&Space::vector(&mesh, Lagrange(1)).unwrap());
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let words = ["do not match", "(0.0, ", "(1.01, "];
    fails(
        none().periodic(&left, &right, |[x, y]| [x + 1.01, y]),
        &words,
    );
    fails(
        none().periodic(&left, &right, |[_, y]| [f64::NAN, y]),
        &["NaN"],
    );
    let lower = mesh.facets_where(|[x, y]| x == 0.0 && y <= 0.5)?;
    let words = ["nothing to (1.0, 1.0)"];
    fails(
        none().periodic(&lower, &right, |[x, y]| [x + 1.0, y]),
        &words,
    );
    fails(
        none().periodic(&left, &right, |[_, y]| [1.0, y]),
        &["translation"],
    );
    Ok(())
}

#[test]
fn multipliers_are_periodic_with_their_field() -> Result<()> {
    let mesh = square(3);
    let space = Space::mixed((
        &Space::scalar(&mesh, Lagrange(2))?,
        &Space::scalar_on_facets(&mesh, &mesh.facets("top")?, Lagrange(2))?,
        &Space::global_scalar(&mesh)?,
    ))?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let fixed = Constraints::new(&space).periodic(&left, &right, |[x, y]| [x + 1.0, y])?;
    assert_eq!(fixed.constrained_count(), 7 + 1);
    let load = source(2.0).at_point([0.4, 0.3]).in_part::<2>();
    close(load.assemble(&space)?[space.len() - 1], 2.0);
    Ok(())
}

#[test]
fn newton_stretches_a_periodic_strip_between_slip_walls() -> Result<()> {
    let along = |x: [f64; 2]| turn(0.5, x);
    let mesh = square(4).map_points(along)?;
    let space = Space::vector(&mesh, Lagrange(2))?;
    let shift = |x: [f64; 2]| [0, 1].map(|a| x[a] + along([1.0, 0.0])[a]);
    let fixed = Constraints::new(&space)
        .fix_normal(mesh.facets("top")?, -0.4)?
        .periodic_with(
            mesh.facets("left")?,
            mesh.facets("right")?,
            shift,
            1.0,
            along([0.8, 0.0]),
        )?
        .slip(mesh.facets("bottom")?)?
        .fix([0.0; 2], [0.0; 2])?;
    let u = solve_nonlinear(&neo_hookean(2.0, 1.0), &space.zero(), &fixed)?;
    let exact = |x| {
        let [s, t] = turn(-0.5, x);
        along([0.8 * s, -0.4 * t])
    };
    assert!(u.l2_error(exact)? < 1e-9);
    Ok(())
}
