//! Functions from one mesh to another.

use super::*;
use crate::elements::list;

#[test]
fn every_family_takes_a_polynomial_that_it_holds() -> Result<()> {
    let from = Mesh::rectangle([0.0; 2], [1.0; 2], [2, 3], CellType::Quadrilateral4)?;
    let to = square(3);
    for entry in list().into_iter().filter(|e| e.order > 0 && e.fits(&to)) {
        let (what, power) = (format!("{entry:?}"), entry.order.min(3) as i32 - 1);
        let exact = |[x, y]: [f64; 2]| {
            let i = Complex64::I;
            [(x + 2.0 * y + i).powi(power), i * (1.0 - x).powi(power)]
        };
        let u = Space::vector(&from, Lagrange(2))?.interpolate(exact)?;
        let moved = u.transfer(&Space::vector(&to, entry)?)?;
        assert!(moved.l2_error(exact)? < 1e-10, "{what}");
    }
    Ok(())
}

#[test]
fn a_jump_along_cells_of_both_meshes_is_kept() -> Result<()> {
    let fine = Mesh::rectangle([0.0; 2], [1.0; 2], [6, 5], CellType::Quadrilateral4)?;
    let moved = step(&square(2))?.transfer(&Space::scalar(&fine, Discontinuous(2))?)?;
    close(
        moved.l2_error(|[x, _]| if x < 0.5 { 1.0 } else { 3.0 })?,
        0.0,
    );

    // The tangential part of such a field jumps along every edge.
    let space = Space::vector(&square(3), RaviartThomas(2))?;
    let u = space.function((0..space.len()).map(|k| (k as f64).sin()).collect())?;
    let copy = u.transfer(&Space::vector(&square(3), Discontinuous(2))?)?;
    close(copy.l2_norm()?, u.l2_norm()?);
    Ok(())
}

#[test]
fn a_curved_body_needs_a_reach() -> Result<()> {
    let coarse = Mesh::disk([0.0; 2], 1.0, 2, CellType::Triangle3)?;
    let fine = Mesh::disk([0.0; 2], 1.0, 5, CellType::Quadrilateral9)?;
    let exact = |[x, y]: [f64; 2]| 1.0 + x - 2.0 * y;
    let u = Space::scalar(&coarse, Lagrange(1))?.interpolate(exact)?;
    let space = Space::scalar(&fine, Lagrange(2))?;
    fails(u.transfer(&space), &["outside", "transfer_within"]);
    fails(u.transfer_within(&space, 1e-6), &["outside"]);
    fails(u.transfer_within(&space, -1.0), &["reach"]);
    close(u.transfer_within(&space, 0.1)?.l2_error(exact)?, 0.0);
    Ok(())
}

#[test]
fn mixed_functions_go_field_by_field() -> Result<()> {
    let space = |mesh: &Mesh<2>| -> Result<Space<2, (Vector, Scalar, Scalar)>> {
        let velocity = Space::vector(mesh, Lagrange(2))?;
        let wall = Space::scalar_on_facets(mesh, &mesh.facets("top")?, Lagrange(1))?;
        Ok(Space::mixed((
            &velocity,
            &wall,
            &Space::global_scalar(mesh)?,
        ))?)
    };
    let u = space(&square(2))?.interpolate(|[x, y]| ([x * y, 0.0], x, 7.0))?;
    let moved = u.transfer(&space(&square(3))?)?;
    let (values, slopes) = (moved.l2_norms()?, moved.h1_seminorms()?);
    for (k, (value, slope)) in [(1.0 / 9.0, 2.0 / 3.0), (1.0 / 3.0, 1.0), (49.0, 0.0)]
        .into_iter()
        .enumerate()
    {
        close(values[k].powi(2), value);
        close(slopes[k].powi(2), slope);
        close(moved.h1_norms()?[k].powi(2), value + slope);
    }
    Ok(())
}
