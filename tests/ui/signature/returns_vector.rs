use weakform::prelude::*;

#[linear_form]
fn form(v: Vector, w: Point) -> Vector {
    v
}

fn main() {}
