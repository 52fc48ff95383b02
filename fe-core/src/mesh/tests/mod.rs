//! One checker for all meshes, and the meshes that the tests share.

mod construction;
mod faults;
mod generation;
mod locate;
mod mesher;
mod refinement;
mod regions;
mod selection;

use std::{array::from_fn, collections::BTreeMap, fmt::Debug, sync::Arc};

use super::{
    geometry::{Jacobian, Vec3, add_scaled, combine, cross, dot, max_norm, recentre, sub},
    *,
};
use crate::reference::{CellShape, CellType::*, Rule};

/// The unit square cut into four triangles round its centre.
const S5_POINTS: [[f64; 2]; 5] = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [0.5, 0.5]];
const S5_NODES: [usize; 12] = [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4];

fn s5() -> Mesh<2> {
    Mesh::new(&S5_POINTS, Triangle3, &S5_NODES).unwrap()
}

/// The same, with node labels from 11, cell labels from 21, and the cells in group 1, `all`.
fn s5_builder() -> MeshBuilder {
    let mut builder = MeshBuilder::new();
    for (label, x) in (11..).zip(S5_POINTS) {
        builder.add_node(label, pad(x));
    }
    for (label, nodes) in (21..).zip(S5_NODES.map(|node| node as u32).chunks(3)) {
        builder.add_element(label, Triangle3, nodes, &[1]);
    }
    builder.name_group(2, 1, "all");
    builder
}

fn unit_grid<const D: usize>(divisions: usize, cell_type: CellType) -> Mesh<D> {
    Mesh::grid([0.0; D], [1.0; D], [divisions; D], cell_type).unwrap()
}

fn grid_types(dim: usize) -> impl Iterator<Item = CellType> {
    let fits = move |t: &CellType| t.shape().dim() == dim && t.shape() != CellShape::Pyramid;
    CellType::ALL.iter().copied().filter(fits)
}

fn single_cell<const D: usize>(
    cell_type: CellType,
    map: impl Fn(Vec3) -> [f64; D],
) -> Result<Mesh<D>, MeshError> {
    let points: Vec<_> = cell_type.nodes().iter().map(|&xi| map(xi)).collect();
    Mesh::new(&points, cell_type, &Vec::from_iter(0..points.len()))
}

/// A smooth map of the unit box onto itself, which moves nodes within its sides too.
fn distort<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|i| x[i] + 0.3 * x[i] * (1.0 - x[i]) * (1.0 + i as f64 + 2.0 * x[(i + 1) % D]).sin())
}

struct Random(u64);

impl Random {
    /// Uniform in [0, 1), from Knuth's 64-bit linear congruential generator.
    fn next(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn permutation(&mut self, len: usize) -> Vec<usize> {
        let mut items: Vec<_> = (0..len).collect();
        items.sort_by_cached_key(|_| self.next().to_bits());
        items
    }
}

/// The same cells with nodes and cells renumbered, and about half of the cells mirrored.
fn shuffled<const D: usize>(mesh: &Mesh<D>) -> Mesh<D> {
    let mut random = Random(1);
    let new_node = random.permutation(mesh.node_count());
    let mut points = vec![[0.0; D]; mesh.node_count()];
    for (old, &new) in new_node.iter().enumerate() {
        points[new] = mesh.point(old).unwrap();
    }
    let reference = mesh.type_of(0).nodes();
    let mirror = |&[x, y, z]: &Vec3| {
        let image = if mesh.cell_dim() == 1 {
            [1.0 - x, y, z]
        } else {
            [y, x, z]
        };
        reference
            .iter()
            .position(|&xi| max_norm(sub(xi, image)) < 1e-9)
            .unwrap()
    };
    let orders: [Vec<_>; 2] = [
        (0..reference.len()).collect(),
        reference.iter().map(mirror).collect(),
    ];
    let mut nodes = Vec::new();
    for cell in random.permutation(mesh.cell_count()) {
        let order = orders[usize::from(random.next() < 0.5)].iter();
        nodes.extend(order.map(|&n| new_node[mesh.nodes_of(cell)[n] as usize]));
    }
    Mesh::new(&points, mesh.type_of(0), &nodes).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs(),
        "{found} is not {expected}"
    );
}

/// Asserts that the result is an error whose message has all these parts.
#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, MeshError>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}

fn density(jacobian: &Jacobian) -> f64 {
    let [a, b, _] = jacobian.columns;
    match jacobian.dim {
        0 => 1.0,
        1 => dot(a, a).sqrt(),
        2 => dot(cross(a, b), cross(a, b)).sqrt(),
        _ => jacobian.det().abs(),
    }
}

