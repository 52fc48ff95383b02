use nalgebra::{Matrix2, SVector, Vector2, Vector3};
use num_complex::Complex64;
use std::f64::consts::PI;

use super::*;
use crate::element::Lagrange;
use crate::reference::CellType;

pub(super) type Outcome = Result<(), Box<dyn std::error::Error>>;

pub(super) fn square(n: usize, cell_type: CellType) -> Mesh<2> {
    Mesh::rectangle([0.0; 2], [1.0; 2], [n; 2], cell_type).unwrap()
}

#[track_caller]
fn close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-12 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

#[test]
fn polynomials_are_reproduced_on_every_shape_of_cell() -> Outcome {
    for cell_type in [
        CellType::Tetrahedron4,
        CellType::Hexahedron8,
        CellType::Prism6,
    ] {
        let mesh = Mesh::cuboid([0.0; 3], [1.0, 2.0, 3.0], [2; 3], cell_type)?;
        let u = Space::vector(&mesh, Lagrange(2))?.interpolate(|[x, y, z]| [x * y, z * z, 1.0])?;
        assert!((u.at([0.3, 0.7, 2.0])? - Vector3::new(0.21, 4.0, 1.0)).norm() < 1e-13);
        let gradient = u.gradient_at([0.3, 0.7, 2.0])?;
        close(gradient[(0, 1)], 0.3);
        close(gradient[(1, 2)], 4.0);
        close(gradient[(2, 1)], 0.0);
        assert!((u.integral()? - Vector3::new(3.0, 18.0, 6.0)).norm() < 1e-12);
        close(u.l2_norm()?.powi(2), 8.0 / 3.0 + 486.0 / 5.0 + 6.0);
        close(u.h1_seminorm()?.powi(2), 8.0 + 2.0 + 72.0);
        let gradient = |[x, y, z]: [f64; 3]| [[y, x, 0.0], [0.0, 0.0, 2.0 * z], [0.0; 3]];
        close(u.h1_error(|[x, y, z]| [x * y, z * z, 1.0], gradient)?, 0.0);
    }
    Ok(())
}

#[test]
fn a_distorted_quadrilateral_holds_linear_functions() -> Outcome {
    let points = [[0.0, 0.0], [2.0, 0.0], [1.5, 1.0], [0.0, 2.0]];
    let mesh = Mesh::new(&points, CellType::Quadrilateral4, &[0, 1, 2, 3])?;
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, y]| 1.0 + 2.0 * x + 3.0 * y)?;
    close(u.at([1.0, 0.5])?, 4.5);
    assert!((u.gradient_at([1.0, 0.5])? - Vector2::new(2.0, 3.0)).norm() < 1e-13);
    close(u.h1_seminorm()?.powi(2), 13.0 * 2.5);
    close(crate::assembly::frame::cell_measures(&mesh)[0], 2.5);
    assert!(matches!(
        u.at([2.0, 2.0]),
        Err(SpaceError::OutsideMesh { .. })
    ));
    assert!(matches!(
        u.at([f64::NAN, 0.5]),
        Err(SpaceError::OutsideMesh { .. })
    ));
    Ok(())
}

#[test]
fn gradients_on_a_surface_are_tangential() -> Outcome {
    let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 0.0]];
    let mesh = Mesh::new(&points, CellType::Triangle3, &[0, 1, 2])?;
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|x| x[0])?;
    assert!((u.gradient_at([0.2, 0.2, 0.2])? - Vector3::new(0.5, 0.0, 0.5)).norm() < 1e-14);
    close(u.integral()?, 2.0_f64.sqrt() / 6.0);
    Ok(())
}

