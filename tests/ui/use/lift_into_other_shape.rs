use weakform::forms::{mass, stokes};
use weakform::prelude::*;

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let velocity = Space::vector(&mesh, Lagrange(2))?;
    let space = Space::mixed((&velocity, &Space::scalar(&mesh, Lagrange(1))?))?;
    (stokes(1.0) + mass(1.0).in_part::<0>()).assemble(&space)?;
    Ok(())
}
