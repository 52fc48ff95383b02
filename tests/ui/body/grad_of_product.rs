use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    dot(grad(k * u), grad(v))
}

fn main() {}
