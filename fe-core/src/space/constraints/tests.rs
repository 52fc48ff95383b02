use nalgebra::{DMatrix, DVector, Vector2};
use num_complex::Complex64;

use super::*;
use crate::element::Lagrange;
use crate::mesh::Mesh;
use crate::reference::CellType;
use crate::space::tests::{Outcome, square};
use crate::space::{CsrMatrix, Function, submatrix};

/// The prescribed values, with `free` for all other unknowns.
fn fill<const D: usize, K>(constraints: &Constraints<D, K>, free: f64) -> Function<D, K> {
    constraints
        .expand(&vec![free; constraints.free_count()])
        .unwrap()
}

#[test]
fn the_later_condition_wins() -> Outcome {
    let mesh = square(2, CellType::Triangle3);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let (left, top) = (mesh.facets("left")?, mesh.facets("top")?);
    let first = Constraints::new(&space).fix(&left, 1.0)?.fix(&top, 2.0)?;
    let second = first.clone().fix(&left, 3.0)?;
    for (constraints, corner, side) in [(&first, 2.0, 1.0), (&second, 3.0, 3.0)] {
        assert_eq!(
            (constraints.constrained_count(), constraints.free_count()),
            (9, 16)
        );
        let u = fill(constraints, 0.0);
        assert!((u.at([0.0, 1.0])? - corner).abs() < 1e-14);
        assert!((u.at([0.0, 0.25])? - side).abs() < 1e-14);
    }
    assert!(
        fill(&second.homogeneous(), 0.0)
            .values()
            .iter()
            .all(|&value| value == 0.0)
    );
    Ok(())
}

#[test]
fn all_kinds_of_value_agree() -> Outcome {
    let mesh = square(2, CellType::Quadrilateral4);
    let space = Space::vector(&mesh, Lagrange(3))?;
    let (none, top) = (Constraints::new(&space), mesh.facets("top")?);
    let field = |[_, y]: [f64; 2]| [y, 2.0 * y];
    let coarse = Space::vector(&mesh, Lagrange(1))?.interpolate(field)?;
    let expected = fill(&none.clone().fix(&top, [1.0, 2.0])?, 7.0);
    for constraints in [
        none.clone().fix(&top, Vector2::new(1.0, 2.0))?,
        none.clone().fix(&top, field)?,
        none.clone()
            .fix(&top, |[_, y]: [f64; 2]| Vector2::new(y, 2.0))?,
        none.clone().fix(&top, &coarse)?,
        none.clone().fix(&top, space.interpolate(field)?)?,
        none.fix_component(&top, 1, 2.0)?
            .fix_component(&top, 0, coarse.component(0)?)?,
    ] {
        assert!(
            fill(&constraints, 7.0)
                .add_scaled(-1.0, &expected)?
                .l2_norm()?
                < 1e-14
        );
    }
    Ok(())
}

#[test]
fn parts_components_and_single_nodes() -> Outcome {
    let mesh = square(2, CellType::Triangle3);
    let parts = (
        Space::scalar(&mesh, Lagrange(1))?,
        Space::vector(&mesh, Lagrange(2))?,
    );
    let space = Space::mixed((&parts.0, &parts.1))?;
    let constraints = Constraints::new(&space)
        .fix_part::<0>([0.5, 3.0 * 0.1 + 0.7], 4.0)?
        .fix_part_component::<1>(mesh.facets("left")?, 1, 5.0)?;
    let u = fill(&constraints, 0.0);
    assert_eq!(constraints.constrained_count(), 6);
    for index in constraints.constrained_unknowns() {
        let unknown = space.unknown(index)?;
        let found = (
            unknown.component,
            unknown.position.coordinates()[0],
            u.values()[index],
        );
        assert_eq!(found, [(0, 0.5, 4.0), (1, 0.0, 5.0)][unknown.part]);
    }
    let error = constraints
        .fix_part::<0>([0.1, 0.0], 0.0)
        .unwrap_err()
        .to_string();
    assert!(
        error.ends_with("no node at (0.1, 0.0); the nearest is at (0.0, 0.0)"),
        "{error}"
    );
    Ok(())
}

#[test]
fn cells_edges_and_vertices_are_places() -> Outcome {
    let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], CellType::Tetrahedron4)?;
    let none = Constraints::new(&Space::scalar(&mesh, Lagrange(3))?);
    let edge = mesh.edges_where(|x| x[0] == 0.0 && x[1] == 1.0)?;
    let corner = mesh.vertices_where(|x| x == [1.0; 3])?;
    let half = mesh.cells_where(|x| x[2] <= 0.5)?;
    assert_eq!(none.clone().fix(&edge, 0.0)?.constrained_count(), 7);
    assert_eq!(none.clone().fix(&corner, 0.0)?.constrained_count(), 1);
    assert_eq!(none.fix(&half, 0.0)?.constrained_count(), 7 * 7 * 4);
    Ok(())
}

