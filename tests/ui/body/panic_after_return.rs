use weakform::prelude::*;

#[functional]
fn form(w: Point) -> f64 {
    for top in [0.5, 1.0] {
        if w.x[0] <= top {
            return top;
        }
    }
    panic!("above the last layer")
}

fn main() {}
