//! Closed paths of segments and arcs, as the user draws them.

use std::f64::consts::TAU;

/// A closed path of straight and circular sides, in either direction, for a [`Mesher`](super::Mesher).
///
/// Mistakes are reported when it is meshed.
///
/// ```
/// use fe_core::mesh::Outline;
///
/// let bullet = Outline::start([0.0, 0.0])
///     .line_to([2.0, 0.0])
///     .arc_through([2.5, 0.5], [2.0, 1.0])
///     .line_to([0.0, 1.0])
///     .named("wall")
///     .close()
///     .named("inlet");
/// ```
#[derive(Clone, Debug)]
pub struct Outline {
    pub(super) start: [f64; 2],
    pub(super) sides: Vec<(Stroke, Option<String>)>,
    pub(super) size: Option<f64>,
}

/// The way from the end of one side to the end of the next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stroke {
    Line {
        end: [f64; 2],
    },
    Through {
        point: [f64; 2],
        end: [f64; 2],
    },
    Around {
        centre: [f64; 2],
        angle: f64,
    },
    /// A circle that starts to the right of its centre.
    Circle {
        centre: [f64; 2],
        radius: f64,
    },
    Close,
}

impl Outline {
    /// A path that starts at a point, and has no sides yet.
    pub fn start(point: [f64; 2]) -> Self {
        Self {
            start: point,
            sides: Vec::new(),
            size: None,
        }
    }

    /// A circle.
    pub fn circle(centre: [f64; 2], radius: f64) -> Self {
        Self::start([centre[0] + radius, centre[1]]).then(Stroke::Circle { centre, radius })
    }

    /// The polygon with these corners. The first may be repeated at the end.
    pub fn polygon(corners: &[[f64; 2]]) -> Self {
        match corners {
            [] => Self::start([0.0; 2]),
            [first, rest @ ..] => rest
                .iter()
                .fold(Self::start(*first), |path, &x| path.line_to(x))
                .close(),
        }
    }

    /// The rectangle between two corners, with the sides `bottom`, `right`, `top` and `left`. For
    /// other names, as on a hole, use [`polygon`](Self::polygon).
    pub fn rectangle(lower: [f64; 2], upper: [f64; 2]) -> Self {
        let [left, bottom] = [0, 1].map(|i| {
            if upper[i] < lower[i] {
                upper[i]
            } else {
                lower[i]
            }
        });
        let [right, top] = [0, 1].map(|i| {
            if upper[i] < lower[i] {
                lower[i]
            } else {
                upper[i]
            }
        });
        let sides = [
            ([right, bottom], "bottom"),
            ([right, top], "right"),
            ([left, top], "top"),
            ([left, bottom], "left"),
        ];
        sides
            .iter()
            .fold(Self::start([left, bottom]), |path, &(end, name)| {
                path.line_to(end).named(name)
            })
    }

    /// Adds a straight side.
    #[must_use]
    pub fn line_to(self, end: [f64; 2]) -> Self {
        self.then(Stroke::Line { end })
    }

    /// Adds the arc that passes through `point` on its way to `end`.
    #[must_use]
    pub fn arc_through(self, point: [f64; 2], end: [f64; 2]) -> Self {
        self.then(Stroke::Through { point, end })
    }

    /// Adds an arc round a centre, by an angle in radians: counterclockwise if it is positive.
    #[must_use]
    pub fn arc_around(self, centre: [f64; 2], angle: f64) -> Self {
        self.then(Stroke::Around { centre, angle })
    }

    /// Adds a straight side back to the start, unless the path is already there.
    #[must_use]
    pub fn close(self) -> Self {
        self.then(Stroke::Close)
    }

    /// Puts all the sides so far that have no name in a group of facets. Sides with the same name,
    /// on any outline, form one group.
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        for (_, slot) in self
            .sides
            .iter_mut()
            .rev()
            .take_while(|side| side.1.is_none())
        {
            *slot = Some(name.to_owned());
        }
        self
    }

    /// Asks for edges along this outline shorter than the mesher's size. Cells grow away from it.
    #[must_use]
    pub fn size(self, size: f64) -> Self {
        Self {
            size: Some(size),
            ..self
        }
    }

    fn then(mut self, stroke: Stroke) -> Self {
        self.sides.push((stroke, None));
        self
    }
}

impl Stroke {
    /// Where the side from `from` ends, and the angle by which it turns, or what is wrong with it.
    pub(super) fn resolve(
        self,
        from: [f64; 2],
        start: [f64; 2],
    ) -> Result<([f64; 2], f64), &'static str> {
        use super::curve::{add, cross, dot, rotate, sub};
        let (end, turn) = match self {
            Self::Line { end } => (end, 0.0),
            Self::Close => (start, 0.0),
            Self::Circle { radius, .. } if radius <= 0.0 => {
                return Err("has a radius that is not positive");
            }
            Self::Circle { .. } => (from, TAU),
            Self::Around { angle, .. } if angle.abs() > TAU * (1.0 + 1e-12) => {
                return Err("turns by more than a full circle; give the angle in radians");
            }
            Self::Around { centre, angle } => {
                (add(centre, 1.0, rotate(sub(from, centre), angle)), angle)
            }
            Self::Through { point, end } => {
                let (a, b) = (sub(point, from), sub(end, point));
                if cross(a, b) == 0.0 {
                    return Err(
                        "is an arc through three points on a line; use `line_to`, or `arc_around` for a full circle",
                    );
                }
                (end, 2.0 * cross(a, b).atan2(dot(a, b)))
            }
        };
        match [from[0], from[1], end[0], end[1], turn]
            .iter()
            .all(|x| x.is_finite())
        {
            true => Ok((end, turn)),
            false => Err("has a number that is not finite"),
        }
    }
}
