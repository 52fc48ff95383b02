use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point, n: usize) -> f64 {
    n * v
}

fn main() {}
