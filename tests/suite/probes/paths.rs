//! Lines, rays and circles: their points, adaptive counts and integrals.

use super::*;
use std::f64::consts::{PI, TAU};

#[test]
fn points_are_evenly_spaced() -> Result<()> {
    let mesh = square(4);
    let line = Probe::line(&mesh, [0.1, 0.1], [0.4, 0.5], 6)?;
    (0..6).for_each(|k| close(line.distances()[k], 0.1 * k as f64));
    assert_eq!(line.points()[5], [0.4, 0.5]);
    let circle = Probe::circle(&mesh, [0.5, 0.5], 0.25, 4)?;
    close(circle.points()[1][1], 0.75);
    close(circle.distances()[3], 0.375 * PI);
    Ok(())
}

#[test]
fn a_ray_ends_where_it_last_leaves() -> Result<()> {
    // The nodes on the x axis lie on the circles.
    let ring = Mesh::annulus([0.0; 2], [1.0, 2.0], 1, CellType::Triangle6)?;
    let ray = Probe::ray(&ring, [-3.0, 0.0], [7.0, 0.0], 11)?;
    within(ray.length(), 5.0, 1e-9);
    let found = ray.locations();
    assert_eq!([found[0], found[6]], [Location::Outside; 2]);
    assert_eq!([found[3], found[10]], [Location::Inside; 2]);
    within(ray.integrate_inside(&total(1.0))?.1, 2.0, 1e-8);

    let foil = Mesh::rectangle([0.0; 2], [1e-5, 1.0], [1, 3], CellType::Quadrilateral4)?;
    let ray = Probe::ray(&foil, [-0.7, 0.4], [1.0, 0.0], 2)?;
    within(ray.length(), 0.70001, 1e-9);
    within(ray.integrate_inside(&total(1.0))?.0, 1e-5, 1e-6);
    Ok(())
}

#[test]
fn integrals_are_exact_across_kinks_and_jumps() -> Result<()> {
    let mesh: Mesh<2> = reference("square");
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let rough = space.function((0..space.len()).map(|k| (k as f64).sin()).collect())?;
    let corners = [[0.03, 0.11], [0.9, 0.2], [0.9, 0.2], [1.0, 1.0], [0.0, 1.0]];
    let work = Probe::at(&mesh, &corners)?.circulation(&Gradient(&rough))?;
    within(
        work - (rough.at(corners[4])? - rough.at(corners[0])?),
        0.0,
        1e-8,
    );

    let mesh = square(4);
    let line = Probe::line(&mesh, [0.1, 0.1], [0.7, 0.9], 2)?;
    within(line.integrate(&step(&mesh)?)?, 2.0 / 3.0 + 1.0, 1e-9);
    let wave = total(|[x, _]: [f64; 2]| (200.0 * x).cos());
    let exact = (140.0_f64.sin() - 20.0_f64.sin()) / 120.0;
    within(line.integrate(&wave)?, exact, 1e-9);
    Ok(())
}

#[test]
fn gauss_and_stokes_hold_on_a_circle() -> Result<()> {
    let mesh = square(4);
    let field = |[x, y]: [f64; 2]| [2.0 * x - y, 4.0 * x + y];
    let u = Space::vector(&mesh, BrezziDouglasMarini(1))?.interpolate(field)?;
    let circle = Probe::circle(&mesh, [0.45, 0.5], 0.4, 1)?;
    close(circle.flux(&u)?, 3.0 * 0.16 * PI);
    close(circle.circulation(&u)?, 5.0 * 0.16 * PI);

    let cube = Mesh::cuboid([-1.0; 3], [1.0; 3], [2; 3], CellType::Tetrahedron4)?;
    let swirl = Space::vector(&cube, Nedelec(1))?.interpolate(|[x, y, _]| [-y, x, 0.0])?;
    let tilted = Probe::circle_around(&cube, [0.1; 3], [1.0, 2.0, 2.0], 0.5, 3)?;
    close(tilted.circulation(&swirl)?, 2.0 * 0.25 * PI * 2.0 / 3.0);
    Ok(())
}

#[test]
fn a_part_outside_is_an_error_unless_asked_for() -> Result<()> {
    let mesh = square(4);
    let across = Probe::line(&mesh, [-0.5, 0.4], [1.0, 0.4], 2)?.within(&frame(&mesh)?)?;
    fails(
        across.integrate(&total(2.0)),
        &["outside", "integrate_inside"],
    );
    let (integral, length) = across.integrate_inside(&step(&mesh)?)?;
    within(integral, 1.0, 1e-8);
    within(length, 0.5, 1e-8);

    let polygon = Mesh::disk([0.0; 2], 1.0, 3, CellType::Triangle3)?;
    let rim = Probe::circle(&polygon, [0.0; 2], 1.0, 2)?;
    fails(rim.integrate(&total(1.0)), &["outside"]);
    close(rim.extrapolate(0.05)?.integrate(&total(1.0))?, TAU);
    Ok(())
}

#[test]
fn an_adaptive_probe_finds_a_narrow_peak() -> Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 400)?;
    let space = Space::scalar(&mesh, Lagrange(3))?;
    let peak = space.interpolate(|[x]| (-((x - 0.3137) / 0.004).powi(2)).exp())?;
    let coarse = Probe::line(&mesh, [0.0], [1.0], 3)?;
    assert_eq!(coarse.adapt(&space.interpolate(|[x]| x)?, 1e-9)?.len(), 3);
    let mut counts = Vec::new();
    for tolerance in [1e-2, 1e-4] {
        let probe = coarse.adapt(&peak, tolerance)?;
        let (s, values) = (probe.distances(), probe.values(&peak)?);
        for k in 1..probe.len() {
            for t in [0.1, 0.5, 0.8] {
                let drawn = values[k - 1] + t * (values[k] - values[k - 1]);
                assert!((peak.at([s[k - 1] + t * (s[k] - s[k - 1])])? - drawn).abs() <= tolerance);
            }
        }
        counts.push(probe.len());
    }
    // The error of a chord falls with the square of its length.
    assert!(
        counts[0] < 50 && (5..20).contains(&(counts[1] / counts[0])),
        "{counts:?}"
    );
    Ok(())
}

#[test]
fn an_adaptive_probe_pins_down_jumps_and_edges() -> Result<()> {
    let mesh = square(4);
    let u = step(&mesh)?;
    let probe = Probe::line(&mesh, [-0.3, 0.4], [1.0, 0.4], 2)?.adapt(&u, 1e-3)?;
    let curves = probe.table(&[("u", &u)])?.curves("x", "u")?;
    assert_eq!((probe.len(), curves.len()), (5, 1));
    let expected = [[0.0, 1.0], [0.5, 1.0], [0.5, 3.0], [1.0, 3.0]];
    for ([x, u], [place, level]) in curves[0].iter().zip(expected) {
        within(*x, place, 1e-6);
        close(*u, level);
    }
    let holed = Probe::line(&mesh, [0.0, 0.4], [1.0, 0.4], 2)?.within(&frame(&mesh)?)?;
    let curves = holed
        .adapt(&u, 1e-3)?
        .table(&[("u", &u)])?
        .curves("x", "u")?;
    within(curves[0][1][0], 0.25, 1e-8);
    within(curves[1][0][0], 0.75, 1e-8);
    Ok(())
}
