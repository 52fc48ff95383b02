use weakform::prelude::*;

struct Material {
    k: f64,
}

#[linear_form]
fn form(v: Scalar, w: Point, a: Material, b: Material) -> f64 {
    let material = if w.x[0] < 0.5 { &a } else { &b };
    material.k * v
}

fn main() {}
