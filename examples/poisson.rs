//! Poisson's equation −Δu = 1 with u = 0 on the whole boundary, on a Gmsh mesh of any dimension.
//! Its weak form is ∫ ∇u·∇v = ∫ v for all v that vanish on the boundary.
//!
//! `cargo run --release --example poisson -- [MESH] [DEGREE]` writes `poisson.vtu` and `poisson.png`.

use weakform::{Error, Result, prelude::*};

const PLATE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/meshes/plate.msh");

#[bilinear_form]
fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[linear_form]
fn source(v: Scalar, w: Point) -> f64 {
    v
}

fn poisson<const D: usize>(mesh: &Mesh<D>, degree: usize) -> Result<()> {
    let space = Space::scalar(mesh, Lagrange(degree))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    let u = solve(&laplace(), &source(), &fixed)?;
    println!("dofs: {}", space.len());
    println!("integral: {:.11e}", u.integral()?);
    u.write("poisson.vtu")?;
    let mut plot = u.plot().title("−Δu = 1").contours(10);
    if mesh.cell_dim() == 3 {
        // The surface of a solid is all zero.
        plot = plot.slice_middle([0.0, 0.0, 1.0]);
    }
    Ok(plot.write("poisson.png")?)
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let usage = || Error::other("usage: poisson [MESH] [DEGREE], with a whole number for DEGREE");
    let degree = match &arguments[..] {
        [] | [_] => 1,
        [_, degree] => degree.to_string_lossy().parse().map_err(|_| usage())?,
        _ => return Err(usage()),
    };
    let mesh = match arguments.first() {
        Some(path) => read_any_mesh(path)?,
        None if std::fs::exists(PLATE)? => read_any_mesh(PLATE)?,
        None => {
            eprintln!("{PLATE} is absent; solving on the unit square");
            AnyMesh::D2(Mesh::rectangle(
                [0.0; 2],
                [1.0; 2],
                [16; 2],
                CellType::Triangle3,
            )?)
        }
    };
    match &mesh {
        AnyMesh::D1(mesh) => poisson(mesh, degree),
        AnyMesh::D2(mesh) => poisson(mesh, degree),
        AnyMesh::D3(mesh) => poisson(mesh, degree),
    }
}
