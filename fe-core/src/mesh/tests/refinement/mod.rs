//! Refined meshes: their geometry, their conformity and the shapes of their cells.

mod carried;

use std::{collections::BTreeSet, f64::consts::PI};

use super::*;
use crate::reference::CellType;

/// Bends the sides of the unit box too.
fn warp<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|i| x[i] + 0.1 * (1.0 + x[i] + 1.5 * x[(i + 1) % D]).sin())
}

fn warped<const D: usize>(cell_type: CellType) -> Mesh<D> {
    shuffled(&unit_grid::<D>(2, cell_type).map_points(warp).unwrap())
}

/// A uniform refinement, and for simplices a local one of a mesh that has been bisected before.
fn refinements<const D: usize>(mesh: &Mesh<D>) -> Vec<(Mesh<D>, Refinement<D>)> {
    let mut all = vec![(mesh.clone(), mesh.refine().unwrap())];
    if mesh.type_of(0).shape().is_simplex() {
        let first = mesh.refine_cells([0, 1]).unwrap();
        let once = first.mesh().clone();
        let second = once.refine_cells(Vec::from_iter((0..once.cell_count()).step_by(3)));
        all.extend([(mesh.clone(), first), (once, second.unwrap())]);
    }
    all
}

fn boundary_measure(mesh: &Arc<MeshData>) -> f64 {
    let element = |side: &Side| {
        let cell = mesh.layout().cell_at[side.position as usize] as usize;
        let (own, local) = groups::facet_element(mesh.type_of(cell), side.facet.into());
        let nodes = local.iter().map(|&node| mesh.nodes_of(cell)[node]);
        (own, nodes.collect::<Vec<_>>())
    };
    let facets: Vec<_> = Facets::boundary_of(mesh)
        .sides()
        .iter()
        .map(element)
        .collect();
    measure(mesh, facets.iter().map(|(own, nodes)| (*own, &nodes[..])))
}

/// The checker, and no hanging node: the facets at one would add to the boundary.
#[track_caller]
fn check_refined<const D: usize>(coarse: &Mesh<D>, fine: &Mesh<D>) {
    check(fine.data(), volume(&coarse.all_cells()));
    let [before, after] = [coarse, fine].map(|mesh| boundary_measure(mesh.data()));
    assert!((after / before - 1.0).abs() < 1e-6, "{before}, {after}");
    assert_eq!(&fine.points()[..coarse.node_count()], coarse.points());
    assert_eq!(fine.layout().points.len(), fine.node_count());
}

fn orientation(mesh: &MeshData, cell: usize) -> bool {
    let nodes = mesh.nodes_of(cell).iter();
    let x: Vec<_> = nodes.map(|&node| mesh.points()[node as usize]).collect();
    Jacobian::at_centroid(mesh.type_of(cell), &x).det() > 0.0
}

#[test]
fn children_of_every_type_fill_their_curved_parents() {
    fn run<const D: usize>() {
        for cell_type in grid_types(D) {
            let mesh = warped::<D>(cell_type);
            for (coarse, refinement) in refinements(&mesh) {
                let fine = refinement.mesh();
                check_refined(&coarse, fine);
                let distinct = fine
                    .points()
                    .iter()
                    .map(|x| x.map(|x| (x * 1e8).round() as i64));
                assert_eq!(BTreeSet::from_iter(distinct).len(), fine.node_count());
                for (cell, &parent) in refinement.parents().iter().enumerate() {
                    assert!(refinement.children(parent).unwrap().contains(&cell));
                    assert_eq!(orientation(fine, cell), orientation(&coarse, parent));
                    let nodes = fine.nodes_of(cell).iter();
                    let own = coarse.layout().position_of[parent] as usize;
                    for x in nodes.map(|&node| fine.points()[node as usize]) {
                        let found = coarse.locate_among(x, &|position| position == own);
                        assert!(found.is_some(), "{cell_type}: {x:?} is not in its parent");
                    }
                }
            }
            let (fine, grid) = (mesh.refine().unwrap(), unit_grid::<D>(4, cell_type));
            assert_eq!(fine.mesh().node_count(), grid.node_count(), "{cell_type}");
            assert_eq!(fine.mesh().cell_count(), grid.cell_count(), "{cell_type}");
        }
    }
    run::<1>();
    run::<2>();
    run::<3>();
}

