use std::array::from_fn;

use super::CellShape::*;
use super::*;

/// From `gmsh.model.mesh.getElementProperties`, moved to the unit cell. The three digits of a node
/// are its coordinates times the degree.
#[rustfmt::skip]
const GMSH_NODES: [(CellType, &str); 25] = [
    (CellType::Segment2, "000 100"),
    (CellType::Segment3, "000 200 100"),
    (CellType::Segment4, "000 300 100 200"),
    (CellType::Triangle3, "000 100 010"),
    (CellType::Triangle6, "000 200 020 100 110 010"),
    (CellType::Triangle9, "000 300 030 100 200 210 120 020 010"),
    (CellType::Triangle10, "000 300 030 100 200 210 120 020 010 110"),
    (CellType::Quadrilateral4, "000 100 110 010"),
    (CellType::Quadrilateral8, "000 200 220 020 100 210 120 010"),
    (CellType::Quadrilateral9, "000 200 220 020 100 210 120 010 110"),
    (CellType::Quadrilateral12, "000 300 330 030 100 200 310 320 230 130 020 010"),
    (CellType::Quadrilateral16, "000 300 330 030 100 200 310 320 230 130 020 010 110 210 220 120"),
    (CellType::Tetrahedron4, "000 100 010 001"),
    (CellType::Tetrahedron10, "000 200 020 002 100 110 010 001 011 101"),
    (CellType::Tetrahedron20, "000 300 030 003 100 200 210 120 020 010 002 001 012 021 102 201 \
        110 101 011 111"),
    (CellType::Hexahedron8, "000 100 110 010 001 101 111 011"),
    (CellType::Hexahedron20, "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 \
        102 012 212 122"),
    (CellType::Hexahedron27, "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 \
        102 012 212 122 110 101 011 211 121 112 111"),
    (CellType::Hexahedron64, "000 300 330 030 003 303 333 033 100 200 010 020 001 002 310 320 \
        301 302 230 130 331 332 031 032 103 203 013 023 313 323 233 133 \
        110 120 220 210 101 201 202 102 011 012 022 021 311 321 322 312 \
        231 131 132 232 113 213 223 123 111 211 221 121 112 212 222 122"),
    (CellType::Prism6, "000 100 010 001 101 011"),
    (CellType::Prism15, "000 200 020 002 202 022 100 010 001 110 201 021 102 012 112"),
    (CellType::Prism18, "000 200 020 002 202 022 100 010 001 110 201 021 102 012 112 101 \
        011 111"),
    (CellType::Pyramid5, "000 100 110 010 001"),
    (CellType::Pyramid13, "000 200 220 020 002 100 010 001 210 101 120 111 011"),
    (CellType::Pyramid14, "000 200 220 020 002 100 010 001 210 101 120 111 011 110"),
];

/// From `gmsh.model.mesh.getBasisFunctions`, for the types whose nodes do not settle the space.
#[rustfmt::skip]
const GMSH_VALUES: [(CellType, [f64; 3], &[f64]); 6] = [
    (CellType::Pyramid5, [0.45, 0.3, 0.3], &[
        0.142857142857, 0.257142857143, 0.192857142857, 0.107142857143, 0.3,
    ]),
    (CellType::Pyramid13, [0.45, 0.3, 0.3], &[
        -0.157142857143, -0.18, -0.173571428571, -0.139285714286, -0.12,
        0.257142857143, 0.171428571429, 0.171428571429, 0.308571428571, 0.308571428571,
        0.192857142857, 0.231428571429, 0.128571428571,
    ]),
    (CellType::Pyramid14, [0.45, 0.3, 0.3], &[
        -0.04693877551, -0.069795918367, -0.063367346939, -0.029081632653, -0.12,
        0.036734693878, -0.048979591837, 0.171428571429, 0.088163265306, 0.308571428571,
        -0.027551020408, 0.231428571429, 0.128571428571, 0.440816326531,
    ]),
    (CellType::Quadrilateral12, [0.6, 0.55, 0.0], &[
        -0.214875, -0.3223125, -0.3939375, -0.262625, 0.0972,
        0.3888, 0.2338875, 0.4343625, 0.4752, 0.1188,
        0.289575, 0.155925,
    ]),
    (CellType::Hexahedron20, [0.6, 0.55, 0.65], &[
        -0.1638, -0.2079, -0.231, -0.1848, -0.234,
        -0.2808, -0.3003, -0.2574, 0.1512, 0.1386,
        0.1638, 0.2079, 0.2457, 0.1848, 0.3003,
        0.2002, 0.2808, 0.2574, 0.3861, 0.3432,
    ]),
    (CellType::Prism15, [0.2, 0.1, 0.65], &[
        -0.2205, -0.133, -0.0735, -0.1365, -0.169,
        -0.0975, 0.196, 0.098, 0.637, 0.028,
        0.182, 0.091, 0.364, 0.182, 0.052,
    ]),
];

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The exponents of the monomials that span the Lagrange space of a degree.
pub(crate) fn exponents(shape: CellShape, degree: usize) -> Vec<[usize; 3]> {
    let mut indices = lattice::indices(shape, degree.max(1));
    indices.retain(|index| degree > 0 || *index == [0; 3]);
    indices
}

