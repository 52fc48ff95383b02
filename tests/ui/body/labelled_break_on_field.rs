use weakform::prelude::*;

#[linear_form]
fn form(v: Scalar, w: Point) -> f64 {
    let mut k = 1.0;
    'graded: {
        if w.x[0] < 0.5 {
            for i in 0..2 {
                if i == 1 {
                    break 'graded;
                }
            }
        }
        k = 2.0;
    }
    k * v
}

fn main() {}
