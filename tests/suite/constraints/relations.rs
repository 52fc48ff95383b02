//! Ties, equations, rigid couplings, the map and reactions.

use super::{arbitrary, distance};
use crate::common::{close, fails, square, within};
use weakform::Result;
use weakform::forms::{advection, elasticity, laplace, neo_hookean, source, traction};
use weakform::nalgebra::{DMatrix, DVector, Vector3};
use weakform::prelude::*;

#[test]
fn a_tie_keeps_a_prescribed_value() -> Result<()> {
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 2)?, Lagrange(1))?;
    let (left, right) = (space.unknown_at([0.0], 0)?, space.unknown_at([1.0], 0)?);
    let none = || Constraints::new(&space);
    let tied = |t: f64| none().tie(right, &[(left, 1.0)], t);
    let earlier = tied(7.0)?.fix([0.0], 1.0)?;
    for t in [1.0, 2.0] {
        for fixed in [
            tied(t)?.fix([0.0], 1.0)?,
            none().fix([0.0], 1.0)?.tie(right, &[(left, 1.0)], t)?,
            tied(t)?.fix([1.0], 1.0 + t)?,
            tied(t)?.fix([0.0], 1.0)?.fix([1.0], 1.0 + t)?,
            earlier.clone().update(&tied(t)?)?,
        ] {
            let u = solve(&laplace(), &LinearForm::zero(), &fixed)?;
            for x in [0.0, 0.5, 1.0] {
                close(u.at([x])?, 1.0 + t * x);
            }
        }
    }
    for fixed in [
        tied(1.0)?.fix([0.0], 1.0)?.fix([1.0], 5.0)?,
        tied(1.0)?
            .tie(right, &[(left, 1.0)], 4.0)?
            .fix([0.0], 1.0)?,
    ] {
        let words = ["contradict", "at (0.0)", "at (1.0)", "3.000e0"];
        fails(solve(&laplace(), &LinearForm::zero(), &fixed), &words);
    }
    let both = tied(1.0)?.tie(right, &[(left, 1.0)], 4.0)?;
    fails(earlier.clone().update(&both), &["contradict"]);
    fails(earlier.update(&none().fix([0.5], 0.0)?), &["(0.5)", "new"]);
    Ok(())
}

#[test]
fn cycles_and_bad_equations_are_refused() -> Result<()> {
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 4)?, Lagrange(1))?;
    let none = || Constraints::new(&space);
    let chain = none().tie(0, &[(1, 1.0)], 0.0)?.tie(1, &[(2, 1.0)], 0.0)?;
    let round = chain.clone().tie(2, &[(4, 0.5), (1, 0.5)], 0.0)?;
    fails(round.check(), &["ties of unknown 1", "unknown 2", "cycle"]);
    fails(none().tie(3, &[(3, 1.0)], 0.0)?.check(), &["cycle"]);
    let redundant = chain.relate(&[(2, 0.3), (0, -0.3)], 0.0)?;
    redundant.check()?;
    assert_eq!(redundant.constrained_count(), 2);
    fails(none().tie(5, &[(0, 1.0)], 0.0), &["no unknown 5"]);
    fails(none().relate(&[(0, f64::NAN)], 0.0), &["not finite"]);
    fails(none().relate(&[(0, 1.0), (0, -1.0)], 1.0), &["nothing"]);
    let complex = none().tie(0, &[(1, Complex64::I)], 0.0)?;
    fails(complex.operator::<f64>(), &["complex"]);
    Ok(())
}

#[test]
fn long_chains_resolve_in_either_direction() -> Result<()> {
    let n = 50_000;
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, n)?, Lagrange(1))?;
    let (mut up, mut down) = (Constraints::new(&space), Constraints::new(&space));
    for i in 0..n {
        up = up.tie(i + 1, &[(i, 1.0)], 1.0)?;
        down = down.tie(i, &[(i + 1, 1.0)], -1.0)?;
    }
    for u in [up.expand(&[0.0])?, down.expand(&[n as f64])?] {
        assert!((0..=n).all(|i| u.values()[i] == i as f64));
    }
    Ok(())
}

