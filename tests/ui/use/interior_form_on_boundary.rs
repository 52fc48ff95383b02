use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: InteriorFacetPoint) -> f64 {
    jump(v)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    form().on(&mesh.boundary()).assemble(&space)?;
    Ok(())
}
