use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    dot(grad(v), grad(v))
}

fn main() {}
