//! Segments and arcs in the plane.

pub(super) type Vec2 = [f64; 2];

pub(super) fn sub(a: Vec2, b: Vec2) -> Vec2 {
    [a[0] - b[0], a[1] - b[1]]
}

/// `a + t b`.
pub(super) fn add(a: Vec2, t: f64, b: Vec2) -> Vec2 {
    [a[0] + t * b[0], a[1] + t * b[1]]
}

pub(super) fn dot(a: Vec2, b: Vec2) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(super) fn cross(a: Vec2, b: Vec2) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(super) fn distance(a: Vec2, b: Vec2) -> f64 {
    dot(sub(a, b), sub(a, b)).sqrt()
}

pub(super) fn rotate([x, y]: Vec2, angle: f64) -> Vec2 {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

/// A segment, or an arc of at most a right angle. It is given by its ends and not by its centre,
/// which would lose digits on a flat arc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub start: Vec2,
    pub end: Vec2,
    /// The angle by which the tangent turns to the left; zero for a segment.
    pub turn: f64,
}

impl Curve {
    pub fn chord(&self) -> f64 {
        distance(self.start, self.end)
    }

    pub fn length(&self) -> f64 {
        let half = self.turn / 2.0;
        self.chord() * if half == 0.0 { 1.0 } else { half / half.sin() }
    }

    /// The point at a fraction of the length. The ends are exact.
    pub fn at(&self, t: f64) -> Vec2 {
        let (chord, half) = (sub(self.end, self.start), self.turn / 2.0);
        if t == 1.0 {
            self.end
        } else if half == 0.0 {
            add(self.start, t, chord)
        } else {
            add(
                self.start,
                (t * half).sin() / half.sin(),
                rotate(chord, (t - 1.0) * half),
            )
        }
    }

    /// The fraction of the length that a chord of this length spans.
    pub fn fraction(&self, chord: f64) -> f64 {
        let (ratio, half) = (chord / self.chord(), self.turn / 2.0);
        if half == 0.0 {
            ratio
        } else {
            (ratio * half.sin()).asin() / half
        }
    }

    /// The unit tangent.
    pub fn tangent(&self, t: f64) -> Vec2 {
        rotate(sub(self.end, self.start), (t - 0.5) * self.turn).map(|c| c / self.chord())
    }

    /// Twice the signed area between the origin and the curve.
    pub fn doubled_area(&self) -> f64 {
        let bulge = match self.turn {
            0.0 => 0.0,
            turn => (self.length() / turn).powi(2) * (turn - turn.sin()),
        };
        cross(self.start, self.end) + bulge
    }

    /// The function that is zero on the whole line or circle, and near it the distance to its
    /// right, with its gradient.
    fn level(&self, x: Vec2) -> (f64, Vec2) {
        let (curvature, [tx, ty]) = (self.turn / self.length(), self.tangent(0.0));
        let (way, normal) = (sub(x, self.start), [ty, -tx]);
        (
            dot(way, normal) + curvature * dot(way, way) / 2.0,
            add(normal, curvature, way),
        )
    }

    fn passes(&self, x: Vec2, tolerance: f64) -> bool {
        self.level(x).0.abs() <= tolerance
            && dot(sub(x, self.start), self.tangent(0.0)) >= -tolerance
            && dot(sub(x, self.end), self.tangent(1.0)) <= tolerance
    }

    /// A point, away from any `joints`, at which two curves cross or come within a tolerance.
    pub fn meeting(&self, other: &Self, joints: &[Vec2], tolerance: f64) -> Option<Vec2> {
        // Along an arc, the other's level is a + b sin(s) + c (1 − cos(s)) in the angle s, and so a
        // quadratic over 1 + (k u / 2)² in u = 2 tan(s / 2) / k. On a segment u is the length.
        let (length, [tx, ty]) = (self.length(), self.tangent(0.0));
        let (k, other_k) = (self.turn / length, other.turn / other.length());
        let (c, gradient) = other.level(self.start);
        let b = dot(gradient, [tx, ty]);
        let a = (other_k + k * dot(gradient, [-ty, tx])) / 2.0 + c * k * k / 4.0;
        let q = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;
        let fraction = |u: f64| {
            if k == 0.0 {
                u / length
            } else {
                2.0 * (k * u / 2.0).atan() / self.turn
            }
        };
        let fractions = [q / a, c / q, -b / (2.0 * a)]
            .map(fraction)
            .into_iter()
            .chain([0.0, 0.5, 1.0]);
        let own = fractions
            .filter(|t| t.is_finite())
            .map(|t| self.at(t.clamp(0.0, 1.0)));
        // Curves that leave a joint along one tangent stay within rounding of each other a while.
        let reach = (1e-3 * self.chord().min(other.chord())).max(2.0 * tolerance);
        own.chain([0.0, 0.5, 1.0].map(|t| other.at(t))).find(|&x| {
            self.passes(x, tolerance)
                && other.passes(x, tolerance)
                && joints.iter().all(|&joint| distance(x, joint) > reach)
        })
    }
}
