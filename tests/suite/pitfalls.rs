//! Faults that finite element codes are known for, on the unit square cut along its diagonals.
//! With P1, −Δu = 1 and u = 0 on the boundary, the value at its centre is 1/12.

use crate::common::*;
use weakform::solvers::SolveError;
use weakform::{Error, Result, prelude::*};

const NODES: [[f64; 2]; 5] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]];
const CELLS: [usize; 12] = [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4];

const NODES_22: &str = "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 .5 .5 0\n$EndNodes\n";
const NODES_41: &str =
    "$Nodes\n1 5 1 5\n2 1 0 5\n1\n2\n3\n4\n5\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n.5 .5 0\n$EndNodes\n";

fn crossed() -> Mesh<2> {
    Mesh::new(&NODES, CellType::Triangle3, &CELLS).unwrap()
}

fn read(name: &str, version: &str, sections: &[&str]) -> Result<Mesh<2>> {
    let path = scratch(name);
    let text = format!(
        "$MeshFormat\n{version} 0 8\n$EndMeshFormat\n{}",
        sections.concat()
    );
    std::fs::write(&path, text)?;
    Ok(read_mesh(path)?)
}

fn check(mesh: &Mesh<2>) -> Result<()> {
    let space = Space::scalar(mesh, Lagrange(1))?;
    assert_eq!((space.len(), mesh.cell_count()), (5, 4));
    close(total(1.0).integrate(mesh)?, 1.0);
    close(total(1.0).on(mesh.boundary()).integrate(mesh)?, 4.0);
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    close(
        solve(&laplace(), &source(1.0), &fixed)?.at([0.5, 0.5])?,
        1.0 / 12.0,
    );
    Ok(())
}

#[test]
fn a_node_in_no_cell_has_no_unknown() -> Result<()> {
    let nodes = [&NODES[..], &[[0.3, 0.7]]].concat();
    check(&Mesh::new(&nodes, CellType::Triangle3, &CELLS)?)
}

#[test]
fn a_cell_in_two_groups_counts_once() -> Result<()> {
    let names = "$PhysicalNames\n2\n2 1 \"all\"\n2 2 \"lower\"\n$EndPhysicalNames\n";
    let repeated = "$Elements\n5\n1 2 2 1 1 1 2 5\n2 2 2 2 1 1 2 5\n3 2 2 1 2 2 3 5\n\
                    4 2 2 1 2 3 4 5\n5 2 2 1 2 4 1 5\n$EndElements\n";
    let entities = "$Entities\n0 0 2 0\n1 0 0 0 1 1 0 2 1 2 0\n2 0 0 0 1 1 0 1 1 0\n$EndEntities\n";
    let blocks = "$Elements\n2 4 1 4\n2 1 2 1\n1 1 2 5\n2 2 2 3\n2 2 3 5\n3 3 4 5\n4 4 1 5\n\
                  $EndElements\n";
    for mesh in [
        read("two_groups_22.msh", "2.2", &[names, NODES_22, repeated])?,
        read(
            "two_groups_41.msh",
            "4.1",
            &[names, entities, NODES_41, blocks],
        )?,
    ] {
        check(&mesh)?;
        close(total(1.0).on(mesh.cells("all")?).integrate(&mesh)?, 1.0);
        close(total(1.0).on(mesh.cells("lower")?).integrate(&mesh)?, 0.25);
    }
    Ok(())
}

#[test]
fn untagged_elements_are_read() -> Result<()> {
    let names = "$PhysicalNames\n1\n1 7 \"left\"\n$EndPhysicalNames\n";
    let entities = "$Entities\n1 2 1 0\n1 0 0 0 0\n1 0 0 0 0 1 0 1 7 0\n2 0 0 0 1 0 0 0 0\n\
                    1 0 0 0 1 1 0 0 0\n$EndEntities\n";
    let blocks = "$Elements\n4 7 1 7\n0 1 15 1\n1 1\n1 1 1 1\n2 4 1\n1 2 1 1\n3 1 2\n\
                  2 1 2 4\n4 1 2 5\n5 2 3 5\n6 3 4 5\n7 4 1 5\n$EndElements\n";
    let mesh = read("untagged.msh", "4.1", &[names, entities, NODES_41, blocks])?;
    close(total(1.0).on(mesh.facets("left")?).integrate(&mesh)?, 1.0);
    check(&mesh)
}

