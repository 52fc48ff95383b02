//! What the examples share: their meshes, a folder for pictures, and the comparison with
//! reference values.

#![allow(dead_code, reason = "no example uses all of it")]

use std::path::{Path, PathBuf};
use weakform::prelude::*;

/// How far a value may lie from its reference.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Relative(f64),
    Absolute(f64),
}

/// Reads a mesh of `tests/data/reference`.
pub fn reference_mesh<const D: usize>(name: &str) -> weakform::Result<Mesh<D>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/reference");
    Ok(read_mesh(folder.join(name))?)
}

/// A place for a picture in `target/pictures`, which it prints.
pub fn picture(name: &str) -> weakform::Result<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/pictures");
    std::fs::create_dir_all(&folder)?;
    println!("drawing target/pictures/{name}");
    Ok(folder.join(name))
}

/// Prints a value beside its reference, and fails if they are too far apart.
pub fn check(name: &str, value: f64, reference: f64, tolerance: Tolerance) -> weakform::Result<()> {
    println!("  {name:<16} {value:>17.9e}   (reference {reference:.9e})");
    let allowed = match tolerance {
        Tolerance::Relative(fraction) => fraction * reference.abs(),
        Tolerance::Absolute(distance) => distance,
    };
    // A NaN fails this comparison.
    if (value - reference).abs() <= allowed {
        return Ok(());
    }
    let message = format!("{name} is {value:?}, but should be {reference:?} ± {allowed:.1e}");
    Err(weakform::Error::other(message))
}
