//! Inside, extrapolated and outside.

use super::*;
use crate::elements::{list, meshes::assortment};
use fe_core::internal::*;
use std::array::from_fn;
use std::f64::consts::TAU;
use weakform::reference::Rule;

#[functional]
fn slope(w: Point, f: Scalar) -> Vector {
    grad(f)
}

#[functional]
fn jacobian(w: Point, f: Vector) -> Matrix {
    grad(f)
}

fn distance(location: Location) -> f64 {
    match location {
        Location::Extrapolated { distance } => distance,
        other => panic!("the point is {other}"),
    }
}

#[test]
fn each_point_says_where_it_is() -> Result<()> {
    for scale in [1e-6, 1.0, 1e6] {
        let mesh = square(3).map_points(|x| x.map(|x| scale * x))?;
        let exact = |[x, y]: [f64; 2]| (x * x + 2.0 * x * y) / (scale * scale);
        let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(exact)?;
        let points = [[0.4, 0.3], [1.02, 0.4], [1.03, 1.04], [0.5, -0.07]];
        let points = points.map(|x| x.map(|x| scale * x));
        let probe = Probe::at(&mesh, &points)?;
        assert_eq!(probe.locations()[1..], [Location::Outside; 3]);
        fails(probe.values(&u), &["outside", "distance of 2.000e"]);

        let probe = probe.extrapolate(0.06 * scale)?;
        for samples in [probe.sample(&u)?, probe.sample(&total(&u))?] {
            assert_eq!(samples[0].location(), Location::Inside);
            close(distance(samples[1].location()), 0.02 * scale);
            close(distance(samples[2].location()), 0.05 * scale);
            assert_eq!(samples[3], Sample::Outside);
            (0..3).for_each(|k| close(samples[k].value().unwrap(), exact(points[k])));
        }
        let gradient = probe.sample(&Gradient(&u))?[2].value().unwrap();
        close(gradient.y, 2.06 / scale);
        assert_eq!(probe.cells()[3], None);
    }
    Ok(())
}

#[test]
fn distances_are_those_from_the_curved_sides() -> Result<()> {
    // The top is the parabola y = 2 − x², which quadratic cells hold exactly.
    for cell_type in [CellType::Triangle6, CellType::Quadrilateral9] {
        let flat = Mesh::rectangle([-1.0, 0.0], [1.0, 2.0], [3, 2], cell_type)?;
        let mesh = flat.map_points(|[x, y]| [x, y - x * x])?;
        let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[x, y]| 1.0 + x - 2.0 * y)?;
        let off = |x: f64| {
            let step = 0.03 / (2.0 * x).hypot(1.0);
            [x + 2.0 * x * step, 2.0 - x * x + step]
        };
        let points = [-0.9, -0.4, 0.0, 0.1, 1.0 / 3.0, 0.77].map(off);
        let samples = Probe::at(&mesh, &points)?.extrapolate(0.031)?.sample(&u)?;
        for (sample, [x, y]) in samples.into_iter().zip(points) {
            close(distance(sample.location()), 0.03);
            close(sample.value().unwrap(), 1.0 + x - 2.0 * y);
        }
        let short = Probe::at(&mesh, &points)?.extrapolate(0.029)?;
        assert_eq!(short.locations(), [Location::Outside; 6]);
    }
    Ok(())
}

