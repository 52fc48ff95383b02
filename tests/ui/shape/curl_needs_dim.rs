use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(curl(u), curl(v))
}

fn main() {}
