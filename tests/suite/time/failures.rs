//! What goes wrong is an error that says what to try.

use super::*;
use crate::common::*;

#[test]
fn a_step_beyond_the_stability_limit_is_caught_before_the_solution_is_spoilt() -> Result<()> {
    let space = line(20, 1)?;
    let (m, fixed) = (mass(1.0), held(&space)?);
    // The largest eigenvalue is just below 12 / h² = 4800.
    for (order, method, limit) in [
        (1, Method::theta(0.0), 2.0 / 4800.0),
        (2, Method::central_difference(), 2.0 / 4800.0_f64.sqrt()),
    ] {
        for factor in [0.99, 1.2] {
            let problem = match order {
                1 => Transient::first_order(&m, &fixed)?,
                _ => Transient::second_order(&m, &fixed)?,
            };
            let problem = problem.stiffness(&laplace())?;
            let mut stepper = problem.start(method, &arch(&space)?, factor * limit)?;
            match (stepper.advance_to(2000.0 * limit), factor < 1.0) {
                (result, true) => drop(result?),
                (result, false) => fails(result, &["unstable", "shorter steps"]),
            }
            assert!(stepper.solution().l2_norm()? < 0.75);
        }
    }
    Ok(())
}

#[test]
fn a_solution_that_blows_up_is_an_error() -> Result<()> {
    let space = line(2, 1)?;
    let (free, one) = (Constraints::new(&space), space.interpolate(|_| 1.0)?);
    let problem = || Transient::first_order(&mass(1.0), &free);
    // u′ = u³ ends at t = 1/2.
    for method in [
        Method::adaptive(1e-5, 1e-5),
        Method::adaptive_explicit(1e-5, 1e-5),
    ] {
        let mut stepper = problem()?.residual(&-cubic())?.start(method, &one, 0.1)?;
        fails(stepper.advance_to(1.0), &["blow up"]);
        within(stepper.time(), 0.5, 1e-3);
    }
    let mut stepper = (problem()?.stiffness(&mass(-9.0))?).start(Method::theta(1.0), &one, 0.1)?;
    fails(stepper.advance_to(100.0), &["blown up", "signs"]);
    Ok(())
}

#[test]
fn a_failed_step_changes_nothing() -> Result<()> {
    let space = line(4, 1)?;
    let mut stepper = Transient::first_order(&mass(1.0), &held(&space)?)?
        .scaled_load(&source(1.0), |t| (0.25 - t).sqrt())?
        .start(Method::bdf2(), &space.zero(), 0.1)?;
    stepper.advance_to(0.2)?;
    let before = stepper.solution();
    fails(stepper.step(), &["load at t = 0.3", "not finite"]);
    assert_eq!(
        (stepper.time(), stepper.solution().values()),
        (0.2, before.values())
    );
    stepper.advance_to(0.25)?;
    fails(stepper.advance_to(0.1), &["not before"]);
    fails(stepper.velocity(), &["second-order"]);
    Ok(())
}

#[test]
fn misuse_is_refused() -> Result<()> {
    let space = line(4, 1)?;
    let (zero, free) = (space.zero(), Constraints::new(&space));
    let first = || Transient::first_order(&mass(1.0), &free);
    let second = || Transient::second_order(&mass(1.0), &free);
    for step in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        fails(
            first()?.start(Method::bdf2(), &zero, step),
            &["the step", "positive"],
        );
    }
    for (problem, method, words) in [
        (first()?, Method::theta(1.5), "theta is 1.5"),
        (first()?, Method::adaptive(1e-6, 0.0), "absolute tolerance"),
        (
            first()?,
            Method::central_difference(),
            "need a second-order",
        ),
        (first()?.max_step(f64::NAN), Method::bdf2(), "longest step"),
        (second()?, Method::bdf2(), "needs a first-order"),
        (second()?, Method::newmark(0.25, 0.4), "gamma"),
        (second()?, Method::generalised_alpha(-1.0), "radius"),
    ] {
        fails(problem.start(method, &zero, 0.1), &[words]);
    }
    fails(first()?.damping(&mass(1.0)), &["second_order"]);
    fails(
        first()?.residual(&cubic())?.residual(&cubic()),
        &["their sum"],
    );
    fails(
        first()?.start(Method::bdf2(), &line(4, 2)?.zero(), 0.1),
        &["initial function"],
    );
    let moved = first()?.constraints_at(|_| held(&space));
    fails(
        moved.start(Method::bdf2(), &zero, 0.1),
        &["prescribed value at t = 0"],
    );
    let floating = Transient::first_order(&mass(0.0), &free)?.stiffness(&laplace())?;
    fails(
        floating.start(Method::bdf2(), &zero, 0.1)?.step(),
        &["singular"],
    );
    Ok(())
}

#[test]
fn a_problem_without_free_unknowns_follows_its_values() -> Result<()> {
    let space = line(1, 1)?;
    let ends = |t| Ok(Constraints::new(&space).fix(space.mesh().boundary(), t * t)?);
    let mut stepper = Transient::second_order(&mass(1.0), &ends(0.0)?)?
        .constraints_at(ends)
        .start(Method::generalised_alpha(0.5), &space.zero(), 0.1)?;
    stepper.advance_to(1.0)?;
    close(stepper.acceleration()?.at([0.5])?, 2.0);
    Ok(())
}
