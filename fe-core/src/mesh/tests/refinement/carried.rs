//! What a refined mesh inherits, and what is carried to it.

use num_complex::Complex64;

use super::*;
use crate::assembly::{Coefficient, Values};
use crate::coefficient::{ByCell, ByRegion};
use crate::element::Lagrange;
use crate::space::{Function, Space};

fn group_measure(mesh: &MeshData, name: &str) -> f64 {
    let group = mesh.groups().iter().find(|group| group.name() == name);
    measure(mesh, mesh.group_elements(group.unwrap()).unwrap())
}

#[test]
fn names_keep_their_measure() {
    fn run<const D: usize>(mesh: Mesh<D>, lower: Cells, lower_volume: f64) {
        let mut mesh = mesh.with_cell_group("lower", &lower).unwrap();
        for step in 0..6 {
            let refinement = match step {
                0 | 4 => mesh.refine(),
                1 => mesh.refine_cells(mesh.cells("lower").unwrap()),
                _ => mesh.refine_cells(mesh.cells_where(|x| x[0] < 0.2).unwrap()),
            };
            mesh = refinement.unwrap().into_mesh();
            check(mesh.data(), 1.0);
            assert_close(volume(&mesh.cells("lower").unwrap()), lower_volume);
            assert_close(group_measure(&mesh, "left"), 1.0);
            let left = mesh.facets_where(|x| x[0] == 0.0).unwrap();
            assert_eq!(mesh.facets("left").unwrap().sides(), left.sides());
        }
    }
    let mut builder = s5_builder();
    builder.add_element(1, Segment2, &[0, 3], &[1]);
    builder.name_group(1, 1, "left");
    let square = builder.build::<2>().unwrap();
    run(
        square.clone(),
        square.cells_where(|x| x[1] < 0.2).unwrap(),
        0.25,
    );
    let cube = unit_grid::<3>(1, Tetrahedron4);
    run(
        cube.clone(),
        cube.cells_where(|x| x[2] < x[0]).unwrap(),
        0.5,
    );
}

/// The mesh with each entity of each dimension tagged, in a group of its own and in one for all.
/// The order of a tag's vertices is that of the first cell that has it.
fn all_tagged<const D: usize>(mesh: &Mesh<D>) -> Mesh<D> {
    let mut builder = MeshBuilder::new();
    for (label, &x) in (0..).zip(mesh.points()) {
        builder.add_node(label, x);
    }
    let mut seen = BTreeSet::new();
    for cell in 0..mesh.cell_count() {
        let (cell_type, nodes) = (mesh.type_of(cell), mesh.nodes_of(cell));
        builder.add_element(cell as u64, cell_type, nodes, &[0]);
        for dim in 0..D {
            for (index, vertices) in cell_type.shape().entities(dim).iter().enumerate() {
                let key = cell_list::vertex_set(vertices.iter().map(|&v| nodes[usize::from(v)]));
                let (own, local) = match dim {
                    _ if dim + 1 == D => groups::facet_element(cell_type, index),
                    _ => (
                        [Vertex, Segment2][dim],
                        vertices.iter().map(|&v| v.into()).collect(),
                    ),
                };
                if seen.insert(key) {
                    let nodes: Vec<_> = local.iter().map(|&node| nodes[node]).collect();
                    builder.add_element(0, own, &nodes, &[0, seen.len() as i64]);
                }
            }
        }
    }
    builder.build().unwrap()
}

#[test]
fn groups_of_every_dimension_keep_their_place_and_their_normals() {
    fn run<const D: usize>() {
        for cell_type in grid_types(D) {
            for (coarse, refinement) in refinements(&all_tagged(&warped::<D>(cell_type))) {
                let fine = refinement.mesh();
                assert_eq!(fine.vertices(0).unwrap().len(), 3usize.pow(D as u32));
                for (old, new) in coarse.groups().iter().zip(fine.groups()).step_by(3) {
                    let id = old.number();
                    assert_eq!((old.dim(), id), (new.dim(), new.number()));
                    if old.dim() + 1 == D {
                        let (before, after) =
                            (coarse.facets(id).unwrap(), fine.facets(id).unwrap());
                        assert_eq!(refinement.carry(&before).unwrap().sides(), after.sides());
                        let field = |x| add_scaled([1.0, 2.0, 4.0], 0.1, x);
                        let expected = flux(&coarse, before.sides(), field);
                        assert_close(flux(fine, after.sides(), field), expected);
                        let ratio = measure(fine, fine.group_elements(new).unwrap())
                            / measure(&coarse, coarse.group_elements(old).unwrap());
                        assert!((ratio - 1.0).abs() < 1e-6, "{cell_type}");
                    } else if old.dim() == 1 && D == 3 {
                        let after = fine.edges(id).unwrap();
                        let carried = refinement.carry(&coarse.edges(id).unwrap()).unwrap();
                        assert_eq!(carried.occurrences(), after.occurrences());
                        assert_eq!(new.len(), after.len());
                        let span = |mesh: &MeshData, group| {
                            let x = |node: u32| dot([1.0, 2.0, 4.0], mesh.points()[node as usize]);
                            let edges = mesh.group_elements(group).unwrap();
                            edges.map(|(_, n)| x(n[1]) - x(n[0])).sum::<f64>()
                        };
                        assert_close(span(fine, new), span(&coarse, old));
                    }
                }
            }
        }
    }
    run::<1>();
    run::<2>();
    run::<3>();
}