/// `x^a y^b z^c`; on a pyramid, divided by `(1 - z)^min(a, b)`.
pub(crate) fn monomial(shape: CellShape, [a, b, c]: [usize; 3], [x, y, z]: [f64; 3]) -> f64 {
    let product = x.powi(a as i32) * y.powi(b as i32) * z.powi(c as i32);
    if shape == Pyramid && z < 1.0 {
        product / (1.0 - z).powi(a.min(b) as i32)
    } else {
        product
    }
}

fn monomial_integral(shape: CellShape, [a, b, c]: [usize; 3]) -> f64 {
    let f = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let line = |n: usize| 1.0 / (n + 1) as f64;
    match shape {
        Vertex | Segment | Quadrilateral | Hexahedron => line(a) * line(b) * line(c),
        Triangle | Prism => f(a) * f(b) / f(a + b + 2) * line(c),
        Tetrahedron => f(a) * f(b) * f(c) / f(a + b + c + 3),
        Pyramid => line(a) * line(b) * f(a.max(b) + 2) * f(c) / f(a.max(b) + c + 3),
    }
}

/// Scattered points well inside a cell.
pub(crate) fn samples(shape: CellShape, count: usize) -> Vec<[f64; 3]> {
    let point = |n: usize| {
        let weights: Vec<f64> = (0..shape.vertices().len())
            .map(|v| 0.02 + ((n + 1) as f64 * (v as f64 + 1.3).sqrt()).fract().powi(3))
            .collect();
        let total: f64 = weights.iter().sum();
        from_fn(|a| {
            shape
                .vertices()
                .iter()
                .zip(&weights)
                .map(|(v, w)| v[a] * w / total)
                .sum()
        })
    };
    (0..count).map(point).collect()
}

