//! Projection, averages and smoothing of functionals; strains and stresses.

use crate::common::*;
use crate::elements::{list, meshes::assortment};
use weakform::derived::principal_values;
use weakform::forms::Isotropic;
use weakform::nalgebra::{Matrix3, Rotation3, Vector3};
use weakform::{Result, prelude::*};

#[functional]
fn vector_field(w: Point, f: Vector) -> Vector {
    f
}

#[functional]
fn flux(w: Point, u: Scalar, k: Scalar) -> Vector {
    -k * grad(u)
}

#[functional]
fn deformation(w: Point, u: Vector) -> Matrix {
    grad(u)
}

#[functional]
fn outflow(w: FacetPoint, u: Scalar) -> f64 {
    dot(grad(u), w.n)
}

#[functional]
fn eigenvalues(w: Point, tensor: Matrix<3, 3>) -> Vector<3> {
    principal_values(tensor)
}

fn reproduces<const D: usize>(name: &str, mesh: &Mesh<D>) -> Result<()> {
    let is_low = |order| order <= if D == 3 { 2 } else { 3 };
    for entry in list()
        .into_iter()
        .filter(|e| is_low(e.order) && e.fits(mesh))
    {
        let what = format!("{entry:?} on {name}");
        let space = Space::vector(mesh, entry)?;
        let u = space.function((0..space.len()).map(|k| (k as f64).sin()).collect())?;
        let projected = vector_field(&u).project(&space)?;
        let gaps = (projected.values().iter().zip(u.values())).map(|(a, b)| (a - b).abs());
        assert!(gaps.fold(0.0, f64::max) < 1e-9, "{what}");
    }
    Ok(())
}

#[test]
fn a_projection_leaves_the_functions_of_its_space() -> Result<()> {
    assortment().iter().try_for_each(|(name, mesh)| match mesh {
        AnyMesh::D1(mesh) => reproduces(name, mesh),
        AnyMesh::D2(mesh) => reproduces(name, mesh),
        AnyMesh::D3(mesh) => reproduces(name, mesh),
    })
}

#[test]
fn the_closest_line_to_a_parabola() -> Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 1)?;
    let parabola = total(|[x]: [f64; 1]| x * x);
    let line = parabola.project(&Space::scalar(&mesh, Lagrange(1))?)?;
    close(line.l2_error(|[x]| x - 1.0 / 6.0)?, 0.0);
    close(parabola.cell_averages(&mesh)?.at([0.9])?, 1.0 / 3.0);
    close(
        parabola.project(&Space::global_scalar(&mesh)?)?.value()?,
        1.0 / 3.0,
    );
    // On cells of width h each fit lies h²/6 below the parabola at both ends.
    let smoothed = parabola.smooth(&Mesh::interval(0.0, 1.0, 2)?, 1)?;
    close(smoothed.at([0.5])?, 0.25 - 0.25 / 6.0);
    Ok(())
}

#[test]
fn tensors_complex_values_and_facets() -> Result<()> {
    let mesh = square(3);
    let u = Space::vector(&mesh, Lagrange(2))?.interpolate(|[x, y]| [x * y, x * x + 3.0 * y])?;
    let z = Complex64::new(2.0, -1.0);
    let exact = |[x, y]: [f64; 2]| [[z * y, z * x], [z * 2.0 * x, z * 3.0]];
    let tensor = deformation(&u) * z;
    for found in [
        tensor.project(&Space::matrix(&mesh, Lagrange(1))?)?,
        tensor.project(&Space::matrix(&mesh, BrezziDouglasMarini(1))?)?,
        tensor.smooth(&mesh, 3)?,
    ] {
        close(found.l2_error(exact)?, 0.0);
    }
    let top = Space::scalar_on_facets(&mesh, &mesh.facets("top")?, Lagrange(1))?;
    let outflow = outflow(u.component(0)?);
    close(outflow.project(&top)?.l2_error(|[x, _]| x)?, 0.0);
    close(
        outflow
            .on(mesh.boundary())
            .project(&top)?
            .l2_error(|[x, _]| x)?,
        0.0,
    );
    fails(outflow.smooth(&mesh, 1), &["outflow", "cells"]);
    Ok(())
}

