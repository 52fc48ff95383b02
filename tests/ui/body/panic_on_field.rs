use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    if w.x[0] < 0.0 {
        panic!("negative radius");
    }
    w.x[0] * v
}

fn main() {}
