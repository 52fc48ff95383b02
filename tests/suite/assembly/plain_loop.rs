//! Every instruction set against the textbook loop, which shares only the tables with the engine.

use std::collections::BTreeMap;

use fe_core::internal::*;
use weakform::nalgebra::{Matrix3, Vector3};
use weakform::prelude::*;
use weakform::reference::Rule;

use super::TOLERANCE;
use super::meshes::{Random, bent, file, shear, turned};

#[bilinear_form]
fn skewed(u: Vector, v: Vector, w: Point, c: Scalar) -> f64 {
    c * (inner(grad(u), grad(v)) + 2.0 * div(u) * grad(v)[0][0])
        + 3.0 * div(u) * v[0]
        + u[0] * div(v)
}

#[bilinear_form]
fn elastic(u: Vector, v: Vector, w: Point, c: Scalar) -> f64 {
    c * (inner(sym(grad(u)), grad(v)) + 2.0 * div(u) * div(v))
}

#[bilinear_form]
fn diagonal(u: Vector, v: Vector, w: Point, c: Scalar) -> f64 {
    c * inner(grad(u), grad(v))
}

/// A vector basis function at a point.
struct Jet {
    value: Vector3<f64>,
    grad: Matrix3<f64>,
}

type Integrand = fn(f64, &Jet, &Jet) -> f64;

const INTEGRANDS: [Integrand; 3] = [
    |c, u, v| {
        c * (u.grad.dot(&v.grad) + 2.0 * u.grad.trace() * v.grad[(0, 0)])
            + 3.0 * u.grad.trace() * v.value[0]
            + u.value[0] * v.grad.trace()
    },
    |c, u, v| {
        c * (0.5 * (u.grad + u.grad.transpose()).dot(&v.grad)
            + 2.0 * u.grad.trace() * v.grad.trace())
    },
    |c, u, v| c * u.grad.dot(&v.grad),
];

fn plain_matrix<const D: usize>(
    [trial, test]: [&Space<D, Vector>; 2],
    degree: usize,
    c: impl Fn(f64) -> f64,
    integrand: Integrand,
) -> BTreeMap<(usize, usize), f64> {
    let layout = test.mesh().layout();
    let mut matrix = BTreeMap::new();
    for (index, block) in layout.blocks.iter().enumerate() {
        let rule = Rule::new(block.cell_type.shape(), degree);
        let geometry = block.cell_type.basis().tabulate(rule.points(), 1);
        let [trial, test] = [trial, test].map(|space| &space.fields()[0].dofs);
        let tables =
            [trial, test].map(|dofs| dofs.element(index).basis().tabulate(rule.points(), 1));
        for position in block.positions.clone() {
            let (rows, columns) = (test.cell_nodes(position), trial.cell_nodes(position));
            let mut local = vec![vec![0.0; columns.len() * D]; rows.len() * D];
            for (q, weight) in rule.weights().iter().enumerate() {
                let map = |derivative: usize, axis: usize| -> f64 {
                    let nodes = layout
                        .nodes(position)
                        .iter()
                        .zip(geometry.row(q, derivative));
                    nodes
                        .map(|(&node, n)| n * layout.points[node as usize][axis])
                        .sum()
                };
                let jacobian = Matrix3::from_fn(|a, r| {
                    if a < D && r < D {
                        map(1 + r, a)
                    } else {
                        f64::from(a == r)
                    }
                });
                let inverse = jacobian.try_inverse().unwrap();
                let [us, vs] = tables.each_ref().map(|table| -> Vec<Jet> {
                    let jet = |k: usize| {
                        let unit = Vector3::ith(k % D, 1.0);
                        let gradient = Vector3::from_fn(|r, _| table.row(q, 1 + r)[k / D]);
                        Jet {
                            value: unit * table.row(q, 0)[k / D],
                            grad: unit * gradient.transpose() * inverse,
                        }
                    };
                    (0..table.function_count() * D).map(jet).collect()
                });
                let (weight, c) = (weight * jacobian.determinant().abs(), c(map(0, 0)));
                for (row, v) in local.iter_mut().zip(&vs) {
                    row.iter_mut()
                        .zip(&us)
                        .for_each(|(entry, u)| *entry += weight * integrand(c, u, v));
                }
            }
            let unknown = |nodes: &[u32], k: usize| nodes[k / D] as usize * D + k % D;
            for (i, row) in local.iter().enumerate() {
                for (j, entry) in row.iter().enumerate() {
                    *matrix
                        .entry((unknown(rows, i), unknown(columns, j)))
                        .or_default() += entry;
                }
            }
        }
    }
    matrix
}

