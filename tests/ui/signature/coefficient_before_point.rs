use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, k: f64, w: Point) -> f64 {
    k * u * v
}

fn main() {
    let _ = form(2.0);
}