#[test]
fn a_large_graded_mesh() -> Result<()> {
    let mesh = square(150).map_points(|x| x.map(|x| x.powi(3)))?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let u = space.function((0..space.len()).map(|k| (k as f64).sin()).collect())?;
    let projected = total(&u).project(&space)?;
    let mut pairs = projected.values().iter().zip(u.values());
    assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-9));
    Ok(())
}

#[test]
fn jumps_between_materials_are_kept_unless_asked() -> Result<()> {
    let mesh = square(4);
    let left = mesh.cells_where(|[x, _]| x < 0.5)?;
    let right = mesh.all_cells().difference(&left)?;
    let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[_, y]| -0.5 * y * y)?;
    let q = flux(&u, ByRegion::new([(&left, 1.0), (&right, 5.0)])?);
    let terms = flux(&u, 1.0).on(&left) + flux(&u, 5.0).on(&right);
    let exact = |[x, y]: [f64; 2]| [0.0, if x < 0.5 { y } else { 5.0 * y }];
    for kept in [
        q.smooth(&mesh, 1)?,
        terms.smooth(&mesh, 1)?,
        q.smooth_by_region(&mesh, 2, [&left, &right])?,
        q.project_by_region(&mesh, 1, [&left, &right])?,
        q.project_by_region(&mesh, 3, [&right, &left])?,
        q.smooth_by_region(&mesh, 1, [&left])?,
        flux(&u, 5.0).on(&right).smooth(&mesh, 1)?,
    ] {
        close(kept.l2_error(exact)?, 0.0);
    }
    // Three cells on either side meet at this node.
    let smeared = q.smooth_by_region(&mesh, 1, [mesh.all_cells()])?;
    close(smeared.at([0.5, 0.5])?.y, 1.5);
    assert_eq!(smeared.space(), &Space::vector(&mesh, Lagrange(1))?);
    let projected = q.project(smeared.space())?;
    close(projected.integral()?.y, 1.5);

    fails(
        q.smooth_by_region(&mesh, 1, [&left, &mesh.all_cells()]),
        &["regions 0 and 1"],
    );
    fails(
        q.project_by_region(&mesh, 1, Vec::<Cells>::new()),
        &["no region"],
    );
    fails(q.smooth(&square(4), 1), &["another mesh"]);
    fails(q.smooth(&mesh, 0), &["Discontinuous"]);
    let nowhere = total(ByRegion::new([(&left, 1.0)])?).on(&right);
    fails(nowhere.cell_averages(&mesh), &["no cell"]);
    Ok(())
}

#[test]
fn smoothing_raises_the_order_of_a_gradient() -> Result<()> {
    let error = |n| -> Result<f64> {
        let mesh = square(n);
        let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, y]| (x + 2.0 * y).sin())?;
        let smoothed = flux(&u, -1.0).smooth(&mesh, 1)?;
        Ok((smoothed.at([0.5, 0.25])?.x - 1.0_f64.cos()).abs())
    };
    within((error(8)? / error(16)?).log2(), 2.0, 0.02);
    Ok(())
}

#[test]
fn a_state_at_quadrature_points_reaches_the_nodes() -> Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [3, 2], CellType::Quadrilateral4)?;
    for (rule, slope) in [(1, 0.0), (2, 1.0), (5, 1.0)] {
        let exact = move |[x, y]: [f64; 2]| [2.0 + slope * x, slope * y];
        let mut state = QuadratureState::<2, Vector>::zeros(&mesh, rule)?;
        state.update(&vector_field(exact))?;
        let stored = vector_field(&state);
        for found in [
            stored.smooth(&mesh, 1)?,
            stored.project(&Space::vector(&mesh, Lagrange(2))?)?,
            stored.project(&Space::vector(&mesh, RaviartThomas(2))?)?,
        ] {
            close(found.l2_error(exact)?, 0.0);
        }
    }
    Ok(())
}

