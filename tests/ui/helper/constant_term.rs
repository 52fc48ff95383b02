use weakform::prelude::*;

#[form_fn]
fn stress(e: Linear<Matrix>, t: Scalar) -> Linear<Matrix> {
    e - t * identity()
}

fn main() {}
