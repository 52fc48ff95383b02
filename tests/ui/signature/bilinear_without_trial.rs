use weakform::prelude::*;

#[bilinear_form]
fn form(v: Scalar, w: Point) -> f64 {
    w.x[0] * v
}

fn main() {
    let _ = form().degree(2);
}
