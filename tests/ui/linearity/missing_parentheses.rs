use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    1.0 + w.x[0] * v
}

fn main() {}
