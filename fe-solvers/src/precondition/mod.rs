//! Preconditioners of one level, and those for mixed problems.

pub(crate) mod compiled;
mod jacobi;

pub use jacobi::{Identity, Jacobi, PositiveJacobi};

/// Renumbers labels from 0 without gaps, keeping their order. Returns how many there are.
pub(crate) fn close_gaps(labels: &mut [u32]) -> usize {
    let mut distinct = labels.to_vec();
    distinct.dedup();
    distinct.sort_unstable();
    distinct.dedup();
    for label in labels {
        *label = distinct.partition_point(|other| other < label) as u32;
    }
    distinct.len()
}
