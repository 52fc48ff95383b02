use weakform::prelude::*;

#[bilinear_form(dim = 2)]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(matrix![1.0, 0.0; 2.0] * u, v)
}

fn main() {}