#[test]
fn an_interface_serves_the_fields_of_both_sides() -> Outcome {
    let mesh = square(2, CellType::Triangle3);
    let (left, right) = (
        mesh.cells_where(|x| x[0] <= 0.5)?,
        mesh.cells_where(|x| x[0] >= 0.5)?,
    );
    let seen_from_left = left.boundary();
    let known = Space::scalar_on(&mesh, &left, Lagrange(1))?.interpolate(|x| x[1])?;
    let none = Constraints::new(&Space::scalar_on(&mesh, &right, Lagrange(2))?);
    let constraints = none.clone().fix(&seen_from_left, &known)?;
    assert_eq!(constraints.constrained_count(), 5);
    assert!((fill(&constraints, 0.0).at([0.5, 0.3])? - 0.3).abs() < 1e-14);

    let error = none.clone().fix(mesh.facets("left")?, 0.0).unwrap_err();
    assert!(matches!(error, SpaceError::NothingFixed { .. }));
    let error = none.fix(mesh.facets("right")?, &known).unwrap_err();
    assert!(matches!(error, SpaceError::OutsideRegion { .. }));
    Ok(())
}

#[test]
fn elimination_solves_the_free_rows_of_an_unsymmetric_complex_system() -> Outcome {
    let mesh = Mesh::interval(0.0, 1.0, 4)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let value = Complex64::new(2.0, -1.0);
    let constraints = Constraints::new(&space)
        .fix([0.25], value)?
        .fix([1.0], 3.0)?;
    let entry =
        |i: usize, j: usize| Complex64::new(1.0 / (1 + i + 3 * j) as f64, f64::from(i == j));
    let dense = DMatrix::from_fn(5, 5, entry);
    let load: Vec<_> = (0..5).map(|i| Complex64::new(i as f64, 1.0)).collect();
    let by_rows = CsrMatrix::new(
        (5, 5),
        (0..=5).map(|row| 5 * row).collect(),
        (0..25).map(|k| k % 5).collect(),
        (0..25).map(|k| entry(k / 5, k % 5)).collect(),
    );
    for matrix in [by_rows.to_csc(), by_rows] {
        let (reduced, vector) = constraints.reduce(&matrix, &load)?;
        let reduced = DMatrix::from_fn(3, 3, |i, j| reduced[[i, j]]);
        let free = reduced.lu().solve(&DVector::from(vector)).unwrap();
        let u = constraints.expand(free.as_slice())?;
        assert!((u.at([0.25])? - value).norm() < 1e-14);
        let image = &dense * DVector::from_column_slice(u.values());
        assert!(
            constraints
                .free_unknowns()
                .all(|row| (image[row] - load[row]).norm() < 1e-13)
        );
        assert_eq!(submatrix(&matrix, 1..3, 2..5)?[[1, 2]], entry(2, 4));
        assert!(matches!(
            submatrix(&matrix, 1..3, 2..6),
            Err(SpaceError::OutOfRange { .. })
        ));
    }
    assert!(matches!(
        constraints.expand(&[0.0; 3]),
        Err(SpaceError::ComplexValue { .. })
    ));
    Ok(())
}

#[test]
fn mistakes_are_errors() -> Outcome {
    let (mesh, other) = (
        square(2, CellType::Triangle3),
        square(2, CellType::Triangle3),
    );
    let (space, foreign) = (
        Space::vector(&mesh, Lagrange(1))?,
        Space::vector(&other, Lagrange(1))?,
    );
    let none = || Constraints::new(&space);
    let wall = mesh.boundary();
    assert!(matches!(
        none().fix(other.boundary(), [0.0; 2]),
        Err(SpaceError::OtherMesh { .. })
    ));
    assert!(matches!(
        none().fix(&wall, foreign.zero()),
        Err(SpaceError::OtherMesh { .. })
    ));
    assert!(matches!(
        none().fix_component(&wall, 2, 0.0),
        Err(SpaceError::OutOfRange { .. })
    ));
    assert!(matches!(
        none().fix(&wall, [0.0, f64::NAN]),
        Err(SpaceError::NonFinite { .. })
    ));
    assert!(matches!(
        none().fix([f64::NAN; 2], [0.0; 2]),
        Err(SpaceError::NoNode { .. })
    ));
    assert!(matches!(
        none().expand(&[0.0; 3]),
        Err(SpaceError::Length { .. })
    ));
    assert!(matches!(
        none().restrict(&[0.0; 3]),
        Err(SpaceError::Length { .. })
    ));
    assert!(matches!(
        none().impose(&foreign.zero()),
        Err(SpaceError::OtherSpace { .. })
    ));
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let ring = Mesh::new(&corners, CellType::Segment2, &[0, 1, 1, 2, 2, 0])?;
    let closed = Constraints::new(&Space::scalar(&ring, Lagrange(1))?);
    assert!(matches!(
        closed.fix(ring.boundary(), 0.0),
        Err(SpaceError::NoBoundary)
    ));
    let small: CsrMatrix = CsrMatrix::eye(3);
    assert!(matches!(
        none().reduce_matrix(&small),
        Err(SpaceError::MatrixSize { .. })
    ));
    Ok(())
}
