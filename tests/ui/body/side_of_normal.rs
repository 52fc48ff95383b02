use weakform::prelude::*;

#[bilinear_form]
fn form(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    dot(minus(grad(u)), minus(w.n)) * minus(v)
}

fn main() {}
