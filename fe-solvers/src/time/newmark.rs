//! Steps for M u″ + C u′ + r(u, t) = 0.
//!
//! Newmark's formulas apply to the free unknowns. The motion of the supports enters as the load
//! M g″ + C g′, which counts as part of the residual. Generalised-alpha weights the forces at the
//! two ends of the step, so that a material sees only states that the solution passes through.

use super::method::{Newmark, Scheme};
use super::stage::{Stage, System};
use super::state::Level;
use super::{TimeError, add, plus, scaled};

impl System<'_> {
    /// `usual_step` is the step that the user has chosen, which this one may fall short of.
    pub fn newmark(
        &mut self,
        method: Newmark,
        usual_step: f64,
        old: &Level,
        new: &mut Level,
    ) -> Result<(), TimeError> {
        let (Newmark { beta, gamma, .. }, scheme) = (method, Scheme::Newmark(method));
        let (time, h, now) = (new.time, new.step, 1.0 - method.alpha_f);
        let [g, g1, g2] = self.support_motion(time, usual_step.min(old.step + h).max(h))?;
        let reduction = &self.problem.reduction;
        let x = reduction.pick(&old.u);
        let v = self.differential_part(&reduction.pick(&old.velocity));
        let a = self.differential_part(&reduction.pick(&old.acceleration));
        let mut x_new = plus(&plus(&x, h, &v), (0.5 - beta) * h * h, &a);
        let mut v_new = plus(&v, (1.0 - gamma) * h, &a);
        let base = reduction.lift(&x_new, &g);

        let support = self.problem.inertia(&g2, &g1);
        let mut known = self.problem.inertia(
            &reduction.expand(&scaled(method.alpha_m, &a)),
            &reduction.expand(&plus(&scaled(now, &v_new), method.alpha_f, &v)),
        );
        add(&mut known, now, &support);
        if method.alpha_f != 0.0 {
            add(
                &mut known,
                method.alpha_f,
                &self.differential_part(&old.residual),
            );
        }

        // An explicit step solves for the acceleration, an implicit one for β h² times it.
        let (mut unit, mut weight, mut residual) = (beta * h * h, now, None);
        if beta == 0.0 {
            (unit, weight) = (1.0, 0.0);
            add(
                &mut known,
                now,
                residual.insert(self.problem.residual(time, &base)?),
            );
        }
        let change = self.solve(&Stage {
            time,
            weights: [
                (1.0 - method.alpha_m) / unit,
                now * gamma * h / unit,
                weight,
            ],
            base: &base,
            known: &known,
            guess: &old.u,
        })?;
        let mut a_new = scaled(1.0 / unit, &change);
        add(&mut x_new, beta * h * h / unit, &change);
        add(&mut v_new, gamma * h, &a_new);

        // For an unknown without mass or damping, Newmark's formulas would ring for ever.
        let reduction = &self.problem.reduction;
        for k in (0..x.len()).filter(|&k| self.orders[k] == 0) {
            let slope = (x_new[k] - x[k]) / h;
            a_new[k] = 0.0;
            if old.step > 0.0 {
                let before = (x[k] - old.previous[reduction.free[k]]) / old.step;
                a_new[k] = 2.0 * (slope - before) / (h + old.step);
            }
            v_new[k] = slope + 0.5 * h * a_new[k];
        }
        new.u = reduction.lift(&x_new, &g);
        new.velocity = reduction.lift(&v_new, &g1);
        new.acceleration = reduction.lift(&a_new, &g2);

        if scheme.keeps_residual() {
            let residual = residual.map_or_else(|| self.problem.residual(time, &new.u), Ok)?;
            new.residual = plus(&residual, 1.0, &support);
        }
        if !scheme.is_unconditionally_stable() {
            let dx = plus(&x_new, -1.0, &x);
            let dr = plus(&new.residual, -1.0, &old.residual);
            let weights = [(gamma - 0.5) * h, (0.5 * gamma - beta) * h * h];
            (self.problem).check_stability(weights, (time, h), &new.u, [&dx, &dr])?;
        }
        Ok(())
    }

    /// g, g′ and g″. Differences as wide as a step do not miss the impulse at the end of a ramp.
    fn support_motion(&mut self, time: f64, h: f64) -> Result<[Vec<f64>; 3], TimeError> {
        let g = self.problem.offset_at(time)?;
        let ahead = plus(&self.problem.offset_at(time + h)?, -1.0, &g);
        let behind = plus(&g, -1.0, &self.problem.offset_at(time - h)?);
        let velocity = scaled(0.5 / h, &plus(&ahead, 1.0, &behind));
        let acceleration = scaled(1.0 / (h * h), &plus(&ahead, -1.0, &behind));
        Ok([g, velocity, acceleration])
    }
}