#[test]
fn every_order_gives_the_solution_of_the_saddle_point_system() -> Result<()> {
    let mesh = square(3);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let third = 1.0 / 3.0;
    let [p, q, r, s, corner] = [[1., 1.], [2., 1.], [1., 2.], [2., 3.], [0., 0.]]
        .map(|x| space.unknown_at(x.map(|x| x * third), 0).unwrap());
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let add = |fixed: Constraints<2>, k| match k {
        0 => fixed.fix(&left, |[_, y]: [f64; 2]| 1.0 + y),
        1 => fixed.tie(p, &[(q, 2.0), (corner, -1.0)], 0.5),
        2 => fixed.tie(q, &[(r, 0.25), (s, 3.0)], -1.0),
        3 => fixed.relate(&[(p, 1.0), (r, 2.0), (s, 1.0)], 4.0),
        _ => fixed.equal(&right),
    };
    let mut rows = vec![
        (vec![(p, 1.0), (q, -2.0), (corner, 1.0)], 0.5),
        (vec![(q, 1.0), (r, -0.25), (s, -3.0)], -1.0),
        (vec![(p, 1.0), (r, 2.0), (s, 1.0)], 4.0),
    ];
    for unknown in space.unknowns_on(&left)? {
        let y = unknown.position.coordinates()[1];
        rows.push((vec![(unknown.index, 1.0)], 1.0 + y));
    }
    for pair in space.unknowns_on(&right)?.windows(2) {
        rows.push((vec![(pair[0].index, 1.0), (pair[1].index, -1.0)], 0.0));
    }
    let (a, l) = (laplace() + advection([3.0, -1.0]), source(2.0));
    let (matrix, vector, n) = (a.assemble(&space)?, l.assemble(&space)?, space.len());
    let mut saddle = DMatrix::zeros(n + rows.len(), n + rows.len());
    matrix
        .iter()
        .for_each(|(&a, (i, j))| saddle[(i as usize, j as usize)] = a);
    for (k, (terms, _)) in rows.iter().enumerate() {
        for &(i, c) in terms {
            (saddle[(n + k, i)], saddle[(i, n + k)]) = (c, c);
        }
    }
    let side: Vec<_> = vector
        .iter()
        .copied()
        .chain(rows.iter().map(|row| row.1))
        .collect();
    let exact = saddle.clone().lu().solve(&DVector::from(side)).unwrap();
    let forces = -saddle.view((0, n), (n, rows.len())) * exact.rows(n, rows.len());
    let exact = space.function(exact.as_slice()[..n].to_vec())?;

    let first = (0..5).try_fold(Constraints::new(&space), add)?;
    for mut code in 0..120 {
        let (mut rest, mut fixed) = (vec![0, 1, 2, 3, 4], Constraints::new(&space));
        for count in (1..=5).rev() {
            fixed = add(fixed, rest.remove(code % count))?;
            code /= count;
        }
        assert!(distance(&solve(&a, &l, &fixed)?, &exact) < 1e-12);
        assert_eq!(fixed.operator::<f64>()?, first.operator()?);
    }
    let reactions = first.reactions(&matrix, &vector, &exact)?;
    assert!((DVector::from_column_slice(reactions.values()) - forces).norm() < 1e-12);

    let operator = first.operator::<f64>()?;
    let product = &(&operator.transpose_view().to_csr() * &matrix) * &operator;
    let difference = &product - &first.reduce_matrix(&matrix)?;
    assert!(difference.data().iter().all(|entry| entry.abs() < 1e-12));
    let (free, mut u) = (first.free_values(exact.values())?, first.offset::<f64>()?);
    operator
        .iter()
        .for_each(|(r, (i, j))| u[i as usize] += r * free[j as usize]);
    assert!(distance(&space.function(u)?, &exact) < 1e-12);
    Ok(())
}

