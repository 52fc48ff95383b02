use weakform::prelude::*;

#[linear_form(order = 4)]
fn form(v: Scalar, w: Point) -> f64 {
    v
}

fn main() {}
