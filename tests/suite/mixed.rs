//! Mixed spaces: blocks, parts, and fields on regions.

use crate::common::*;
use weakform::space::submatrix;
use weakform::{Error, Result, prelude::*};

#[bilinear_form]
fn stokes((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point) -> f64 {
    inner(grad(u), grad(v)) - p * div(v) - q * div(u)
}

#[bilinear_form]
fn divergence(u: Vector, q: Scalar, w: Point) -> f64 {
    q * div(u)
}

#[linear_form]
fn mixed_source((v, q): (Vector, Scalar), w: Point) -> f64 {
    2.0 * v[1] + 3.0 * q
}

fn taylor_hood(mesh: &Mesh<2>) -> Result<Space<2, (Vector, Scalar)>> {
    Ok(Space::mixed((
        &Space::vector(mesh, Lagrange(2))?,
        &Space::scalar(mesh, Lagrange(1))?,
    ))?)
}

#[test]
fn blocks_are_the_matrices_between_the_parts() -> Result<()> {
    let space = taylor_hood(&square(3))?;
    let matrix = stokes().assemble(&space)?;
    let coupling = (-divergence()).assemble_between(&space.part::<0>(), &space.part::<1>())?;
    assert_eq!(coupling.shape(), (16, 98));
    let blocks = space.blocks(&matrix)?;
    for block in [
        blocks.get::<1, 0>(),
        blocks.get::<0, 1>().transpose_into().to_csr(),
    ] {
        assert!(
            (&block - &coupling)
                .data()
                .iter()
                .all(|entry| entry.abs() < 1e-14)
        );
    }
    assert!(
        blocks
            .get::<1, 1>()
            .data()
            .iter()
            .all(|&entry| entry == 0.0)
    );
    assert_eq!(
        submatrix(&matrix, space.range::<1>(), space.range::<0>())?,
        blocks.get::<1, 0>()
    );
    fails(space.blocks(&coupling), &["16 by 98", "114 unknowns"]);

    let vector = mixed_source().assemble(&space)?;
    let parts = space.subvectors(&vector)?;
    close(parts[0].iter().sum(), 2.0);
    close(parts[1].iter().sum(), 3.0);
    fails(space.subvectors(parts[0]), &["98 entries", "114"]);
    Ok(())
}

#[test]
fn a_closed_channel_needs_its_pressure_pinned() -> Result<()> {
    let mesh = reference::<2>("rect");
    let flow = |[_, y]: [f64; 2]| [4.0 * y * (1.0 - y), 0.0];
    let walls = Constraints::new(&taylor_hood(&mesh)?).fix_part::<0>(mesh.boundary(), flow)?;

    let result = solve(&stokes(), &LinearForm::zero(), &walls);
    assert!(matches!(&result, Err(Error::Singular { unknown, .. }) if unknown.part == 1));
    fails(result, &["the value of part 1 at (", "pressure"]);

    let pinned = walls.fix_part::<1>([2.0, 0.0], 0.0)?;
    let (u, p) = solve(&stokes(), &LinearForm::zero(), &pinned)?.split();
    close(u.l2_error(flow)?, 0.0);
    within(p.l2_error(|x| 8.0 * (2.0 - x[0]))?, 0.0, 1e-10);
    close(total(&p).integrate(&mesh)?, 16.0);
    Ok(())
}

#[test]
fn a_field_on_a_region_couples_to_one_on_the_whole_mesh() -> Result<()> {
    #[bilinear_form]
    fn conduction((u, _p): (Scalar, Scalar), (v, _q): (Scalar, Scalar), w: Point) -> f64 {
        dot(grad(u), grad(v))
    }
    #[bilinear_form]
    fn slope((u, p): (Scalar, Scalar), (_v, q): (Scalar, Scalar), w: Point) -> f64 {
        (p - grad(u)[0]) * q
    }
    let mesh = square(4);
    let half = mesh.cells_where(|x| x[0] >= 0.5)?;
    let parts = (
        Space::scalar(&mesh, Lagrange(2))?,
        Space::scalar_on(&mesh, &half, Lagrange(1))?,
    );
    let fixed = Constraints::new(&Space::mixed((&parts.0, &parts.1))?)
        .fix_part::<0>(mesh.boundary(), |[x, y]: [f64; 2]| x * y)?;
    let a = conduction().on(mesh.all_cells()) + slope().on(&half);
    let (u, p) = solve(&a, &LinearForm::zero(), &fixed)?.split();
    close(u.l2_error(|[x, y]| x * y)?, 0.0);
    close(p.l2_error(|[_, y]| y)?, 0.0);
    // The default region of a term must not shrink to that of a field which it does not use.
    let (u, _) = solve(&(conduction() + slope()), &LinearForm::zero(), &fixed)?.split();
    close(u.l2_error(|[x, y]| x * y)?, 0.0);
    Ok(())
}
