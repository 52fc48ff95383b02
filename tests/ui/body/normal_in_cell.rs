use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(u, w.n) * dot(v, w.n)
}

fn main() {}
