//! Van der Vorst's BiCGStab, preconditioned from the right.

use super::monitor::Monitor;
use super::system::System;
use crate::vector::{assign, noise, subtract_multiple};
use crate::{Number, SolveError};

/// The smoothing step is lengthened as if the residual and its image met at this cosine at least
/// (Sleijpen and van der Vorst). Shorter steps lose the accuracy of `rho` under strong advection.
const LEAST_COSINE: f64 = 0.7;

/// Reduces the residual `r`, of norm 1, and returns the correction that does so. When the
/// recurrence cannot go on it returns early, for a restart.
pub fn run<T: Number>(
    system: &System<T>,
    r: &mut [T],
    monitor: &mut Monitor,
) -> Result<Vec<T>, SolveError> {
    let [mut x, mut z, mut v, mut t, mut shadow] = [(); 5].map(|()| vec![T::zero(); r.len()]);
    // The usual shadow, the first residual, breaks down for a load on a few rows.
    assign(&mut shadow, |i, _| {
        (noise(i) / system.weights.balanced[i]).into()
    });
    let (mut direction, mut rho) = (r.to_vec(), system.dot(&shadow, r));
    let mut started = false;
    loop {
        system.preconditioner.apply(&direction, &mut z)?;
        system.operator.apply(&z, &mut v)?;
        let alpha = rho / system.dot(&shadow, &v);
        if !alpha.abs().is_normal() {
            return if started {
                Ok(x)
            } else {
                Err(monitor.breakdown())
            };
        }
        started = true;
        subtract_multiple(&mut x, -alpha, &z);
        let halfway = system.reduce(r, alpha, &v);
        if monitor.is_reached(halfway) {
            monitor.step(halfway)?;
            return Ok(x);
        }

        system.preconditioner.apply(r, &mut z)?;
        system.operator.apply(&z, &mut t)?;
        let (length, overlap) = (system.norm(&t), system.dot(&t, r));
        if !length.is_normal() {
            return Err(monitor.breakdown());
        }
        let phase = if overlap.abs().is_normal() {
            overlap * overlap.abs().recip()
        } else {
            T::one()
        };
        let omega = phase * ((overlap.abs() / length).max(LEAST_COSINE * halfway) / length);
        subtract_multiple(&mut x, -omega, &z);
        if monitor.step(system.reduce(r, omega, &t))? {
            return Ok(x);
        }
        let before = std::mem::replace(&mut rho, system.dot(&shadow, r));
        let beta = (rho / before) * (alpha / omega);
        assign(&mut direction, |i, p| r[i] + beta * (p - omega * v[i]));
    }
}
