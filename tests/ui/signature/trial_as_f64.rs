use weakform::prelude::*;

#[bilinear_form]
fn form(u: f64, v: Scalar, w: Point) -> f64 {
    u * v
}

fn main() {}
