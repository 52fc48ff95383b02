//! Slips with indices, lengths and sizes, which must neither panic nor pass unnoticed.

use std::fmt::Debug;

use crate::common::fails;
use weakform::element::{Definition, Polynomials};
use weakform::forms::{laplace, mass};
use weakform::mesh::MeshBuilder;
use weakform::prelude::*;
use weakform::reference::CellShape;
use weakform::{Result, time::Stepper};

fn square(cell_type: CellType) -> Result<Mesh<2>> {
    Ok(Mesh::rectangle([0.0; 2], [1.0; 2], [2, 2], cell_type)?)
}

#[test]
fn an_index_past_the_end_is_an_error() -> Result<()> {
    let mesh = square(CellType::Triangle3)?;
    assert_eq!(mesh.point(8)?, [1.0; 2]);
    fails(mesh.point(9), &["no node of index 9: there are 9"]);
    fails(mesh.node_label(9), &["node_with_label"]);
    fails(mesh.cell_type(8), &["no cell of index 8: there are 8"]);
    fails(mesh.cell_nodes(usize::MAX), &["no cell"]);
    fails(mesh.cell_label(8), &["cell_with_label"]);
    fails(mesh.refine()?.children(8), &["there are 8"]);
    Ok(())
}

#[test]
fn a_group_of_another_mesh_is_an_error() -> Result<()> {
    let coarse = square(CellType::Triangle3)?;
    let fine = coarse.refine()?.into_mesh();
    fails(coarse.group_elements(&fine.groups()[0]), &["another mesh"]);
    fails(fine.group_data(&coarse.groups()[0], "k"), &["another mesh"]);
    Ok(())
}

#[test]
fn data_for_a_builder_must_fit() {
    let build = |add: &dyn Fn(&mut MeshBuilder)| {
        let mut builder = MeshBuilder::new();
        let nodes = [0, 1].map(|k| builder.add_node(k, [k as f64, 0.0, 0.0]));
        builder.add_element(1, CellType::Segment2, &nodes, &[]);
        add(&mut builder);
        builder.build::<1>()
    };
    assert!(build(&|b| b.add_point_data("t", 1, vec![1.0; 2])).is_ok());
    fails(
        build(&|b| b.add_point_data("t", 1, vec![1.0])),
        &["each of 2"],
    );
    fails(
        build(&|b| b.add_point_data("t", 2, vec![1.0; 2])),
        &["each of 2"],
    );
    fails(
        build(&|b| b.add_element_data(4, "k", 1, vec![1.0])),
        &["dimension 4"],
    );
}

#[test]
fn nodes_between_vertices_are_not_dropped() -> Result<()> {
    let mesh = square(CellType::Triangle6)?;
    let left = mesh.nodes_where(|[x, _]| x == 0.0)?;
    assert_eq!(left.len(), 5);
    let carried = mesh.refine()?.carry(&left)?;
    assert_eq!(carried.node_indices(), left.node_indices());

    let mut markers = Markers::on_vertices(&mesh);
    fails(markers.set(&left, 1), &["`vertices()`"]);
    markers.set(&left.vertices()?, 1)?;
    assert_eq!(markers.len(), 3);
    Ok(())
}

#[test]
fn a_probe_of_some_cells_refuses_a_function_on_facets() -> Result<()> {
    let mesh = square(CellType::Triangle3)?;
    let space = Space::scalar_on_facets(&mesh, &mesh.boundary(), Lagrange(1))?;
    let u = space.interpolate(|[x, _]| x)?;
    let probe = Probe::at(&mesh, &[[1.0, 0.5]])?;
    assert!((probe.values(&u)?[0] - 1.0).abs() < 1e-14);
    let left = mesh.cells_where(|[x, _]| x < 0.6)?;
    fails(probe.within(&left)?.values(&u), &["lives on facets"]);
    Ok(())
}

#[test]
fn conditions_that_move_add_up() -> Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 4)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let fixed = Constraints::new(&space).fix(&left, 0.0)?.fix(&right, 0.0)?;
    let mut stepper = Transient::first_order(&mass(1.0), &fixed)?
        .stiffness(&laplace())?
        .constraints_at(|t| Ok(Constraints::new(&space).fix(&left, t)?))
        .constraints_at(|t| Ok(Constraints::new(&space).fix(&right, -t)?))
        .start(Method::backward_euler(), &space.zero(), 0.5)?;
    fails(stepper.advance_to(1e12), &["units of time"]);
    stepper.advance_to(1.0)?;
    let u = stepper.solution();
    assert!((u.at([0.0])? - 1.0).abs() + (u.at([1.0])? + 1.0).abs() < 1e-14);
    Ok(())
}

#[test]
fn sizes_beyond_any_memory_are_refused_before_they_are_allocated() -> Result<()> {
    let space = Polynomials::scalars(CellShape::Tetrahedron, 100);
    fails(Definition::new("Huge", space).build(), &["degree 100"]);

    let identity = CsrMatrix::<f64>::eye(50_000);
    fails(
        Eigen::smallest(50_000).solve(&identity, &identity),
        &["at most 10000"],
    );

    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [100; 2], CellType::Quadrilateral4)?;
    let space = Space::<2, Vector<12>>::new(&mesh, Discontinuous(7))?;
    fails(twelve_masses().assemble(&space), &["32-bit indices"]);
    Ok(())
}

#[bilinear_form]
fn twelve_masses(u: Vector<12>, v: Vector<12>, w: Point) -> f64 {
    dot(u, v)
}

#[test]
fn problems_in_time_can_go_to_other_threads() {
    fn is_shared<T: Send + Sync + Debug>(value: T) -> T {
        value
    }
    let mesh = Mesh::interval(0.0, 1.0, 2).unwrap();
    let space = Space::scalar(&mesh, Lagrange(1)).unwrap();
    let problem = is_shared(Transient::first_order(&mass(1.0), &Constraints::new(&space)).unwrap());
    let mut stepper: Stepper<1> =
        is_shared(problem.start(Method::bdf2(), &space.zero(), 0.5).unwrap());
    let time = std::thread::spawn(move || stepper.step().map(|report| report.time));
    assert_eq!(time.join().unwrap().unwrap(), 0.5);
}
