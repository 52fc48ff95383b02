//! Convergence to u = (1 + x + x²) sin(2t + 1), with a load and ends that move.

use super::*;
use weakform::forms::{laplace, mass, source};

const DAMPING: f64 = 0.7;

fn shape([x]: [f64; 1]) -> f64 {
    1.0 + x + x * x
}

/// A derivative of the exact solution in time.
fn exact(derivative: i32, t: f64) -> impl Fn([f64; 1]) -> f64 + Copy {
    let phase = 2.0 * t + 1.0 + f64::from(derivative) * std::f64::consts::FRAC_PI_2;
    move |x| shape(x) * 2.0_f64.powi(derivative) * phase.sin()
}

fn problem(space: &Space<1>, order: i32, nonlinear: bool) -> Result<Transient<'_, 1>> {
    let ends = |t| Ok(Constraints::new(space).fix(space.mesh().boundary(), exact(0, t))?);
    let problem = match order {
        1 => Transient::first_order(&mass(1.0), &ends(0.0)?)?,
        _ => Transient::second_order(&mass(1.0), &ends(0.0)?)?
            .damping(&mass(DAMPING))?
            .initial_velocity(&space.interpolate(exact(1, 0.0))?)?,
    };
    let load = move |t: f64| {
        let f = move |x: [f64; 1]| {
            exact(order, t)(x)
                + f64::from(order - 1) * DAMPING * exact(1, t)(x)
                + f64::from(nonlinear) * exact(0, t)(x).powi(3)
        };
        source(f).degree(8)
    };
    let problem = (problem.stiffness(&laplace())?.constraints_at(ends))
        .load_at(load)
        .scaled_load(&source(-2.0), |t| (2.0 * t + 1.0).sin())?;
    match nonlinear {
        true => problem.residual(&cubic().degree(8)),
        false => Ok(problem),
    }
}

#[test]
fn first_order_methods_have_their_order() -> Result<()> {
    let space = line(2, 2)?;
    let initial = space.interpolate(exact(0, 0.0))?;
    for (method, order, steps) in [
        (Method::theta(0.0), 1.0, 200),
        (Method::backward_euler(), 1.0, 40),
        (Method::crank_nicolson(), 2.0, 40),
        (Method::bdf2(), 2.0, 40),
    ] {
        for nonlinear in [false, true] {
            assert_order(method, order, steps, |step| {
                let mut stepper = problem(&space, 1, nonlinear)?.start(method, &initial, step)?;
                stepper.advance_to(1.0)?;
                Ok([stepper.solution().l2_error(exact(0, 1.0))?])
            });
        }
    }
    Ok(())
}

#[test]
fn bdf2_starts_at_second_order_and_keeps_it_over_uneven_steps() -> Result<()> {
    let (space, method) = (line(2, 2)?, Method::bdf2());
    let initial = space.interpolate(exact(0, 0.0))?;
    assert_order(method, 3.0, 2000, |step| {
        let mut stepper = problem(&space, 1, false)?.start(method, &initial, step)?;
        stepper.step()?;
        Ok([stepper.solution().l2_error(exact(0, step))?])
    });
    assert_order(method, 2.0, 40, |span| {
        let mut stepper = problem(&space, 1, false)?.start(method, &initial, span)?;
        while stepper.time() < 1.0 - 1e-9 {
            for share in [0.25, 0.4, 0.3, 0.05] {
                stepper.set_step_size(share * span)?;
                stepper.step()?;
            }
        }
        Ok([stepper.solution().l2_error(exact(0, 1.0))?])
    });
    Ok(())
}

#[test]
fn second_order_methods_have_their_order() -> Result<()> {
    let space = line(2, 2)?;
    let initial = space.interpolate(exact(0, 0.0))?;
    for (method, order) in [
        (Method::average_acceleration(), 2.0),
        (Method::central_difference(), 2.0),
        (Method::newmark(1.0 / 6.0, 0.5), 2.0),
        (Method::newmark(0.36, 0.7), 1.0),
        (Method::generalised_alpha(0.0), 2.0),
        (Method::generalised_alpha(0.8), 2.0),
    ] {
        for nonlinear in [false, true] {
            assert_order(method, order, 80, |step| {
                let mut stepper = problem(&space, 2, nonlinear)?.start(method, &initial, step)?;
                assert!(stepper.acceleration()?.l2_error(exact(2, 0.0))? < 1e-3);
                let mut worst = [0.0_f64; 2];
                while let Some(report) = stepper.step_towards(1.0)? {
                    worst[0] = worst[0].max(stepper.solution().l2_error(exact(0, report.time))?);
                    worst[1] = worst[1].max(stepper.velocity()?.l2_error(exact(1, report.time))?);
                }
                Ok(worst)
            });
        }
    }
    Ok(())
}

#[test]
fn runge_kutta_pairs_have_their_order() -> Result<()> {
    let space = line(1, 2)?;
    let initial = space.interpolate(exact(0, 0.0))?;
    for (method, order) in [
        (Method::adaptive(0.5, 1.0), 4.0),
        (Method::adaptive_explicit(0.5, 1.0), 5.0),
    ] {
        assert_order(method, order, 80, |step| {
            let problem = problem(&space, 1, false)?.max_step(step);
            let mut stepper = problem.start(method, &initial, step)?;
            stepper.advance_to(1.0)?;
            Ok([stepper.solution().l2_error(exact(0, 1.0))?])
        });
    }
    Ok(())
}

#[test]
fn adaptive_methods_follow_their_tolerance_and_land_on_time() -> Result<()> {
    for tolerance in [1e-3, 1e-7] {
        // The finer mesh is so stiff that the explicit method would take a million steps.
        for (method, cells, nonlinear) in [
            (Method::adaptive(tolerance, tolerance), 200, false),
            (Method::adaptive(tolerance, tolerance), 4, true),
            (Method::adaptive_explicit(tolerance, tolerance), 2, true),
        ] {
            let space = line(cells, 2)?;
            let initial = space.interpolate(exact(0, 0.0))?;
            let mut stepper = problem(&space, 1, nonlinear)?.start(method, &initial, 10.0)?;
            for end in [0.3, 0.300001, 1.0] {
                let steps = stepper.advance_to(end)?.len();
                let error = stepper.solution().l2_error(exact(0, end))?;
                assert_eq!(stepper.time(), end);
                assert!(error < 10.0 * tolerance, "{method:?}: {error:e} at {end}");
                assert!(steps < 300, "{method:?}: {steps} steps");
            }
        }
    }
    Ok(())
}

#[test]
fn generalised_alpha_damps_fast_modes_by_its_radius() -> Result<()> {
    let space = line(2, 1)?;
    for radius in [0.5, 0.9] {
        let mut stepper = Transient::second_order(&mass(1.0), &held(&space)?)?
            .stiffness(&laplace())?
            .start(Method::generalised_alpha(radius), &arch(&space)?, 1e6)?;
        stepper.advance_to(400e6)?;
        let before = stepper.solution().at([0.5])?;
        stepper.step()?;
        crate::common::within(stepper.solution().at([0.5])? / before, -radius, 0.01);
    }
    Ok(())
}
