use weakform::prelude::*;

#[bilinear_form]
fn form(u: Vector, v: Vector, w: Point) -> f64 {
    let stress = 2.0 * sym(grad(u)) + div(u);
    inner(stress, grad(v))
}

fn main() {}
