use weakform::prelude::*;

#[energy_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * u * v
}

fn main() {}
