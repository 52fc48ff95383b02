//! A bar of one linear element vibrates, fixed on the left and with Rayleigh's damping.
//!
//! ```text
//! M u″ + C u′ + K u = 0,   C = 0.04 ω M + (0.0008 / ω) K,   ω² = 3 E / (ρ L²)
//! ```
//!
//! Newmark's method takes 20 steps in a period, from u = 1 at the free end. The first run is a
//! release from rest, whose initial acceleration −ω² the stepper finds. The second repeats the
//! damping example of GetFEM, which starts from u′ = 1 and u″ = 0, against the equation. The
//! reference values are those of GetFEM and of the scalar recurrence.

mod common;

use common::{Tolerance::Relative, check, picture};
use std::f64::consts::TAU;
use weakform::forms::{diffusion, mass};
use weakform::prelude::*;

const LENGTH: f64 = 1000.0;
const YOUNG: f64 = 1e5;
const DENSITY: f64 = 8.9e-9;

fn main() -> weakform::Result<()> {
    let mesh = Mesh::interval(0.0, LENGTH, 1)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.facets("left")?, 0.0)?;
    let stretched = space.interpolate(|[x]| x / LENGTH)?;

    let omega = (3.0 * YOUNG / DENSITY).sqrt() / LENGTH;
    let (m, k) = (mass(DENSITY), diffusion(YOUNG));
    let c = 0.04 * omega * &m + 0.0008 / omega * &k;
    let truss = || {
        Transient::second_order(&m, &fixed)?
            .stiffness(&k)?
            .damping(&c)
    };
    let pushed = truss()?
        .initial_velocity(&stretched)?
        .initial_acceleration(&space.zero())?;

    #[rustfmt::skip]
    let cases = [
        ("released from rest", truss()?, -omega * omega,
         [0.9521396156, -0.9385509611, 0.8802780651, 0.7727736725, -0.3169249985]),
        ("u′ = 1, u″ = 0", pushed, 0.0,
         [0.9761224556, -0.9120260005, 0.8518438388, 0.7415283631, -0.3942461187]),
    ];
    let step = TAU / (20.0 * omega);
    let mut chart = Chart::new()
        .title("A damped bar")
        .labels("periods", "u at the free end");
    for (name, problem, acceleration, references) in cases {
        println!("{name}");
        let mut stepper = problem.start(Method::newmark(0.25, 0.5), &stretched, step)?;
        let initial = stepper.acceleration()?.at([LENGTH])?;
        check("u″ at the start", initial, acceleration, Relative(1e-8))?;
        let mut tips = vec![stepper.solution().at([LENGTH])?];
        for _ in 0..74 {
            stepper.step()?;
            tips.push(stepper.solution().at([LENGTH])?);
        }
        for (steps, reference) in [1, 10, 20, 40, 74].into_iter().zip(references) {
            check(
                &format!("u at step {steps}"),
                tips[steps],
                reference,
                Relative(1e-8),
            )?;
        }
        let periods: Vec<_> = (0..tips.len()).map(|k| k as f64 / 20.0).collect();
        chart = chart.line(name, &periods, &tips);
    }
    Ok(chart.write(picture("damped_truss.png")?)?)
}
