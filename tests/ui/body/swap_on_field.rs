use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    let mut a = [w.x[0], w.x[1]];
    if a[0] > a[1] {
        a.swap(0, 1);
    }
    a[0]
}

fn main() {}
