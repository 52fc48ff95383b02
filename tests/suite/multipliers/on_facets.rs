//! Functions that live on facets.

use std::f64::consts::PI;

use crate::common::{close, fails, scratch, square, within};
use weakform::forms::*;
use weakform::{Result, prelude::*};

#[test]
fn a_function_is_interpolated_evaluated_and_integrated() -> Result<()> {
    let mesh = square(2);
    let top = mesh.facets("top")?;
    let space = Space::scalar_on_facets(&mesh, &top, Lagrange(2))?;
    assert_eq!((space.len(), space.region().len()), (5, 2));
    assert!(space == Space::scalar_on_facets(&mesh, &top, Lagrange(2))?);
    assert!(space != Space::scalar_on_facets(&mesh, &mesh.facets("left")?, Lagrange(2))?);
    let cell = space.region().indices().next().unwrap();
    assert_eq!(space.cell_unknowns(cell)?.len(), 3);

    let f = space.interpolate(|[x, y]| x * x * y)?;
    close(f.at([0.3, 1.0])?, 0.09);
    let tangential = f.gradient_at([0.3, 1.0])?;
    close(tangential.x, 0.6);
    close(tangential.y, 0.0);
    close(f.integral()?, 1.0 / 3.0);
    close(f.h1_seminorm()?.powi(2), 4.0 / 3.0);
    // A form for any point is integrated over the facets by default.
    close(mass(1.0).evaluate(&f, &f)?, 0.2);
    for (node, value) in f.at_nodes().into_iter().enumerate() {
        let [x, y] = mesh.point(node).unwrap();
        assert_eq!(value.is_some(), y == 1.0);
        value.into_iter().for_each(|value| close(value, x * x));
    }
    fails(f.at([0.3, 0.9]), &["(0.3, 0.9)", "none of the facets"]);
    fails(f.value(), &["global"]);
    Ok(())
}

#[test]
fn the_facets_of_an_interval_are_points() -> Result<()> {
    let mesh = Mesh::interval(1.0, 3.0, 4)?;
    for (facets, sum) in [(mesh.boundary(), 10.0), (mesh.facets("right")?, 9.0)] {
        let f =
            Space::scalar_on_facets(&mesh, &facets, Discontinuous(0))?.interpolate(|[x]| x * x)?;
        close(f.integral()?, sum);
        close(f.at([3.0])?, 9.0);
        close(f.h1_seminorm()?, 0.0);
        assert_eq!(f.at_nodes()[4], Some(9.0));
        fails(f.at([2.0]), &["none of the facets"]);
        f.write(scratch("points.vtu"))?;
    }
    Ok(())
}

#[test]
fn curved_facets_are_those_of_the_cells() -> Result<()> {
    let mesh = Mesh::ball([0.0; 3], 1.0, 2, CellType::Hexahedron27)?;
    let space = Space::scalar_on_facets(&mesh, &mesh.boundary(), Discontinuous(2))?;
    let f = space.interpolate(|[x, y, _]| 1.0 + x * x - y * y)?;
    within(f.integral()?, 4.0 * PI, 2e-3);
    within(f.integral()?, facet_source(1.0).evaluate(&f)?, 1e-8);
    within(f.at([1.0, 0.0, 0.0])?, 2.0, 1e-12);
    Ok(())
}

#[test]
fn a_function_is_fixed_on_what_a_place_shares_with_its_facets() -> Result<()> {
    let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], CellType::Tetrahedron4)?;
    let (top, left) = (mesh.facets("top")?, mesh.facets("left")?);
    let space = Space::scalar_on_facets(&mesh, &top, Lagrange(2))?;
    let free = Constraints::new(&space);
    let count = |fixed: Constraints<3>| fixed.constrained_count();
    assert_eq!(count(free.clone().fix(&top, 0.0)?), 25);
    assert_eq!(count(free.clone().fix(mesh.all_cells(), 0.0)?), 25);
    assert_eq!(count(free.clone().fix(&left, 0.0)?), 5);
    assert_eq!(count(free.clone().fix(top.boundary()?, 0.0)?), 16);
    assert_eq!(count(free.clone().fix(top.vertices()?, 0.0)?), 9);
    assert_eq!(count(free.clone().fix([0.25, 0.0, 1.0], 0.0)?), 1);
    fails(
        free.clone().fix(mesh.facets("bottom")?, 0.0),
        &["fixes nothing"],
    );

    // Values pass from the cells to the facets, and back.
    let exact = |[x, y, z]: [f64; 3]| x * y + z;
    let cells = Space::scalar(&mesh, Lagrange(2))?;
    let trace = free
        .fix(&top, &cells.interpolate(exact)?)?
        .impose(&space.zero())?;
    close(trace.l2_error(exact)?, 0.0);
    let back = Constraints::new(&cells)
        .fix(&top, &trace)?
        .impose(&cells.zero())?;
    close(back.at([0.3, 0.4, 1.0])?, 1.12);
    Ok(())
}

#[test]
fn a_file_has_the_facets_as_its_cells() -> Result<()> {
    let mesh = square(3);
    let space = Space::vector_on_facets(&mesh, &mesh.boundary(), Lagrange(1))?;
    let f = space.interpolate(|[x, y]| [x + y, 2.0])?;
    f.write(scratch("facets.vtu"))?;
    let read: Mesh<2> = read_mesh(scratch("facets.vtu"))?;
    assert_eq!((read.cell_dim(), read.cell_count()), (1, 12));
    let stored = Function::from_point_data(&Space::vector(&read, Lagrange(1))?, "u")?;
    close(stored.l2_error(|[x, y]| [x + y, 2.0])?, 0.0);

    let mixed = Function::join((&Space::scalar(&mesh, Lagrange(1))?.zero(), &f))?;
    mixed.write(scratch("mixed_facets.vtu"))?;
    let read: Mesh<2> = read_mesh(scratch("mixed_facets.vtu"))?;
    let count_with = |name| -> Result<usize> {
        let firsts = read.point_data(name)?.values().iter();
        Ok(firsts.filter(|value| !value.is_nan()).count())
    };
    assert_eq!((count_with("u0")?, count_with("u1")?), (16, 3 * 12));
    Ok(())
}

#[test]
fn a_space_that_cannot_be_made_is_an_error() -> Result<()> {
    let (mesh, other) = (square(1), square(1));
    let on = |facets: &Facets| Space::scalar_on_facets(&mesh, facets, Hermite);
    fails(on(&other.boundary()), &["another mesh"]);
    fails(on(&mesh.boundary()), &["Hermite"]);
    let sphere = Mesh::sphere([0.0; 3], 1.0, 1, CellType::Triangle3)?;
    fails(
        Space::scalar_on_facets(&sphere, &sphere.boundary(), Lagrange(1)),
        &["no boundary"],
    );
    Ok(())
}
