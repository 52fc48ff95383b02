use weakform::prelude::*;

#[linear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * v
}

fn main() {}
