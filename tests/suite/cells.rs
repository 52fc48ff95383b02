//! Every type of cell, alone and beside others, in its own dimension and in a higher one.

use std::{array::from_fn, collections::BTreeMap};

use fe_core::internal::*;
use weakform::mesh::MeshBuilder;
use weakform::reference::CellShape;
use weakform::{forms, prelude::*};

use crate::common::{close, laplace, mass, reference, source, total, within};
use CellType::*;

#[linear_form]
fn inflow(v: Scalar, w: FacetPoint, q: Vector) -> f64 {
    dot(q, w.n) * v
}

/// The cells in one box of a grid. Bit `a` of a vertex is its coordinate `a`, and 8 is the centre.
/// With several types, the box's half along x and along z decides, such that faces match.
fn pieces(types: &[CellType], [right, _, upper]: [bool; 3]) -> Vec<Vec<u8>> {
    let sides = [[0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    let pyramids = sides.map(|base| [&base[..], &[8]].concat()).into_iter();
    let shape = match types {
        [only] => only.shape(),
        _ => types[usize::from(right) + 2 * usize::from(upper)].shape(),
    };
    let list = |cells: &[&[u8]]| Vec::from_iter(cells.iter().map(|cell| cell.to_vec()));
    match shape {
        CellShape::Segment => list(&[&[0, 1]]),
        CellShape::Triangle => list(&[&[0, 1, 3], &[2, 3, 0]]),
        CellShape::Quadrilateral => list(&[&[0, 1, 3, 2]]),
        CellShape::Hexahedron => list(&[&[0, 1, 3, 2, 4, 5, 7, 6]]),
        CellShape::Prism => list(&[&[0, 1, 3, 4, 5, 7], &[6, 7, 4, 2, 3, 0]]),
        CellShape::Pyramid => {
            let ends = list(&[&[0, 1, 3, 2, 8], &[5, 7, 6, 4, 8]]);
            pyramids.chain(ends).collect()
        }
        _ if types.len() > 1 => {
            let ends = list(&[&[0, 1, 3, 8], &[8, 0, 3, 2], &[4, 8, 5, 7], &[4, 7, 6, 8]]);
            pyramids.chain(ends).collect()
        }
        _ => [[1, 3], [3, 2], [2, 6], [6, 4], [4, 5], [5, 1]]
            .map(|[a, b]| vec![0, a, b, 7])
            .to_vec(),
    }
}

/// The unit box in `n` parts each way. `bend` moves every node, and so curves the cells; `skew`
/// moves the vertices only, and the other nodes follow them.
fn boxes<const D: usize>(
    types: &[CellType],
    n: usize,
    skew: impl Fn([f64; 3]) -> [f64; 3],
    bend: impl Fn([f64; 3]) -> [f64; 3],
) -> Mesh<D> {
    let dim = types[0].shape().dim();
    let (mut builder, mut known, mut label) = (MeshBuilder::new(), BTreeMap::new(), 0);
    for index in 0..n.pow(dim as u32) {
        let corner: [usize; 3] = from_fn(|a| index / n.pow(a as u32) % n);
        let vertex = |bits: u8| -> [f64; 3] {
            let offset = |a| {
                if bits == 8 {
                    0.5
                } else {
                    f64::from(bits >> a & 1)
                }
            };
            from_fn(|a| (corner[a] as f64 + offset(a)) / n as f64)
        };
        for piece in pieces(types, corner.map(|i| 2 * i >= n)) {
            let fits = |t: &&CellType| t.linear().node_count() == piece.len();
            let cell_type = *types.iter().find(fits).unwrap();
            let table = cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
            let node = |node| {
                let blend = |map: &dyn Fn([f64; 3]) -> [f64; 3]| -> [f64; 3] {
                    let terms = || table.row(node, 0).iter().zip(&piece);
                    from_fn(|a| terms().map(|(w, &v)| w * map(vertex(v))[a]).sum())
                };
                let key = blend(&|x| x).map(|x| (x * 36.0 * n as f64).round() as i64);
                label += 1;
                let add = || builder.add_node(label, bend(blend(&skew)));
                *known.entry(key).or_insert_with(add)
            };
            let nodes: Vec<_> = (0..cell_type.node_count()).map(node).collect();
            builder.add_element(label, cell_type, &nodes, &[]);
        }
    }
    builder.build().unwrap()
}

/// Each type of a dimension alone, then the mixtures.
fn kinds(dim: usize) -> impl Iterator<Item = Vec<CellType>> {
    let mixtures = [
        vec![Triangle3, Quadrilateral4],
        vec![Triangle6, Quadrilateral8],
        vec![Triangle6, Quadrilateral9],
        vec![Triangle9, Quadrilateral12],
        vec![Triangle10, Quadrilateral16],
        vec![Hexahedron8, Prism6, Pyramid5, Tetrahedron4],
        vec![Hexahedron20, Prism15, Pyramid13, Tetrahedron10],
        vec![Hexahedron27, Prism18, Pyramid14, Tetrahedron10],
    ];
    let all = CellType::ALL
        .iter()
        .copied()
        .map(|t| vec![t])
        .chain(mixtures);
    all.filter(move |types| types[0].shape().dim() == dim)
}

/// A smooth map of the unit box onto itself.
fn distort(x: [f64; 3]) -> [f64; 3] {
    let wave = |a: usize| (1.0 + a as f64 + x[(a + 1) % 3] + 0.7 * x[(a + 2) % 3]).sin();
    from_fn(|a| x[a] + 0.25 * x[a] * (1.0 - x[a]) * wave(a))
}

/// A rotation that takes the first `dim` axes into general position in `D` dimensions.
fn tilt<const D: usize>(dim: usize, [x, y, z]: [f64; 3]) -> [f64; 3] {
    match D {
        _ if D == dim => [x, y, z],
        2 => [0.6 * x, 0.8 * x, 0.0],
        _ => [x + 2.0 * y, 2.0 * x + y, 2.0 * x - 2.0 * y].map(|c| c / 3.0),
    }
}

/// Solves for a polynomial of the element's degree, with its values and then its flux given.
fn patch_test<const D: usize>(dim: usize) {
    for types in kinds(dim) {
        // A curved cell holds the linear functions if its map is in the element's space.
        for (degree, power, curved) in [(1, 1, false), (2, 2, false), (2, 1, true)] {
            if curved && types[0].degree() != 2 {
                continue;
            }
            let mesh: Mesh<D> = match curved {
                true => boxes(&types, 2, |x| x, |x| tilt::<D>(dim, distort(x))),
                false => boxes(&types, 2, distort, |x| tilt::<D>(dim, x)),
            };
            let slope = from_fn(|a| if a < dim { [0.5, -0.3, 0.4][a] } else { 0.0 });
            let slope = tilt::<D>(dim, slope);
            let linear = move |x: [f64; D]| 1.0 + (0..D).map(|a| slope[a] * x[a]).sum::<f64>();
            let exact = move |x: [f64; D]| linear(x).powi(power);
            let flux = move |x: [f64; D]| -> [f64; D] {
                from_fn(|a| f64::from(power) * linear(x).powi(power - 1) * slope[a])
            };
            let f = -f64::from(power * (power - 1)) * slope.iter().map(|s| s * s).sum::<f64>();

            let space = Space::scalar(&mesh, Lagrange(degree)).unwrap();
            let free = Constraints::new(&space);
            let fixed = free.clone().fix(mesh.boundary(), exact).unwrap();
            let dirichlet = solve(&laplace(), &source(f), &fixed);
            let a = laplace() + mass(1.0).on(mesh.boundary());
            let l = source(f) + inflow(flux) + forms::facet_source(exact);
            for u in [dirichlet, solve(&a, &l, &free)] {
                let error = u.unwrap().h1_error(exact, flux).unwrap();
                assert!(
                    error < 1e-10,
                    "{types:?} in {D}D, P{degree}, {curved}: {error}"
                );
            }
            close(total(1.0).integrate(&mesh).unwrap(), 1.0);
            let boundary = total(1.0).on(mesh.boundary()).integrate(&mesh);
            close(boundary.unwrap(), 2.0 * dim as f64);
        }
    }
}

#[test]
fn polynomials_are_solved_exactly() {
    patch_test::<1>(1);
    patch_test::<2>(2);
    patch_test::<3>(3);
}

#[test]
fn polynomials_are_solved_exactly_on_lines_and_planes_in_space() {
    patch_test::<2>(1);
    patch_test::<3>(1);
    patch_test::<3>(2);
}

/// The order of the L2 error for −Δu = f with u = sin(s·k + 1), where `flat` gives coordinates s
/// in which the metric is the plain one.
fn check_rates<const D: usize>(
    dim: usize,
    map: fn([f64; 3]) -> [f64; 3],
    flat: fn([f64; D]) -> [f64; 3],
) {
    const K: [f64; 3] = [1.5, -1.0, 0.8];
    let exact = move |x| (1.0 + (0..dim).map(|a| K[a] * flat(x)[a]).sum::<f64>()).sin();
    let f = move |x| K[..dim].iter().map(|k| k * k).sum::<f64>() * exact(x);
    let sizes = if dim == 3 { [4, 6] } else { [8, 16] };
    for types in kinds(dim) {
        let meshes = sizes.map(|n| boxes::<D>(&types, n, |x| x, |x| map(distort(x))));
        for degree in [1, 2] {
            let [coarse, fine] = meshes.each_ref().map(|mesh| {
                let space = Space::scalar(mesh, Lagrange(degree)).unwrap();
                let fixed = Constraints::new(&space)
                    .fix(mesh.boundary(), exact)
                    .unwrap();
                let u = solve(&laplace(), &source(f), &fixed).unwrap();
                u.l2_error(exact).unwrap()
            });
            let rate = (coarse / fine).ln() / (sizes[1] as f64 / sizes[0] as f64).ln();
            // Flat cells miss a curved surface by h².
            let is_faceted = dim < D && types[0].degree() == 1;
            let expected = if is_faceted { 2.0 } else { degree as f64 + 1.0 };
            assert!(
                rate > expected - 0.15,
                "{types:?} in {D}D, P{degree}: {rate}"
            );
        }
    }
}

#[test]
fn errors_fall_at_the_optimal_rate() {
    check_rates::<1>(1, |x| x, |[x]| [x, 0.0, 0.0]);
    check_rates::<2>(2, |x| x, |[x, y]| [x, y, 0.0]);
    check_rates::<3>(3, |x| x, |x| x);
}

#[test]
fn errors_fall_at_the_optimal_rate_on_an_arc_a_helix_and_a_cylinder() {
    let arc = |[s, ..]: [f64; 3]| [s.cos(), s.sin(), 0.0];
    check_rates::<2>(1, arc, |[x, y]| [y.atan2(x), 0.0, 0.0]);
    let helix = |[s, ..]: [f64; 3]| [0.6 * s.cos(), 0.6 * s.sin(), 0.8 * s];
    check_rates::<3>(1, helix, |[.., z]| [z / 0.8, 0.0, 0.0]);
    let cylinder = |[s, t, _]: [f64; 3]| [s.cos(), s.sin(), t];
    check_rates::<3>(2, cylinder, |[x, y, z]| [y.atan2(x), z, 0.0]);
}

#[test]
fn a_triangle_beside_a_quadrilateral_is_not_dropped() {
    let mut builder = MeshBuilder::new();
    for (label, [x, y]) in (0..).zip([[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.]]) {
        builder.add_node(label, [x, y, 0.0]);
    }
    builder.add_element(0, Quadrilateral4, &[0, 1, 2, 3], &[]);
    builder.add_element(1, Triangle3, &[1, 4, 2], &[]);
    let mesh = builder.build::<2>().unwrap();
    for mesh in [mesh.refine().unwrap().into_mesh(), mesh] {
        close(total(1.0).integrate(&mesh).unwrap(), 1.5);
        let space = Space::scalar(&mesh, Lagrange(2)).unwrap();
        close(mass(1.0).assemble(&space).unwrap().data().iter().sum(), 1.5);
    }
}

/// The areas are those that GetFEM finds on the same meshes. Refinement keeps the surface.
#[test]
fn meshed_spheres_have_their_areas() {
    for (name, area) in [("sphere_tri3", 12.42196549), ("sphere_tri6", 12.56591781)] {
        let mesh = reference::<3>(name);
        let refinements = [mesh.refine(), mesh.refine_cells([0, 5, 50])];
        let [uniform, local] = refinements.map(|r| r.unwrap().into_mesh());
        for mesh in [mesh, uniform, local] {
            assert!(mesh.boundary().is_empty());
            within(total(1.0).integrate(&mesh).unwrap(), area, 1e-8);
        }
    }
}
