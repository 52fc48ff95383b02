use weakform::prelude::*;

#[linear_form]
fn form(v: Vector, w: Point, f: Vector) -> f64 {
    dot(f, v)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    form(9.81).assemble(&space)?;
    Ok(())
}