#[test]
fn clockwise_cells_change_nothing() -> Result<()> {
    for reversed in [4, 2] {
        let mut cells = CELLS;
        cells
            .chunks_mut(3)
            .take(reversed)
            .for_each(<[usize]>::reverse);
        check(&Mesh::new(&NODES, CellType::Triangle3, &cells)?)?;
    }
    Ok(())
}

#[test]
fn the_default_degree_follows_the_integrand() -> Result<()> {
    #[functional]
    fn sixth_power(w: Point) -> f64 {
        w.x[0].powi(6)
    }
    close(sixth_power().integrate(crossed())?, 1.0 / 7.0);
    // The centroids have x = 1/2, 5/6, 1/2 and 1/6.
    let at_centroids = (2.0 * 3.0_f64.powi(6) + 5.0_f64.powi(6) + 1.0) / 6.0_f64.powi(6) / 4.0;
    close(sixth_power().degree(1).integrate(crossed())?, at_centroids);
    Ok(())
}

#[test]
fn no_point_is_lost_and_none_outside_is_accepted() -> Result<()> {
    let (sin, cos) = 0.3_f64.sin_cos();
    for scale in [1e-6, 1.0, 1e6] {
        let turn = |[x, y]: [f64; 2]| [cos * x - sin * y, sin * x + cos * y].map(|x| scale * x);
        let mesh = crossed().map_points(turn)?;
        let mut points = NODES.map(turn).to_vec();
        for cell in CELLS.chunks(3) {
            for k in 0..3 {
                let [a, b] = [cell[k], cell[(k + 1) % 3]].map(|node| mesh.point(node).unwrap());
                points.push([0, 1].map(|axis| 0.5 * (a[axis] + b[axis])));
            }
        }
        let found = Probe::at(&mesh, &points)?.locations();
        assert_eq!(found, [Location::Inside; 17], "at scale {scale}");
    }
    let outside = Probe::at(&crossed(), &[[2.0, 2.0]])?;
    assert_eq!(outside.locations(), [Location::Outside]);

    let corners = [[0.0, 0.0], [2.0, 0.0], [1.5, 1.0], [0.0, 2.0]];
    let mesh = Mesh::new(&corners, CellType::Quadrilateral4, &[0, 1, 2, 3])?;
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, y]| 1.0 + 2.0 * x + 3.0 * y)?;
    close(Probe::at(&mesh, &[[1.0, 0.5]])?.values(&u)?[0], 4.5);
    Ok(())
}

#[test]
fn a_failed_solve_is_an_error() -> Result<()> {
    let free = Constraints::new(&Space::scalar(&crossed(), Lagrange(1))?);
    // A load of zero has solutions, but still no unique one.
    for load in [1.0, 0.0] {
        let result = solve(&laplace(), &source(load), &free);
        assert!(matches!(result, Err(Error::Singular { .. })));
        fails(
            result,
            &["singular", "the value at (", "boundary condition"],
        );
    }

    let mesh = square(6);
    let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(1))?).fix(mesh.boundary(), 0.0)?;
    let solver = ConjugateGradient::new().max_iterations(1);
    let result = solve_with(&laplace(), &source(1.0), &fixed, &solver);
    assert!(matches!(
        result,
        Err(Error::Solve(SolveError::NotConverged { iterations: 1, .. }))
    ));
    fails(result, &["not converged", "residual"]);
    Ok(())
}
