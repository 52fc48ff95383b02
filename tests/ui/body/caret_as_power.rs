use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    w.x[0] ^ 2
}

fn main() {}
