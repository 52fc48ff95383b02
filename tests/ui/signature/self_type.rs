use weakform::prelude::*;

struct Steel;

impl Steel {
    const DENSITY: f64 = 7850.0;

    #[functional]
    fn mass(w: Point) -> f64 {
        Self::DENSITY
    }
}

fn main() {}
