//! Times the assembly of one matrix, or a whole solve: `cargo bench --bench cases -- CASE MESH`.
//!
//! Prints one line of JSON:
//!
//! | Key | Meaning |
//! |---|---|
//! | `first` | seconds from arrays of points and cells to a matrix: mesh, numbering, pattern, assembly |
//! | `again` | seconds to integrate every cell anew into that matrix; the least of five |
//! | `dofs` | rows of the matrix |
//! | `check` | z'Az, with z the interpolant of a fixed polynomial; for a vector b'z |
//! | `memory` | bytes by which the resident memory grew during `first`, at its peak; on Linux |
//!
//! `--avx2` keeps to those instructions, and `--copies N` takes the mesh N times.
//!
//! The `solve-` cases fix the side x = 0, load the body, and solve with the default solver to a
//! residual of 1e-8. There `first` runs from the arrays to the solution, `again` is the solver's
//! share of that, and `check` is b'u.
//!
//! The method and the results are in `docs/performance.md` and `docs/solvers.md`.

#[path = "../common/memory.rs"]
mod memory;
mod run;

use std::process::ExitCode;
use std::time::Instant;

use run::{Outcome, Request, Run};
use weakform::forms::{source, vector_source};
use weakform::prelude::*;

const MU: f64 = 1.0;
const LAMBDA: f64 = 2.0;

#[bilinear_form]
fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[bilinear_form]
fn diffusion(u: Scalar, v: Scalar, w: Point) -> f64 {
    (1.0 + w.x[0] * w.x[0] + w.x[1] * w.x[1]) * dot(grad(u), grad(v))
}

#[bilinear_form]
fn elasticity(u: Vector, v: Vector, w: Point, mu: f64, lambda: f64) -> f64 {
    2.0 * mu * inner(sym(grad(u)), sym(grad(v))) + lambda * div(u) * div(v)
}

#[energy_form]
fn neo_hooke(u: Vector, w: Point, mu: f64, lambda: f64) -> f64 {
    let f = identity() + grad(u);
    let log_j = det(f).ln();
    0.5 * mu * (inner(f, f) - 3.0) - mu * log_j + 0.5 * lambda * log_j * log_j
}

#[bilinear_form]
fn conduction(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    (1.0 + k) * dot(grad(u), grad(v))
}

#[bilinear_form]
fn penalty(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    let flux = dot(avg(grad(u)), w.n) * jump(v) + jump(u) * dot(avg(grad(v)), w.n);
    10.0 * jump(u) * jump(v) + avg(u) * avg(v) - flux
}

#[linear_form]
fn wave(v: Scalar, w: Point) -> f64 {
    (3.0 * w.x[0]).sin() * v
}

#[linear_form]
fn outflow(v: Scalar, w: FacetPoint) -> f64 {
    dot(w.x, w.n) * v
}

#[functional]
fn energy(w: Point, z: Scalar) -> f64 {
    dot(grad(z), grad(z))
}

type Case = fn(&Request) -> Outcome;

/// The quadrature degrees are those that the other libraries are given.
const CASES: [(&str, Case); 15] = [
    ("laplace-p1-tri", |r| {
        scalar::<2, _>(r, Lagrange(1), laplace().degree(0))
    }),
    ("diffusion-p3-tri", |r| {
        scalar::<2, _>(r, Lagrange(3), diffusion().degree(6))
    }),
    ("laplace-p1-tet", |r| {
        scalar::<3, _>(r, Lagrange(1), laplace().degree(0))
    }),
    ("laplace-p2-tet", |r| {
        scalar::<3, _>(r, Lagrange(2), laplace().degree(2))
    }),
    ("laplace-q2-hex", |r| {
        scalar::<3, _>(r, Lagrange(2), laplace().degree(5))
    }),
    ("elasticity-p1-tet", |r| elastic(r, 1, 0)),
    ("elasticity-p2-tet", |r| elastic(r, 2, 2)),
    ("neohooke-p1-tet", hyperelastic),
    ("coefficient-p2-tet", with_coefficient),
    ("penalty-d1-tet", |r| {
        scalar::<3, _>(r, Discontinuous(1), penalty().degree(2))
    }),
    ("source-p2-tet", |r| load(r, wave().degree(4))),
    ("outflow-p2-tet", |r| load(r, outflow().degree(3))),
    ("energy-p2-tet", integral),
    ("solve-laplace-p2-tet", solve_laplace),
    ("solve-elasticity-p1-tet", solve_elasticity),
];

fn potential<const D: usize>(x: [f64; D]) -> f64 {
    x[0] * x[0] + x[0] * x[1]
}

fn displacement([x, y, z]: [f64; 3]) -> [f64; 3] {
    [0.1 * x * y, 0.1 * y * y, 0.1 * x * z]
}

