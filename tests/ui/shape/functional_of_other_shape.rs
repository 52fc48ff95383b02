use weakform::prelude::*;

#[functional]
fn form(w: Point, t: Scalar) -> f64 {
    -grad(t)
}

fn main() {}
