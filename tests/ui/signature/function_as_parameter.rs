use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point, old: &Function<2, Scalar>) -> f64 {
    old * v
}

fn main() {}
