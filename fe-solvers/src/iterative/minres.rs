//! The minimal residual method of Paige and Saunders.

use std::mem::swap;

use super::methods::Method;
use super::monitor::Monitor;
use super::system::System;
use crate::vector::{assign, dot, subtract_multiple};
use crate::{Number, SolveError};

/// Reduces the residual `r`, of norm 1, and returns the correction that does so.
///
/// Lanczos' vectors `v` are orthonormal in the inner product of the preconditioner, and `z` are
/// their images under it. Rotations keep the tridiagonal matrix of `alpha` and `beta` factorised.
pub fn run<T: Number>(
    system: &System<T>,
    r: &mut [T],
    monitor: &mut Monitor,
) -> Result<Vec<T>, SolveError> {
    let [mut x, mut z, mut image, mut v_before, mut w, mut w_before] =
        [(); 6].map(|()| vec![T::zero(); r.len()]);
    let mut v = r.to_vec();
    let mut beta = (system.precondition_positive(Method::Minres, &v, &mut z)?).sqrt();
    // The residual in the norm that the method minimises, with a sign.
    let mut eta = beta;
    let ([mut cos, mut sin], [mut cos_before, mut sin_before]) = ([1.0, 0.0], [1.0, 0.0]);
    loop {
        let inverse = beta.recip();
        assign(&mut v, |_, v| v * inverse);
        assign(&mut z, |_, z| z * inverse);
        system.operator.apply(&z, &mut image)?;
        let alpha = dot(&z, &image).re();
        assign(&mut v_before, |i, before| {
            image[i] - v[i] * alpha - before * beta
        });
        swap(&mut v, &mut v_before);
        let z_next = &mut image;
        let beta_next = (system.precondition_positive(Method::Minres, &v, z_next)?).sqrt();

        let pivot = cos * alpha - cos_before * sin * beta;
        let above = [sin * alpha + cos_before * cos * beta, sin_before * beta];
        let length = pivot.hypot(beta_next);
        if !length.is_normal() {
            return Err(monitor.breakdown());
        }
        (cos_before, sin_before) = (cos, sin);
        (cos, sin) = (pivot / length, beta_next / length);
        let inverse = length.recip();
        assign(&mut w_before, |i, before| {
            (z[i] - w[i] * above[0] - before * above[1]) * inverse
        });
        swap(&mut w, &mut w_before);
        subtract_multiple(&mut x, (-cos * eta).into(), &w);

        assign(r, |_, r| r * (sin * sin));
        let reduction = system.reduce(r, (cos * eta * inverse).into(), &v);
        if monitor.step(reduction)? || beta_next == 0.0 {
            return Ok(x);
        }
        (eta, beta) = (-sin * eta, beta_next);
        swap(&mut z, &mut image);
    }
}