#[test]
fn principal_values_keep_their_digits() -> Result<()> {
    let spectra = [
        [3.0, 1.0, -2.0],
        [1.0, 0.0, 0.0],
        [1.0, 1.0, 1.0],
        [1.0 + 1e-9, 1.0, -1.0],
        [1.0, 1e-7, -1.0],
        [0.0; 3],
    ];
    for (spectrum, scale) in spectra
        .iter()
        .flat_map(|s| [1e-100, 1.0, 1e100].map(|x| (s, x)))
    {
        for k in (0..200).map(f64::from) {
            let turn = Rotation3::from_euler_angles(k, 0.37 * k * k, 2.1 * k).into_inner();
            let expected = Vector3::from(*spectrum) * scale;
            let tensor = turn * Matrix3::from_diagonal(&expected) * turn.transpose();
            let found = eigenvalues(tensor).integrand(Point::at([0.0; 3]))?;
            assert!(
                (found - expected).amax() <= 2e-14 * scale,
                "{found} for {spectrum:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn simple_tension_of_a_solid_in_a_turned_frame() -> Result<()> {
    let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [1; 3], CellType::Tetrahedron4)?;
    let steel = Isotropic::from_young_poisson(200.0, 0.25)?;
    let axis = Vector3::new(1.0_f64, 2.0, 2.0) / 3.0;
    let along = axis * axis.transpose();
    let strain: Matrix3<f64> = (along * 1.25 - Matrix3::identity() * 0.25) * 0.01;
    let field = |x| strain * Vector3::from(x) + Vector3::x().cross(&Vector3::from(x));
    let u = Space::vector(&mesh, Lagrange(1))?.interpolate(field)?;
    let body = Elastic::solid(&u, steel.lambda(), steel.mu());
    let x = [0.3, 0.2, 0.6];
    close((body.strain().at(&mesh, x)? - strain).norm(), 0.0);
    close((body.stress().at(&mesh, x)? - 2.0 * along).norm(), 0.0);
    let principal = body.principal_stresses().smooth(&mesh, 1)?;
    close(principal.l2_error(|_| [2.0, 0.0, 0.0])?, 0.0);
    close(body.von_mises_stress().integrate(&mesh)?, 2.0);
    Ok(())
}

#[test]
fn the_third_direction_of_plane_problems() -> Result<()> {
    let (mesh, x) = (square(1), [0.3, 0.2]);
    let (young, nu) = (200.0, 0.25);
    let steel = Isotropic::from_young_poisson(young, nu)?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    // Both are pulled along x by a stress of 2, and are free along y.
    let u = space.interpolate(|[x, y]| [0.01 * x, -0.01 * nu * y])?;
    let plate = Elastic::plane_stress(&u, steel.lambda(), steel.mu());
    close(plate.strain().at(&mesh, x)?[(2, 2)], -0.01 * nu);
    assert_eq!(plate.stress().at(&mesh, x)?[(2, 2)], 0.0);
    close(plate.von_mises_stress().at(&mesh, x)?, 2.0);

    let u = space.interpolate(|[x, y]| [(1.0 - nu) * x, -nu * y].map(|e| 0.01 * (1.0 + nu) * e))?;
    let dam = Elastic::plane_strain(&u, steel.lambda(), steel.mu());
    assert_eq!(dam.strain().at(&mesh, x)?[(2, 2)], 0.0);
    close(dam.stress().at(&mesh, x)?[(2, 2)], 2.0 * nu);
    let principal = dam.principal_stresses().at(&mesh, x)?;
    close((principal - Vector3::new(2.0, 2.0 * nu, 0.0)).norm(), 0.0);
    close(
        dam.von_mises_stress().at(&mesh, x)?,
        2.0 * (1.0 - nu + nu * nu).sqrt(),
    );

    let u = space.interpolate(|[_, y]| [y / steel.mu(), 0.0])?;
    let sheared = Elastic::plane_stress(&u, steel.lambda(), steel.mu());
    let principal = sheared.principal_stresses().at(&mesh, x)?;
    close((principal - Vector3::new(1.0, 0.0, -1.0)).norm(), 0.0);
    close(sheared.von_mises_stress().at(&mesh, x)?, 3.0_f64.sqrt());
    Ok(())
}
