use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: FacetPoint, outside: f64) -> f64 {
    5.0 * (u - outside) * v
}

fn main() {}
