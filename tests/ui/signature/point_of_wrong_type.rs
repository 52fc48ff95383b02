use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Vector) -> f64 {
    w[0] * v
}

fn main() {}
