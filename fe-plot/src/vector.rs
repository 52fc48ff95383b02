//! Arithmetic on points of space.

pub type Vector = [f64; 3];

pub fn sub(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// a + factor b.
pub fn add_scaled(a: Vector, factor: f64, b: Vector) -> Vector {
    [
        a[0] + factor * b[0],
        a[1] + factor * b[1],
        a[2] + factor * b[2],
    ]
}

pub fn divide(a: Vector, divisor: f64) -> Vector {
    [a[0] / divisor, a[1] / divisor, a[2] / divisor]
}

/// The point a fraction `t` of the way from a to b.
pub fn between(a: Vector, b: Vector, t: f64) -> Vector {
    add_scaled(a, t, sub(b, a))
}

pub fn combine(weights: [f64; 3], [a, b, c]: [Vector; 3]) -> Vector {
    let first = add_scaled([0.0; 3], weights[0], a);
    add_scaled(add_scaled(first, weights[1], b), weights[2], c)
}

#[inline(always)]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

/// The length, without overflow or underflow on the way.
pub fn norm(a: Vector) -> f64 {
    match dot(a, a) {
        square if square.is_normal() => square.sqrt(),
        _ => a[0].hypot(a[1]).hypot(a[2]),
    }
}

/// The direction of a vector; zero stays zero.
pub fn unit(a: Vector) -> Vector {
    match norm(a) {
        0.0 => a,
        length => divide(a, length),
    }
}

/// A triangle's shadow on the first two axes.
#[derive(Clone, Copy)]
pub struct Shadow {
    origin: [f64; 2],
    /// The gradients of the second and the third barycentric coordinate.
    gradients: [[f64; 2]; 2],
}

impl Shadow {
    pub fn new([a, b, c]: &[Vector; 3]) -> Self {
        let (s, t) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
        let area = s[0] * t[1] - s[1] * t[0];
        Self {
            origin: [a[0], a[1]],
            gradients: [[t[1] / area, -t[0] / area], [-s[1] / area, s[0] / area]],
        }
    }

    /// The barycentric coordinates of a point. They are not finite if the shadow has no area.
    #[inline(always)]
    pub fn weights(&self, x: f64, y: f64) -> [f64; 3] {
        let ([s, t], x, y) = (self.gradients, x - self.origin[0], y - self.origin[1]);
        let (second, third) = (s[0] * x + s[1] * y, t[0] * x + t[1] * y);
        [1.0 - second - third, second, third]
    }
}

/// Whether barycentric coordinates are those of a point of the triangle. The slack keeps a point
/// on a shared side from falling between two triangles.
#[inline(always)]
pub fn is_inside(weights: [f64; 3]) -> bool {
    weights[0] >= -1e-9 && weights[1] >= -1e-9 && weights[2] >= -1e-9
}

/// A box along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: Vector,
    pub high: Vector,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for x in points {
            for a in 0..3 {
                (low[a], high[a]) = (low[a].min(x[a]), high[a].max(x[a]));
            }
        }
        Self { low, high }
    }

    pub fn centre(&self) -> Vector {
        between(self.low, self.high, 0.5)
    }

    pub fn sides(&self) -> Vector {
        sub(self.high, self.low)
    }

    pub fn longest_side(&self) -> f64 {
        self.sides().into_iter().fold(0.0, f64::max)
    }
}
