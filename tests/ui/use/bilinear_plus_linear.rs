use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * v
}

#[linear_form]
fn load(v: Scalar, w: Point) -> f64 {
    v
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    (form() - load()).assemble(&space)?;
    Ok(())
}
