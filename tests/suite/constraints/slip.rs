//! Normal and tangential conditions on vectors with values at nodes.

use super::{arbitrary, distance, turn};
use crate::common::{square, within};
use weakform::Result;
use weakform::forms::{divergence, elasticity, vector_advection, vector_laplace, vector_source};
use weakform::nalgebra::Vector2;
use weakform::prelude::*;

#[test]
fn a_turned_problem_has_the_turned_solution() -> Result<()> {
    let solution = |angle: f64| -> Result<_> {
        let mesh = square(3).map_points(|x| turn(angle, x))?;
        let space = Space::vector(&mesh, Lagrange(2))?;
        let [left, bottom, top] = ["left", "bottom", "top"].map(|name| mesh.facets(name).unwrap());
        let none = Constraints::new(&space);
        let fixed = match angle {
            0.0 => none
                .fix_component(&left, 0, 0.3)?
                .fix_component(&bottom, 1, 0.0)?
                .fix_component(&top, 0, 0.3)?,
            _ => none
                .fix_tangential(&top, turn(angle, [0.3, 9.0]))?
                .fix_normal(&left, 7.0)?
                .slip(&bottom)?
                .fix_normal(&left, -0.3)?,
        };
        let a = elasticity(2.0, 1.0) + vector_advection(turn(angle, [1.0, 2.0]));
        solve(&a, &vector_source(turn(angle, [1.0, -3.0])), &fixed)
    };
    let (straight, turned) = (solution(0.0)?, solution(0.7)?);
    for x in [[0.0, 0.0], [0.0, 1.0], [0.4, 0.0], [0.7, 0.6], [1.0, 1.0]] {
        let expected = Vector2::from(turn(0.7, straight.at(x)?.into()));
        assert!((turned.at(turn(0.7, x))? - expected).norm() < 1e-11);
    }
    Ok(())
}

#[test]
fn nothing_flows_through_a_curved_wall() -> Result<()> {
    for (cell_type, degree) in [(CellType::Triangle3, 1), (CellType::Triangle6, 2)] {
        let disk = Mesh::disk([0.0; 2], 1.0, 3, cell_type)?;
        let mesh = disk.map_points(|[x, y]| [1.3 * x + 0.1 * y * y, y])?;
        let space = Space::vector(&mesh, Lagrange(degree))?;
        let wall = mesh.boundary();
        let upper = mesh.facets_where(|[_, y]| y > -1e-9)?.intersection(&wall)?;
        // Where two calls meet there is no corner.
        let fixed = Constraints::new(&space)
            .slip(&upper)?
            .slip(wall.difference(&upper)?)?;
        assert_eq!(fixed.constrained_count(), degree * wall.len());
        let one = Space::scalar(&mesh, Lagrange(1))?.interpolate(|_| 1.0)?;
        within(divergence().evaluate(&arbitrary(&fixed), &one)?, 0.0, 1e-12);
    }
    Ok(())
}

#[test]
fn a_ring_slides_round_its_outer_wall() -> Result<()> {
    // Without friction, the inner wall turns and widens the ring: u = θ × x + x − 4 x / r².
    let exact = |[x, y]: [f64; 2]| {
        let radial = 1.0 - 4.0 / (x * x + y * y);
        [radial * x - y, radial * y + x]
    };
    let error = |n| -> Result<f64> {
        let mesh = Mesh::annulus([0.0; 2], [1.0, 2.0], n, CellType::Triangle6)?;
        let fixed = Constraints::new(&Space::vector(&mesh, Lagrange(2))?)
            .slip(mesh.facets("outer")?)?
            .fix(mesh.facets("inner")?, exact)?;
        Ok(solve(&elasticity(1.0, 1.0), &LinearForm::zero(), &fixed)?.l2_error(exact)?)
    };
    let rate = (error(3)? / error(6)?).log2();
    assert!(rate > 2.7, "{rate}");
    Ok(())
}

#[test]
fn edges_and_corners_of_a_box_get_each_condition() -> Result<()> {
    for cell_type in [CellType::Tetrahedron4, CellType::Hexahedron8] {
        let mesh =
            Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], cell_type)?.map_points(|[x, y, z]| {
                let [x, y] = turn(0.4, [x, y]);
                let [y, z] = turn(0.9, [y, z]);
                [x, y, z]
            })?;
        let space = Space::vector(&mesh, Lagrange(2))?;
        let slip = Constraints::new(&space).slip(mesh.boundary())?;
        assert_eq!(slip.constrained_count(), 6 * 9 + 2 * 12 * 3 + 3 * 8);
        assert_eq!(slip.corner_angle(2.0)?.constrained_count(), 125 - 27);
        // The expansion about the centre has u·n = 1/2 on all sides.
        let centre = mesh
            .points()
            .iter()
            .fold([0.0; 3], |c, x| [0, 1, 2].map(|a| c[a] + x[a] / 27.0));
        let exact = move |x: [f64; 3]| [0, 1, 2].map(|a| x[a] - centre[a]);
        let fixed = Constraints::new(&space).fix_normal(mesh.boundary(), 0.5)?;
        let u = solve(&vector_laplace(), &LinearForm::zero(), &fixed)?;
        assert!(distance(&u, &space.interpolate(exact)?) < 1e-11);
        let fixed = Constraints::new(&space).fix_tangential(mesh.boundary(), exact)?;
        assert_eq!(fixed.constrained_count(), 2 * 6 * 9 + 3 * (12 * 3 + 8));
        assert!(distance(&fixed.impose(&u)?, &u) < 1e-11);
    }
    Ok(())
}

#[test]
fn a_fixed_value_wins_over_slip_in_either_order() -> Result<()> {
    let mesh = square(2);
    let none = Constraints::new(&Space::vector(&mesh, Lagrange(1))?);
    let (lid, wall) = (mesh.facets("top")?, mesh.facets("left")?);
    for fixed in [
        none.clone().fix(&lid, [1.0, 0.0])?.slip(&wall)?,
        none.slip(&wall)?.fix(&lid, [1.0, 0.0])?,
    ] {
        let u = arbitrary(&fixed);
        within(u.at([0.0, 1.0])?[0], 1.0, 1e-14);
        within(u.at([0.0, 0.5])?[0], 0.0, 1e-14);
    }
    Ok(())
}
