use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    w.y * v
}

fn main() {}
