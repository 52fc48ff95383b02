use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: FacetPoint) -> f64 {
    jump(u) * jump(v)
}

fn main() {}
