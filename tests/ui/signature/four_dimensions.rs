use weakform::prelude::*;

#[linear_form(dim = 4)]
fn form(v: Scalar, w: Point) -> f64 {
    v
}

fn main() {}
