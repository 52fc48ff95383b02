use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    if w.x[0] < 0.5 {
        u * v
    }
}

fn main() {}
