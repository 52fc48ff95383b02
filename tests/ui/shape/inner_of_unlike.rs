use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    inner(grad(u), v)
}

fn main() {}