#[test]
fn interfaces_and_markers_keep_their_side() {
    let halves = |mesh: &Mesh<3>| {
        [1.0, -1.0].map(|sign| mesh.cells_where(|x| sign * (x[0] - 0.5) > 0.0).unwrap())
    };
    let mesh = shuffled(&unit_grid::<3>(2, Tetrahedron4));
    let [right, left] = halves(&mesh);
    let (mut facets, mut cells) = (Markers::on_facets(&mesh), Markers::on_cells(&mesh));
    facets.set(&right.interface(&left).unwrap(), 2.5).unwrap();
    cells.set(&left, 7).unwrap();
    let mesh = mesh.with_facet_group("skin", &left.boundary()).unwrap();
    let mesh = mesh.with_markers("gap", &facets).unwrap();
    for (coarse, refinement) in refinements(&mesh.with_markers("steel", &cells).unwrap()) {
        let fine = refinement.mesh();
        let ([old_right, old_left], [right, left]) = (halves(&coarse), halves(fine));
        let interface = right.interface(&left).unwrap();
        let carried = refinement.carry(&old_right.interface(&old_left).unwrap());
        assert_eq!(carried.unwrap().pairs(), interface.pairs());
        assert_eq!(
            refinement.carry(&old_left).unwrap().positions(),
            left.positions()
        );
        assert_eq!(
            fine.facets("skin").unwrap().sides(),
            left.boundary().sides()
        );
        let steel = fine.markers::<i32>("steel").unwrap().cells(&7).unwrap();
        assert_eq!(steel.positions(), left.positions());
        let carried = refinement.carry(&coarse.markers::<f64>("gap").unwrap());
        for gap in [carried.unwrap(), fine.markers("gap").unwrap()] {
            let gap = gap.facets(&2.5).unwrap().interior().unwrap();
            assert_eq!(gap.pairs(), interface.pairs());
        }
    }
}

#[test]
fn any_function_of_the_coarse_space_is_unchanged() {
    fn run<const D: usize>() {
        let mut random = Random(5);
        for (cell_type, degree) in grid_types(D).zip([4, 1, 3, 2, 5].into_iter().cycle()) {
            for (coarse, refinement) in refinements(&warped::<D>(cell_type)) {
                let region = coarse.cells_where(|x| x[0] < 0.6).unwrap();
                let vector = Space::vector(&coarse, Lagrange(degree)).unwrap();
                let scalar = Space::scalar_on(&coarse, &region, Lagrange(2)).unwrap();
                let space = Space::mixed((&vector, &scalar)).unwrap();
                let values = (0..space.len()).map(|_| Complex64::new(random.next(), random.next()));
                let before: Function<D, _, _> = space.function(values.collect()).unwrap();
                let ((u, p), (v, q)) = (before.split(), refinement.carry(&before).unwrap().split());
                assert!(*v.space() == Space::vector(refinement.mesh(), Lagrange(degree)).unwrap());
                assert_close(volume(q.space().region()), volume(&region));
                assert_close(q.l2_norm().unwrap(), p.l2_norm().unwrap());
                for _ in 0..20 {
                    let x = warp(from_fn(|_| 0.05 + 0.9 * random.next()));
                    let error = (u.at(x).unwrap() - v.at(x).unwrap()).norm();
                    assert!(error < 1e-9, "{cell_type}, degree {degree}: {error}");
                }
            }
        }
    }
    run::<1>();
    run::<2>();
    run::<3>();
}

#[test]
fn children_take_the_values_of_their_parents() {
    fn stored(coefficient: &Coefficient) -> (&[f64], &[u32]) {
        match coefficient {
            Coefficient::ByCell(_, Values::Real(values), cells) => (values, cells.positions()),
            _ => panic!("these are real values by cell"),
        }
    }
    let mesh = s5();
    let refinement = mesh.refine_cells([1, 3]).unwrap();
    let (fine, values) = (refinement.mesh(), [[1., 2.], [3., 4.], [5., 6.], [7., 8.]]);
    let expected = [0, 1, 1, 2, 3, 3].map(|parent| values[parent]);
    assert_eq!(refinement.carry_by_cell(&values).unwrap(), expected);
    let carried = refinement
        .carry(&ByCell::new(&mesh, &values).unwrap())
        .unwrap();
    assert_eq!(
        stored(&carried.0),
        stored(&ByCell::new(fine, &expected).unwrap().0)
    );
    let on_left =
        |mesh: &Mesh<2>| ByRegion::new([(mesh.cells_where(|x| x[0] < 0.4).unwrap(), 3.0)]);
    let carried = refinement.carry(&on_left(&mesh).unwrap()).unwrap();
    assert_eq!(stored(&carried.0), stored(&on_left(fine).unwrap().0));
}