/// Duality with the nodes, reproduction of monomials (1 among them), and derivatives.
pub(crate) fn check_nodal_basis(
    name: &str,
    shape: CellShape,
    basis: &Basis,
    nodes: &[[f64; 3]],
    reproduced: &[[usize; 3]],
) {
    assert_eq!(basis.len(), nodes.len(), "{name}");
    let at_nodes = basis.tabulate(nodes, 0);
    for (i, &node) in nodes.iter().enumerate() {
        assert!(shape.distance_outside(node) < 1e-15, "{name}: {node:?}");
        for (j, value) in at_nodes.row(i, 0).iter().enumerate() {
            let error = value - f64::from(i == j);
            assert!(
                error.abs() < 1e-12,
                "{name}: function {j} at {node:?} is {value}"
            );
        }
    }
    let points = samples(shape, 4);
    let table = basis.tabulate(&points, 2);
    for &exponent in reproduced {
        let nodal: Vec<_> = nodes
            .iter()
            .map(|&xi| monomial(shape, exponent, xi))
            .collect();
        for (q, &xi) in points.iter().enumerate() {
            let error = dot(&nodal, table.row(q, 0)) - monomial(shape, exponent, xi);
            assert!(
                error.abs() < 1e-12,
                "{name}: {exponent:?} at {xi:?} is off by {error}"
            );
        }
    }
    for (q, xi) in points.iter().enumerate() {
        for b in 0..3 {
            const STEP: f64 = 1e-6;
            let shifted = [STEP, -STEP].map(|h| from_fn(|a| xi[a] + h * f64::from(a == b)));
            let near = basis.tabulate(&shifted, 1);
            for (of, derivative) in [(0, 1 + b), (1, 4 + b), (2, 7 + b), (3, 10 + b)] {
                let row = table.row(q, derivative);
                let scale = dot(row, row).sqrt().max(1.0);
                for (i, exact) in row.iter().enumerate() {
                    let difference = (near.row(0, of)[i] - near.row(1, of)[i]) / (2.0 * STEP);
                    assert!(
                        (difference - exact).abs() < 1e-6 * scale,
                        "{name}: derivative {derivative} of function {i} at {xi:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_rule_integrates_every_monomial_of_its_degree() {
    for &shape in CellShape::ALL {
        for degree in 0..=30 {
            let rule = Rule::new(shape, degree);
            assert!(rule.weights.iter().all(|&w| w > 0.0), "{shape} {degree}");
            assert!(
                rule.points
                    .iter()
                    .all(|&xi| shape.distance_outside(xi) == 0.0)
            );
            // The powers of z are tabulated, to keep some 10^9 products affordable.
            let power = |n| rule.points.iter().map(|xi| xi[2].powi(n)).collect();
            let powers: Vec<Vec<f64>> = (0..=degree as i32).map(power).collect();
            let mut exponents = exponents(shape, degree);
            exponents.sort_unstable();
            for group in exponents.chunk_by(|l, r| l[..2] == r[..2]) {
                let across = rule.points.iter().zip(&rule.weights);
                let across: Vec<_> = across
                    .map(|(&xi, w)| w * monomial(shape, [group[0][0], group[0][1], 0], xi))
                    .collect();
                for &exponent in group {
                    let ratio =
                        dot(&across, &powers[exponent[2]]) / monomial_integral(shape, exponent);
                    assert!(
                        (ratio - 1.0).abs() < 1e-13,
                        "{shape} {degree} {exponent:?}: {ratio}"
                    );
                }
            }
        }
    }
}

#[test]
fn gauss_rules_of_very_high_degree_are_exact() {
    for alpha in 0..3 {
        for count in (1..80).chain([150, 400]) {
            let rule = orthonormal::gauss_jacobi(alpha, count);
            assert!(rule.windows(2).all(|pair| pair[0].0 < pair[1].0));
            for n in [0, count as i32, 2 * count as i32 - 1] {
                let sum: f64 = rule.iter().map(|(x, w)| w * (1.0 - x).powi(n)).sum();
                let ratio = sum * f64::from(n + alpha as i32 + 1);
                assert!((ratio - 1.0).abs() < 1e-11, "{alpha} {count} {n}: {ratio}");
            }
        }
    }
}

#[test]
fn rules_are_compact() {
    let sizes = |shape| [0, 1, 2, 3, 4].map(|degree| Rule::new(shape, degree).len());
    assert_eq!(sizes(Vertex), [1; 5]);
    assert_eq!(sizes(Triangle), [1, 1, 3, 6, 6]);
    assert_eq!(sizes(Tetrahedron), [1, 1, 4, 8, 14]);
    assert_eq!(sizes(Hexahedron), [1, 1, 8, 8, 27]);
}

#[test]
fn modes_are_orthonormal() {
    for &shape in CellShape::ALL {
        let rule = Rule::new(shape, 8);
        let mut rows = vec![Vec::new(); exponents(shape, 4).len()];
        for (xi, w) in rule.points.iter().zip(&rule.weights) {
            let mut rows = rows.iter_mut();
            orthonormal::modes(shape, 4, &xi.map(jet::Jet::constant), &mut |_, mode| {
                rows.next().unwrap().push(mode.value() * w.sqrt());
            });
        }
        for (i, a) in rows.iter().enumerate() {
            for (j, b) in rows.iter().enumerate() {
                assert!(
                    (dot(a, b) - f64::from(i == j)).abs() < 1e-13,
                    "{shape} {i} {j}"
                );
            }
        }
    }
}

#[test]
fn facets_satisfy_the_divergence_theorem() {
    for shape in &CellShape::ALL[1..] {
        let dim = shape.dim();
        for (a, b) in (0..dim).flat_map(|a| (0..dim).map(move |b| (a, b))) {
            let mut flux = 0.0;
            for (facet, vertices) in shape.facets().iter().enumerate() {
                let own = shape.entity_shape(dim - 1, facet);
                let xi = shape.embed(vertices, own.centroid());
                flux += (1.0 + xi[a]) * shape.facet_normal(facet)[b] * own.measure();
            }
            assert!(
                (flux - shape.measure() * f64::from(a == b)).abs() < 1e-15,
                "{shape}"
            );
        }
    }
}

#[test]
fn embedding_follows_the_order_of_the_vertices() {
    for shape in &CellShape::ALL[1..] {
        for (facet, vertices) in shape.facets().iter().enumerate() {
            let own = shape.entity_shape(shape.dim() - 1, facet);
            let mut order = vertices.to_vec();
            for turn in 0..2 * order.len() {
                order.rotate_left(1);
                if turn == order.len() {
                    order.reverse();
                }
                for (&xi, &vertex) in own.vertices().iter().zip(&order) {
                    assert_eq!(
                        shape.embed(&order, xi),
                        shape.vertices()[usize::from(vertex)]
                    );
                }
            }
        }
    }
}

#[test]
fn distance_outside_is_measured_from_the_facets() {
    assert_eq!(Segment.distance_outside([-0.25, 0.0, 0.0]), 0.25);
    assert_eq!(Hexahedron.distance_outside([0.5, 1.5, 0.5]), 0.5);
    assert!((Triangle.distance_outside([1.0, 1.0, 0.0]) - 0.5f64.sqrt()).abs() < 1e-15);
    assert_eq!(
        Pyramid.distance_outside([f64::NAN, 0.0, 0.0]),
        f64::INFINITY
    );
}

#[test]
fn nodes_are_in_the_order_of_gmsh() {
    assert_eq!(
        GMSH_NODES.map(|(cell_type, _)| cell_type),
        CellType::ALL[1..]
    );
    for (cell_type, digits) in GMSH_NODES {
        let degree = cell_type.degree() as f64;
        let node = |word: &str| from_fn(|a| f64::from(word.as_bytes()[a] - b'0') / degree);
        let expected: Vec<[f64; 3]> = digits.split_whitespace().map(node).collect();
        assert_eq!(cell_type.nodes(), expected, "{cell_type}");
        assert_eq!(cell_type.linear().nodes(), cell_type.shape().vertices());
    }
}

#[test]
fn geometry_bases_agree_with_gmsh() {
    for (cell_type, xi, expected) in GMSH_VALUES {
        let table = cell_type.basis().tabulate(&[xi], 0);
        for (value, expected) in table.row(0, 0).iter().zip(expected) {
            assert!(
                (value - expected).abs() < 1e-12,
                "{cell_type}: {value} for {expected}"
            );
        }
    }
}

#[test]
fn geometry_bases_are_nodal() {
    for &cell_type in CellType::ALL {
        let shape = cell_type.shape();
        let degree = cell_type.degree() - usize::from(cell_type == CellType::Triangle9);
        let mut reproduced = exponents(shape, degree);
        if reproduced.len() > cell_type.node_count() {
            reproduced.retain(|exponent| exponent.iter().sum::<usize>() <= degree);
        }
        let name = cell_type.to_string();
        check_nodal_basis(
            &name,
            shape,
            cell_type.basis(),
            cell_type.nodes(),
            &reproduced,
        );
    }
}

#[test]
fn the_gradient_at_the_apex_is_the_limit_along_the_axis() {
    for cell_type in [CellType::Pyramid5, CellType::Pyramid13, CellType::Pyramid14] {
        let table = cell_type
            .basis()
            .tabulate(&[[0.0, 0.0, 1.0], [5e-8, 5e-8, 1.0 - 1e-7]], 2);
        for d in 0..4 {
            let mut pairs = table.row(0, d).iter().zip(table.row(1, d));
            assert!(
                pairs.all(|(at, near)| (at - near).abs() < 1e-5),
                "{cell_type}"
            );
        }
        assert!((4..13).all(|d| table.row(0, d).iter().all(|x| x.is_finite())));
    }
}