/// Compares matrices, and the action on a function, with a constant and a varying coefficient.
fn compare<const D: usize>(mesh: &Mesh<D>, trial_degree: usize, test_degree: usize) {
    let [trial, test] =
        [trial_degree, test_degree].map(|p| Space::vector(mesh, Lagrange(p)).unwrap());
    let degree = trial_degree + test_degree;
    let u = trial.function(Random(1).numbers(trial.len())).unwrap();
    let c = |x: [f64; D]| 1.5 + x[0] * x[0];
    let constant = [skewed(1.5), elastic(1.5), diagonal(1.5)];
    let varying = [skewed(c), elastic(c), diagonal(c)];
    for (slope, forms) in [(0.0, constant), (1.0, varying)] {
        for (form, integrand) in forms.iter().zip(INTEGRANDS) {
            let form: BilinearForm<D, Vector, Vector, Point> = form.degree(degree);
            let expected =
                plain_matrix([&trial, &test], degree, |x| 1.5 + slope * x * x, integrand);
            let bound = TOLERANCE * expected.values().fold(0.0, |size, a| a.abs().max(size));
            let mut action = vec![0.0; test.len()];
            expected
                .iter()
                .for_each(|(&(i, j), a)| action[i] += a * u.values()[j]);
            for set in InstructionSet::available() {
                let case = (
                    mesh.cell_type(0).unwrap(),
                    trial_degree,
                    test_degree,
                    &form,
                    slope,
                    set,
                );
                let mut assembler = Assembler::between(&trial, &test).instructions(set);
                // The second matrix must leave nothing of the first.
                assembler.assemble(&form).unwrap();
                let matrix = assembler.assemble(&form).unwrap();
                assert_eq!(matrix.nnz(), expected.len(), "{case:?}");
                for ((a, (i, j)), (&place, b)) in matrix.iter().zip(&expected) {
                    assert_eq!((i as usize, j as usize), place, "{case:?}");
                    assert!(
                        (a - b).abs() <= bound,
                        "{case:?}: {a} is not {b} at {place:?}"
                    );
                }
                let found = assembler.residual(&form.to_residual(), &u).unwrap();
                for (a, b) in found.iter().zip(&action) {
                    assert!(
                        (a - b).abs() <= bound,
                        "{case:?}: {a} is not {b} in the action"
                    );
                }
            }
        }
    }
}

#[test]
fn segments() {
    for cells in [1, 7, 8, 9, 37] {
        compare(&bent::<1>(CellType::Segment2, cells), 1, 1);
        compare(&bent::<1>(CellType::Segment2, cells), 6, 6);
        compare(&bent::<1>(CellType::Segment3, cells), 3, 2);
    }
}

#[test]
fn triangles_and_quadrilaterals() {
    use CellType::*;
    for cell_type in [Triangle3, Triangle6, Quadrilateral4, Quadrilateral9] {
        compare(&bent::<2>(cell_type, 3), 3, 3);
        for (trial, test) in [(1, 1), (2, 2), (1, 2)] {
            compare(&bent::<2>(cell_type, 7), trial, test);
        }
    }
    compare(&turned(Quadrilateral4, 7, shear::<2>), 2, 2);
    // These degrees are sum-factorised.
    compare(&bent::<2>(Quadrilateral9, 3), 4, 4);
    compare(&bent::<2>(Quadrilateral4, 2), 5, 4);
    compare(&turned(Triangle6, 5, shear::<2>), 3, 1);
}

#[test]
fn solids() {
    use CellType::*;
    for cell_type in [
        Tetrahedron4,
        Tetrahedron10,
        Hexahedron8,
        Hexahedron20,
        Prism6,
    ] {
        compare(&bent::<3>(cell_type, 3), 1, 1);
        compare(&bent::<3>(cell_type, 1), 2, 2);
    }
    compare(&bent::<3>(Tetrahedron4, 2), 2, 2);
    compare(&bent::<3>(Hexahedron27, 1), 2, 3);
    compare(&turned(Hexahedron8, 4, shear::<3>), 1, 1);
    compare(&turned(Prism6, 3, shear::<3>), 1, 1);
}

