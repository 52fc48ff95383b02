//! The resonances of a cavity with perfectly conducting walls: the unit square and the unit cube.
//!
//! ```text
//! curl curl u = λ u,   u × n = 0 on the boundary
//!
//! ∫ curl u · curl v = λ ∫ u · v
//! ```
//!
//! Exactly, λ/π² is 1, 1, 2, 4, 4 in the square and 2, 2, 2, 3, 3 in the cube. Every gradient has
//! λ = 0, which with Nédélec's edge elements makes one zero for each interior vertex and no
//! spurious mode; `Eigen::above` skips them. The reference values are those of scikit-fem and
//! NGSolve on the same meshes.

mod common;

use std::f64::consts::PI;

use common::Tolerance::{Absolute, Relative};
use common::{check, picture, reference_mesh};
use weakform::forms::vector_mass;
use weakform::prelude::*;

#[bilinear_form(dim = 2)]
fn plane_curl_curl(u: Vector, v: Vector, w: Point) -> f64 {
    curl(u) * curl(v)
}

#[bilinear_form(dim = 3)]
fn curl_curl(u: Vector, v: Vector, w: Point) -> f64 {
    dot(curl(u), curl(v))
}

fn cavity<const D: usize, W>(
    name: &str,
    stiffness: BilinearForm<D, Vector, Vector, W>,
    zeros: usize,
    references: [f64; 5],
) -> weakform::Result<()> {
    let mesh: Mesh<D> = reference_mesh(&format!("{name}.msh"))?;
    let space = Space::vector(&mesh, Nedelec(1))?;
    let walls = Constraints::new(&space).fix(mesh.boundary(), [0.0; D])?;
    let mass = vector_mass(1.0);
    let resonances = solve_eigen(&stiffness, &mass, &walls, Eigen::above(0.0, 5))?;

    println!("{name}, {} free unknowns", walls.free_count());
    for (i, (value, reference)) in resonances.values.iter().zip(references).enumerate() {
        let name = format!("λ{}/π²", i + 1);
        check(&name, value / (PI * PI), reference, Relative(1e-8))?;
    }
    let lowest = solve_eigen(&stiffness, &mass, &walls, Eigen::smallest(zeros + 2))?;
    let found = lowest.values.iter().filter(|value| value.abs() < 1e-10);
    check("zeros", found.count() as f64, zeros as f64, Absolute(0.0))?;
    let mut plot = resonances.modes[2]
        .plot()
        .title(format!("The third mode of the {name}"));
    if D == 3 {
        plot = plot
            .slice_middle([1.0, 0.0, 0.0])
            .slice_middle([0.0, 0.0, 1.0]);
    }
    plot.write(picture(&format!("maxwell_{name}.png"))?)?;
    resonances.modes[0].write(format!("maxwell_{name}.vtu"))
}

fn main() -> weakform::Result<()> {
    let square = [
        1.000071088,
        1.00023826,
        2.000035781,
        3.998633586,
        4.001405633,
    ];
    cavity("square", plane_curl_curl(), 103, square)?;
    let cube = [
        1.903315845,
        1.915888121,
        1.952727568,
        2.756742441,
        2.810351586,
    ];
    cavity("cube", curl_curl(), 9, cube)
}
