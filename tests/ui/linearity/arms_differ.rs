use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    let a = if w.x[0] < 0.5 { u } else { 1.0 };
    a * v
}

fn main() {}
