use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point, history: &mut Vec<f64>) -> f64 {
    history[0] * v
}

fn main() {}
