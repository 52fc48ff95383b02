//! Water sloshes in a tank 2 wide and 1 deep. Its velocity is ∇φ, and its surface rises by
//! η = −φ′/g, where a prime is a derivative in time.
//!
//! ```text
//! Δφ = 0,   φ″ + g ∂φ/∂y = 0 on top,   ∇φ·n = U(t) n_x on the walls
//!
//! (1/g) ∫_top φ″ v + ∫ ∇φ·∇v = U(t) ∫_walls n_x v
//! ```
//!
//! Only the surface has mass. The natural frequencies are compared with those of GetFEM and
//! scikit-fem on the same mesh; exactly, ω² = g k tanh k with k = mπ/2.
//!
//! The tank is then shaken from rest, for 20 oscillations at each of 300 periods. Both walls move
//! alike, so the response peaks at the modes of odd m only. The curve goes to `sloshing.csv`
//! and into a picture.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};
use weakform::forms::{facet_mass, laplace};
use weakform::prelude::*;

const G: f64 = 9.81;
const OSCILLATIONS: usize = 20;

/// The rule of average acceleration then moves a resonance by (2π/32)²/12 = 0.3%.
const STEPS_PER_PERIOD: usize = 32;

/// A build without optimisation takes a quarter of the periods.
const PERIODS: usize = if cfg!(debug_assertions) { 75 } else { 300 };

#[linear_form]
fn sway(v: Scalar, w: FacetPoint) -> f64 {
    w.n[0] * v
}

fn natural_frequencies() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("rect.msh")?;
    let surface = facet_mass(1.0 / G).on(mesh.facets("top")?);
    for (degree, references) in [
        (1, [3.766781162, 5.584623476, 6.918189279, 8.096926262]),
        (2, [3.759374312, 5.541211508, 6.799099671, 7.852752901]),
    ] {
        let free = Constraints::new(&Space::scalar(&mesh, Lagrange(degree))?);
        let spectrum = solve_eigen(&laplace(), &surface, &free, Eigen::smallest(5))?;
        // The first mode is a constant potential, which moves nothing.
        let frequencies = spectrum.angular_frequencies();
        println!("P{degree}");
        for (m, reference) in (1..).zip(references) {
            check(&format!("ω{m}"), frequencies[m], reference, Relative(1e-8))?;
        }
    }
    Ok(())
}

/// The highest wave at the left wall, when the tank moves by 1 − cos ωt.
fn highest_wave(space: &Space<2>, period: f64) -> weakform::Result<f64> {
    let surface = facet_mass(1.0 / G).on(space.mesh().facets("top")?);
    let (omega, step) = (TAU / period, period / STEPS_PER_PERIOD as f64);
    let mut stepper = Transient::second_order(&surface, &Constraints::new(space))?
        .stiffness(&laplace())?
        .scaled_load(&sway(), |t| omega * (omega * t).sin())?
        .start(Method::average_acceleration(), &space.zero(), step)?;
    let mut highest = 0.0_f64;
    for _ in 0..OSCILLATIONS * STEPS_PER_PERIOD {
        stepper.step()?;
        highest = highest.max(stepper.velocity()?.at([0.0, 1.0])?.abs() / G);
    }
    Ok(highest)
}

/// Periods from 2.2 down to 0.66, each with its highest wave.
fn response_curve() -> weakform::Result<Vec<(f64, f64)>> {
    let mesh = Mesh::rectangle([0.0, 0.0], [2.0, 1.0], [40, 20], CellType::Quadrilateral4)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let periods = (0..PERIODS).into_par_iter();
    periods
        .map(|i| 2.2 * 0.3_f64.powf(i as f64 / (PERIODS - 1) as f64))
        .map(|period| Ok((period, highest_wave(&space, period)?)))
        .collect()
}

/// The periods whose wave is the highest within 5%, the width of a resonance of 20 oscillations.
fn peaks(curve: &[(f64, f64)]) -> Vec<f64> {
    let is_peak = |&&(period, wave): &&(f64, f64)| {
        let mut near = curve
            .iter()
            .filter(|other| (other.0 / period - 1.0).abs() < 0.05);
        near.all(|other| other.1 <= wave)
    };
    let inner = &curve[1..curve.len() - 1];
    inner.iter().filter(is_peak).map(|peak| peak.0).collect()
}

fn main() -> weakform::Result<()> {
    natural_frequencies()?;

    let curve = response_curve()?;
    let lines = curve
        .iter()
        .map(|(period, wave)| format!("{period},{wave}\n"));
    let table: String = lines.collect();
    std::fs::write("sloshing.csv", format!("period,highest_wave\n{table}"))?;

    let (periods, waves): (Vec<_>, Vec<_>) = curve.iter().copied().unzip();
    let chart = Chart::new()
        .line("", &periods, &waves)
        .log_y()
        .title("The response of a shaken tank");
    chart
        .labels("period", "highest wave at the wall")
        .write(picture("sloshing.png")?)?;

    println!("peaks of the response at {PERIODS} periods");
    let peaks = peaks(&curve);
    check("their number", peaks.len() as f64, 3.0, Relative(0.0))?;
    for (m, period) in [1, 3, 5].into_iter().zip(peaks) {
        let k = f64::from(m) * PI / 2.0;
        let exact = (G * k * k.tanh()).sqrt();
        // The mesh, the steps and the spacing of the periods each account for up to 1%.
        check(&format!("ω{m}"), TAU / period, exact, Relative(0.02))?;
    }
    Ok(())
}
