//! Each way in which assembly refuses its input.

use fe_core::assembly::{self, Coefficient, Options, Pattern};
use fe_core::dofs::Field;
use fe_core::internal::*;
use weakform::AssemblyError as Cause;
use weakform::form::FormError;
use weakform::prelude::*;

use super::regions::split;
use super::{jumps, mass, value};

#[track_caller]
fn cause<T>(result: Result<T, FormError>) -> Cause {
    match result.map(drop) {
        Err(FormError::Assembly(cause)) => cause,
        other => panic!("expected an error of assembly, found {other:?}"),
    }
}

macro_rules! assert_cause {
    ($found:expr, $($pattern:tt)*) => {{
        let found = $found;
        assert!(matches!(found, $($pattern)*), "{found}");
    }};
}

#[bilinear_form]
fn conduction(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    k * dot(grad(u), grad(v))
}

#[test]
fn a_non_finite_entry_names_the_form_the_cell_and_the_point() {
    // The cells run from right to left, and one Gauss point of cell 30 is at 9.887.
    let points: Vec<_> = (0..=40).map(|k| [40.0 - f64::from(k)]).collect();
    let nodes: Vec<_> = (0..40).flat_map(|k| [k, k + 1]).collect();
    let mesh = Mesh::new(&points, CellType::Segment2, &nodes).unwrap();
    for (degree, bad) in [(1, f64::NAN), (1, f64::INFINITY), (2, f64::NAN), (2, 1e308)] {
        let space = Space::scalar(&mesh, Lagrange(degree)).unwrap();
        let k = move |[x]: [f64; 1]| if (9.8..10.0).contains(&x) { bad } else { 1.0 };
        let found = cause(conduction::<1>(k).degree(5).assemble(&space));
        let gauss = 9.5 + 0.5 * 0.6_f64.sqrt();
        assert_cause!(&found, Cause::NonFinite { form: "conduction", cell: 30, x, .. } if (x[0] - gauss).abs() < 1e-12);
    }
    assert_cause!(
        cause(value::<1>(f64::NAN).integrate(&mesh)),
        Cause::NonFinite { .. }
    );
}

#[functional]
fn steepness(w: Point, f: Scalar) -> Scalar {
    grad(f)[0]
}

#[functional]
fn on_facet(w: InteriorFacetPoint, f: Scalar) -> Scalar {
    f * w.h
}

#[test]
fn coefficients_must_have_a_value_where_they_are_used() {
    let (mesh, left, right) = split();
    let is_right = |cell: u64| right.indices().any(|index| index as u64 == cell);
    let partial = Space::<2, Scalar>::new_on(&mesh, &left, Lagrange(1))
        .unwrap()
        .zero();
    let by_region = ByRegion::new([(&left, 1.0)]).unwrap();
    let state = QuadratureState::<2>::zeros_on(&mesh, &left, 2).unwrap();
    for form in [value::<2>(&partial), value(&by_region), value(&state)] {
        assert_cause!(cause(form.integrate(&mesh)), Cause::Undefined { name: "f", cell, .. } if is_right(cell));
        form.on(&left).integrate(&mesh).unwrap();
    }
    for form in [steepness::<2>(|x: [f64; 2]| x[0]), steepness(&state)] {
        assert!(
            cause(form.integrate(&mesh))
                .to_string()
                .contains("interpolate")
        );
    }
    for form in [
        value::<2>(&state).degree(4).on(&left),
        value(&state).on(left.boundary()),
    ] {
        assert_cause!(
            cause(form.integrate(&mesh)),
            Cause::OtherPoints { degree: 2, .. }
        );
    }

    let two = ByRegion::new([(&left, 1.0), (&right, 2.0)]).unwrap();
    let found = cause(on_facet::<2>(&two).integrate(&mesh));
    assert_cause!(found, Cause::TwoValued { cells: [a, b], .. } if is_right(a) != is_right(b));
    let inside = mesh.interior_facets_where(|[x, _]| x > 0.3).unwrap();
    on_facet::<2>(&two).on(inside).integrate(&mesh).unwrap();
}