fn measure<'a>(mesh: &MeshData, elements: impl Iterator<Item = (CellType, &'a [u32])>) -> f64 {
    let mut tables = BTreeMap::new();
    let mut sum = 0.0;
    for (cell_type, nodes) in elements {
        let (rule, table) = tables.entry(cell_type as u8).or_insert_with(|| {
            let rule = Rule::new(cell_type.shape(), 8);
            let table = cell_type.basis().tabulate(&rule.points, 1);
            (rule, table)
        });
        let mut x: Vec<_> = nodes.iter().map(|&n| mesh.points()[n as usize]).collect();
        recentre(&mut x);
        for (point, weight) in rule.weights.iter().enumerate() {
            sum += weight * density(&Jacobian::at(cell_type.shape().dim(), table, point, &x));
        }
    }
    sum
}

fn volume(cells: &Cells) -> f64 {
    let mesh = cells.mesh();
    measure(
        mesh,
        cells
            .indices()
            .map(|cell| (mesh.type_of(cell), mesh.nodes_of(cell))),
    )
}

/// The integral of `field · n`, with the normal pointing out of each side's cell.
fn flux(mesh: &MeshData, sides: &[Side], field: impl Fn(Vec3) -> Vec3) -> f64 {
    let mut sum = 0.0;
    for side in sides {
        let (position, facet) = (side.position as usize, usize::from(side.facet));
        let cell_type = mesh.layout().cell_type(position);
        let shape = cell_type.shape();
        let rule = Rule::new(shape.entity_shape(shape.dim() - 1, facet), 8);
        let embed = |&xi: &Vec3| shape.embed(shape.facets()[facet], xi);
        let table = cell_type
            .basis()
            .tabulate(&Vec::from_iter(rule.points.iter().map(embed)), 1);
        let x: Vec<_> = mesh.layout().coordinates(position).collect();
        for (point, weight) in rule.weights.iter().enumerate() {
            let jacobian = Jacobian::at(shape.dim(), &table, point, &x);
            let normal = combine(&shape.facet_normal(facet), &jacobian.inverse());
            sum +=
                weight * density(&jacobian) * dot(normal, field(combine(table.row(point, 0), &x)));
        }
    }
    sum
}

/// Checks a flat manifold mesh of known volume.
#[track_caller]
fn check(mesh: &Arc<MeshData>, expected_volume: f64) {
    check_layout(mesh);
    for dim in 0..=mesh.cell_dim() {
        check_entities(mesh, dim);
    }
    assert!(
        mesh.facet_sides()
            .iter()
            .all(|sides| matches!(sides.len(), 1 | 2))
    );
    let (boundary, interior) = (
        Facets::boundary_of(mesh),
        InteriorFacets::all(mesh).unwrap(),
    );
    assert_eq!(
        boundary.len() + interior.len(),
        mesh.entities(mesh.cell_dim() - 1).len()
    );
    assert!(boundary.sides().is_sorted() && interior.pairs().is_sorted());
    for &[plus, minus] in interior.pairs() {
        let [a, b] = [plus, minus].map(|side| cell_list::vertex_set(mesh.side_vertices(side)));
        assert!(a == b && plus.position != minus.position);
    }
    assert_close(volume(&Cells::all(mesh)), expected_volume);
    // The divergence theorem holds only if the boundary is whole and its normals point outward.
    let outflow = flux(mesh, boundary.sides(), |x| x);
    assert_close(outflow, mesh.cell_dim() as f64 * expected_volume);
}

fn check_layout(mesh: &MeshData) {
    let layout = mesh.layout();
    let positions = layout
        .blocks
        .iter()
        .flat_map(|block| block.positions.clone());
    assert!(positions.eq(0..mesh.cell_count()));
    let mut visited = 0;
    for (position, &cell) in layout.cell_at.iter().enumerate() {
        assert_eq!(layout.position_of[cell as usize] as usize, position);
        assert_eq!(layout.cell_type(position), mesh.type_of(cell as usize));
        for (&point, &node) in layout
            .nodes(position)
            .iter()
            .zip(mesh.nodes_of(cell as usize))
        {
            assert_eq!(layout.node_at[point as usize], node);
            assert_eq!(layout.points[point as usize], mesh.points()[node as usize]);
            assert!(point <= visited, "points are not in order of first visit");
            visited += u32::from(point == visited);
        }
    }
    assert_eq!(visited as usize, layout.points.len());
}

/// Compares with the plain way: a map from each entity's vertices to its number.
fn check_entities(mesh: &MeshData, dim: usize) {
    let mut numbers = BTreeMap::new();
    for position in 0..mesh.cell_count() {
        let nodes = mesh.layout().nodes(position);
        let number = |local: &&[u8]| {
            let key = cell_list::vertex_set(local.iter().map(|&v| nodes[usize::from(v)]));
            let next = numbers.len() as u32;
            *numbers.entry(key).or_insert(next)
        };
        let expected: Vec<_> = mesh
            .layout()
            .shape(position)
            .entities(dim)
            .iter()
            .map(number)
            .collect();
        assert_eq!(mesh.entities(dim).of_cell(position), expected);
    }
    assert_eq!(mesh.entities(dim).len(), numbers.len());
}