#[test]
fn faces_edges_and_corners_of_every_solid_cell() -> Result<()> {
    use CellType::*;
    let pyramid = Mesh::new(Pyramid5.nodes(), Pyramid5, &[0, 1, 2, 3, 4])?;
    let cube = |cell_type| Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], cell_type).unwrap();
    let cubes = [Tetrahedron4, Tetrahedron10, Hexahedron8, Prism6].map(cube);
    let points = [
        [0.3, 0.2, -0.01],
        [0.3, -0.03, -0.04],
        [-0.01, -0.02, -0.02],
    ];
    for mesh in cubes.iter().chain([&pyramid]) {
        let exact = |[x, y, z]: [f64; 3]| 1.0 + x + 2.0 * y + 3.0 * z;
        let u = Space::scalar(mesh, Lagrange(1))?.interpolate(exact)?;
        let samples = Probe::at(mesh, &points)?.extrapolate(0.1)?.sample(&u)?;
        for (k, gap) in [0.01, 0.05, 0.03].into_iter().enumerate() {
            close(distance(samples[k].location()), gap);
            close(samples[k].value().unwrap(), exact(points[k]));
        }
    }
    Ok(())
}

#[test]
fn off_a_surface_the_value_is_that_at_the_foot() -> Result<()> {
    let slanted = square(2).map_points(|[x, y]| [x, y, x])?;
    let u = Space::scalar(&slanted, Lagrange(1))?.interpolate(|[x, y, _]| x + y)?;
    let probe = Probe::at(&slanted, &[[0.3, 0.6, 0.3], [0.29, 0.6, 0.31]])?.extrapolate(0.1)?;
    assert_eq!(probe.locations()[0], Location::Inside);
    close(distance(probe.locations()[1]), 0.01 * 2.0_f64.sqrt());
    probe.values(&u)?.into_iter().for_each(|u| close(u, 0.9));

    let sphere = Mesh::sphere([0.0; 3], 1.0, 4, CellType::Triangle6)?;
    let z = Space::scalar(&sphere, Lagrange(2))?.interpolate(|x| x[2])?;
    let latitude = Probe::circle_around(&sphere, [0.0, 0.0, 0.6], [0.0, 0.0, 2.0], 0.8, 25)?;
    let latitude = latitude.extrapolate(1e-3)?;
    (latitude.values(&z)?.into_iter()).for_each(|z| within(z, 0.6, 1e-3));
    within(latitude.integrate(&z)?, 0.6 * 0.8 * TAU, 1e-3);
    Ok(())
}

/// Functions are evaluated by their own tables, and functionals by the engine of assembly.
fn agree_on<const D: usize>(name: &str, mesh: &Mesh<D>) -> Result<()> {
    let mut points = Vec::new();
    for cell in (0..mesh.cell_count()).step_by(5) {
        let cell_type = mesh.cell_type(cell).unwrap();
        let table = (cell_type.basis()).tabulate(Rule::new(cell_type.shape(), 2).points(), 0);
        for point in 0..table.point_count() {
            let terms = mesh
                .cell_nodes(cell)
                .unwrap()
                .iter()
                .zip(table.row(point, 0));
            let along = |a: usize| {
                terms
                    .clone()
                    .map(|(&n, w)| w * mesh.point(n as usize).unwrap()[a])
                    .sum()
            };
            points.push(from_fn(along));
        }
    }
    let probe = Probe::at(mesh, &points)?;
    assert!(!probe.locations().contains(&Location::Outside), "{name}");
    for entry in list().into_iter().filter(|e| e.order <= 3 && e.fits(mesh)) {
        let what = format!("{entry:?} on {name}");
        let space = Space::vector(mesh, entry)?;
        let u = space.function((0..space.len()).map(|k| (k as f64).sin()).collect())?;
        let (values, own) = (probe.values(&u)?, probe.values(&Gradient(&u))?);
        for (k, assembled) in probe.values(&jacobian(&u))?.into_iter().enumerate() {
            assert_eq!(values[k], u.at(points[k])?, "{what}");
            let size = 1.0 + assembled.norm();
            assert!((assembled - own[k]).norm() <= 1e-10 * size, "{what}");
        }
    }
    Ok(())
}

#[test]
fn every_family_on_every_kind_of_mesh() -> Result<()> {
    assortment().iter().try_for_each(|(name, mesh)| match mesh {
        AnyMesh::D1(mesh) => agree_on(name, mesh),
        AnyMesh::D2(mesh) => agree_on(name, mesh),
        AnyMesh::D3(mesh) => agree_on(name, mesh),
    })
}

