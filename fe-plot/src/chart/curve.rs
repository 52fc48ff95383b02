//! The paths of a series: cut to the frame, dashed, and marked.

use std::f64::consts::TAU;

use crate::drawing::{Path, Point, Rect};

/// Whether a point, in fractions of the frame, lies in it.
pub fn is_framed(point: Point) -> bool {
    point.iter().all(|t| (-1e-9..=1.0 + 1e-9).contains(t))
}

fn between(a: Point, b: Point, t: f64) -> Point {
    [0, 1].map(|k| (1.0 - t) * a[k] + t * b[k])
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The part of a segment that lies in the unit square.
fn clip(mut ends: [Point; 2]) -> Option<[Point; 2]> {
    for (axis, side, outward) in [(0, 0.0, -1.0), (0, 1.0, 1.0), (1, 0.0, -1.0), (1, 1.0, 1.0)] {
        let beyond = ends.map(|end| outward * (end[axis] - side));
        let (outer, inner) = match beyond.map(|distance| distance > 1e-9) {
            [true, true] => return None,
            [false, false] => continue,
            [true, false] => (0, 1),
            [false, true] => (1, 0),
        };
        let t = beyond[inner] / (beyond[inner] - beyond[outer]);
        ends[outer] = between(ends[inner], ends[outer], t.clamp(0.0, 1.0));
        ends[outer][axis] = side;
    }
    Some(ends)
}

/// The visible parts of a line through points that are given in fractions of the frame.
pub fn visible(points: &[Point], frame: Rect) -> Vec<Path> {
    let mut paths: Vec<Path> = Vec::new();
    for ends in points
        .windows(2)
        .filter_map(|pair| clip([pair[0], pair[1]]))
    {
        let [a, b] = ends.map(|[x, y]| frame.at(x, y));
        match paths.last_mut() {
            Some(path) if path.last() == Some(&a) => {
                // A long series has many points to a pixel, which would only swell an SVG.
                if distance(path[path.len() - 2], a) < 0.25 {
                    path.pop();
                }
                path.push(b);
            }
            _ => paths.push(vec![a, b]),
        }
    }
    paths
}

pub fn dashes(path: &Path) -> Vec<Path> {
    const LENGTHS: [f64; 2] = [6.0, 5.0];
    let (mut dashes, mut phase, mut left) = (vec![vec![path[0]]], 0, LENGTHS[0]);
    for pair in path.windows(2) {
        let mut from = pair[0];
        loop {
            let length = distance(from, pair[1]);
            let to = if length > left {
                between(from, pair[1], left / length)
            } else {
                pair[1]
            };
            if let (0, Some(dash)) = (phase, dashes.last_mut()) {
                dash.push(to);
            }
            if length <= left {
                left -= length;
                break;
            }
            (from, phase) = (to, 1 - phase);
            left = LENGTHS[phase];
            if phase == 0 {
                dashes.push(vec![to]);
            }
        }
    }
    dashes
}

/// The marker of a series: a disk, a square, a triangle, a diamond, a triangle on its tip.
pub fn marker(series: usize, [x, y]: Point) -> Path {
    let (corners, radius, turn) = [
        (16, 3.6, 0.0),
        (4, 4.6, 0.125),
        (3, 5.0, 0.0),
        (4, 4.8, 0.0),
        (3, 5.0, 0.5),
    ][series % 5];
    let corner = |k: u8| {
        let (sin, cos) = (TAU * (turn + f64::from(k) / f64::from(corners))).sin_cos();
        [x + radius * sin, y - radius * cos]
    };
    (0..corners).map(corner).collect()
}
