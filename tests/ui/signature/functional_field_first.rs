use weakform::prelude::*;

#[functional]
fn form(u: Scalar, w: Point) -> f64 {
    u * u
}

fn main() {}