#[test]
fn one_probe_serves_a_history_of_complex_fields() -> Result<()> {
    let mesh = square(4);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let probe = Probe::line(&mesh, [0.0, 0.1], [1.0, 0.8], 300)?;
    for step in 0..3 {
        let phase = Complex64::cis(f64::from(step));
        let real = space.interpolate(|[x, y]| x * y)?;
        let u = space.interpolate(|[x, y]| phase * x * y)?;
        let (values, slopes) = (probe.values(&u)?, probe.values(&(slope(&real) * phase))?);
        for (k, [x, y]) in probe.points().into_iter().enumerate() {
            close((values[k] - phase * x * y).norm(), 0.0);
            close((slopes[k].x - phase * y).norm(), 0.0);
        }
    }
    Ok(())
}

#[test]
fn regions_and_facets() -> Result<()> {
    let mesh = square(4);
    let left = mesh.cells_where(|[x, _]| x < 0.5)?;
    let right = mesh.all_cells().difference(&left)?;
    let probe = Probe::at(&mesh, &[[0.5, 0.3], [0.25, 0.0], [0.75, 0.3]])?;
    for (region, level, absent) in [(&left, 1.0, 2), (&right, 3.0, 1)] {
        let own = Space::scalar_on(&mesh, region, Lagrange(1))?.interpolate(|_| level)?;
        for samples in [
            probe.clone().within(region)?.sample(&step(&mesh)?)?,
            probe.sample(&own)?,
            probe.sample(&total(&own))?,
            probe.sample(&total(level).on(region))?,
        ] {
            close(samples[0].value().unwrap(), level);
            assert_eq!(samples[absent], Sample::Outside);
        }
    }
    let wall = Space::scalar_on_facets(&mesh, &mesh.facets("bottom")?, Lagrange(1))?;
    let samples = probe.sample(&wall.interpolate(|[x, _]| x)?)?;
    assert_eq!(samples[0], Sample::Outside);
    close(samples[1].value().unwrap(), 0.25);
    Ok(())
}

#[test]
fn bad_input_is_named() -> Result<()> {
    let (mesh, origin) = (square(2), [0.0; 2]);
    fails(Probe::at(&mesh, &[]), &["0 point(s)"]);
    fails(Probe::at(&mesh, &[[0.0, f64::NAN]]), &["NaN", "finite"]);
    fails(
        Probe::line(&mesh, origin, origin, 5),
        &["length", "positive"],
    );
    fails(Probe::line(&mesh, origin, [1.0; 2], 1), &["takes 2"]);
    fails(
        Probe::line(&mesh, origin, [1.0; 2], usize::MAX),
        &["takes 2"],
    );
    fails(Probe::ray(&mesh, origin, origin, 5), &["direction", "zero"]);
    fails(
        Probe::ray(&mesh, origin, [-1.0, 0.3], 5),
        &["through no cell"],
    );
    fails(Probe::circle(&mesh, origin, -1.0, 5), &["radius"]);
    let probe = Probe::at(&mesh, &[[0.1, 0.2]])?;
    fails(probe.clone().extrapolate(f64::NAN), &["reach"]);
    fails(
        probe.clone().within(&square(2).all_cells()),
        &["another mesh"],
    );
    let elsewhere = step(&square(2))?;
    fails(probe.sample(&elsewhere), &["another mesh"]);
    fails(probe.sample(&total(&elsewhere)), &["another mesh"]);
    let mut broken = step(&mesh)?;
    fails(probe.adapt(&broken, 0.0), &["tolerance"]);
    broken.values_mut().fill(f64::NAN);
    fails(probe.sample(&broken), &["not finite at (0.1, 0.2)"]);
    fails(probe.sample(&total(&broken)), &["not finite"]);
    Ok(())
}