#[test]
fn errors_are_measured_between_the_nodes_too() -> Outcome {
    // The interpolant of sin(πx) on one cell is zero.
    let mesh = Mesh::interval(0.0, 1.0, 1)?;
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x]| (PI * x).sin())?;
    assert!((u.l2_error(|[x]| (PI * x).sin())? - 0.5_f64.sqrt()).abs() < 1e-6);
    assert!((u.h1_seminorm_error(|[x]| [PI * (PI * x).cos()])? - PI * 0.5_f64.sqrt()).abs() < 1e-5);
    let error = u.l2_error(|[x]| (x - 0.5).sqrt()).unwrap_err();
    assert!(matches!(error, SpaceError::NonFinite { at, .. } if at.coordinates()[0] < 0.5));
    Ok(())
}

#[test]
fn complex_functions_use_the_modulus() -> Outcome {
    let space = Space::vector(&square(2, CellType::Triangle3), Lagrange(1))?;
    let u = space.interpolate(|[x, y]| [Complex64::new(x, 2.0 * y), Complex64::I])?;
    assert!((u.at([0.3, 0.4])?[0] - Complex64::new(0.3, 0.8)).norm() < 1e-14);
    assert!((u.gradient_at([0.3, 0.4])?[(0, 1)] - 2.0 * Complex64::I).norm() < 1e-14);
    assert!((u.integral()?[0] - Complex64::new(0.5, 1.0)).norm() < 1e-14);
    close(u.l2_norm()?.powi(2), 5.0 / 3.0 + 1.0);
    close(u.h1_norm()?.powi(2), 5.0 / 3.0 + 1.0 + 5.0);
    close(u.l2_error(|[x, _]| [x, 0.0])?, u.im().l2_norm()?);
    close(
        u.conj().add_scaled(1.0.into(), &u)?.l2_norm()?,
        2.0 * u.re().l2_norm()?,
    );
    Ok(())
}

#[test]
fn components_go_row_by_row() -> Outcome {
    let mesh = square(1, CellType::Quadrilateral4);
    let space = Space::matrix(&mesh, Lagrange(1))?;
    let matrix = Matrix2::new(1.0, 2.0, 3.0, 4.0);
    let (u, v) = (
        space.interpolate(|_| matrix)?,
        space.interpolate(|_| [[1.0, 2.0], [3.0, 4.0]])?,
    );
    assert_eq!(u.values(), v.values());
    assert!((u.at([0.5, 0.5])? - matrix).norm() < 1e-14);
    close(u.component(1)?.integral()?, 2.0);
    assert!(matches!(
        u.component(4),
        Err(SpaceError::OutOfRange { count: 4, .. })
    ));

    let five = Space::<2, Vector<5>>::new(&mesh, Lagrange(1))?;
    let u = five.interpolate(|x| SVector::<f64, 5>::from_fn(|i, _| i as f64 * x[1]))?;
    close(u.gradient_at([0.5, 0.5])?[(4, 1)], 4.0);
    Ok(())
}

