use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
    let mut sum = 1.0;
    for i in 0..2 {
        sum += grad(u)[i] * grad(v)[i];
    }
    sum
}

fn main() {}
