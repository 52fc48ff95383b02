use weakform::prelude::*;

#[functional]
fn form(w: Point, a: Scalar) -> f64 {
    let mut x = 1.0;
    loop {
        if (x * x - a).abs() < 1e-10 {
            return x;
        }
        x = 0.5 * (x + a / x);
    }
}

fn main() {}
