use weakform::prelude::*;

#[linear_form]
fn form(v: Vector, w: FacetPoint) -> f64 {
    dot(w.n, v)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    form().on(&mesh.cells("steel")?).assemble(&space)?;
    Ok(())
}
