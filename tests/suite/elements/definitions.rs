//! Families defined outside the library, the limits of those inside, and what is refused.

use std::sync::Arc;

use fe_core::dofs::{ABSENT, DofMap, Measured};
use fe_core::internal::*;
use weakform::element::Direction::{Axis, Normal, Tangent};
use weakform::element::Quantity::{Component, Derivative, Value};
use weakform::element::{
    Continuity, Definition, Dof, Element, ElementError, Family, Mapping, Polynomials,
};
use weakform::forms;
use weakform::prelude::*;
use weakform::reference::CellShape::{self, *};
use weakform::reference::Rule;

use super::meshes::{affine, distorted, glue};
use super::plain::{Plain, Waves};
use crate::assembly::meshes::bent;
use crate::common::{close, fails, square};

fn at_centre(entity: CellShape) -> [Dof; 1] {
    [Dof::at_centre(entity, Value)]
}

/// Quadratics by their means on the edges: the family of `docs/elements.md`.
#[derive(Debug)]
pub struct Means;

impl Family for Means {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Triangle, Tetrahedron])?;
        Definition::new("Means", Polynomials::scalars(shape, 2))
            .dofs(Vertex, at_centre(Vertex))
            .dofs(
                Segment,
                [Dof::moment(&Rule::new(Segment, 4), Value, |_| 1.0)],
            )
            .build()
    }
}

/// Cubics with a degree of freedom that changes sign when an edge is reversed, and scales with it.
#[derive(Debug)]
pub struct EdgeSlopes;

impl Family for EdgeSlopes {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Triangle])?;
        Definition::new("EdgeSlopes", Polynomials::scalars(shape, 3))
            .dofs(Vertex, at_centre(Vertex))
            .dofs(Segment, at_centre(Segment))
            .dofs(Segment, [Dof::at_centre(Segment, Derivative(Tangent(0)))])
            .dofs(Triangle, at_centre(Triangle))
            .build()
    }
}

/// A family from a function.
#[derive(Debug)]
struct Custom(fn(CellShape) -> Result<Arc<Element>, ElementError>);

impl Family for Custom {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        self.0(shape)
    }
}

fn number(mesh: &AnyMesh, family: impl Family) -> Result<DofMap, ElementError> {
    DofMap::new(&Cells::all(mesh.data()), &family)
}

