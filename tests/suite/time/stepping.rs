//! The clock, the work done, restarts, and memory.

use super::*;
use crate::common::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use weakform::solvers::{Evolution, SolveError};

/// Counts its factorisations, and takes over no matrix.
#[derive(Clone, Default)]
struct Counting(Arc<AtomicUsize>);

struct Sealed(Box<dyn PreparedSolver>);

impl LinearSolver for Counting {
    fn prepare(&self, matrix: &CsrMatrix) -> Result<Box<dyn PreparedSolver>, SolveError> {
        self.0.fetch_add(1, Relaxed);
        Ok(Box::new(Sealed(Lu.prepare(matrix)?)))
    }
}

impl PreparedSolver for Sealed {
    fn solve_into(
        &self,
        rhs: &[f64],
        x: &mut [f64],
    ) -> Result<weakform::solvers::SolveReport, SolveError> {
        self.0.solve_into(rhs, x)
    }
}

fn methods() -> [(usize, Method); 8] {
    [
        (1, Method::backward_euler()),
        (1, Method::crank_nicolson()),
        (1, Method::bdf2()),
        (1, Method::adaptive_explicit(1e-6, 1e-6)),
        (2, Method::average_acceleration()),
        (2, Method::central_difference()),
        (2, Method::generalised_alpha(0.6)),
        (1, Method::adaptive(1e-6, 1e-6)),
    ]
}

fn shaken(space: &Space<1>, order: usize) -> Result<Transient<'_, 1>> {
    let problem = match order {
        1 => Transient::first_order(&mass(1.0), &held(space)?)?,
        _ => Transient::second_order(&mass(1.0), &held(space)?)?,
    };
    let left = |t: f64| Ok(Constraints::new(space).fix([0.0], t.sin())?);
    (problem.stiffness(&laplace())?.constraints_at(left)).scaled_load(&source(1.0), f64::cos)
}

#[test]
fn a_linear_problem_factorises_once() -> Result<()> {
    let space = line(6, 1)?;
    for &(order, method) in &methods()[..7] {
        let solver = Counting::default();
        let problem = shaken(&space, order)?.linear_solver(solver.clone());
        let mut stepper = problem.start(method, &arch(&space)?, 0.03)?;
        // The step does not divide the time between outputs.
        for output in 1..=30 {
            stepper.advance_to(0.1 * f64::from(output))?;
        }
        assert_eq!(solver.0.load(Relaxed), 1, "{method:?}");
    }
    Ok(())
}

#[test]
fn a_restart_continues_to_the_same_bits() -> Result<()> {
    let space = line(6, 1)?;
    for (order, method) in methods() {
        for nonlinear in [false, true] {
            let problem = || match nonlinear {
                true => shaken(&space, order)?.residual(&cubic()),
                false => shaken(&space, order),
            };
            let mut whole = problem()?.start(method, &arch(&space)?, 0.01)?;
            (0..7).try_for_each(|_| whole.step().map(drop))?;
            let mut resumed = problem()?.resume(method, &whole.state())?;
            for stepper in [&mut whole, &mut resumed] {
                stepper.step()?;
                stepper.advance_to(0.6)?;
            }
            assert_eq!(whole.solution().values(), resumed.solution().values());
            assert_eq!(whole.state().numbers, resumed.state().numbers);
        }
    }
    let other = shaken(&space, 1)?.start(Method::backward_euler(), &space.zero(), 0.1)?;
    fails(
        shaken(&space, 1)?.resume(Method::bdf2(), &other.state()),
        &["`previous`"],
    );
    Ok(())
}

#[test]
fn the_clock_does_not_drift_and_matrices_need_no_mesh() -> Result<()> {
    // u₀ = t drags u₁ along, through the mass alone: u₁′ = −u₀′ / 2.
    let mass = CsrMatrix::new(
        (2, 2),
        vec![0, 2, 4],
        vec![0, 1, 0, 1],
        vec![2.0, 1.0, 1.0, 2.0],
    );
    let mut stepper = Evolution::first_order(mass)?
        .fixed(&[0])?
        .prescribed(|t, values| {
            values[0] = t;
            Ok(())
        })
        .start(Method::bdf2(), &[0.0; 2], 0.1)?;
    for _ in 0..1000 {
        stepper.step()?;
    }
    assert_eq!(stepper.time(), 100.0);
    close(stepper.solution()[1], -50.0);
    Ok(())
}