#[test]
fn a_rigid_set_has_the_motions_of_its_shape() -> Result<()> {
    let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], CellType::Tetrahedron4)?;
    let edge = |x: [f64; 3]| x[0] == 0.0 && x[1] == 0.0;
    let (face, line) = (mesh.facets("top")?, mesh.edges_where(edge)?);
    let none = Constraints::new(&Space::vector(&mesh, Lagrange(2))?);
    assert_eq!(none.clone().rigid(&line)?.constrained_count(), 15 - 5);
    assert_eq!(none.clone().rigid([0.0; 3])?.constrained_count(), 0);
    assert_eq!(none.clone().rigid(&face)?.constrained_count(), 75 - 6);

    let skew = mesh.map_points(|[x, y, z]| [9.0 + x + 0.3 * y, y - 0.2 * z, z + 0.7 * x])?;
    let space = Space::vector(&skew, Lagrange(2))?;
    let body = Constraints::new(&space).rigid(skew.all_cells())?;
    assert_eq!(body.free_count(), 6);
    let motion = |x: [f64; 3]| Vector3::new(1.0, 2.0, 3.0).cross(&Vector3::from(x)) + Vector3::x();
    let exact = space.interpolate(motion)?;
    assert!(distance(&body.impose(&exact)?, &exact) < 1e-12);
    let led = body.clone().fix(skew.facets("left")?, motion)?;
    assert!(distance(&led.expand(&[])?, &exact) < 1e-11);
    assert!(elasticity(1.0, 1.0).evaluate(&arbitrary(&body), &arbitrary(&body))? < 1e-12);
    let stretched = body.fix(skew.facets("left")?, |x: [f64; 3]| x)?;
    fails(stretched.check(), &["contradict"]);
    Ok(())
}

#[test]
fn reactions_balance_the_load_of_a_nonlinear_problem() -> Result<()> {
    let mesh = square(3);
    let space = Space::vector(&mesh, Lagrange(2))?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let fixed = Constraints::new(&space)
        .rigid(&right)?
        .fix(&left, [0.3, 0.1])?;
    let load = traction([0.2, -0.05]).on(&right);
    let energy = neo_hookean(2.0, 1.0) - &load;
    let u = solve_nonlinear(&energy, &space.zero(), &fixed)?;
    let reactions = fixed.reactions_of(&energy, &u)?;
    within(reactions.total(&left)?[0], -0.2, 1e-8);
    within(reactions.total(&left)?[1], 0.05, 1e-8);
    assert!(reactions.total(&right)?.norm() < 1e-9);
    close(u.at([1.0, 0.1])?[1], u.at([1.0, 0.9])?[1]);
    // A start at the solution stays there.
    let (again, report) = solve_nonlinear_with(&energy, &u, &fixed, &Newton::new())?;
    assert!(report.iterations <= 1 && distance(&again, &u) < 1e-9);

    let a = elasticity(2.0, 1.0);
    let u = solve(&a, &load, &fixed)?;
    let reactions = fixed.reactions_of(&(a.to_residual() - &load), &u)?;
    within(reactions.total(&left)?[1], 0.05, 1e-10);
    Ok(())
}

#[test]
fn a_singular_system_names_an_unknown_that_is_free_to_move() -> Result<()> {
    let points = [[0.0], [1.0], [2.0], [3.0], [10.0], [11.0], [12.0]];
    let mesh = Mesh::new(&points, CellType::Segment2, &[0, 1, 1, 2, 2, 3, 4, 5, 5, 6])?;
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(1))?)
        .equal(mesh.cells_where(|x| x[0] < 2.5)?)?
        .fix([3.0], 0.0)?
        .periodic([10.0], [12.0], |[x]| [x + 2.0])?;
    match solve(&laplace(), &source(1.0), &fixed) {
        Err(weakform::Error::Singular { unknown, .. }) => {
            assert!(unknown.position.coordinates()[0] >= 10.0)
        }
        other => panic!("{other:?}"),
    }
    Ok(())
}

#[test]
fn a_rigid_body_that_nothing_holds_is_singular() -> Result<()> {
    let mesh = square(3).map_points(|[x, y]| [x + 0.3 * y * y, y + 0.1 * x])?;
    let space = Space::vector(&mesh, Lagrange(2))?;
    let (a, l) = (elasticity(2.0, 1.0), traction([1.0, 0.0]));
    let body = Constraints::new(&space).rigid(mesh.all_cells())?;
    let shell = Constraints::new(&space).rigid(mesh.boundary())?;
    for fixed in [body.clone().fix([0.0; 2], [0.0; 2])?, body, shell] {
        fails(solve(&a, &l, &fixed), &["singular"]);
    }
    Ok(())
}
