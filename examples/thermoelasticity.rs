//! A steel tube, bonded inside an aluminium one, is heated from within. In plane strain, with the
//! temperature T above that of no stress, and β = (3λ + 2μ) α:
//!
//! ```text
//! div k∇T = 0,                                 so   ∫ k ∇T·∇q = 0
//! div σ = 0,  σ = (λ div u − βT) I + 2μ ε(u),  so   ∫ λ div u div v + 2μ ε(u):ε(v) = ∫ βT div v
//! ```
//!
//! T is 100 K at r = a and 20 K at r = c, both free of traction. The quarter's cuts are insulated
//! and slide. The references are Lamé's solution in each tube, with the interface at r = b:
//! T = T(b) + s ln(r/b) and u = A r + B/r + m r ln(r/b), where m = βs / (2λ + 4μ).

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::forms::{Isotropic, diffusion, elasticity};
use weakform::prelude::*;

const RADII: [f64; 3] = [0.02, 0.03, 0.05];
const HOT: f64 = 100.0;
const COLD: f64 = 20.0;

#[linear_form]
fn expansion(v: Vector, w: Point, t: Scalar, beta: Scalar) -> f64 {
    beta * t * div(v)
}

#[functional(dim = 2)]
fn hoop(w: Point, u: Vector, t: Scalar, lambda: Scalar, mu: Scalar, beta: Scalar) -> f64 {
    let e = vector![-w.x[1], w.x[0]] / norm(w.x);
    lambda * div(u) + 2.0 * mu * dot(e, grad(u) * e) - beta * t
}

/// The exact T and u at the interface, and the hoop stress on each side of it.
fn exact(k: [f64; 2], lambda: [f64; 2], mu: [f64; 2], beta: [f64; 2]) -> (f64, f64, [f64; 2]) {
    let [a, b, c] = RADII;
    let flow = (HOT - COLD) / ((b / a).ln() / k[0] + (c / b).ln() / k[1]);
    let t = HOT - flow * (b / a).ln() / k[0];
    // σr and σθ at r in tube i, if u/r = e and σr = p at the interface.
    let stress = |i: usize, r: f64, e: f64, p: f64| {
        let (s, stiff, log) = (-flow / k[i], lambda[i] + 2.0 * mu[i], (r / b).ln());
        let m = beta[i] * s / (2.0 * stiff);
        let mean = (e + (p + beta[i] * t - lambda[i] * e) / stiff - m) / 2.0;
        let (even, odd) = (mean + m * log, (e - mean) * (b / r).powi(2));
        let shared = lambda[i] * (2.0 * even + m) - beta[i] * (t + s * log);
        [even - odd + m, even + odd].map(|strain| shared + 2.0 * mu[i] * strain)
    };
    // σr = 0 on the free faces makes two linear equations for e and p.
    let [f, g] = [(0, a), (1, c)].map(|(i, r)| {
        let radial = |e, p| stress(i, r, e, p)[0] - stress(i, r, 0.0, 0.0)[0];
        let rest = stress(i, r, 0.0, 0.0)[0];
        [radial(1.0, 0.0), radial(0.0, mu[0]) / mu[0], -rest]
    });
    let minor = |i: usize, j: usize| f[i] * g[j] - f[j] * g[i];
    let (e, p) = (minor(2, 1) / minor(0, 1), minor(0, 2) / minor(0, 1));
    (t, e * b, [0, 1].map(|i| stress(i, b, e, p)[1]))
}

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("compound_cylinder.msh")?;
    let names = ["steel", "aluminium"];
    let solids = [
        Isotropic::from_young_poisson(200e9, 0.3)?,
        Isotropic::from_young_poisson(70e9, 0.33)?,
    ];
    let (k, alpha) = ([50.0, 200.0], [12e-6, 23e-6]);
    let (lambda, mu) = (solids.map(|s| s.lambda()), solids.map(|s| s.mu()));
    let beta = [0, 1].map(|i| 3.0 * solids[i].bulk() * alpha[i]);
    let (exact_t, exact_u, exact_hoop) = exact(k, lambda, mu, beta);
    let by_tube = |values: [f64; 2]| ByRegion::groups(&mesh, names.into_iter().zip(values));
    let (lambda, mu, beta) = (by_tube(lambda)?, by_tube(mu)?, by_tube(beta)?);

    let faces = Constraints::new(&Space::scalar(&mesh, Lagrange(2))?)
        .fix(mesh.facets("inner")?, HOT)?
        .fix(mesh.facets("outer")?, COLD)?;
    let t = solve(&diffusion(&by_tube(k)?), &LinearForm::zero(), &faces)?;

    let cuts = Constraints::new(&Space::vector(&mesh, Lagrange(2))?)
        .slip(mesh.facets("left")?)?
        .slip(mesh.facets("bottom")?)?;
    let u = solve(&elasticity(&lambda, &mu), &expansion(&t, &beta), &cuts)?;
    let stress = hoop(&u, &t, &lambda, &mu, &beta);

    // Along the interface, T and u converge as h³ and the stress as h². On this mesh that makes
    // about 1e-5, 4e-5 and 1e-2 at worst, and the tolerances are two to three times as much.
    let x = [0.8 * RADII[1], 0.6 * RADII[1]];
    println!("at the interface");
    check("T", t.at(x)?, exact_t, Relative(3e-5))?;
    check("|u|", u.at(x)?.norm(), exact_u, Relative(1e-4))?;
    for (name, exact) in names.into_iter().zip(exact_hoop) {
        // The stress jumps here, so the probe is told which side to take.
        let probe = Probe::at(&mesh, &[x])?.extrapolate(1e-6)?;
        let value = probe.within(&mesh.cells(name)?)?.values(&stress)?[0];
        check(&format!("σθ in {name}"), value, exact, Relative(2e-2))?;
    }

    let smooth = (1e-6 * stress).smooth(&mesh, 2)?;
    let plot = smooth.plot().title("Hoop stress in steel and aluminium");
    plot.label("MPa").write(picture("thermoelasticity.png")?)?;
    Ok(())
}
