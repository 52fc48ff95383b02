use weakform::prelude::*;

#[bilinear_form(dim = 3)]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(curl(u), curl(v))
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    form().assemble(&space)?;
    Ok(())
}
