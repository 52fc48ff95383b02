//! Faults in normals, branches and derivatives that users of other libraries have met.

use weakform::Result;
use weakform::mesh::MeshBuilder;
use weakform::prelude::*;

use crate::common::within;

#[functional]
fn outflow(w: FacetPoint) -> f64 {
    dot(w.x, w.n)
}

#[bilinear_form]
fn left_mass(u: Scalar, v: Scalar, w: Point) -> f64 {
    if w.x[0] < 0.5 { u * v } else { 0.0 }
}

#[residual_form]
fn root_of_square(u: Scalar, v: Scalar, w: Point) -> f64 {
    (u + (u * u).sqrt() * u - 1.0) * v
}

/// The branch not taken is NaN, with its derivatives, wherever u < 1.
#[residual_form]
fn guarded_root(u: Scalar, v: Scalar, w: Point) -> f64 {
    let response = if u > 2.0 { 2.0 * (u - 1.0).sqrt() } else { u };
    (response - 0.5) * v
}

/// Not finite at u = 0 or x = 0, as a lane that holds no cell might be.
#[residual_form]
fn logarithm(u: Scalar, v: Scalar, w: Point) -> f64 {
    (u.ln() - 1.0) / norm(w.x) * v
}

/// [0, 3]² less [1, 2]². Of the four edges of the hole, those in `reversed` run clockwise.
fn frame(cell_type: CellType, reversed: [bool; 4]) -> Result<Mesh<2>> {
    let mut builder = MeshBuilder::new();
    for node in 0..16 {
        builder.add_node(node, [(node % 4) as f64, (node / 4) as f64, 0.0]);
    }
    let mut labels = 0..;
    let mut add = |cell_type, nodes: &[u32], groups: &[i64]| {
        builder.add_element(labels.next().unwrap(), cell_type, nodes, groups);
    };
    for a in [0, 1, 2, 4, 6, 8, 9, 10] {
        if cell_type == CellType::Quadrilateral4 {
            add(cell_type, &[a, a + 1, a + 5, a + 4], &[]);
        } else {
            // One of each orientation.
            add(cell_type, &[a, a + 1, a + 5], &[]);
            add(cell_type, &[a, a + 4, a + 5], &[]);
        }
    }
    for ([a, b], reversed) in [[5, 6], [6, 10], [10, 9], [9, 5]].into_iter().zip(reversed) {
        add(
            CellType::Segment2,
            &if reversed { [b, a] } else { [a, b] },
            &[1],
        );
    }
    builder.name_group(1, 1, "hole");
    Ok(builder.build()?)
}

/// The unit square, cut into four triangles at its centre.
fn four_triangles() -> Result<Space<2>> {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]];
    let mesh = Mesh::new(
        &points,
        CellType::Triangle3,
        &[0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4],
    )?;
    Ok(Space::scalar(&mesh, Lagrange(1))?)
}

#[track_caller]
fn assert_solution(form: ResidualForm<2>, start: f64, expected: f64) -> Result<()> {
    let space = four_triangles()?;
    let u = solve_nonlinear(
        &form,
        &space.interpolate(|_| start)?,
        &Constraints::new(&space),
    )?;
    u.values()
        .iter()
        .for_each(|&value| within(value, expected, 1e-10));
    Ok(())
}

#[test]
fn normals_point_into_a_hole_however_its_edges_are_tagged() -> Result<()> {
    for cell_type in [CellType::Triangle3, CellType::Quadrilateral4] {
        for reversed in [[false; 4], [true; 4], [true, false, false, true]] {
            let mesh = frame(cell_type, reversed)?;
            let outside = mesh.facets_where(|x| x.iter().any(|x| (x - 1.5).abs() > 1.0))?;
            within(
                outflow().on(mesh.facets("hole")?).integrate(&mesh)?,
                -2.0,
                1e-13,
            );
            within(outflow().on(outside).integrate(&mesh)?, 18.0, 1e-13);
        }
    }
    Ok(())
}

#[test]
fn a_branch_on_position_may_give_zero() -> Result<()> {
    for cell_type in [CellType::Triangle3, CellType::Quadrilateral4] {
        let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [6, 3], cell_type)?;
        for degree in [1, 2] {
            let matrix = left_mass().assemble(&Space::scalar(&mesh, Lagrange(degree))?)?;
            within(matrix.data().iter().sum(), 0.5, 1e-13);
        }
    }
    Ok(())
}

#[test]
fn the_tangent_of_a_root_of_a_square_is_finite_at_zero() -> Result<()> {
    assert_solution(root_of_square().into(), 0.0, (5f64.sqrt() - 1.0) / 2.0)
}

#[test]
fn a_nan_in_a_branch_not_taken_is_dropped() -> Result<()> {
    assert_solution(guarded_root().into(), 0.0, 0.5)?;
    // Some cells of the one batch take each branch.
    let u = four_triangles()?.interpolate(|[x, _]| 4.0 * x - 0.5)?;
    assert!(
        guarded_root()
            .residual(&u)?
            .iter()
            .all(|entry| entry.is_finite())
    );
    assert!(
        guarded_root()
            .tangent(&u)?
            .data()
            .iter()
            .all(|entry| entry.is_finite())
    );
    Ok(())
}

#[test]
fn a_nan_in_an_empty_lane_is_dropped() -> Result<()> {
    assert_solution(logarithm().into(), 1.0, 1f64.exp())
}

#[test]
fn a_nan_in_a_cell_names_the_form_and_the_cell() -> Result<()> {
    let u = four_triangles()?.interpolate(|[x, _]| if x > 0.9 { -1.0 } else { 1.0 })?;
    let right = u.space().mesh().cells_where(|[x, _]| x > 0.8)?;
    let message = logarithm().on(right).residual(&u).unwrap_err().to_string();
    assert!(
        message.contains("`logarithm`") && message.contains("cell 1,"),
        "{message}"
    );
    Ok(())
}
