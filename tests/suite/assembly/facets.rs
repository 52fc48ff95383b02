//! Facets seen from one side and from both, under every relative orientation.

use weakform::prelude::*;

use super::meshes::{Random, bent, file, shear, turned};
use super::{assert_close, jumps, product, value};

#[functional]
fn mismatch(w: InteriorFacetPoint, f: Scalar, g: Scalar) -> Scalar {
    jump(f) * jump(f) + jump(g) * jump(g)
}

#[functional]
fn outflow(w: FacetPoint) -> Scalar {
    dot(w.x, w.n)
}

#[bilinear_form]
fn by_parts(u: Vector, v: Scalar, w: Point, c: Scalar) -> f64 {
    c * (div(u) * v + dot(u, grad(v)))
}

#[bilinear_form]
fn through_boundary(u: Vector, v: Scalar, w: FacetPoint, c: Scalar) -> f64 {
    c * dot(u, w.n) * v
}

/// Each side of the facet takes a different way, so the blocks across it count.
#[bilinear_form]
fn through_interior(u: Vector, v: Scalar, w: InteriorFacetPoint, c: Scalar) -> f64 {
    plus(c) * dot(minus(u), w.n) * plus(v) - minus(c) * dot(plus(u), w.n) * minus(v)
}

/// With a factor that jumps, the divergence theorem holds cell by cell only if every facet has the
/// right points, normal and measure on both sides.
fn check<const D: usize>(mesh: &Mesh<D>, degree: usize) {
    let case = (mesh.cell_type(0).unwrap(), degree);
    let (vectors, scalars) = (
        Space::vector(mesh, Lagrange(1)).unwrap(),
        Space::scalar(mesh, Lagrange(degree)).unwrap(),
    );
    let mut random = Random(5);
    let f = scalars.function(random.numbers(scalars.len())).unwrap();
    let jump = mismatch::<D>(&f, |x: [f64; D]| x[0].sin())
        .integrate(mesh)
        .unwrap();
    assert!(jump < 1e-22, "{case:?}: the jump is {jump}");

    let volume = value::<D>(1.0).integrate(mesh).unwrap();
    assert_close(
        outflow::<D>().integrate(mesh).unwrap(),
        D as f64 * volume,
        case,
    );

    let c = ByCell::new(mesh, &random.numbers(mesh.cell_count())).unwrap();
    let balance = by_parts::<D>(&c) - through_boundary::<D>(&c) - through_interior::<D>(&c);
    for set in InstructionSet::available() {
        let mut assembler = Assembler::between(&vectors, &scalars).instructions(set);
        let largest =
            |matrix: &CsrMatrix| matrix.data().iter().fold(0.0, |size, a| a.abs().max(size));
        let size = largest(assembler.assemble(&by_parts::<D>(&c)).unwrap());
        assert_close(
            largest(assembler.assemble(&balance).unwrap()) / size,
            0.0,
            (case, set),
        );
    }
}

#[test]
fn the_divergence_theorem_holds_cell_by_cell() {
    use CellType::*;
    for degree in [1, 3] {
        check(&bent::<1>(Segment2, 70), degree);
        check(&bent::<1>(Segment3, 5), degree);
        for cell_type in [
            Triangle3,
            Triangle6,
            Triangle10,
            Quadrilateral4,
            Quadrilateral9,
        ] {
            check(&bent::<2>(cell_type, 6), degree);
        }
        check(&file::<2>("duo_mixed_orientation_v41.msh"), degree);
        check(&file::<2>("plate_tri6_v22_binary.msh"), degree);
    }
    check(&turned(Triangle3, 24, shear::<2>), 2);
}

#[test]
fn the_divergence_theorem_holds_in_solids() {
    use CellType::*;
    check(&bent::<3>(Tetrahedron4, 4), 3);
    check(&bent::<3>(Tetrahedron10, 2), 2);
    check(&bent::<3>(Hexahedron8, 7), 1);
    check(&bent::<3>(Hexahedron8, 3), 3);
    check(&bent::<3>(Hexahedron27, 2), 2);
    check(&bent::<3>(Prism6, 3), 2);
    check(&file::<3>("slab_hex_prism_v41.msh"), 2);
}

#[functional]
fn normal(w: InteriorFacetPoint) -> Vector {
    w.n
}

#[functional]
fn size_between(w: InteriorFacetPoint) -> Scalar {
    w.h
}

#[functional]
fn size(w: Point) -> Scalar {
    w.h
}

#[test]
fn normals_point_from_plus_to_minus_and_sizes_are_averaged() {
    let mesh = Mesh::new(&[[0.0], [1.0], [4.0]], CellType::Segment2, &[1, 0, 1, 2]).unwrap();
    let left = mesh.cells_where(|[x]| x < 1.1).unwrap();
    let right = mesh.cells_where(|[x]| x > 0.9).unwrap();
    for (plus, minus, expected) in [(&left, &right, 1.0), (&right, &left, -1.0)] {
        let form = normal::<1>().on(plus.interface(minus).unwrap());
        assert_close(form.integrate(&mesh).unwrap()[0], expected, "n");
    }
    assert_eq!(
        size_between::<1>().integrate_by_cell(&mesh).unwrap(),
        [1.0, 1.0]
    );
    assert_eq!(size::<1>().integrate_by_cell(&mesh).unwrap(), [1.0, 9.0]);
    assert_eq!(outflow::<1>().integrate_by_cell(&mesh).unwrap(), [0.0, 4.0]);

    for cell_type in [
        CellType::Hexahedron8,
        CellType::Tetrahedron10,
        CellType::Prism6,
    ] {
        let mesh = turned(cell_type, 2, |[x, y, z]| [2.0 * x, 4.0 * y, 4.0 * z]);
        assert_close(size::<3>().integrate(&mesh).unwrap(), 3.0 * 32.0, cell_type);
    }
}

#[test]
fn a_kink_is_found_on_interior_facets() {
    let mesh = turned(CellType::Hexahedron8, 4, |x: [f64; 3]| x);
    let space = Space::scalar(&mesh, Lagrange(2)).unwrap();
    let u = space
        .interpolate(|[x, y, _]: [f64; 3]| (x - 0.5).abs() * y)
        .unwrap();
    let matrix = jumps::<3>().assemble(&space).unwrap();
    // The normal derivative jumps by 2y across x = 0.5.
    assert_close(product(u.values(), &matrix, u.values()), 4.0 / 3.0, "kink");
}
