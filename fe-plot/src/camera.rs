//! Parallel projection, and light.

use crate::vector::{Vector, add_scaled, cross, dot, unit};

/// A direction of view, with z upright.
#[derive(Clone, Copy)]
pub struct Camera {
    /// Azimuth and elevation, in degrees.
    pub angles: [f64; 2],
    pub right: Vector,
    pub up: Vector,
    /// From the model to the eye.
    pub toward: Vector,
}

impl Camera {
    pub fn new(angles: [f64; 2]) -> Self {
        let [(sin, cos), (rise, run)] = angles.map(|angle| angle.to_radians().sin_cos());
        // A view along an axis is exact, so that its lines are sharp.
        let exact = |v: Vector| v.map(|x| if x.abs() < 1e-15 { 0.0 } else { x });
        let (toward, right) = (exact([run * cos, run * sin, rise]), exact([-sin, cos, 0.0]));
        Self {
            angles,
            right,
            up: cross(toward, right),
            toward,
        }
    }

    pub fn oblique() -> Self {
        Self::new([-55.0, 25.0])
    }

    /// From the end of a unit vector. From above, x runs to the right.
    pub fn facing([x, y, z]: Vector) -> Self {
        let azimuth = if x == 0.0 && y == 0.0 {
            -90.0
        } else {
            y.atan2(x).to_degrees()
        };
        Self::new([azimuth, z.atan2(x.hypot(y)).to_degrees()])
    }

    /// How far a point lies to the right, up, and towards the eye.
    pub fn see(&self, x: Vector) -> Vector {
        [dot(x, self.right), dot(x, self.up), dot(x, self.toward)]
    }

    /// The axes that run to the right and up, if two do.
    pub fn axes(&self) -> Option<[usize; 2]> {
        let axis = |v: Vector| v.iter().position(|&x| x > 1.0 - 1e-12);
        Some([axis(self.right)?, axis(self.up)?])
    }

    /// The direction of a lamp above the left shoulder.
    pub fn lamp(&self) -> Vector {
        unit(add_scaled(
            add_scaled(self.toward, 0.55, self.up),
            -0.3,
            self.right,
        ))
    }
}

/// The map from a model to pixels: across, down, and towards the eye.
#[derive(Clone, Copy)]
pub struct Projection {
    pub camera: Camera,
    /// What the camera sees in the middle of the frame.
    pub centre: Vector,
    pub scale: f64,
    /// The size of the frame, from whose upper left corner pixels are counted.
    pub size: [f64; 2],
}

impl Projection {
    pub fn apply(&self, x: Vector) -> Vector {
        let seen = self.camera.see(x);
        [
            0.5 * self.size[0] + self.scale * (seen[0] - self.centre[0]),
            0.5 * self.size[1] - self.scale * (seen[1] - self.centre[1]),
            self.scale * (seen[2] - self.centre[2]),
        ]
    }
}