/// A triangle beside the unit square.
fn two_shapes() -> AnyMesh {
    let triangle = vec![[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [1.0, 1.0, 0.0]];
    glue(&[
        (CellType::Quadrilateral4, Quadrilateral.vertices().to_vec()),
        (CellType::Triangle3, triangle),
    ])
}

#[test]
fn dimensions_are_those_of_the_literature() {
    let len = |family: &dyn Family, shape| family.element(shape).unwrap().len();
    for k in 1..=4 {
        assert_eq!(len(&RaviartThomas(k), Triangle), k * (k + 2));
        assert_eq!(
            len(&RaviartThomas(k), Tetrahedron),
            k * (k + 1) * (k + 3) / 2
        );
        assert_eq!(len(&RaviartThomas(k), Quadrilateral), 2 * k * (k + 1));
        assert_eq!(len(&Nedelec(k), Triangle), k * (k + 2));
        assert_eq!(len(&Nedelec(k), Tetrahedron), k * (k + 2) * (k + 3) / 2);
        assert_eq!(len(&Nedelec(k), Quadrilateral), 2 * k * (k + 1));
        assert_eq!(len(&BrezziDouglasMarini(k), Triangle), (k + 1) * (k + 2));
        assert_eq!(
            len(&BrezziDouglasMarini(k), Tetrahedron),
            (k + 1) * (k + 2) * (k + 3) / 2
        );
    }
    assert_eq!([1, 2].map(|k| len(&RaviartThomas(k), Hexahedron)), [6, 36]);
    assert_eq!([1, 2].map(|k| len(&Nedelec(k), Hexahedron)), [12, 54]);
    assert_eq!(
        [Quadrilateral, Hexahedron].map(|s| len(&Serendipity(2), s)),
        [8, 20]
    );
    assert_eq!([Triangle, Tetrahedron].map(|s| len(&Mini, s)), [4, 5]);
    assert_eq!([len(&Morley, Triangle), len(&Argyris, Triangle)], [6, 21]);
}

fn check_highest(shape: CellShape, families: &[(&dyn Family, usize)]) {
    let cell_type = CellType::ALL.iter().copied().find(|t| t.shape() == shape);
    let mesh = glue(&[(cell_type.unwrap(), shape.vertices().to_vec())]);
    for &(family, power) in families {
        let dofs = DofMap::new(&Cells::all(mesh.data()), family).unwrap();
        assert_ne!(dofs.continuity(), Continuity::Nonconforming);
        let waves = Waves::new(&dofs, Some(power), 1.5);
        let u = Plain::interpolate(&dofs, |x, c, d| waves.read(x, c, d));
        let error = waves.distance(&u, 8);
        assert!(error < 1e-10, "{family:?} on a {shape}: {error}");
    }
}

#[test]
fn the_highest_degrees_on_triangles_keep_their_accuracy() {
    let (rt, nedelec) = (RaviartThomas(15), Nedelec(15));
    check_highest(
        Triangle,
        &[(&rt, 14), (&nedelec, 14), (&BrezziDouglasMarini(15), 15)],
    );
}

#[test]
#[ignore = "builds elements of about a thousand functions"]
fn the_highest_degrees_on_other_shapes_keep_their_accuracy() {
    let (rt, nedelec) = (RaviartThomas(10), Nedelec(10));
    check_highest(
        Tetrahedron,
        &[(&rt, 9), (&nedelec, 9), (&BrezziDouglasMarini(10), 10)],
    );
    check_highest(
        Quadrilateral,
        &[(&RaviartThomas(15), 14), (&Nedelec(15), 14)],
    );
    check_highest(Hexahedron, &[(&RaviartThomas(6), 5), (&Nedelec(6), 5)]);
}

#[test]
fn unknowns_on_the_boundary_are_outward_fluxes_and_slopes() {
    let mesh = distorted(Triangle, 1, 3);
    let boundary = Facets::boundary_of(mesh.data());
    let flux = Plain::interpolate(&number(&mesh, RaviartThomas(1)).unwrap(), |x, c, _| x[c]);
    let nodes = (boundary.sides().iter()).flat_map(|&side| flux.dofs.facet_nodes(side));
    // The divergence of (x, y) is 2.
    close(nodes.map(|node| flux.values[node as usize]).sum(), 2.0);

    let plate = number(&mesh, Morley).unwrap();
    for side in boundary.sides() {
        let (position, dof) = (side.position as usize, 3 + usize::from(side.facet));
        let Measured::Derivative(n) = plate.functionals(position).measured(dof) else {
            panic!("an edge has a derivative");
        };
        let [x, y, _] = plate.points()[plate.cell_nodes(position)[dof] as usize];
        close(n[0] * (x - 0.5) + n[1] * (y - 0.5), 0.5);
    }
}

#[test]
fn a_family_that_does_not_fit_is_an_error_naming_both() {
    let refused = |family: &dyn Family, shape: CellShape| {
        let result = DofMap::new(&Cells::all(affine(shape, 1.0).data()), family);
        fails(result, &[&format!("{family:?}"), &shape.to_string()]);
    };
    refused(&Argyris, Quadrilateral);
    refused(&Morley, Tetrahedron);
    refused(&Hermite, Triangle);
    refused(&Mini, Hexahedron);
    refused(&CrouzeixRaviart, Quadrilateral);
    refused(&BrezziDouglasMarini(1), Quadrilateral);
    refused(&Nedelec(1), Prism);
    refused(&RaviartThomas(0), Triangle);
    refused(&Nedelec(11), Tetrahedron);
    refused(&Serendipity(3), Quadrilateral);
    refused(&Discontinuous(25), Triangle);
    refused(&Enriched(Lagrange(3), Bubble), Triangle);
    refused(&Enriched(Nedelec(1), RaviartThomas(1)), Triangle);
    fails(
        number(&two_shapes(), Morley),
        &["Morley", "quadrilateral", "needs triangle"],
    );
    fails(
        number(&distorted(Triangle, 2, 2), Argyris),
        &["Argyris", "cell", "curved"],
    );

    let fin = |tip| (CellType::Triangle3, vec![[0.0; 3], [1.0, 0.0, 0.0], tip]);
    let fins = glue(&[[0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]].map(fin));
    fails(
        number(&fins, Morley),
        &["Morley", "triangle cells in 3 dimensions"],
    );
    fails(
        number(&fins, RaviartThomas(1)),
        &["RaviartThomas(1)", "branches"],
    );
    assert_eq!(number(&fins, Nedelec(1)).unwrap().len(), 7);
}

#[test]
fn only_the_cells_of_the_support_must_fit() {
    let AnyMesh::D2(mesh) = two_shapes() else {
        panic!("the mesh is planar");
    };
    let triangle = mesh.cells_where(|[x, _]| x >= 1.0).unwrap();
    let only_triangles = Custom(|shape| {
        assert_eq!(shape, Triangle);
        BrezziDouglasMarini(1).element(shape)
    });
    for (family, len) in [
        (&Argyris as &dyn Family, 21),
        (&only_triangles, 6),
        (&Mini, 4),
    ] {
        let dofs = DofMap::new(&triangle, family).unwrap();
        assert_eq!(dofs.len(), len);
        let outside = (0..2)
            .find(|&position| !triangle.contains(position))
            .unwrap();
        assert!(dofs.cell_nodes(outside).iter().all(|&node| node == ABSENT));
        assert!(dofs.same_as(&DofMap::new(&triangle, family).unwrap()));
    }

    // Straight cells of degree 2, beside curved ones.
    let mesh = square(4).with_degree(2).unwrap();
    let mesh = mesh
        .map_points(|[x, y]| [x, y + (x - 0.5).max(0.0).powi(2)])
        .unwrap();
    assert!(DofMap::new(&mesh.cells_where(|[x, _]| x <= 0.5).unwrap(), &Morley).is_ok());
    fails(DofMap::new(&mesh.all_cells(), &Morley), &["curved"]);
}

#[test]
fn a_family_of_the_users_solves_as_lagranges_of_the_same_space() -> weakform::Result<()> {
    let mesh = bent::<2>(CellType::Triangle6, 4);
    let load = |[x, y]: [f64; 2]| (3.0 * x).sin() + y;
    let solution = |space: Space<2>| {
        let robin = forms::laplace() + forms::facet_mass(2.0);
        solve(&robin, &forms::source(load), &Constraints::new(&space))
    };
    let ours = solution(Space::scalar(&mesh, Means)?)?;
    let expected = solution(Space::scalar(&mesh, Lagrange(2))?)?;
    assert!(ours.l2_error(|x| expected.at(x).unwrap())? < 1e-12);
    Ok(())
}

#[test]
fn an_element_built_twice_gives_the_same_numbering() {
    let mesh = affine(Triangle, 1.0);
    let means = number(&mesh, Means).unwrap();
    assert!(means.same_as(&number(&mesh, Means).unwrap()));
    assert!(!means.same_as(&number(&mesh, Lagrange(2)).unwrap()));
}

#[test]
fn a_wrong_definition_is_an_error() {
    let scalars = |degree| Definition::new("Mine", Polynomials::scalars(Triangle, degree));
    let linear = || scalars(1).dofs(Vertex, at_centre(Vertex));
    let quadratic = |dof| {
        scalars(2)
            .dofs(Vertex, at_centre(Vertex))
            .dofs(Segment, [dof])
    };
    let vectors = || Definition::new("Mine", Polynomials::vectors(Triangle, 1));
    let refused = |definition: Definition, words: &str| {
        fails(definition.build(), &["Mine", "triangle", words]);
    };

    refused(scalars(1), "dimension 3, and it has 0 degrees");
    refused(
        linear().dofs(Triangle, at_centre(Triangle)),
        "4 degrees of freedom of which 3",
    );
    // The Gauss points of the three edges lie on one ellipse.
    let rule = Rule::new(Segment, 3);
    let gauss = rule.points().iter().map(|&s| Dof::at(s, Value));
    refused(
        scalars(2).dofs(Segment, gauss),
        "6 degrees of freedom of which 5",
    );
    refused(
        quadratic(Dof::at_centre(Segment, Derivative(Tangent(0)))),
        "not unisolvent",
    );
    refused(
        quadratic(Dof::at([0.25, 0.0, 0.0], Value)),
        "not orientable",
    );

    refused(
        quadratic(Dof::at([0.5, 0.5, 0.0], Value)),
        "not in the reference segment",
    );
    refused(quadratic(Dof::at_centre(Segment, Value) * f64::NAN), "NaN");
    refused(
        quadratic(Dof::at_centre(Segment, Component(Normal))),
        "no components",
    );
    refused(
        quadratic(Dof::at_centre(Segment, Derivative(Tangent(1)))),
        "tangents count",
    );
    refused(
        quadratic(Dof::at_centre(Segment, Derivative(Axis(2)))),
        "axes count",
    );
    refused(
        linear().dofs(Vertex, [Dof::at_centre(Vertex, Derivative(Normal))]),
        "only a facet",
    );
    refused(
        linear().dofs(Quadrilateral, at_centre(Quadrilateral)),
        "no quadrilateral",
    );
    refused(linear().mapping(Mapping::Covariant), "identity mapping");
    refused(vectors(), "covariant or contravariant");
    let flux = Dof::at_centre(Segment, Component(Normal));
    refused(
        vectors().mapping(Mapping::Covariant).dofs(Segment, [flux]),
        "only tangential",
    );

    let span = |f: fn([f64; 3]) -> Vec<f64>| Polynomials::scalar_span(Triangle, 1, f);
    let named = |space| Definition::new("Mine", space);
    refused(
        named(span(|[x, y, _]| vec![1.0, x * y])),
        "function 1 of a span",
    );
    refused(named(span(|[x, ..]| vec![(x - 0.5).sqrt()])), "finite");
    refused(named(span(|_| Vec::new())), "empty");
    refused(
        named(span(|_| vec![1.0]).plus(Polynomials::vectors(Triangle, 1))),
        "both scalar",
    );

    let uneven = Custom(|shape| Lagrange(if shape == Triangle { 2 } else { 3 }).element(shape));
    fails(
        number(&two_shapes(), uneven),
        &["Custom", "triangle", "quadrilateral", "joined"],
    );
    let stubborn = Custom(|_| Lagrange(1).element(Triangle));
    fails(
        number(&two_shapes(), stubborn),
        &["Custom", "on a triangle instead"],
    );
}