#[test]
fn several_types_of_cell() {
    compare(&file::<2>("duo_mixed_orientation_v41.msh"), 2, 2);
    compare(&file::<3>("slab_hex_prism_v41.msh"), 1, 1);
}

#[bilinear_form]
fn drift(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v)) + grad(u)[0] * v
}

/// Scalar tiles of the usual sizes have loops of their own.
#[test]
fn scalar_matrices() {
    fn check<const D: usize>(mesh: &Mesh<D>, degree: usize) {
        let vectors = Space::vector(mesh, Lagrange(degree)).unwrap();
        let first_components: Integrand =
            |_, u, v| u.grad.row(0).dot(&v.grad.row(0)) + u.grad[(0, 0)] * v.value[0];
        let expected = plain_matrix([&vectors; 2], 2 * degree, |_| 1.0, first_components);
        for set in InstructionSet::available() {
            let mut assembler = Assembler::new(&vectors.component_space()).instructions(set);
            let matrix = assembler
                .assemble(&drift::<D>().degree(2 * degree))
                .unwrap();
            for (&a, (i, j)) in matrix {
                let place = (i as usize * D, j as usize * D);
                super::assert_close(
                    a,
                    expected[&place],
                    (mesh.cell_type(0).unwrap(), degree, set),
                );
            }
        }
    }
    for degree in 1..=3 {
        check(&bent::<2>(CellType::Triangle3, 5), degree);
        check(&turned(CellType::Quadrilateral4, 7, shear::<2>), degree);
        check(&bent::<3>(CellType::Tetrahedron4, 2), degree);
    }
    check(&bent::<3>(CellType::Hexahedron8, 3), 1);
}

/// Rows of more than 255 and more than 65 535 nodes need wider offsets.
#[test]
fn long_rows() {
    let space = Space::scalar(&bent::<3>(CellType::Hexahedron8, 2), Lagrange(6)).unwrap();
    let [u, v] = [0, 1].map(|a| space.interpolate(|x: [f64; 3]| x[0] * x[0] + x[a]).unwrap());
    let matrix = drift::<3>().assemble(&space).unwrap();
    // The integral of 2x (2x + 1) + (2x + 1)(x² + y) over the unit cube.
    super::assert_close(
        super::product(v.values(), &matrix, u.values()),
        25.0 / 6.0,
        "degree 6",
    );

    let spokes = 66_000;
    let rim = (0..=spokes).map(|k| [1.0, k as f64 / spokes as f64]);
    let points: Vec<_> = [[0.0, 0.0]].into_iter().chain(rim).collect();
    let nodes: Vec<_> = (1..=spokes).flat_map(|k| [0, k, k + 1]).collect();
    let fan = Mesh::new(&points, CellType::Triangle3, &nodes).unwrap();
    let space = Space::scalar(&fan, Lagrange(1)).unwrap();
    let [u, v] = [1, 0].map(|a| space.interpolate(|x: [f64; 2]| 1.0 - x[a]).unwrap());
    let matrix = super::mass::<2>(1.0).assemble(&space).unwrap();
    super::assert_close(
        super::product(v.values(), &matrix, u.values()),
        0.125,
        "a fan",
    );
}

#[test]
fn a_square_pattern_between_different_spaces_has_its_diagonal() {
    let mesh = Mesh::interval(0.0, 1.0, 8).unwrap();
    let [left, right] = [true, false].map(|left| {
        let half = mesh
            .cells_where(|[x]| if left { x < 0.51 } else { x > 0.49 })
            .unwrap();
        Space::<1, Scalar>::new_on(&mesh, &half, Lagrange(1)).unwrap()
    });
    let matrix = super::mass::<1>(1.0)
        .assemble_between(&left, &right)
        .unwrap();
    assert!((0..5).all(|i| matrix.get(i, i) == Some(&0.0)));
    assert_eq!(matrix.nnz(), 5);
}
