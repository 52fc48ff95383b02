use weakform::prelude::*;

#[form_fn]
fn stress(e: Linear<Matrix>) -> Linear<Matrix> {
    2.0 * e
}

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    inner(stress(u), grad(v))
}

fn main() {}
