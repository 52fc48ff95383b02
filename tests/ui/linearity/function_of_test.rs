use weakform::prelude::*;

#[residual_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    (u * v).exp()
}

fn main() {}
