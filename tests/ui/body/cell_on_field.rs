use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    let k = std::cell::Cell::new(1.0);
    if w.x[0] < 0.5 {
        k.set(2.0);
    }
    k.get() * v
}

fn main() {}
