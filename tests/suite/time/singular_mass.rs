//! Unknowns without mass: a pressure, and the water under a surface.

use super::*;
use crate::common::*;
use weakform::forms::{facet_mass, facet_source, stokes, vector_source};

/// Low enough for the steps to resolve every mode, so that the orders are the asymptotic ones.
const VISCOSITY: f64 = 0.01;

#[bilinear_form]
fn inertia((u, _p): (Vector, Scalar), (v, _q): (Vector, Scalar), w: Point) -> f64 {
    dot(u, v)
}

/// u = (y², x²) sin(t + 1) and p = x cos t, which Taylor–Hood elements hold, as flow or as a solid.
/// Returns the largest errors of u, of p, and of p in the second half of the time.
fn incompressible(order: usize, method: Method, step: f64) -> Result<[f64; 3]> {
    let mesh = square(2);
    let velocity = Space::vector(&mesh, Lagrange(2))?;
    let space = Space::mixed((&velocity, &Space::scalar(&mesh, Lagrange(1))?))?;
    let field = |size: f64| move |[x, y]: [f64; 2]| [size * y * y, size * x * x];
    let walls = |t: f64| {
        let walls =
            Constraints::new(&space).fix_part::<0>(mesh.boundary(), field((t + 1.0).sin()))?;
        Ok(walls.fix_part::<1>([0.0, 0.0], 0.0)?)
    };
    let load = |t: f64| -> LinearForm<2, (Vector, Scalar), Point> {
        let (sin, cos) = (t + 1.0).sin_cos();
        let rate = field(if order == 1 { cos } else { -sin });
        let f = move |x: [f64; 2]| {
            [
                rate(x)[0] - 2.0 * VISCOSITY * sin + t.cos(),
                rate(x)[1] - 2.0 * VISCOSITY * sin,
            ]
        };
        vector_source(f).degree(4).in_part::<0>()
    };
    // The pressure is not known at the start.
    let state = |size| space.interpolate(|x| (field(size)(x), 0.0));
    let problem = match order {
        1 => Transient::first_order(&inertia(), &walls(0.0)?)?,
        _ => Transient::second_order(&inertia(), &walls(0.0)?)?
            .initial_velocity(&state(1.0_f64.cos())?)?,
    };
    let problem = problem.stiffness(&stokes(VISCOSITY))?.load_at(load);
    let mut stepper =
        (problem.constraints_at(walls)).start(method, &state(1.0_f64.sin())?, step)?;
    let mut worst = [0.0_f64; 3];
    while let Some(report) = stepper.step_towards(1.0)? {
        let ((u, p), t) = (stepper.solution().split(), report.time);
        worst[0] = worst[0].max(u.l2_error(field((t + 1.0).sin()))?);
        let error = p.l2_error(|[x, _]: [f64; 2]| x * t.cos())?;
        worst[1] = worst[1].max(error);
        if t > 0.49 {
            worst[2] = worst[2].max(error);
        }
    }
    Ok(worst)
}

#[test]
fn a_pressure_converges_at_full_order_from_the_first_step() -> Result<()> {
    for (method, rate) in [
        (Method::backward_euler(), 1.0),
        (Method::crank_nicolson(), 2.0),
        (Method::bdf2(), 2.0),
    ] {
        assert_order(method, rate, 40, |step| incompressible(1, method, step));
    }
    let [u, p, _] = incompressible(1, Method::adaptive(1e-8, 1e-8), 0.1)?;
    assert!(u < 1e-7 && p < 1e-3, "{u:e}, {p:e}");
    fails(incompressible(1, Method::theta(0.0), 0.1), &["no mass"]);
    Ok(())
}

/// From exact initial values, generalised-alpha gives a multiplier an error of first order that
/// dies out in a few steps (Arnold, Brüls and Cardona, Numer. Math. 129, 2015).
#[test]
fn the_pressure_in_a_solid_converges_at_full_order_after_the_start() {
    let method = Method::generalised_alpha(0.5);
    assert_order(method, 2.0, 40, |step| {
        incompressible(2, method, step).map(|[u, _, late]| [u, late])
    });
}

/// Held at the bottom, the column is a spring: φ = y s(t) with s″ + s = 2.
#[test]
fn a_surface_oscillates_over_a_bulk_that_starts_out_of_balance() -> Result<()> {
    let mesh = square(2);
    let (space, top) = (Space::scalar(&mesh, Lagrange(3))?, mesh.facets("top")?);
    let fixed = Constraints::new(&space).fix(mesh.facets("bottom")?, 0.0)?;
    let initial = space.interpolate(|[_, y]| y * y * y)?;
    for method in [
        Method::average_acceleration(),
        Method::generalised_alpha(0.7),
    ] {
        assert_order(method, 2.0, 20, |step| {
            let mut stepper = Transient::second_order(&facet_mass(1.0).on(&top), &fixed)?
                .stiffness(&laplace())?
                .load(&facet_source(2.0).on(&top))?
                .start(method, &initial, step)?;
            close(stepper.solution().at([0.3, 0.4])?, 0.4);
            close(stepper.acceleration()?.at([0.3, 1.0])?, 1.0);
            stepper.advance_to(1.0)?;
            let (sin, cos) = 1.0_f64.sin_cos();
            Ok([
                stepper
                    .solution()
                    .l2_error(|[_, y]: [f64; 2]| y * (2.0 - cos))?,
                stepper.velocity()?.l2_error(|[_, y]: [f64; 2]| y * sin)?,
            ])
        });
    }
    Ok(())
}

#[test]
fn first_order_methods_need_no_initial_values_for_the_bulk() -> Result<()> {
    // φ = y s(t) with s′ + s = 0.
    let mesh = square(2);
    let space = Space::scalar(&mesh, Lagrange(3))?;
    let fixed = Constraints::new(&space).fix(mesh.facets("bottom")?, 0.0)?;
    let (surface, initial) = (
        facet_mass(1.0).on(mesh.facets("top")?),
        space.interpolate(|[_, y]| y * y * y)?,
    );
    for (method, tolerance) in [
        (Method::crank_nicolson(), 1e-5),
        (Method::bdf2(), 1e-4),
        (Method::adaptive(1e-8, 1e-8), 1e-6),
    ] {
        let problem = Transient::first_order(&surface, &fixed)?.stiffness(&laplace())?;
        let mut stepper = problem.start(method, &initial, 0.01)?;
        stepper.advance_to(1.0)?;
        within(
            stepper.solution().at([0.3, 0.5])?,
            0.5 * (-1.0_f64).exp(),
            tolerance,
        );
    }
    Ok(())
}
