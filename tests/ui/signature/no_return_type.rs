use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) {
    v
}

fn main() {}
