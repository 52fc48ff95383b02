//! Paths by arc length, and their pieces in the cells of a mesh.

use std::f64::consts::TAU;

use fe_core::internal::*;
use fe_core::mesh::Cells;
use rayon::prelude::*;

use super::checks::check_positive;
use super::{Finder, ProbeError, Vec3};

/// The fraction of a path's length to which its passage from cell to cell is found.
const RESOLUTION: f64 = 1e-12;

/// Less than this fraction of a path's length only touches a cell, or the outside: the tolerance of
/// locating makes every vertex about a tenth as wide.
pub(super) const TOUCH: f64 = 1e-9;

/// The equal stretches that the search for pieces starts from.
const STRETCHES: usize = 64;

/// A path that runs just beside the mesh keeps ever more stretches in doubt. Beyond this many,
/// those that are outside at both ends count as outside.
const MOST_IN_DOUBT: usize = 1024;

#[derive(Clone, Debug)]
pub(super) enum Path {
    Polyline {
        corners: Vec<Vec3>,
        distances: Vec<f64>,
    },
    /// `axes` are the unit vectors from the centre at angles of 0 and 90 degrees.
    Circle {
        centre: Vec3,
        axes: [Vec3; 2],
        radius: f64,
    },
}

/// A stretch of a path that one cell serves, or none. Both ends are still in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub from: f64,
    pub to: f64,
    pub is_inside: bool,
}

/// A distance along a path, and the position of the cell that serves it.
type Station = (f64, Option<usize>);

impl Path {
    pub fn through(corners: Vec<Vec3>) -> Result<Self, ProbeError> {
        let (mut distances, mut length) = (vec![0.0], 0.0);
        for pair in corners.windows(2) {
            length += (pair[1] - pair[0]).norm();
            distances.push(length);
        }
        if length != 0.0 {
            check_positive("the length of the path", length)?;
        }
        Ok(Self::Polyline { corners, distances })
    }

    /// `axis` is a unit vector.
    pub fn circle(centre: Vec3, axis: Vec3, radius: f64) -> Self {
        let towards = Vec3::ith(axis.iamin(), 1.0);
        let first = (towards - axis * axis.dot(&towards)).normalize();
        Self::Circle {
            centre,
            axes: [first, axis.cross(&first)],
            radius,
        }
    }

    pub fn length(&self) -> f64 {
        match self {
            Self::Polyline { distances, .. } => distances[distances.len() - 1],
            Self::Circle { radius, .. } => TAU * radius,
        }
    }

    /// The distances at which the direction may jump.
    pub fn corners(&self) -> &[f64] {
        match self {
            Self::Polyline { distances, .. } => distances,
            Self::Circle { .. } => &[],
        }
    }

    pub fn point(&self, distance: f64) -> Vec3 {
        self.frame(distance).0
    }

    /// The point and the unit tangent at a distance, which is not negative. At the end of a
    /// polyline the tangent is zero.
    pub fn frame(&self, distance: f64) -> (Vec3, Vec3) {
        match self {
            Self::Polyline { corners, distances } => {
                let k = distances.partition_point(|&s| s <= distance) - 1;
                let Some(next) = corners.get(k + 1) else {
                    return (corners[k], Vec3::zeros());
                };
                let tangent = (next - corners[k]) / (distances[k + 1] - distances[k]);
                (corners[k] + tangent * (distance - distances[k]), tangent)
            }
            Self::Circle {
                centre,
                axes: [a, b],
                radius,
            } => {
                let (sin, cos) = (distance / radius).sin_cos();
                (centre + (a * cos + b * sin) * *radius, b * cos - a * sin)
            }
        }
    }

    /// The pieces in order. A stretch is halved while its ends have different cells, or while both
    /// are outside and some cell is near enough to be crossed between them.
    pub fn pieces(&self, finder: &Finder) -> Vec<Piece> {
        let station = |s: f64| -> Station { (s, finder.find(self.point(s)).map(|c| c.position)) };
        let even = (0..=STRETCHES).map(|k| k as f64 / STRETCHES as f64 * self.length());
        let mut seeds: Vec<_> = even.chain(self.corners().iter().copied()).collect();
        seeds.sort_by(f64::total_cmp);
        let mut stations: Vec<_> = seeds.into_par_iter().map(station).collect();
        let mut open: Vec<_> = stations.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let most_in_doubt = open.len() + MOST_IN_DOUBT;
        while !open.is_empty() {
            let outside = open.iter().filter(|[a, b]| a.1.or(b.1).is_none());
            let doubts = outside.count() <= most_in_doubt;
            let halve = |&[a, b]: &[Station; 2]| {
                let (middle, half) = (a.0.midpoint(b.0), 0.5 * (b.0 - a.0));
                let near = || finder.find_within(self.point(middle), half + finder.reach);
                let is_open = 2.0 * half > RESOLUTION * self.length()
                    && (a.1 != b.1 || a.1.is_none() && doubts && near().is_some());
                is_open.then(|| [a, station(middle), b])
            };
            let halved: Vec<_> = open.par_iter().filter_map(halve).collect();
            stations.extend(halved.iter().map(|triple| triple[1]));
            open = (halved.iter().flat_map(|&[a, m, b]| [[a, m], [m, b]])).collect();
        }
        stations.sort_by(|a, b| a.0.total_cmp(&b.0));
        let piece = |run: &[Station]| Piece {
            from: run[0].0,
            to: run[run.len() - 1].0,
            is_inside: run[0].1.is_some(),
        };
        stations.chunk_by(|a, b| a.1 == b.1).map(piece).collect()
    }
}

/// The last point of a ray that is in some cells. `towards` is a unit vector.
pub(super) fn last_exit(cells: &Cells, origin: Vec3, towards: Vec3) -> Result<Vec3, ProbeError> {
    let finder = Finder::new(cells, 0.0);
    let nodes = cells.mesh().layout().points.iter().map(|&x| Vec3::from(x));
    let far = Vec3::repeat(f64::INFINITY);
    let (lower, upper) = nodes.fold((far, -far), |(a, b), x| (a.inf(&x), b.sup(&x)));
    // Twice the radius of the nodes leaves room for cells that bulge.
    let (centre, radius) = (0.5 * (lower + upper), (upper - lower).norm());
    let abreast = (centre - origin).dot(&towards);
    let ends = [-radius, radius].map(|offset| origin + towards * (abreast + offset).max(0.0));
    let path = Path::through(ends.into())?;
    let crosses = |piece: &Piece| piece.is_inside && piece.to - piece.from > TOUCH * radius;
    match path.pieces(&finder).into_iter().rfind(crosses) {
        Some(piece) => Ok(path.point(piece.to)),
        None => Err(ProbeError::Missed {
            origin: finder.position(origin),
            direction: finder.position(towards),
        }),
    }
}
