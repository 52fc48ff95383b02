use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    let square = u * u;
    square * v + square.sqrt() * grad(v)[0]
}

fn main() {}
