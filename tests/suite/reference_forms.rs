//! The checks of `forms.json`: a(f, g) for polynomials f and g, as other codes compute it.

use serde_json::Value;
use std::array::from_fn;
use weakform::prelude::*;
use weakform::{Result, forms};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/reference");

#[bilinear_form]
fn normal_derivative(u: Scalar, v: Scalar, w: FacetPoint) -> f64 {
    dot(grad(u), w.n) * v
}

#[bilinear_form]
fn normal_flux(u: Vector, v: Scalar, w: FacetPoint) -> f64 {
    dot(u, w.n) * v
}

fn number(json: &Value) -> f64 {
    json.as_f64().unwrap()
}

fn text(json: &Value) -> &str {
    json.as_str().unwrap()
}

fn polynomial<const D: usize>(json: &Value) -> impl Fn([f64; D]) -> f64 + use<D> {
    let terms: Vec<Vec<f64>> = serde_json::from_value(json["terms"].clone()).unwrap();
    move |x| {
        let monomial =
            |powers: &[f64]| (0..D).map(|a| x[a].powi(powers[a] as i32)).product::<f64>();
        terms
            .iter()
            .map(|term| term[0] * monomial(&term[1..]))
            .sum()
    }
}

fn polynomials<const D: usize>(json: &Value) -> impl Fn([f64; D]) -> [f64; D] + use<D> {
    let components: [_; D] = from_fn(|a| polynomial(&json[a]));
    move |x| from_fn(|a| components[a](x))
}

fn family(space: &Value) -> Lagrange {
    Lagrange(text(&space["element"])[1..].parse().unwrap())
}

/// Compares the form on the two functions with the check: through the matrix, and without it.
fn compare<const D: usize, U, V, W>(
    check: &Value,
    form: BilinearForm<D, U, V, W>,
    f: Function<D, U>,
    g: Function<D, V>,
) -> Result<()> {
    let (id, expected) = (text(&check["id"]), number(&check["value"]));
    assert_eq!(check["trial"]["dofs"], f.space().len(), "{id}");
    assert_eq!(check["test"]["dofs"], g.space().len(), "{id}");
    let form = form.degree(number(&check["quadrature_degree"]) as usize);
    let matrix = form.assemble_between(f.space(), g.space())?;
    let entries = matrix
        .iter()
        .map(|(a, (i, j))| g.values()[i as usize] * a * f.values()[j as usize]);
    for (way, found) in [
        ("assembled", entries.sum()),
        ("evaluated", form.evaluate(&f, &g)?),
    ] {
        let error = (found / expected - 1.0).abs();
        assert!(error <= 1e-10, "{id}, {way}: {found} is not {expected}");
    }
    Ok(())
}

fn run<const D: usize>(check: &Value, mesh: &Mesh<D>) -> Result<()> {
    let scalar = |space: &str, function: &str| {
        Space::scalar(mesh, family(&check[space]))?.interpolate(polynomial(&check[function]))
    };
    let vector = |space: &str, function: &str| {
        Space::vector(mesh, family(&check[space]))?.interpolate(polynomials(&check[function]))
    };
    let (f, g) = (|| scalar("trial", "f"), || scalar("test", "g"));
    let (vector_f, vector_g) = (|| vector("trial", "f"), || vector("test", "g"));
    let boundary = || mesh.facets(text(&check["boundary"]));
    let given = &check["coefficients"];
    match text(&check["kind"]) {
        "mass" => compare(check, forms::mass(1.0), f()?, g()?),
        "laplace" => compare(check, forms::diffusion(polynomial(&given["c"])), f()?, g()?),
        "advection" => compare(
            check,
            forms::advection(polynomials(&given["b"])),
            f()?,
            g()?,
        ),
        "elasticity" => {
            let form = forms::elasticity(number(&given["lambda"]), number(&given["mu"]));
            compare(check, form, vector_f()?, vector_g()?)
        }
        "div_pressure" => compare(check, forms::divergence(), vector_f()?, g()?),
        "boundary_mass" => compare(check, forms::facet_mass(1.0).on(boundary()?), f()?, g()?),
        "normal_derivative" => compare(check, normal_derivative().on(boundary()?), f()?, g()?),
        "normal_flux" => compare(check, normal_flux().on(boundary()?), vector_f()?, g()?),
        kind => panic!("no form of kind {kind}"),
    }
}

#[test]
fn all_checks_hold() -> Result<()> {
    let file = std::fs::read_to_string(format!("{FOLDER}/forms.json"))?;
    let file: Value = serde_json::from_str(&file).unwrap();
    let checks = file["checks"].as_array().unwrap();
    assert_eq!(checks.len(), 115);
    for check in checks {
        let name = text(&check["mesh"]).trim_start_matches("meshes/");
        match read_any_mesh(format!("{FOLDER}/{name}"))? {
            AnyMesh::D1(_) => panic!("{name} should not be a line"),
            AnyMesh::D2(mesh) => run(check, &mesh)?,
            AnyMesh::D3(mesh) => run(check, &mesh)?,
        }
    }
    Ok(())
}
