//! The conjugate gradient method.

use super::methods::Method;
use super::monitor::Monitor;
use super::system::System;
use crate::vector::{dot, map_chunks_mut, subtract_multiple};
use crate::{Number, SolveError};

/// Reduces the residual `r`, of norm 1, and returns the correction that does so.
pub fn run<T: Number>(
    system: &System<T>,
    r: &mut [T],
    monitor: &mut Monitor,
) -> Result<Vec<T>, SolveError> {
    let [mut x, mut z, mut image] = [(); 3].map(|()| vec![T::zero(); r.len()]);
    let mut rho = system.precondition_positive(Method::Cg, r, &mut z)?;
    let mut direction = z.clone();
    loop {
        system.operator.apply(&direction, &mut image)?;
        let curvature = dot(&direction, &image).re();
        let alpha = rho / curvature;
        if !(alpha > 0.0 && alpha.is_finite()) {
            return Err(monitor.breakdown());
        }
        subtract_multiple(&mut x, (-alpha).into(), &direction);
        if monitor.step(system.reduce(r, alpha.into(), &image))? {
            return Ok(x);
        }
        rho = system.precondition_positive(Method::Cg, r, &mut z)?;
        // This equals the ratio of the last two `rho`, but keeps successive directions conjugate
        // even if the preconditioner is an inner iteration, and so not quite linear.
        let beta = -dot(&image, &z).re() / curvature;
        map_chunks_mut(&mut direction, |range, direction| {
            for (p, &z) in direction.iter_mut().zip(&z[range]) {
                *p = z + *p * beta;
            }
        });
    }
}
