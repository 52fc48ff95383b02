use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    v / w.x
}

fn main() {}
