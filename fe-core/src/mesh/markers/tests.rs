use super::*;
use crate::reference::CellType;

fn cube() -> Mesh<3> {
    Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], CellType::Hexahedron27).unwrap()
}

#[test]
fn later_values_replace_earlier_ones_and_zero_is_a_value() {
    let mesh = cube();
    let half = |axis: usize| mesh.cells_where(|x| x[axis] < 0.5).unwrap();
    let mut markers = Markers::on_cells(&mesh);
    markers.set(&half(0), 0).unwrap();
    markers.set(&half(1), -3).unwrap();
    assert_eq!(markers.len(), 6);
    assert_eq!(markers.cells(&0).unwrap().len(), 2);
    assert_eq!(markers.cells(&-3).unwrap().positions(), half(1).positions());
    assert_eq!(
        (markers.get_cell(0), markers.get_cell(7)),
        (Some(&-3), None)
    );
    markers.remove(&half(2)).unwrap();
    assert_eq!(markers.map(|v| v + 3).cells(&3).unwrap().len(), 1);
}

#[test]
fn attached_markers_give_the_same_regions() {
    let mesh = cube();
    let left = mesh.cells_where(|x| x[0] < 0.5).unwrap().boundary();
    let right = mesh.cells_where(|x| x[0] > 0.5).unwrap().boundary();
    let axis = mesh.edges_where(|x| x[0] == 0.5 && x[1] == 0.5).unwrap();
    let (mut a, mut b) = (Markers::on_facets(&mesh), Markers::on_facets(&mesh));
    let mut c = Markers::on_edges(&mesh);
    a.set(&left, "in".to_owned()).unwrap();
    b.set(&right, [0.1, -1e300]).unwrap();
    c.set(&axis, u64::MAX).unwrap();
    let marked = mesh.with_markers("a", &a).unwrap();
    let marked = marked.with_markers("b", &b).unwrap();
    let marked = marked.with_markers("c", &c).unwrap();

    let a = marked.markers::<String>("a").unwrap();
    assert_eq!(a.facets("in").unwrap().sides(), left.sides());
    let b = marked.markers::<[f64; 2]>("b").unwrap();
    assert_eq!(b.facets(&[0.1, -1e300]).unwrap().sides(), right.sides());
    let c = marked.markers::<u64>("c").unwrap();
    let edges = c.edges(&u64::MAX).unwrap();
    assert_eq!(edges.occurrences(), axis.occurrences());
    let ends = c.iter().next().unwrap().0.vertices();
    assert_eq!(c.get(&[ends[1], ends[0]]), Some(&u64::MAX));
    assert_eq!(c.get(&ends[..1]), None);
}

#[test]
fn misuse_is_an_error() {
    let mesh = cube();
    let mut markers = Markers::on_cells(&mesh);
    let error = markers.set(&mesh.boundary(), 1.5);
    assert!(matches!(error, Err(MeshError::MarkerDimension { .. })));
    let error = markers.set(&cube().all_cells(), 1.5);
    assert_eq!(error, Err(MeshError::DifferentMeshes));
    markers.set(&mesh.all_cells(), 1.5).unwrap();
    let error = markers.cells(&2.0);
    assert!(matches!(error, Err(MeshError::EmptySelection { .. })));
    let mesh = mesh.with_markers("k", &markers).unwrap();
    let error = mesh.markers::<i32>("k");
    assert!(matches!(error, Err(MeshError::MarkerType { .. })));
    let error = mesh.markers::<f64>("K");
    assert!(matches!(error, Err(MeshError::UnknownMarkers { .. })));
}

#[test]
fn lists_of_any_text_survive() {
    let lists = vec![vec![], vec![String::new()], vec![r"a;\".into(), ";".into()]];
    assert_eq!(Vec::from_text(&lists.to_text()), Some(lists));
    assert_eq!([1.0, -0.0, 1e-300].to_text(), "1.0;-0.0;1e-300;");
    assert_eq!(<[i32; 2]>::from_text("1;2;3;"), None);
}

#[test]
fn markers_of_cells_make_a_coefficient() {
    use crate::assembly::{Coefficient, Values};
    use crate::coefficient::{ByRegion, IntoCoefficient};

    let mesh = cube();
    let half = mesh.cells_where(|x| x[2] > 0.5).unwrap();
    let mut markers = Markers::on_cells(&mesh);
    markers
        .set_with(&half, |entity| entity.cell() as f64)
        .unwrap();
    let by_region = ByRegion::markers(&markers).unwrap();
    let coefficient = IntoCoefficient::<3, crate::shape::Scalar>::into_coefficient(by_region);
    let Coefficient::ByCell(_, Values::Real(values), covered) = coefficient else {
        panic!("not real values by cell");
    };
    assert_eq!(covered.positions(), half.positions());
    for (&position, cell) in half.positions().iter().zip(half.indices()) {
        assert_eq!(values[position as usize], cell as f64);
    }
}
