use weakform::prelude::*;

#[form_fn]
fn scaled(a: Linear<Scalar>, k: f64) -> Linear<Scalar> {
    k * a
}

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    scaled(u, w.x[0]) * v
}

fn main() {}