#[test]
fn everything_must_lie_on_one_mesh() {
    let ((mesh, ..), (other, region, _)) = (split(), split());
    let [space, foreign] = [&mesh, &other].map(|mesh| Space::scalar(mesh, Lagrange(1)).unwrap());
    let forms: [BilinearForm<2>; 4] = [
        mass(foreign.zero()).placed(),
        mass(ByRegion::new([(&region, 1.0)]).unwrap()).placed(),
        mass(QuadratureState::<2>::zeros(&other, 1).unwrap()).placed(),
        mass(1.0).on(&region),
    ];
    for form in forms {
        assert_cause!(cause(form.assemble(&space)), Cause::OtherMesh { .. });
    }
    assert_cause!(
        cause(mass::<2>(1.0).assemble_between(&space, &foreign)),
        Cause::OtherMesh { .. }
    );
}

#[functional]
fn steep_power(w: Point) -> Scalar {
    w.x[0].powi(100_000)
}

#[test]
fn an_absurd_degree_is_refused() {
    let (mesh, ..) = split();
    for form in [value::<2>(1.0).degree(usize::MAX), steep_power()] {
        assert_cause!(cause(form.integrate(&mesh)), Cause::DegreeTooHigh { .. });
    }
    assert_cause!(
        cause(QuadratureState::<2>::zeros(&mesh, 1000)),
        Cause::DegreeTooHigh { .. }
    );
}

/// The types of forms rule these out, so they are made on the engine itself.
#[test]
fn the_untyped_engine_checks_its_arguments() {
    let (mesh, ..) = split();
    let space = Space::scalar(&mesh, Lagrange(1)).unwrap();
    let (fields, term) = (space.fields(), mass::<2>(1.0).terms()[0].clone());
    let pattern = Pattern::new(fields, fields, &[]).unwrap();
    let refusal = |change: &dyn Fn(&mut assembly::Term)| {
        let (mut term, mut values) = (term.clone(), vec![0.0; pattern.nnz()]);
        change(&mut term);
        assembly::matrix(
            &[term],
            &pattern,
            None,
            &mut values,
            false,
            Options::default(),
        )
        .unwrap_err()
    };
    let constant = |values: &[Complex64]| {
        refusal(&|t| t.coefficients[0] = Coefficient::Constant(values.to_vec()))
    };
    assert_cause!(
        constant(&[Complex64::ONE; 2]),
        Cause::Components {
            expected: 1,
            found: 2,
            ..
        }
    );
    assert_cause!(
        constant(&[Complex64::I]),
        Cause::ComplexData { name: "c", .. }
    );
    assert_cause!(refusal(&|t| t.coefficients.clear()), Cause::Count { .. });
    assert_cause!(
        refusal(&|t| t.scale = Complex64::I),
        Cause::ComplexTerm { .. }
    );
    assert_cause!(
        refusal(&|t| *t = mass::<3>(1.0).terms()[0].clone()),
        Cause::Dimension { .. }
    );
    assert_cause!(
        refusal(&|t| *t = value::<2>(1.0).terms()[0].clone()),
        Cause::Kind { .. }
    );
    assert_cause!(
        refusal(&|t| *t = jumps::<2>().terms()[0].clone()),
        Cause::PatternTooSmall { .. }
    );
    let interior = assembly::Domain::InteriorFacets(mesh.interior_facets().unwrap());
    assert_cause!(
        refusal(&|t| t.domain = Some(interior.clone())),
        Cause::Measure { .. }
    );

    let terms = std::slice::from_ref(&term);
    let action = |len| {
        assembly::vector(
            terms,
            fields,
            None,
            &mut vec![0.0; len],
            false,
            Options::default(),
        )
    };
    assert_cause!(action(3).unwrap_err(), Cause::Length { found: 3, .. });
    assert_cause!(
        action(space.len()).unwrap_err(),
        Cause::MissingFunction { name: "u", .. }
    );
    assert_cause!(
        assembly::at(&[], mesh.data(), 999, [0.0; 3]).unwrap_err(),
        Cause::NoSuchCell { .. }
    );

    let overlapping = [fields[0].clone(), fields[0].clone()];
    assert_cause!(
        Pattern::new(&overlapping, fields, &[]).unwrap_err(),
        Cause::FieldLayout
    );
    let wide = [Field {
        components: 3000,
        ..fields[0].clone()
    }];
    assert_cause!(
        Pattern::new(&wide, &wide, &[]).unwrap_err(),
        Cause::TooManyEntries { .. }
    );
}
