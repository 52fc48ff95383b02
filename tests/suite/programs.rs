//! The examples that take arguments, run as a user runs them.

use crate::common::scratch;
use std::path::Path;
use std::process::{Command, Output};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs an example in `folder`, where it may write files. `cargo test` builds the examples, into a
/// folder beside that of this program; `cargo test --test suite` does not.
fn run(example: &str, folder: &Path, arguments: &[&str]) -> Output {
    std::fs::create_dir_all(folder).unwrap();
    let this = std::env::current_exe().unwrap();
    let program = this
        .ancestors()
        .nth(2)
        .unwrap()
        .join("examples")
        .join(example);
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output();
    output.expect("the example is not built; run `cargo build --examples` first")
}

fn printed(output: &Output, key: &str) -> f64 {
    let text = String::from_utf8_lossy(&output.stdout);
    let value = text.lines().find_map(|line| line.strip_prefix(key));
    value
        .unwrap_or_else(|| panic!("no `{key}` in {output:?}"))
        .parse()
        .unwrap()
}

#[test]
fn poisson_solves_and_reports_bad_input() {
    let folder = scratch("poisson");
    let _ = std::fs::remove_file(folder.join("poisson.vtu"));
    let _ = std::fs::remove_file(folder.join("poisson.png"));
    assert!(printed(&run("poisson", &folder, &[]), "integral: ") > 0.0);
    assert!(folder.join("poisson.vtu").exists());
    assert!(folder.join("poisson.png").exists());

    // GetFEM and scikit-fem agree on this value.
    let disk = format!("{ROOT}/tests/data/reference/disk_coarse.msh");
    let output = run("poisson", &folder, &[&disk, "2"]);
    assert!((printed(&output, "integral: ") / 0.3926960211 - 1.0).abs() < 1e-8);
    let nodes = weakform::io::read_mesh::<2>(&disk).unwrap().node_count();
    assert_eq!(printed(&output, "dofs: "), nodes as f64);

    for (arguments, cause) in [
        (&["absent.msh"][..], "absent.msh"),
        (&[&disk, "two"], "DEGREE"),
        (&[&disk, "0"], "degree 1"),
    ] {
        let output = run("poisson", &folder, arguments);
        assert_eq!(output.status.code(), Some(1));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}
