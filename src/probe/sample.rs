//! What one point answers.

use fe_core::internal::*;
use std::fmt;

/// Where a point lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// In a cell, to within about 1e-10 of its size.
    Inside,
    /// In no cell, but within the probe's reach of one.
    Extrapolated {
        /// The distance from the closest cell.
        distance: f64,
    },
    /// Farther away.
    Outside,
}

/// The value of a field at a point, with the point's [`Location`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sample<V> {
    /// The value in a cell.
    Inside(V),
    /// The value of the closest cell's field, continued to the point.
    Extrapolated {
        /// That value.
        value: V,
        /// The distance from the closest cell.
        distance: f64,
    },
    /// There is no value.
    Outside,
}

impl Location {
    pub(super) fn of(site: &Option<Closest>) -> Self {
        match site.map(|site| site.distance) {
            None => Self::Outside,
            Some(0.0) => Self::Inside,
            Some(distance) => Self::Extrapolated { distance },
        }
    }
}

/// Prints `inside`, `extrapolated` or `outside`.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Inside => "inside",
            Self::Extrapolated { .. } => "extrapolated",
            Self::Outside => "outside",
        })
    }
}

impl<V> Sample<V> {
    pub(super) fn new(site: &Option<Closest>, value: Option<V>) -> Self {
        match (Location::of(site), value) {
            (Location::Inside, Some(value)) => Self::Inside(value),
            (Location::Extrapolated { distance }, Some(value)) => {
                Self::Extrapolated { value, distance }
            }
            _ => Self::Outside,
        }
    }

    /// The value, unless the point is outside.
    pub fn value(self) -> Option<V> {
        match self {
            Self::Inside(value) | Self::Extrapolated { value, .. } => Some(value),
            Self::Outside => None,
        }
    }

    /// Where the point lies.
    pub fn location(&self) -> Location {
        match *self {
            Self::Inside(_) => Location::Inside,
            Self::Extrapolated { distance, .. } => Location::Extrapolated { distance },
            Self::Outside => Location::Outside,
        }
    }
}
