//! Beams and plates.

use super::{arbitrary, distance, scrambled, turn};
use crate::common::{close, fails, reference, square, within};
use std::f64::consts::PI;
use weakform::Result;
use weakform::forms::source;
use weakform::nalgebra::Vector2;
use weakform::prelude::*;

#[bilinear_form]
fn bending(u: Scalar, v: Scalar, w: Point) -> f64 {
    0.7 * inner(hess(u), hess(v)) + 0.3 * trace(hess(u)) * trace(hess(v))
}

#[test]
fn a_clamped_plate_does_not_care_for_its_direction() -> Result<()> {
    for angle in [0.0, 0.6] {
        let mesh = reference::<2>("square").map_points(|x| turn(angle, x))?;
        // GetFEM and scikit-fem agree on these values.
        for (space, count, centre) in [
            (Space::scalar(&mesh, Morley)?, 80, 0.001442495671),
            (Space::scalar(&mesh, Argyris)?, 244, 0.001265319198),
        ] {
            let fixed = Constraints::new(&space).clamp(mesh.boundary())?;
            assert_eq!(fixed.constrained_count(), count);
            let w = solve(&bending(), &source(1.0), &fixed)?;
            within(w.at(turn(angle, [0.5; 2]))?, centre, 1e-7);
            let reactions = fixed.reactions_of(&(bending().to_residual() - source(1.0)), &w)?;
            within(reactions.total(mesh.boundary())?, -1.0, 1e-8);
        }
    }
    Ok(())
}

#[test]
fn a_simply_supported_plate_follows_the_series_of_navier() -> Result<()> {
    let odd = || (1..400).step_by(2).map(f64::from);
    let term =
        |m: f64, n: f64| (PI * (m + n - 2.0) / 2.0).cos() / (m * n * (m * m + n * n).powi(2));
    let centre = 16.0 / PI.powi(6)
        * odd()
            .flat_map(|m| odd().map(move |n| term(m, n)))
            .sum::<f64>();

    let mesh = square(6).map_points(|x| turn(0.6, x))?;
    let fixed =
        Constraints::new(&Space::scalar(&mesh, Argyris)?).simply_support(mesh.boundary())?;
    assert_eq!(fixed.constrained_count(), 20 * 3 + 4 * 5);
    let w = solve(&bending(), &source(1.0), &fixed)?;
    within(w.at(turn(0.6, [0.5; 2]))?, centre, 1e-5);

    // A quarter of it, with two lines of symmetry.
    let mesh = square(16).map_points(|[x, y]| turn(0.6, [x / 2.0, y / 2.0]))?;
    let supports = mesh.facets("left")?.union(&mesh.facets("bottom")?)?;
    for (space, tolerance) in [
        (Space::scalar(&mesh, Morley)?, 1e-2),
        (Space::scalar(&mesh, Argyris)?, 1e-7),
    ] {
        let fixed = Constraints::new(&space)
            .fix_normal_derivative(mesh.boundary().difference(&supports)?, 0.0)?
            .simply_support(&supports)?;
        let w = solve(&bending(), &source(1.0), &fixed)?;
        within(w.at(turn(0.6, [0.5; 2]))?, centre, tolerance);
    }
    Ok(())
}

#[test]
fn values_and_slopes_on_skew_edges_give_a_biharmonic_polynomial() -> Result<()> {
    let mesh = square(2).map_points(|[x, y]| [x + 0.4 * y, 0.3 * x + y])?;
    let exact = |[x, y]: [f64; 2]| x * x * x * y + x * x - 2.0 * y;
    let gradient = |[x, y]: [f64; 2]| Vector2::new(3.0 * x * x * y + 2.0 * x, x * x * x - 2.0);
    let space = Space::scalar(&mesh, Argyris)?;
    let mut fixed = Constraints::new(&space).clamp(mesh.boundary())?;
    let operator = fixed.operator::<f64>()?;
    let normals = [[-1.0, 0.4], [1.0, -0.4], [0.3, -1.0], [-0.3, 1.0]];
    for (name, normal) in ["left", "right", "bottom", "top"].into_iter().zip(normals) {
        let (side, normal) = (mesh.facets(name)?, Vector2::from(normal).normalize());
        fixed = fixed
            .fix(&side, exact)?
            .fix_normal_derivative(&side, |x| gradient(x).dot(&normal))?;
    }
    assert_eq!(fixed.operator()?, operator);
    assert!(solve(&bending(), &LinearForm::zero(), &fixed)?.l2_error(exact)? < 1e-10);
    let all = Constraints::new(&space).fix(mesh.all_cells(), exact)?;
    assert!(distance(&all.expand(&[])?, &space.interpolate(exact)?) < 1e-12);
    Ok(())
}

#[test]
fn a_periodic_plate_is_smooth_across_its_seam() -> Result<()> {
    let [c, s] = turn(1.1, [1.0, 0.0]);
    let mesh = scrambled(&square(3).map_points(|[x, y]| [x + c * y, s * y])?)?;
    let side = |angle: f64| mesh.facets_where(|x| mesh.near(turn(-angle, x)[1], 0.0));
    let none = Constraints::new(&Space::scalar(&mesh, Argyris)?);
    let w = arbitrary(&none.periodic(side(0.0)?, side(1.1)?, |x| turn(1.1, x))?);
    for x in [[0.1, 0.0], [0.75, 0.0]] {
        within(w.at(turn(1.1, x))?, w.at(x)?, 1e-9);
        let turned = Vector2::from(turn(1.1, w.gradient_at(x)?.into()));
        assert!((w.gradient_at(turn(1.1, x))? - turned).norm() < 1e-9);
    }

    // A strip between clamped edges bends like a beam.
    let mesh = square(3);
    let walls = mesh.facets("top")?.union(&mesh.facets("bottom")?)?;
    let fixed = Constraints::new(&Space::scalar(&mesh, Argyris)?)
        .clamp(&walls)?
        .periodic(mesh.facets("left")?, mesh.facets("right")?, |[x, y]| {
            [x + 1.0, y]
        })?;
    let w = solve(&bending(), &source(24.0), &fixed)?;
    assert!(w.l2_error(|[_, y]| (y * (1.0 - y)).powi(2))? < 1e-11);
    fixed
        .fix(&walls, |[x, _]: [f64; 2]| (2.0 * PI * x + 1.0).sin())?
        .check()?;
    Ok(())
}

#[test]
fn beams_take_values_slopes_and_point_loads() -> Result<()> {
    let mesh = Mesh::interval(0.0, 2.0, 4)?;
    let none = || Constraints::new(&Space::scalar(&mesh, Hermite).unwrap());
    let tip = source(3.0).at_point([2.0]);
    close(
        solve(&bending(), &tip, &none().clamp([0.0])?)?.at([2.0])?,
        8.0,
    );
    let left = mesh.facets_where(|[x]| x == 0.0)?;
    for tilted in [
        none().fix([0.0], 1.0)?.fix_slope([0.0], 0.5)?,
        none()
            .clamp(&left)?
            .fix(&left, 1.0)?
            .fix_normal_derivative(&left, -0.5)?,
    ] {
        close(solve(&bending(), &tip, &tilted)?.at([2.0])?, 10.0);
    }
    let supported = none().simply_support(mesh.boundary())?;
    close(
        solve(&bending(), &source(24.0), &supported)?.at([1.0])?,
        5.0,
    );
    let lagrange = Constraints::new(&Space::scalar(&mesh, Lagrange(2))?);
    fails(lagrange.clamp([0.0]), &["`clamp`", "Hermite"]);
    Ok(())
}