#[test]
fn curves_and_surfaces_keep_their_shape() {
    fn run<const D: usize>() {
        for cell_type in grid_types(D) {
            let lift = |x: [f64; D]| [x[0], x[D - 1].sin(), 0.2 * (x[0] + x[D - 1]).cos()];
            let mesh = warped::<D>(cell_type).map_points(lift).unwrap();
            for (coarse, refinement) in refinements(&mesh) {
                let both = [&coarse, refinement.mesh()];
                let [before, after] = both.map(|mesh| volume(&mesh.all_cells()));
                assert!((after / before - 1.0).abs() < 1e-8, "{cell_type}");
                let [before, after] = both.map(|mesh| boundary_measure(mesh.data()));
                assert!((after / before - 1.0).abs() < 1e-8, "{cell_type}");
            }
        }
    }
    run::<1>();
    run::<2>();
}

/// Cells from their vertices, on nodes that are merged where they coincide.
fn assembled<const D: usize>(cells: &[(CellType, &[[i32; 3]])]) -> Mesh<D> {
    let (mut builder, mut known) = (MeshBuilder::new(), BTreeMap::new());
    for (label, &(cell_type, vertices)) in (1..).zip(cells) {
        let vertices: Vec<_> = vertices.iter().map(|x| x.map(f64::from)).collect();
        let table = cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
        let node = |node| {
            let (x, label) = (combine(table.row(node, 0), &vertices), known.len() as u64);
            let entry = known.entry(x.map(|x| (x * 36.0).round() as i64));
            *entry.or_insert_with(|| builder.add_node(10 * label + 5, x))
        };
        let nodes: Vec<_> = (0..cell_type.node_count()).map(node).collect();
        builder.add_element(label, cell_type, &nodes, &[]);
    }
    builder.build().unwrap()
}

#[test]
fn cells_of_several_types_stay_joined() {
    let cube = CellShape::Hexahedron.vertices().iter();
    let cube: Vec<_> = cube.map(|x| x.map(|x| x as i32)).collect();
    let wedge = [
        [1, 0, 0],
        [2, 0, 0],
        [1, 1, 0],
        [1, 0, 1],
        [2, 0, 1],
        [1, 1, 1],
    ];
    let tip = [[1, 0, 1], [2, 0, 1], [1, 1, 1], [1, 0, 2]];
    // In the last, only the hexahedron has a node at the centre of the common face.
    for [a, b, c] in [
        [Hexahedron8, Prism6, Tetrahedron4],
        [Hexahedron20, Prism15, Tetrahedron10],
        [Hexahedron27, Prism15, Tetrahedron10],
    ] {
        let mesh = assembled::<3>(&[(b, &wedge), (a, &cube), (c, &tip)]);
        let fine = mesh.refine().unwrap().into_mesh();
        check_refined(&mesh, &fine);
        check_refined(&mesh, fine.refine().unwrap().mesh());
        let labels = Vec::from_iter((0..fine.node_count()).map(|node| fine.label_of_node(node)));
        assert!(labels[..2] == [5, 15] && labels.is_sorted_by(|a, b| a < b));
    }
    let mesh = assembled::<2>(&[(Triangle9, &wedge[..3]), (Quadrilateral12, &cube[..4])]);
    check_refined(&mesh, mesh.refine().unwrap().mesh());
    let message = mesh.refine_cells([0]).unwrap_err().to_string();
    assert!(message.contains("cell 2 is a quadrilateral"), "{message}");
}

#[test]
fn a_crack_stays_open() {
    // S5, cut from the origin to the centre.
    let points = [&S5_POINTS[..], &[[0.0, 0.0]]].concat();
    let mesh = Mesh::new(&points, Triangle3, &[0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 5, 4]).unwrap();
    let mut fine = mesh.refine().unwrap().into_mesh();
    for _ in 0..3 {
        fine = fine.refine_cells(fine.all_cells()).unwrap().into_mesh();
        assert_close(boundary_measure(fine.data()), 4.0 + 2f64.sqrt());
    }
}

#[test]
fn three_sheets_on_one_edge_stay_joined() {
    let sheets = [[1, 0, 0], [0, 1, 0], [-1, -1, 0]].map(|tip| [[0, 0, 0], [0, 0, 3], tip]);
    let mesh = assembled::<3>(&sheets.each_ref().map(|sheet| (Triangle3, &sheet[..])));
    let mut fine = mesh.clone();
    for _ in 0..8 {
        fine = fine.refine_cells([0]).unwrap().into_mesh();
        assert_close(boundary_measure(fine.data()), boundary_measure(mesh.data()));
    }
}

