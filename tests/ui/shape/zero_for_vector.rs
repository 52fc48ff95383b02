use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    let flux = if w.x[0] < 0.5 { grad(u) } else { 0.0 };
    dot(flux, grad(v))
}

fn main() {}
