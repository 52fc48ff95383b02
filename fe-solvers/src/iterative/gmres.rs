//! One cycle of Saad's flexible GMRES, preconditioned from the right.

use super::monitor::Monitor;
use super::system::System;
use crate::vector::{assign, subtract_multiple};
use crate::{Number, SolveError};

/// A pivot this small beside its column is rounding error, and would ruin the correction.
const DEPENDENT: f64 = 16.0 * f64::EPSILON;

/// Returns the correction that makes the residual `r`, of norm 1, least in `restart` steps.
pub fn run<T: Number>(
    system: &System<T>,
    r: &[T],
    restart: usize,
    monitor: &mut Monitor,
) -> Result<Vec<T>, SolveError> {
    let zeros = || vec![T::zero(); r.len()];
    let (mut basis, mut directions) = (vec![r.to_vec()], Vec::new());
    // The columns of the Hessenberg matrix and the first unit vector, after the rotations.
    let (mut triangle, mut target) = (Vec::<Vec<T>>::new(), vec![T::one()]);
    let mut rotations: Vec<(T, f64)> = Vec::new();
    for k in 0..restart.min(r.len()) {
        let (mut z, mut v) = (zeros(), zeros());
        system.preconditioner.apply(&basis[k], &mut z)?;
        system.operator.apply(&z, &mut v)?;
        // Modified Gram–Schmidt, with which GMRES is backward stable.
        let (mut column, mut below) = (Vec::with_capacity(k + 1), 0.0);
        for earlier in &basis {
            let overlap = system.dot(earlier, &v);
            below = system.reduce(&mut v, overlap, earlier);
            column.push(overlap);
        }
        let size = column.iter().fold(below, |size, h| size.hypot(h.abs()));
        for (i, &(cos, sin)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[i], column[i + 1]);
            column[i] = cos.conj() * upper + lower * sin;
            column[i + 1] = cos * lower - upper * sin;
        }
        let length = column[k].abs().hypot(below);
        if !length.is_finite() || (k == 0 && length == 0.0) {
            return Err(monitor.breakdown());
        }
        if length <= DEPENDENT * size {
            break;
        }
        let (cos, sin) = (column[k] * length.recip(), below / length);
        column[k] = length.into();
        target.push(target[k] * -sin);
        target[k] = cos.conj() * target[k];
        rotations.push((cos, sin));
        triangle.push(column);
        directions.push(z);
        if monitor.step(target[k + 1].abs())? {
            break;
        }
        let inverse = below.recip();
        assign(&mut v, |_, v| v * inverse);
        basis.push(v);
    }
    let mut x = zeros();
    for (k, column) in triangle.iter().enumerate().rev() {
        let weight = target[k] * column[k].re().recip();
        subtract_multiple(&mut target[..k], weight, &column[..k]);
        subtract_multiple(&mut x, -weight, &directions[k]);
    }
    Ok(x)
}
