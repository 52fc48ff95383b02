use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    if u > 0.0 { u * v } else { 0.0 }
}

fn main() {}
