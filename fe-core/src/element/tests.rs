//! What is particular to Lagrange's nodes. The checks on every family are in `tests/suite/elements`.

use super::*;
use crate::reference::CellShape::*;
use crate::reference::tests::{check_nodal_basis, exponents, monomial, samples};
use crate::reference::{CellType, Rule};

fn elements() -> impl Iterator<Item = (String, Arc<Element>)> {
    let families = (1..=6).map(|degree| Box::new(Lagrange(degree)) as Box<dyn Family>);
    families.flat_map(|family| {
        CellShape::EACH.map(|shape| {
            (
                format!("{family:?} on a {shape}"),
                family.element(shape).unwrap(),
            )
        })
    })
}

/// The greatest sum of absolute values over a fine rule's points: close below the true constant.
fn lebesgue_constant(element: &Element, fineness: usize) -> f64 {
    let points = Rule::new(element.shape(), fineness).points;
    let table = element.basis().tabulate(&points, 0);
    (0..points.len())
        .map(|q| table.row(q, 0).iter().map(|v| v.abs()).sum())
        .fold(0.0, f64::max)
}

#[test]
fn bases_are_nodal_and_reproduce_their_space() {
    for (name, element) in elements() {
        let (shape, n) = (element.shape(), element.degree() + 1);
        let dimension = match shape {
            Vertex | Segment | Quadrilateral | Hexahedron => n.pow(shape.dim() as u32),
            Triangle => n * (n + 1) / 2,
            Tetrahedron => n * (n + 1) * (n + 2) / 6,
            Prism => n * n * (n + 1) / 2,
            Pyramid => n * (n + 1) * (2 * n + 1) / 6,
        };
        assert_eq!(element.len(), dimension, "{name}");
        let space = exponents(shape, element.degree());
        check_nodal_basis(&name, shape, element.basis(), element.points(), &space);
    }
}

#[test]
fn exactly_the_functions_of_a_facet_are_non_zero_on_it() {
    for (name, element) in elements() {
        let shape = element.shape();
        for (facet, vertices) in shape.facets().iter().enumerate() {
            let own = samples(shape.entity_shape(shape.dim() - 1, facet), 6);
            let points: Vec<_> = own
                .into_iter()
                .map(|xi| shape.embed(vertices, xi))
                .collect();
            let table = element.basis().tabulate(&points, 0);
            let noise = if element.degree() <= 2 { 0.0 } else { 1e-12 };
            let is_non_zero =
                |&i: &usize| (0..points.len()).any(|q| table.row(q, 0)[i].abs() > noise);
            let non_zero: Vec<_> = (0..element.len()).filter(is_non_zero).collect();
            assert_eq!(non_zero, element.facet_dofs(facet), "{name}, facet {facet}");
        }
    }
}

#[test]
fn every_entity_has_the_nodes_of_its_own_shape() {
    for (name, element) in elements() {
        let shape = element.shape();
        for dim in 0..=shape.dim() {
            for (entity, vertices) in shape.entities(dim).iter().enumerate() {
                let own = Lagrange(element.degree())
                    .element(shape.entity_shape(dim, entity))
                    .unwrap();
                let expected = &own.points()[own.entity_dofs(dim, 0)];
                let found = &element.points()[element.entity_dofs(dim, entity)];
                assert_eq!(found.len(), expected.len(), "{name}");
                for (found, &expected) in found.iter().zip(expected) {
                    let expected = shape.embed(vertices, expected);
                    assert!(
                        (0..3).all(|a| (found[a] - expected[a]).abs() < 1e-15),
                        "{name}: {found:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn low_degrees_have_the_nodes_of_the_cell_types() {
    for cell_type in CellType::ALL.iter().copied().filter(|t| t.degree() <= 2) {
        let element = Lagrange(cell_type.degree())
            .element(cell_type.shape())
            .unwrap();
        assert!(
            element.points().starts_with(cell_type.nodes()),
            "{cell_type}"
        );
    }
}

#[test]
fn linear_simplex_tables_are_exact() {
    let element = Lagrange(1).element(Tetrahedron).unwrap();
    let table = element.basis().tabulate(&[[0.1, 0.2, 0.3]], 2);
    assert_eq!(table.row(0, 0)[1..], [0.1, 0.2, 0.3]);
    assert_eq!(table.row(0, 2), [-1.0, 0.0, 1.0, 0.0]);
    assert!((4..13).all(|d| table.row(0, d) == [0.0; 4]));
}

#[test]
fn quartic_nodes_are_the_lobatto_points() {
    let element = Lagrange(4).element(Segment).unwrap();
    let offset = (3.0f64 / 28.0).sqrt();
    for (xi, expected) in element
        .points()
        .iter()
        .zip([0.0, 1.0, 0.5 - offset, 0.5, 0.5 + offset])
    {
        assert!((xi[0] - expected).abs() < 1e-15);
    }
}

/// For comparison, equally spaced nodes of degree 10 give 30 on a segment and its cube on a
/// hexahedron.
#[test]
fn interpolation_is_well_conditioned() {
    let bounds = [
        (Segment, 2.5),
        (Triangle, 7.0),
        (Quadrilateral, 6.0),
        (Tetrahedron, 21.0),
        (Hexahedron, 14.0),
        (Prism, 17.0),
        (Pyramid, 55.0),
    ];
    for (shape, bound) in bounds {
        let constant = lebesgue_constant(&Lagrange(10).element(shape).unwrap(), 30);
        assert!(constant < bound, "{shape}: {constant}");
    }
}

#[test]
fn the_highest_degrees_keep_their_accuracy() {
    for &shape in CellShape::ALL {
        let degree = Lagrange::max_degree(shape);
        let element = Lagrange(degree).element(shape).unwrap();
        let f = |xi: [f64; 3]| {
            (0.5 * xi[0] + 0.3 * xi[1] + 0.2 * xi[2] + 0.1).powi(degree as i32)
                + monomial(shape, [1, 1, 0], xi)
        };
        let points = samples(shape, 20);
        let table = element.basis().tabulate(&points, 0);
        for (q, &xi) in points.iter().enumerate() {
            let value: f64 = element
                .points()
                .iter()
                .zip(table.row(q, 0))
                .map(|(&node, v)| f(node) * v)
                .sum();
            assert!((value - f(xi)).abs() < 1e-12, "{shape} at {xi:?}");
        }
    }
}

#[test]
fn impossible_degrees_are_errors() {
    assert_eq!(
        Lagrange(0).element(Triangle).unwrap_err(),
        ElementError::DegreeZero
    );
    for degree in [16, usize::MAX] {
        let message = Lagrange(degree)
            .element(Hexahedron)
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("hexahedron, where the limit is 15"),
            "{message}"
        );
    }
}

#[test]
fn elements_are_built_once() {
    let [a, b] = [(); 2].map(|()| Lagrange(3).element(Prism).unwrap());
    assert!(Arc::ptr_eq(&a, &b));
}
