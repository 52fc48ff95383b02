use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    let mut r = w.x[0];
    while r > 1.0 {
        r /= 2.0;
    }
    r * v
}

fn main() {}
