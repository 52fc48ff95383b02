use weakform::prelude::*;

fn square(a: f64) -> f64 {
    a * a
}

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    square(w.x[0]) * v
}

fn main() {}
