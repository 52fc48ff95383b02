use weakform::prelude::*;

#[form_fn]
fn strain(u: Linear<Vector>) -> Matrix {
    sym(grad(u))
}

fn main() {}
