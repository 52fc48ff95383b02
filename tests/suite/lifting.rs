//! Forms on single fields as terms of a mixed form.

use crate::common::{close, square};
use weakform::forms::*;
use weakform::{Result, prelude::*};

fn same(a: &CsrMatrix, b: &CsrMatrix) {
    assert!(a.data().iter().any(|entry| entry.abs() > 1e-3));
    (a - b).data().iter().for_each(|&entry| close(entry, 0.0));
}

fn spaces(mesh: &Mesh<2>) -> Result<(Space<2, Vector>, Space<2>)> {
    Ok((
        Space::vector(mesh, Lagrange(2))?,
        Space::scalar(mesh, Lagrange(1))?,
    ))
}

#[test]
fn a_lifted_form_fills_its_block_and_no_other() -> Result<()> {
    let (vectors, scalars) = spaces(&square(3))?;
    let space = Space::mixed((&scalars, &vectors))?;
    let transport = vector_advection([1.0, 2.0]);
    let a = transport.in_part::<1>() - divergence().in_block::<0, 1>();
    let matrix = a.assemble(&space)?;
    let blocks = space.blocks(&matrix)?;
    same(&blocks.get::<1, 1>(), &transport.assemble(&vectors)?);
    let coupling = (-divergence()).assemble_between(&vectors, &scalars)?;
    same(&blocks.get::<0, 1>(), &coupling);
    for empty in [blocks.get::<0, 0>(), blocks.get::<1, 0>()] {
        assert!(empty.data().iter().all(|&entry| entry == 0.0));
    }

    let load = traction([0.0, 2.0]).in_part::<1>() + source(3.0).in_part::<0>();
    let vector = load.assemble(&space)?;
    close(vector[space.range::<0>()].iter().sum(), 3.0);
    close(vector[space.range::<1>()].iter().sum(), 8.0);
    Ok(())
}

#[test]
fn a_mixed_form_is_lifted_in_any_order_and_again() -> Result<()> {
    let (vectors, scalars) = spaces(&square(2))?;
    let pair = Space::mixed((&vectors, &scalars))?;
    let triple = Space::mixed((&scalars, &scalars, &vectors))?;
    let a = stokes(2.0) + advection([1.0, 3.0]).in_part::<1>();
    let (small, large) = (a.assemble(&pair)?, a.in_parts::<2, 0>().assemble(&triple)?);
    let (small, large) = (pair.blocks(&small)?, triple.blocks(&large)?);
    same(&large.get::<2, 2>(), &small.get::<0, 0>());
    same(&large.get::<2, 0>(), &small.get::<0, 1>());
    same(&large.get::<0, 0>(), &small.get::<1, 1>());
    Ok(())
}

#[test]
fn residuals_and_energies_read_the_state_of_their_part() -> Result<()> {
    let (vectors, scalars) = spaces(&square(2))?;
    let u = vectors.interpolate(|[x, y]| [0.1 * x * y, 0.2 * y * y])?;
    let state = Function::join((&scalars.interpolate(|_| 7.0)?, &u))?;
    let space = state.space();

    let energy = neo_hookean(2.0, 1.0) - vector_source([1.0, 2.0]);
    close(energy.in_part::<1>().value(&state)?, energy.value(&u)?);
    let residual = energy + convection();
    let lifted = residual.in_part::<1>();
    let tangent = lifted.tangent(&state)?;
    same(
        &space.blocks(&tangent)?.get::<1, 1>(),
        &residual.tangent(&u)?,
    );
    let (whole, own) = (lifted.residual(&state)?, residual.residual(&u)?);
    assert!(whole[space.range::<0>()].iter().all(|&r| r == 0.0));
    let pairs = whole[space.range::<1>()].iter().zip(own);
    pairs.for_each(|(&a, b)| close(a, b));
    Ok(())
}

#[test]
fn the_default_region_is_that_of_the_part() -> Result<()> {
    let mesh = square(4);
    let half = Space::scalar_on(&mesh, &mesh.cells_where(|x| x[0] >= 0.5)?, Lagrange(1))?;
    let space = Space::mixed((&Space::scalar(&mesh, Lagrange(1))?, &half))?;
    let perimeter = facet_source(1.0).in_part::<1>().assemble(&space)?;
    close(perimeter.iter().sum(), 3.0);
    Ok(())
}
