use weakform::prelude::*;

#[bilinear_form(dim = 2)]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    u[2] * v[0]
}

fn main() {}
