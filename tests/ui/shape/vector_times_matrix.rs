use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    dot(w.x * grad(u), v)
}

fn main() {}
