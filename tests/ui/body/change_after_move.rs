use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    let mut k = 1.0;
    let scaled = move |a| k * a;
    k = 2.0;
    scaled(w.x[0]) + k
}

fn main() {}
