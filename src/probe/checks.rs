//! Checks of the arguments of probes.

use super::Vec3;
use crate::error::{MOST_POINTS, ProbeError};

fn refuse<T>(
    what: &'static str,
    value: &dyn std::fmt::Debug,
    expected: &'static str,
) -> Result<T, ProbeError> {
    let value = format!("{value:?}");
    Err(ProbeError::OutOfRange {
        what,
        value,
        expected,
    })
}

pub(super) fn finite(what: &'static str, x: &[f64]) -> Result<Vec3, ProbeError> {
    match x.iter().all(|x| x.is_finite()) {
        true => Ok(Vec3::from_fn(|axis, _| x.get(axis).copied().unwrap_or(0.0))),
        false => refuse(what, &x, "finite"),
    }
}

/// The unit vector along `x`.
pub(super) fn direction(what: &'static str, x: &[f64]) -> Result<Vec3, ProbeError> {
    let vector = finite(what, x)?;
    match vector.amax() > 0.0 {
        true => Ok((vector / vector.amax()).normalize()),
        false => refuse(what, &x, "other than zero"),
    }
}

pub(super) fn check_positive(what: &'static str, value: f64) -> Result<(), ProbeError> {
    match value > 0.0 && value.is_finite() {
        true => Ok(()),
        false => refuse(what, &value, "positive and finite"),
    }
}

pub(super) fn check_reach(reach: f64) -> Result<(), ProbeError> {
    match reach >= 0.0 {
        true => Ok(()),
        false => refuse("the reach", &reach, "a distance of zero or more"),
    }
}

pub(super) fn check_count(count: usize, least: usize) -> Result<(), ProbeError> {
    match (least..=MOST_POINTS).contains(&count) {
        true => Ok(()),
        false => Err(ProbeError::Count { count, least }),
    }
}