/// The least measure of a simplex over the power of its longest edge.
fn worst_shape(mesh: &MeshData) -> f64 {
    let shape = |cell| {
        let x = |v: u8| mesh.points()[mesh.nodes_of(cell)[usize::from(v)] as usize];
        let (dim, edges) = (mesh.cell_dim(), mesh.type_of(cell).shape().entities(1));
        let edges = edges.iter().map(|edge| sub(x(edge[0]), x(edge[1])));
        let longest = edges.map(|e| dot(e, e).sqrt()).fold(0.0, f64::max);
        let columns = from_fn(|a| sub(x((a + 1).min(dim) as u8), x(0)));
        Jacobian { dim, columns }.det().abs() / longest.powi(dim as i32)
    };
    (0..mesh.cell_count()).map(shape).fold(f64::MAX, f64::min)
}

fn jittered<const D: usize>(cell_type: CellType, random: &mut Random) -> Mesh<D> {
    let jitter = |x: [f64; D]| x.map(|x| x + 0.2 * random.next());
    shuffled(&unit_grid::<D>(2, cell_type).map_points(jitter).unwrap())
}

/// Five tetrahedra in a cube. The one in the middle is regular, so all its edges tie.
fn five_tetrahedra() -> Mesh<3> {
    let nodes = [0, 2, 5, 7, 1, 0, 2, 5, 3, 0, 2, 7, 4, 0, 5, 7, 6, 2, 5, 7];
    shuffled(&Mesh::new(CellShape::Hexahedron.vertices(), Tetrahedron4, &nodes).unwrap())
}

#[test]
fn bisection_keeps_its_shapes_for_forty_rounds() {
    fn run<const D: usize>(start: Mesh<D>, random: &mut Random) {
        // All classes of shapes turn up in the first generations.
        let (mut mesh, mut floor) = (start.clone(), worst_shape(&start));
        for _ in 0..2 * D {
            mesh = mesh.refine_cells(mesh.all_cells()).unwrap().into_mesh();
            floor = floor.min(worst_shape(&mesh));
        }
        assert!(floor > 0.1 * worst_shape(&start));
        let (mut mesh, mut followed) = (start.clone(), 0);
        for _ in 0..40 {
            let other = (random.next() * mesh.cell_count() as f64) as usize;
            let refinement = mesh.refine_cells([followed, other]).unwrap();
            let children = refinement.children(followed).unwrap();
            assert!(children.len() > 1 && refinement.children(other).unwrap().len() > 1);
            followed = children.start + (random.next() * children.len() as f64) as usize;
            mesh = refinement.into_mesh();
            assert!(worst_shape(&mesh) > 0.999 * floor);
        }
        check_refined(&start, &mesh);
    }
    let random = &mut Random(7);
    // Twelve spokes of length 5 are the longest edges of a fan of triangles.
    let quarter = [[5.0, 0.0], [4.0, 3.0], [3.0, 4.0]];
    let turns = |[x, y]: [f64; 2]| [[x, y], [-y, x], [-x, -y], [y, -x]];
    let mut points = Vec::from_iter((0..12).map(|i| turns(quarter[i % 3])[i / 3]));
    points.push([0.0; 2]);
    let nodes = Vec::from_iter((0..12).flat_map(|i| [12, i, (i + 1) % 12]));
    run(Mesh::new(&points, Triangle3, &nodes).unwrap(), random);
    run(five_tetrahedra(), random);
    run(shuffled(&unit_grid::<3>(1, Tetrahedron4)), random);
    for _ in 0..3 {
        run(jittered::<2>(Triangle3, random), random);
        run(jittered::<3>(Tetrahedron4, random), random);
    }
}

#[test]
fn bisection_conforms_whatever_edges_are_longest() {
    let random = &mut Random(11);
    for _ in 0..20 {
        // A random linear map changes the ranks of the edges.
        let rows: [Vec3; 3] = from_fn(|_| from_fn(|_| random.next() - 0.5));
        let start = jittered::<3>(Tetrahedron4, random);
        let start = start.map_points(|x| combine(&x, &rows)).unwrap();
        let mut mesh = start.clone();
        for round in 0..6 {
            let marked = &random.permutation(mesh.cell_count())[..3];
            let refinement = match round {
                1 => mesh.refine(),
                _ => mesh.refine_cells(marked),
            };
            mesh = refinement.unwrap().into_mesh();
            assert_close(
                boundary_measure(mesh.data()),
                boundary_measure(start.data()),
            );
        }
        check_refined(&start, &mesh);
    }
}

