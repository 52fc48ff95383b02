use weakform::prelude::*;

#[residual_form(complex)]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * u * v
}

fn main() {}
