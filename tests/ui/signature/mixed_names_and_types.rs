use weakform::prelude::*;

#[bilinear_form]
fn form((u, p): Vector, (v, q): (Vector, Scalar), w: Point) -> f64 {
    p * div(v) + q * div(u)
}

fn main() {}
