use weakform::prelude::*;

#[form_fn]
fn stress(e: Linear<Matrix>) -> Linear<Matrix> {
    e * e
}

fn main() {}
