use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(vector![1.0, 0.5], grad(u)) * v
}

fn main() {}
