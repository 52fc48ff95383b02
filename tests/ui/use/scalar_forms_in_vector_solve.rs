use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * v
}

#[linear_form]
fn load(v: Vector, w: Point) -> f64 {
    v[0]
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = read_mesh("plate.msh")?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    solve(&form(), &load(), &Constraints::new(&space))?;
    Ok(())
}
