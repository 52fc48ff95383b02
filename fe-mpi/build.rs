//! Finds PETSc, and reads the declarations that `src/petsc` uses from its headers.

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let petsc = pkg_config::Config::new()
        .atleast_version("3.18")
        .probe("PETSc");
    let petsc = petsc.map_err(|error| {
        eprintln!("{error}");
        "PETSc 3.18 or later was not found. On Debian install libpetsc-real-dev; elsewhere add \
         $PETSC_DIR/$PETSC_ARCH/lib/pkgconfig to PKG_CONFIG_PATH"
    })?;
    let mpi = build_probe_mpi::probe().map_err(|errors| format!("no MPI was found: {errors:?}"))?;
    let includes = petsc.include_paths.iter().chain(&mpi.include_paths);
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    bindgen::builder()
        .header_contents("petsc.h", "#include <petscsnes.h>")
        .clang_args(includes.map(|path| format!("-I{}", path.display())))
        .allowlist_function("(Petsc|Vec|Mat|IS|KSP|PC|SNES).*")
        .allowlist_var("PetscTrFree")
        .allowlist_type("Petsc(Int|Scalar|Real)")
        .blocklist_type("MPI_Comm")
        .prepend_enum_name(false)
        .generate_comments(false)
        .layout_tests(false)
        .generate()?
        .write_to_file(out.join("petsc.rs"))?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
