//! Refining meshes that come from files, with their data.

use weakform::{io::write_mesh, mesh::MeshBuilder, prelude::*};

use crate::common::{close, scratch, total, within};

#[test]
fn unstructured_meshes_keep_their_groups() {
    fn run<const D: usize>(name: &str) {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/meshes");
        let mut mesh: Mesh<D> = read_mesh(format!("{folder}/{name}.msh")).unwrap();
        let measures = |mesh: &Mesh<D>| {
            let mut parts = vec![total(1.0).on(mesh.boundary())];
            for group in mesh.groups() {
                match mesh.cell_dim() - group.dim() {
                    0 => parts.push(total(1.0).on(mesh.cells(group.number()).unwrap())),
                    1 => parts.push(total(1.0).on(mesh.facets(group.number()).unwrap())),
                    _ => {}
                }
            }
            Vec::from_iter(parts.iter().map(|part| part.integrate(mesh).unwrap()))
        };
        let expected = measures(&mesh);
        let is_simplex = |cell| mesh.cell_type(cell).unwrap().shape().is_simplex();
        let local_rounds = if (0..mesh.cell_count()).all(is_simplex) {
            5
        } else {
            0
        };
        for round in 0..=local_rounds {
            let refinement = match round {
                0 => mesh.refine(),
                _ => mesh.refine_cells(Vec::from_iter((round..mesh.cell_count()).step_by(97))),
            };
            mesh = refinement.unwrap().into_mesh();
            for (found, &expected) in measures(&mesh).into_iter().zip(&expected) {
                // The length and the area of curved cells are not integrated exactly.
                within(found, expected, 1e-5);
            }
        }
        let path = scratch(&format!("refined_{name}.msh"));
        write_mesh(&path, &mesh).unwrap();
        let saved = measures(&read_mesh(&path).unwrap());
        assert_eq!(saved.len(), expected.len());
        for (found, expected) in saved.into_iter().zip(measures(&mesh)) {
            close(found, expected);
        }
    }
    run::<2>("plate_tri10_v41");
    run::<2>("duo_tri_quad_offset_v41");
    run::<3>("blocks_tet4_nano_v41_binary");
    run::<3>("cylinder_tet10_v41");
    run::<3>("dome_tri6_surface_v41");
    run::<3>("pipe_hex20_v41");
    run::<3>("slab_hex_prism_v41");
}

#[test]
fn data_follows_cells_and_nodes() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let field = |[x, y]: [f64; 2]| [1.0 + x, 2.0 * x - y];
    let mut builder = MeshBuilder::new();
    for (label, [x, y]) in (1..).zip(points) {
        builder.add_node(label, [x, y, 0.0]);
    }
    builder.add_element(1, CellType::Triangle3, &[0, 1, 2], &[]);
    builder.add_element(2, CellType::Triangle3, &[0, 2, 3], &[]);
    builder.add_element(3, CellType::Segment2, &[0, 1], &[1]);
    builder.add_element(4, CellType::Segment2, &[1, 2], &[1]);
    builder.add_point_data("wind", 2, points.map(field).concat());
    builder.add_element_data(2, "k", 1, vec![3.0, 4.0]);
    builder.add_element_data(1, "k", 1, vec![5.0, 6.0]);
    let mesh = builder.build::<2>().unwrap().refine().unwrap().into_mesh();

    let k = mesh.cell_data("k").unwrap();
    assert_eq!(k.values(), [[3.0; 4], [4.0; 4]].concat());
    let k = mesh.group_data(&mesh.groups()[0], "k").unwrap();
    assert_eq!(k.values(), [5.0, 5.0, 6.0, 6.0]);
    for node in 0..9 {
        let wind = mesh.point_data("wind").unwrap().get(node).unwrap();
        (0..2).for_each(|c| close(wind[c], field(mesh.point(node).unwrap())[c]));
    }
}
