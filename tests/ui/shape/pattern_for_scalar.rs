use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    let [x, y] = w.h;
    x * y
}

fn main() {}
