use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> Complex64 {
    v
}

fn main() {}
