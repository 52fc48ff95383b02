use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    inner(hess(u), grad(v))
}

fn main() {}
