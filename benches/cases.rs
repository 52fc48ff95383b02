//! Times the assembly of one matrix, or a whole solve: `cargo bench --bench cases -- CASE MESH`.
//!
//! Prints one line of JSON:
//!
//! | Key | Meaning |
//! |---|---|
//! | `first` | seconds from arrays of points and cells to a matrix: mesh, numbering, pattern, assembly |
//! | `again` | seconds to integrate every cell anew into that matrix; the least of five |
//! | `dofs` | rows of the matrix |
//! | `check` | z'Az, with z the interpolant of a fixed polynomial |
//!
//! The `solve-` cases fix the side x = 0, load the body, and solve with the default solver to a
//! residual of 1e-8. There `first` runs from the arrays to the solution, `again` is the solver's
//! share of that, and `check` is b'u.
//!
//! The method and the results are in `docs/performance.md` and `docs/solvers.md`.

use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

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

type Outcome = Result<(), Box<dyn Error>>;

/// Runs a case on a mesh file.
type Case = fn(&str) -> Outcome;

/// The quadrature degrees are those that the other libraries are given.
const CASES: [(&str, Case); 10] = [
    ("laplace-p1-tri", |file| {
        scalar::<2>(file, 1, laplace().degree(0))
    }),
    ("diffusion-p3-tri", |file| {
        scalar::<2>(file, 3, diffusion().degree(6))
    }),
    ("laplace-p1-tet", |file| {
        scalar::<3>(file, 1, laplace().degree(0))
    }),
    ("laplace-p2-tet", |file| {
        scalar::<3>(file, 2, laplace().degree(2))
    }),
    ("laplace-q2-hex", |file| {
        scalar::<3>(file, 2, laplace().degree(5))
    }),
    ("elasticity-p1-tet", |file| elastic(file, 1, 0)),
    ("elasticity-p2-tet", |file| elastic(file, 2, 2)),
    ("neohooke-p1-tet", hyperelastic),
    ("solve-laplace-p2-tet", solve_laplace),
    ("solve-elasticity-p1-tet", solve_elasticity),
];

fn scalar<const D: usize>(
    file: &str,
    degree: usize,
    form: BilinearForm<D, Scalar, Scalar, Point>,
) -> Outcome {
    let arrays = Arrays::<D>::read(file)?;
    let start = Instant::now();
    let space = Space::scalar(&arrays.mesh()?, Lagrange(degree))?;
    let mut assembler = Assembler::new(&space);
    let times = time(start, || assembler.assemble(&form).map(drop))?;
    let z = space.interpolate(|x: [f64; D]| x[0] * x[0] + x[0] * x[1])?;
    report(times, assembler.assemble(&form)?, z.values())
}

fn displacement([x, y, z]: [f64; 3]) -> [f64; 3] {
    [0.1 * x * y, 0.1 * y * y, 0.1 * x * z]
}

fn elastic(file: &str, degree: usize, quadrature: usize) -> Outcome {
    let (arrays, form) = (
        Arrays::<3>::read(file)?,
        elasticity::<3>(MU, LAMBDA).degree(quadrature),
    );
    let start = Instant::now();
    let space = Space::vector(&arrays.mesh()?, Lagrange(degree))?;
    let mut assembler = Assembler::new(&space);
    let times = time(start, || assembler.assemble(&form).map(drop))?;
    let z = space.interpolate(displacement)?;
    report(times, assembler.assemble(&form)?, z.values())
}

fn hyperelastic(file: &str) -> Outcome {
    let (arrays, form) = (
        Arrays::<3>::read(file)?,
        neo_hooke::<3>(MU, LAMBDA).degree(0),
    );
    let start = Instant::now();
    let space = Space::vector(&arrays.mesh()?, Lagrange(1))?;
    let z = space.interpolate(displacement)?;
    let mut assembler = Assembler::new(&space);
    let times = time(start, || assembler.tangent(&form, &z).map(drop))?;
    report(times, assembler.tangent(&form, &z)?, z.values())
}

fn solve_laplace(file: &str) -> Outcome {
    let arrays = Arrays::<3>::read(file)?;
    let start = Instant::now();
    let mesh = arrays.mesh()?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, 0.0)?;
    let system = (laplace().assemble(&space)?, source(1.0).assemble(&space)?);
    solve_system(start, system, &fixed)
}

fn solve_elasticity(file: &str) -> Outcome {
    let arrays = Arrays::<3>::read(file)?;
    let start = Instant::now();
    let mesh = arrays.mesh()?;
    let space = Space::vector(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, [0.0; 3])?;
    let matrix = elasticity(MU, LAMBDA).assemble(&space)?;
    let load = vector_source([0.0, 0.0, -1.0]).assemble(&space)?;
    solve_system(start, (matrix, load), &fixed)
}

/// The steps of `solve`, with a clock around the solver.
fn solve_system<K>(
    start: Instant,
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
    let times = [start.elapsed().as_secs_f64(), again];
    print_line(
        times,
        load.len(),
        load.iter().zip(u.values()).map(|(b, u)| b * u).sum(),
    )
}

/// A mesh of one type of cell, in the file's own order.
struct Arrays<const D: usize> {
    points: Vec<[f64; D]>,
    cell_type: CellType,
    nodes: Vec<usize>,
}

impl<const D: usize> Arrays<D> {
    fn read(file: &str) -> Result<Self, Box<dyn Error>> {
        let mesh: Mesh<D> = read_mesh(file)?;
        let (cells, cell_type) = (0..mesh.cell_count(), mesh.cell_type(0));
        if cells.clone().any(|cell| mesh.cell_type(cell) != cell_type) {
            return Err(format!("{file} has several types of cell; the cases need one").into());
        }
        Ok(Self {
            points: (0..mesh.node_count())
                .map(|node| mesh.point(node))
                .collect(),
            cell_type,
            nodes: cells
                .flat_map(|cell| mesh.cell_nodes(cell))
                .map(|&n| n as usize)
                .collect(),
        })
    }

    fn mesh(&self) -> weakform::Result<Mesh<D>> {
        Ok(Mesh::new(&self.points, self.cell_type, &self.nodes)?)
    }
}

/// The seconds from `start` to the end of the first assembly, and those of the best of five more.
fn time<E>(start: Instant, mut assemble: impl FnMut() -> Result<(), E>) -> Result<[f64; 2], E> {
    assemble()?;
    let (first, mut again) = (start.elapsed().as_secs_f64(), f64::INFINITY);
    for _ in 0..5 {
        let start = Instant::now();
        assemble()?;
        again = again.min(start.elapsed().as_secs_f64());
    }
    Ok([first, again])
}

fn report(times: [f64; 2], matrix: &CsrMatrix, z: &[f64]) -> Outcome {
    let rows = matrix.outer_iterator().zip(z);
    let check: f64 = rows
        .map(|(row, z_i)| z_i * row.iter().map(|(j, a)| a * z[j]).sum::<f64>())
        .sum();
    print_line(times, matrix.rows(), check)
}

fn print_line([first, again]: [f64; 2], dofs: usize, check: f64) -> Outcome {
    println!(r#"{{"first": {first}, "again": {again}, "dofs": {dofs}, "check": {check}}}"#);
    Ok(())
}

fn run() -> Outcome {
    // Cargo adds `--bench`.
    let arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|a| a != "--bench")
        .collect();
    if let [name, file] = &arguments[..]
        && let Some((_, case)) = CASES.iter().find(|(known, _)| known == name)
    {
        return case(file);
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