#[test]
fn a_periodic_wave_keeps_its_energy_and_comes_round() -> Result<()> {
    use std::f64::consts::TAU;
    let space = line(16, 3)?;
    let (left, right) = (space.mesh().facets("left")?, space.mesh().facets("right")?);
    let ring = Constraints::new(&space).periodic(&left, &right, |[x]: [f64; 1]| [x + 1.0])?;
    let wave = |[x]: [f64; 1]| (TAU * x + 1.0).sin();
    let mut stepper = Transient::second_order(&mass(1.0), &ring)?
        .stiffness(&laplace())?
        .initial_velocity(&space.interpolate(|[x]| -TAU * (TAU * x + 1.0).cos())?)?
        .start(
            Method::average_acceleration(),
            &space.interpolate(wave)?,
            0.002,
        )?;
    let energy = |stepper: &weakform::time::Stepper<1>| -> Result<f64> {
        Ok(stepper
            .velocity()?
            .l2_norm()?
            .hypot(stepper.solution().h1_seminorm()?))
    };
    let before = energy(&stepper)?;
    stepper.advance_to(1.0)?;
    close(energy(&stepper)?, before);
    assert!(stepper.solution().l2_error(wave)? < 1e-4);
    Ok(())
}

/// Perfect plasticity, with a modulus and a yield stress of 1.
#[form_fn]
fn stress(strain: Scalar, plastic: Scalar) -> Scalar {
    (strain - plastic).max(-1.0).min(1.0)
}

#[residual_form]
fn bar(u: Scalar, v: Scalar, w: Point, plastic: Scalar) -> f64 {
    stress(grad(u)[0], plastic) * grad(v)[0]
}

#[functional]
fn next_plastic(w: Point, u: Scalar, plastic: Scalar) -> f64 {
    grad(u)[0] - stress(grad(u)[0], plastic)
}

#[test]
fn plastic_work_takes_the_energy_that_the_spring_cannot_hold() -> Result<()> {
    // A unit mass at speed 2 brings the energy 2. The spring holds 1/2, so it yields by 3/2.
    let space = line(1, 1)?;
    let fixed = Constraints::new(&space).fix([0.0], 0.0)?;
    for method in [Method::generalised_alpha(0.8), Method::central_difference()] {
        let mut plastic = QuadratureState::zeros(space.mesh(), 2)?;
        let mut stepper = Transient::second_order(&mass(3.0), &fixed)?
            .residual(&bar(&plastic))?
            .initial_velocity(&space.interpolate(|[x]| 2.0 * x)?)?
            .start(method, &space.zero(), 0.01)?;
        while stepper.step_towards(4.0)?.is_some() {
            plastic.update(&next_plastic(stepper.solution(), &plastic))?;
            stepper.set_residual(&bar(&plastic));
        }
        within(plastic.get(0)?, 1.5, 1e-3);
        let unloading = 4.0 - std::f64::consts::FRAC_PI_6 - 3.0_f64.sqrt();
        within(stepper.solution().at([1.0])?, 1.5 + unloading.cos(), 1e-3);
    }
    Ok(())
}

#[test]
fn loads_and_stiffness_may_change_between_and_within_steps() -> Result<()> {
    // u′ + 2t u = 0, and then u′ = 3.
    let space = line(2, 1)?;
    let mut stepper = Transient::first_order(&mass(1.0), &Constraints::new(&space))?
        .residual_at(|t| mass(2.0 * t).to_residual())?
        .initial_time(1.0)
        .start(
            Method::adaptive(1e-8, 1e-10),
            &space.interpolate(|_| 1.0)?,
            0.1,
        )?;
    stepper.advance_to(2.0)?;
    within(stepper.solution().at([0.3])?, (-3.0_f64).exp(), 1e-7);
    stepper.set_residual(&ResidualForm::<1>::zero());
    stepper.set_load(&source(3.0))?;
    stepper.advance_to(3.0)?;
    within(stepper.solution().at([0.3])?, 3.0 + (-3.0_f64).exp(), 1e-7);
    Ok(())
}

#[test]
fn an_adaptive_method_crosses_a_jump_and_leaves_rough_data_behind() -> Result<()> {
    let space = line(100, 2)?;
    let mut stepper = Transient::first_order(&mass(1.0), &held(&space)?)?
        .stiffness(&laplace())?
        .scaled_load(&source(8.0), |t| f64::from(t > 0.37))?
        .start(
            Method::adaptive(1e-5, 1e-7),
            &space.interpolate(|_| 1.0)?,
            1.0,
        )?;
    let steps = stepper.advance_to(1000.0)?.len();
    within(stepper.solution().at([0.5])?, 1.0, 1e-6);
    assert!(steps < 300, "{steps} steps");
    Ok(())
}