fn scalar<const D: usize, W>(
    request: &Request,
    family: impl weakform::element::Family,
    form: BilinearForm<D, Scalar, Scalar, W>,
) -> Outcome {
    let (run, mesh) = request.start::<D>()?;
    let space = Space::scalar(&mesh, family)?;
    let mut assembler = run.assembler(&space);
    let cost = run.time(|| assembler.assemble(&form).map(drop))?;
    let z = space.interpolate(potential)?;
    cost.print_matrix(assembler.assemble(&form)?, z.values())
}

fn elastic(request: &Request, degree: usize, quadrature: usize) -> Outcome {
    let form = elasticity::<3>(MU, LAMBDA).degree(quadrature);
    let (run, mesh) = request.start()?;
    let space = Space::vector(&mesh, Lagrange(degree))?;
    let mut assembler = run.assembler(&space);
    let cost = run.time(|| assembler.assemble(&form).map(drop))?;
    let z = space.interpolate(displacement)?;
    cost.print_matrix(assembler.assemble(&form)?, z.values())
}

fn hyperelastic(request: &Request) -> Outcome {
    let form = neo_hooke::<3>(MU, LAMBDA).degree(0);
    let (run, mesh) = request.start()?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    let z = space.interpolate(displacement)?;
    let mut assembler = run.assembler(&space);
    let cost = run.time(|| assembler.tangent(&form, &z).map(drop))?;
    cost.print_matrix(assembler.tangent(&form, &z)?, z.values())
}

/// The start of the cases on a quadratic function.
fn quadratic(request: &Request) -> Outcome<(Run, Function<3>)> {
    let (run, mesh) = request.start()?;
    Ok((
        run,
        Space::scalar(&mesh, Lagrange(2))?.interpolate(potential)?,
    ))
}

fn with_coefficient(request: &Request) -> Outcome {
    let (run, z) = quadratic(request)?;
    let (form, mut assembler) = (conduction(&z).degree(4), run.assembler(z.space()));
    let cost = run.time(|| assembler.assemble(&form).map(drop))?;
    cost.print_matrix(assembler.assemble(&form)?, z.values())
}

fn load<W>(request: &Request, form: LinearForm<3, Scalar, W>) -> Outcome {
    let (run, z) = quadratic(request)?;
    let assembler = run.assembler(z.space());
    let cost = run.time(|| assembler.vector(&form))?;
    cost.print_vector(&assembler.vector(&form)?, z.values())
}

fn integral(request: &Request) -> Outcome {
    let (run, z) = quadratic(request)?;
    let (functional, mesh) = (energy(&z).degree(2), z.space().mesh());
    let cost = run.time(|| functional.integrate(mesh))?;
    cost.print(z.space().len(), functional.integrate(mesh)?)
}

fn solve_laplace(request: &Request) -> Outcome {
    let (run, mesh) = request.start::<3>()?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, 0.0)?;
    let system = (laplace().assemble(&space)?, source(1.0).assemble(&space)?);
    solve_system(&run, system, &fixed)
}

fn solve_elasticity(request: &Request) -> Outcome {
    let (run, mesh) = request.start::<3>()?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, [0.0; 3])?;
    let matrix = elasticity(MU, LAMBDA).assemble(&space)?;
    let load = vector_source([0.0, 0.0, -1.0]).assemble(&space)?;
    solve_system(&run, (matrix, load), &fixed)
}

/// The steps of `solve`, with a clock around the solver.
fn solve_system<K>(
    run: &Run,
    (matrix, load): (CsrMatrix, Vec<f64>),
    fixed: &Constraints<3, K>,
) -> Outcome {
    let (reduced, rhs) = fixed.reduce(&matrix, &load)?;
    drop(matrix);
    let solving = Instant::now();
    let solution =
        (Auto.tolerance(1e-8)).solve_with(&reduced, &rhs, &weakform::structure(fixed))?;
    let again = solving.elapsed().as_secs_f64();
    let u = fixed.expand(&solution.x)?;
    run.stop(again).print_vector(&load, u.values())
}

fn run() -> Outcome {
    let (mut instructions, mut copies, mut words) = (InstructionSet::best(), 1, Vec::new());
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match &*argument {
            // Cargo adds this.
            "--bench" => {}
            "--avx2" if InstructionSet::Avx2.is_available() => instructions = InstructionSet::Avx2,
            "--avx2" => return Err("this processor has no AVX2".into()),
            "--copies" => copies = arguments.next().unwrap_or_default().parse()?,
            _ => words.push(argument),
        }
    }
    if let [name, file] = &words[..]
        && let Some((_, case)) = CASES.iter().find(|(known, _)| known == name)
    {
        return case(&Request {
            file: file.clone(),
            instructions,
            copies,
        });
    }
    let names = CASES.map(|(name, _)| name).join(", ");
    Err(format!("usage: cargo bench --bench cases -- CASE MESH\nCASE is one of {names}").into())
}

fn main() -> ExitCode {
    // `cargo test --all-targets` runs benchmarks without arguments, to see that they start.
    if std::env::args().len() == 1 {
        return ExitCode::SUCCESS;
    }
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
