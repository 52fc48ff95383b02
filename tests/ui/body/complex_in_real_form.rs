use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    Complex64::I * u * v
}

fn main() {}
