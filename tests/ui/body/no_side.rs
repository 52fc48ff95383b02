use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    dot(grad(u), w.n) * jump(v)
}

fn main() {}