#[test]
fn node_values_follow_the_users_numbering() -> Outcome {
    let points = [[1.0, 1.0], [9.0, 9.0], [0.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let mesh = Mesh::new(&points, CellType::Triangle3, &[4, 3, 0, 0, 2, 4])?;
    let u = Space::scalar(&mesh, Lagrange(3))?.interpolate(|[x, y]| x + 10.0 * y)?;
    let rounded: Vec<_> = u
        .at_nodes()
        .iter()
        .map(|value| value.map(f64::round))
        .collect();
    assert_eq!(
        rounded,
        [Some(11.0), None, Some(10.0), Some(1.0), Some(0.0)]
    );
    Ok(())
}

#[test]
fn a_field_on_a_region_reaches_its_edge_and_no_further() -> Outcome {
    let mesh = square(4, CellType::Triangle3);
    for (side, outside) in [(1.0, 0.4), (-1.0, 0.6)] {
        let half = mesh.cells_where(|x| side * (x[0] - 0.5) >= 0.0)?;
        let space = Space::scalar_on(&mesh, &half, Lagrange(1))?;
        assert_eq!(space.len(), 15);
        let u = space.interpolate(|x| x[1])?;
        close(u.at([0.5, 0.3])?, 0.3);
        close(u.integral()?, 0.25);
        assert!(matches!(
            u.at([outside, 0.3]),
            Err(SpaceError::OutsideRegion { .. })
        ));
        assert_eq!(u.at_nodes().iter().flatten().count(), 15);
        let filled = (0..mesh.cell_count()).filter(|&c| space.cell_unknowns(c).unwrap().len() == 3);
        assert_eq!(filled.count(), 16);
    }
    Ok(())
}

#[test]
fn mixed_functions_split_and_join() -> Outcome {
    let mesh = square(2, CellType::Triangle3);
    let (velocity, pressure) = (
        Space::vector(&mesh, Lagrange(2))?,
        Space::scalar(&mesh, Lagrange(1))?,
    );
    let space = Space::mixed((&velocity, &pressure, &pressure))?;
    assert_eq!(space.ranges(), [0..50, 50..59, 59..68]);
    assert_eq!(space.part::<0>(), velocity);
    assert_ne!(space.part::<1>(), velocity.component_space());

    let whole = space.interpolate(|[x, y]| ([x * y, 2.0], x, y))?;
    let (u, p, q) = whole.split();
    close(u.at([0.3, 0.5])?.x, 0.15);
    close(p.at([0.3, 0.5])?, 0.3);
    close(whole.part::<2>().at([0.3, 0.5])?, 0.5);
    let joined = Function::join((&u, &p, &q))?;
    assert_eq!((joined.space(), joined.values()), (&space, whole.values()));

    for (index, &value) in whole.values().iter().enumerate() {
        let unknown = space.unknown(index)?;
        let &[x, y] = unknown.position.coordinates() else {
            panic!("the mesh is planar")
        };
        assert_eq!(
            value,
            [[x * y, 2.0], [x; 2], [y; 2]][unknown.part][unknown.component]
        );
    }
    assert!(
        space
            .unknown(1)?
            .to_string()
            .starts_with("component 1 of part 0 at (")
    );
    Ok(())
}

#[test]
fn a_clone_keeps_its_values() -> Outcome {
    let mut u = Space::scalar(&square(1, CellType::Triangle3), Lagrange(1))?.zero();
    let before = u.clone();
    assert_eq!(u.values().as_ptr(), before.values().as_ptr());
    u.values_mut().fill(2.0);
    assert_eq!(
        (before.values(), u.values()),
        (&[0.0; 4][..], &[2.0; 4][..])
    );
    Ok(())
}

#[test]
fn mistakes_are_errors() -> Outcome {
    let (mesh, other) = (
        square(2, CellType::Triangle3),
        square(2, CellType::Triangle3),
    );
    let (space, foreign) = (
        Space::scalar(&mesh, Lagrange(1))?,
        Space::scalar(&other, Lagrange(1))?,
    );
    assert!(matches!(
        Space::mixed((&space, &foreign)),
        Err(SpaceError::OtherMesh { .. })
    ));
    let region = other.all_cells();
    assert!(matches!(
        Space::scalar_on(&mesh, &region, Lagrange(1)),
        Err(SpaceError::OtherMesh { .. })
    ));
    assert!(matches!(
        Space::scalar(&mesh, Lagrange(0)),
        Err(SpaceError::Element(_))
    ));
    assert!(matches!(
        space.function(vec![0.0; 8]),
        Err(SpaceError::Length { expected: 9, .. })
    ));
    assert!(matches!(
        space.function(vec![f64::NAN; 9]),
        Err(SpaceError::NonFinite { .. })
    ));
    assert!(matches!(
        space.unknown(9),
        Err(SpaceError::OutOfRange { .. })
    ));
    assert!(matches!(
        space.cell_unknowns(8),
        Err(SpaceError::OutOfRange { .. })
    ));
    assert!(matches!(
        space.zero().add_scaled(1.0, &foreign.zero()),
        Err(SpaceError::OtherSpace { .. })
    ));
    let error = space
        .interpolate(|[x, y]| 1.0 / ((x - 1.0).abs() + (y - 0.5).abs()))
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "the interpolated function is not finite at (1.0, 0.5)"
    );
    Ok(())
}