#[test]
fn uniform_tetrahedra_keep_their_shapes() {
    let random = &mut Random(3);
    for _ in 0..20 {
        let points: [Vec3; 4] = from_fn(|_| from_fn(|_| random.next()));
        let mut mesh = Mesh::new(&points, Tetrahedron4, &[0, 1, 2, 3]).unwrap();
        let floor = 0.5 * worst_shape(&mesh).min(0.2);
        // Follows the worst child down.
        for _ in 0..20 {
            let fine = mesh.refine().unwrap().into_mesh();
            let alone = |cell| {
                let points = fine
                    .nodes_of(cell)
                    .iter()
                    .map(|&n| fine.point(n as usize).unwrap());
                Mesh::new(&Vec::from_iter(points), Tetrahedron4, &[0, 1, 2, 3]).unwrap()
            };
            let by_shape = |a: &Mesh<3>, b: &Mesh<3>| worst_shape(a).total_cmp(&worst_shape(b));
            mesh = (0..8).map(alone).min_by(by_shape).unwrap();
            assert!(worst_shape(&mesh) > floor);
        }
    }
}

#[test]
fn snapping_approaches_a_circle() {
    let project = |[x, y]: [f64; 2]| [x, y].map(|c| c / x.hypot(y));
    let mut disk = s5().map_points(|[x, y]| [x - y, x + y - 1.0]).unwrap();
    let mut circle = assembled::<2>(&[
        (Segment2, &[[1, 0, 0], [0, 1, 0]]),
        (Segment2, &[[0, 1, 0], [-1, 0, 0]]),
    ]);
    for sides in [8.0, 16.0, 32.0] {
        let snapped = disk
            .refine()
            .unwrap()
            .snap_facets(&disk.boundary(), project);
        disk = snapped.unwrap().into_mesh();
        check(disk.data(), sides / 2.0 * (2.0 * PI / sides).sin());
        let snapped = circle
            .refine()
            .unwrap()
            .snap_cells(&circle.all_cells(), project);
        circle = snapped.unwrap().into_mesh();
        assert_close(volume(&circle.all_cells()), sides * (PI / sides).sin());
    }
    let inward = |x: [f64; 2]| x.map(|c| 0.3 * c);
    let folded = disk.refine().unwrap().snap_facets(&disk.boundary(), inward);
    assert!(matches!(
        folded,
        Err(RefineError::Mesh(MeshError::Tangled { .. }))
    ));
}

#[test]
fn mistakes_are_refused() {
    #[track_caller]
    fn refused<T: Debug>(result: Result<T, RefineError>, part: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
    let (mesh, pyramid) = (s5(), single_cell(Pyramid5, |x| x).unwrap());
    refused(pyramid.refine(), "cell 0 is a pyramid");
    refused(pyramid.refine_cells([0]), "cell 0 is a pyramid");
    refused(
        mesh.refine_cells([4]),
        "index 4 is marked, but the mesh has 4",
    );
    refused(mesh.refine_cells([]), "no cell is marked");
    refused(mesh.refine_cells(s5().all_cells()), "does not belong");
    let refinement = mesh.refine().unwrap();
    refused(
        refinement.carry(&refinement.mesh().boundary()),
        "does not belong",
    );
    refused(refinement.carry_by_cell(&[1; 16]), "16 values");
    refused(
        refinement.snap_facets(&mesh.boundary(), |_| [f64::NAN; 2]),
        "NaN",
    );
    refused(mark_dorfler(&[1.0], 0.0), "above 0");
    refused(mark_dorfler(&[1.0], f64::NAN), "above 0");
    refused(mark_dorfler(&[1.0, -1.0], 0.5), "index 1");
    refused(mark_dorfler(&[f64::NAN], 0.5), "NaN");
    let start = Mesh::interval(1.0, 2.0, 1).unwrap();
    let halve = |mesh: Mesh<1>, _| mesh.refine_cells([0]).map(Refinement::into_mesh);
    refused((0..60).try_fold(start, halve), "flat");
}

#[test]
fn dorfler_marks_the_fewest_cells() {
    let mark = |indicators: &[f64], fraction| mark_dorfler(indicators, fraction).unwrap();
    assert_eq!(mark(&[1.0, 4.0, 2.0, 1.0], 0.5), [1]);
    assert_eq!(mark(&[1.0, 4.0, 2.0, 1.0], 0.8), [0, 1, 2]);
    assert_eq!(mark(&[1.0, 0.0, 1e-30], 1.0), [0, 2]);
    assert_eq!(mark(&[f64::MAX; 4], 0.5), [0, 1]);
    assert_eq!(mark(&[1.0, 2.0], 1e-30), [1]);
    assert!(mark(&[0.0; 3], 0.5).is_empty());
}
