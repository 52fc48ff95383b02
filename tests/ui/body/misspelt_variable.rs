use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point, density: f64) -> f64 {
    densty * v
}

fn main() {}
