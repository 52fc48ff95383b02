//! Starts copies of itself, and the examples, under `mpirun` on this machine.
//!
//! With the variable `FE_MPI_CASE` it is one rank of such a run.

mod against_serial;
mod failures;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const CASE: &str = "FE_MPI_CASE";

/// A run that takes this many seconds is taken to hang.
const PATIENCE: &str = "300";

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/data")
        .join(name)
}

fn scratch() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ranks");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn mpirun(ranks: usize, program: &Path) -> Command {
    let mut command = Command::new("mpirun");
    command.args([
        "--timeout",
        PATIENCE,
        "--oversubscribe",
        "-n",
        &ranks.to_string(),
    ]);
    command.arg(program).current_dir(scratch()).envs([
        // Shared memory for data, and loopback for the launcher.
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_osc", "sm,pt2pt"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
        // Containers run as root.
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OPENBLAS_NUM_THREADS", "1"),
    ]);
    command
}

fn case(ranks: usize, name: &str) -> Output {
    println!("{name} on {ranks} rank(s)");
    let mut command = mpirun(ranks, &std::env::current_exe().unwrap());
    command.env(CASE, name).output().unwrap()
}

/// An example of this crate, which `cargo test` has built.
fn example(name: &str) -> PathBuf {
    let deps = std::env::current_exe().unwrap();
    deps.parent().unwrap().with_file_name("examples").join(name)
}

#[track_caller]
fn succeeds(output: Output) -> String {
    let [out, error] = [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
    assert!(output.status.success(), "{out}\n{error}");
    out
}

#[track_caller]
fn fails_once_with(output: Output, words: &str) {
    let error = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{error}");
    assert_eq!(error.matches(words).count(), 1, "{error}");
}

fn poisson_prints_the_serial_lines() {
    use weakform::forms::{laplace, source};
    use weakform::prelude::*;
    let file = data("meshes/cylinder_tet10_v41.msh");
    let mesh: Mesh<3> = read_mesh(&file).unwrap();
    let space = Space::scalar(&mesh, Lagrange(3)).unwrap();
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0).unwrap();
    let integral = solve(&laplace(), &source(1.0), &fixed)
        .unwrap()
        .integral()
        .unwrap();
    let solvers: [&[&str]; 4] = [
        &[],
        &["-pc_type", "hypre"],
        &["-pc_type", "cholesky"],
        &["-ksp_type", "cg"],
    ];
    for (ranks, options) in (1..).zip(solvers) {
        let mut command = mpirun(ranks, &example("poisson_mpi"));
        let out = succeeds(command.arg(&file).arg("3").args(options).output().unwrap());
        let [dofs, found] = out.lines().collect::<Vec<_>>()[..] else {
            panic!("{out}")
        };
        assert_eq!(dofs, format!("dofs: {}", space.len()));
        let found: f64 = found.strip_prefix("integral: ").unwrap().parse().unwrap();
        assert!(
            (found - integral).abs() < 1e-10 * integral,
            "{found} is not {integral}"
        );
    }
    let poisson = |arguments: &[&str]| {
        mpirun(3, &example("poisson_mpi"))
            .args(arguments)
            .output()
            .unwrap()
    };
    fails_once_with(poisson(&["nowhere.msh"]), "nowhere.msh");
    fails_once_with(poisson(&["-pc_type", "magic"]), "magic");
    fails_once_with(
        poisson(&["-pc_type", "none", "-ksp_max_it", "2"]),
        "DIVERGED_ITS",
    );
}

fn main() {
    match std::env::var(CASE).as_deref() {
        Ok("against serial") => fe_mpi::run(against_serial::all),
        Ok(name) => fe_mpi::run(|| failures::run(name)),
        Err(_) => {}
    }
    for ranks in 1..=4 {
        succeeds(case(ranks, "against serial"));
        succeeds(mpirun(ranks, &example("elasticity_mpi")).output().unwrap());
    }
    poisson_prints_the_serial_lines();
    succeeds(case(3, "refusals"));
    fails_once_with(case(3, "error"), "on rank 1: out of coffee");
    fails_once_with(case(3, "panic"), "out of coffee");
    let outside = fe_mpi::read_any_mesh("any.msh").unwrap_err();
    assert!(matches!(outside, fe_mpi::Error::NotRunning));
}
