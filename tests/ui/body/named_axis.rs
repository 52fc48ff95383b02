use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    w.x.x * w.x.y
}

fn main() {}
