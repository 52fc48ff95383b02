use weakform::prelude::*;

#[form_fn]
fn strain(u: Vector) -> Matrix {
    sym(grad(u))
}

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    inner(strain(u), grad(v))
}

fn main() {}
