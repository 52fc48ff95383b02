use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar) -> f64 {
    u * v
}

fn main() {}
