use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * v
}

#[bilinear_form]
fn other(u: Vector, v: Vector, w: Point) -> f64 {
    dot(u, v)
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    (form() + other()).assemble(&space)?;
    Ok(())
}
