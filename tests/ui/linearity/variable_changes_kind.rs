use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    let mut a = u;
    if w.x[0] < 0.5 {
        a = 1.0;
    }
    a * v
}

fn main() {}
