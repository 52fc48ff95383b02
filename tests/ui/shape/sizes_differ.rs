use weakform::prelude::*;

#[bilinear_form(dim = 2)]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(vector![1.0, 0.0, 0.0], u) * v[0]
}

fn main() {}
