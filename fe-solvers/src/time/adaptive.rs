//! Runge–Kutta pairs, which estimate the error of their step.

use super::equations::check_finite;
use super::first_order::{Tableau, combination, stage_time};
use super::method::Adaptive;
use super::stage::System;
use super::state::Level;
use super::{TimeError, scaled};

/// The L-stable ESDIRK of the pair ARK4(3)6L of Kennedy and Carpenter. Its stages are of second
/// order, which keeps steps long when boundary values move.
const IMPLICIT: Tableau = Tableau {
    diagonal: 0.25,
    rows: &[
        &[1.0 / 4.0],
        &[8611.0 / 62500.0, -1743.0 / 31250.0],
        &[
            5012029.0 / 34652500.0,
            -654441.0 / 2922500.0,
            174375.0 / 388108.0,
        ],
        &[
            15267082809.0 / 155376265600.0,
            -71443401.0 / 120774400.0,
            730878875.0 / 902184768.0,
            2285395.0 / 8070912.0,
        ],
        &[
            82889.0 / 524892.0,
            0.0,
            15625.0 / 83664.0,
            69875.0 / 102672.0,
            -2260.0 / 8211.0,
        ],
    ],
};

/// Its weights less those of the embedded method of order 3.
const IMPLICIT_ERROR: [f64; 6] = [
    31666707.0 / 9881966720.0,
    0.0,
    -256875.0 / 105007616.0,
    -2768025.0 / 128864768.0,
    169839.0 / 3864644.0,
    -5247.0 / 225920.0,
];

/// The stages of Dormand and Prince after the first. The last is the result.
#[rustfmt::skip]
const EXPLICIT: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];

/// Their weights less those of the embedded method of order 4.
#[rustfmt::skip]
const EXPLICIT_ERROR: [f64; 7] = [
    71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -0.025,
];

impl Adaptive {
    /// By how much to multiply a step whose error was `error` times the tolerance.
    pub fn factor(self, error: f64) -> f64 {
        let order = if self.explicit { 5.0 } else { 4.0 };
        match (0.85 * error.powf(-1.0 / order)).clamp(0.1, 5.0) {
            // A small change is not worth a factorisation.
            factor if !self.explicit && error <= 0.8 && factor < 1.5 => 1.0,
            factor => factor,
        }
    }
}

impl System<'_> {
    /// Takes a step, and returns its error as a multiple of the tolerance.
    pub fn attempt(
        &mut self,
        method: Adaptive,
        old: &Level,
        new: &mut Level,
    ) -> Result<f64, TimeError> {
        let error = match method.explicit {
            true => self.explicit_pair(old, new)?,
            false => self.implicit_pair(old, new)?,
        };
        check_finite(new.time, &new.u)?;
        check_finite(new.time, &error)?;
        // Unknowns without mass follow the others, and their estimate need not fall with the step.
        let errors = self.differential_part(&error);
        let ratio = |(error, &i): (&f64, &usize)| {
            error.abs() / (method.absolute + method.relative * old.u[i].abs().max(new.u[i].abs()))
        };
        let ratios = errors.iter().zip(&self.problem.reduction.free).map(ratio);
        Ok(ratios.fold(0.0, f64::max))
    }

    fn implicit_pair(&mut self, old: &Level, new: &mut Level) -> Result<Vec<f64>, TimeError> {
        let residuals = self.runge_kutta(&IMPLICIT, old, new)?;
        let sum = combination(&IMPLICIT_ERROR, &residuals, self.orders.len());
        // The embedded method does not damp stiff modes. Solving with the matrix of the stages
        // rather than the mass takes them out.
        let weights = [1.0 / (IMPLICIT.diagonal * new.step), 0.0, 1.0];
        self.solve_linear(
            weights,
            new.time,
            &new.u,
            &scaled(1.0 / IMPLICIT.diagonal, &sum),
        )
    }

    /// The step goes into the forces, so that the matrix is the mass whatever the step.
    fn explicit_pair(&mut self, old: &Level, new: &mut Level) -> Result<Vec<f64>, TimeError> {
        let (size, step) = (self.orders.len(), new.step);
        let impulse =
            |row: &[f64], residuals: &[_]| scaled(step, &combination(row, residuals, size));
        let mut residuals = vec![self.problem.residual(old.time, &old.u)?];
        for row in EXPLICIT {
            let time = stage_time(row.iter().sum(), old, new);
            let known = impulse(row, &residuals);
            new.u = self.euler((time, 1.0), 0.0, [&old.u, &old.u], Some(&known))?;
            residuals.push(self.problem.residual(time, &new.u)?);
        }
        let rhs = impulse(&EXPLICIT_ERROR, &residuals);
        self.solve_linear([1.0, 0.0, 0.0], new.time, &new.u, &rhs)
    }
}
