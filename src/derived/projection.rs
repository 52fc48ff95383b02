//! The L2 projection of a functional. One mass matrix serves all components.

use std::slice;
use std::sync::Arc;

use fe_core::assembly::{self, Coefficient, Domain, Options, Pattern, Term, Values};
use fe_core::dofs::Field;
use fe_core::element::{Discontinuous, Mapping};
use fe_core::form::{BilinearForm, FormError, LinearForm};
use fe_core::internal::*;
use fe_core::mesh::Mesh;
use fe_core::space::{CsrMatrix, Space};
use fe_solvers::{Cholesky, ConjugateGradient, LinearSolver};
use num_complex::Complex64;

use super::moments::Moments;
use crate::Result;
use crate::forms::{mass, source, vector_mass};
use crate::vocabulary::*;

/// From this many nodes on, conjugate gradients are tried before a factorisation. They need a few
/// dozen steps on a nodal mass matrix of any size.
const ITERATE_FROM: usize = 20_000;

/// The residual of each row, over its diagonal, relative to the largest unknown. It holds the
/// iteration to account in the smallest cells too, which weigh nothing in its own norm.
const ROW_TOLERANCE: f64 = 1e-10;

#[linear_form]
fn component_source(v: Vector, w: Point, f: Scalar, direction: Vector) -> f64 {
    f * dot(direction, v)
}

/// The unknowns of the projection of `terms` on a field that lives on `domain`.
pub(super) fn project<const D: usize>(
    terms: &[Term],
    mesh: &Mesh<D>,
    field: &Field,
    domain: &Domain,
    complex: bool,
) -> Result<Vec<Complex64>> {
    let vectors = project_reals(terms, mesh, field, domain, complex)?;
    let parts = 1 + usize::from(complex);
    let unknown = |k: usize| {
        let part = |part: usize| vectors[k % field.components * parts + part][k / field.components];
        Complex64::new(part(0), if complex { part(1) } else { 0.0 })
    };
    Ok((0..field.len()).map(unknown).collect())
}

/// As [`project`], laid out as [`Moments`] are.
fn project_reals<const D: usize>(
    terms: &[Term],
    mesh: &Mesh<D>,
    field: &Field,
    domain: &Domain,
    complex: bool,
) -> Result<Vec<Vec<f64>>> {
    let basis = Field {
        components: 1,
        offset: 0,
        ..field.clone()
    };
    let (mass, loads) = forms::<D>(field.dofs.mapping());
    let mut moments = Moments::new(&basis, loads, field.components, complex);

    // Both sides take one rule, so that a function of the space is reproduced on any cell.
    let own_degree = assembly::degree_on(terms, domain).map_err(FormError::from)?;
    let elements = field.dofs.on_facet_mesh().unwrap_or(&field.dofs).elements();
    let element_degree = elements.map(|element| element.degree()).max().unwrap_or(0);
    let mass_degree = 2 * element_degree + measure_degree(mesh);
    let stored = stored_degree(terms);
    let degree = match stored {
        Some(degree) if degree >= 2 * element_degree => degree,
        Some(_) => mass_degree,
        None => mass_degree.max(own_degree + element_degree),
    };
    if let Some(stored) = stored.filter(|&stored| stored < 2 * element_degree) {
        // Too few points for the space: fit in each cell the polynomial that they do determine.
        let fit = Discontinuous(stored / 2);
        let space = match domain {
            Domain::Cells(cells) => Space::scalar_on(mesh, cells, fit)?,
            Domain::Facets(facets) => Space::scalar_on_facets(mesh, facets, fit)?,
            Domain::InteriorFacets(_) => unreachable!("no space lives on both sides of facets"),
        };
        let scalar = &space.fields()[0];
        let whole = Field {
            components: field.value_components(),
            ..scalar.clone()
        };
        let fitted = project_reals(terms, mesh, &whole, domain, complex)?;
        for (real, values) in fitted.into_iter().enumerate() {
            let f = Coefficient::Function(scalar.clone(), Values::Real(Arc::new(values)));
            (moments.add(real, f, domain, degree)).map_err(FormError::from)?;
        }
    } else {
        for term in terms {
            (moments.add_term(term, domain, degree)).map_err(FormError::from)?;
        }
    }
    let mass = Term {
        domain: Some(domain.clone()),
        degree: Some(degree),
        ..mass
    };
    let may_iterate = field.dofs.is_nodal() && basis.len() >= ITERATE_FROM;
    solve_all(&assemble(&mass, &basis)?, &moments.vectors, may_iterate)
}

/// The mass of one unknown at each node, and the loads that [`Moments`] need.
fn forms<const D: usize>(mapping: Mapping) -> (Term, Vec<Term>) {
    if mapping == Mapping::Identity {
        let (mass, load): (BilinearForm<D>, LinearForm<D>) = (mass(1.0).into(), source(0.0).into());
        return (mass.terms()[0].clone(), load.terms().to_vec());
    }
    let load = |axis: usize| {
        let direction: [f64; D] = std::array::from_fn(|a| f64::from(a == axis));
        let load: LinearForm<D, Vector> = component_source(0.0, direction).into();
        load.terms()[0].clone()
    };
    let mass: BilinearForm<D, Vector> = vector_mass(1.0).into();
    (mass.terms()[0].clone(), (0..D).map(load).collect())
}

/// What the determinant of the cells' maps adds to the degree of an integrand.
fn measure_degree<const D: usize>(mesh: &Mesh<D>) -> usize {
    let curved = mesh.layout().blocks.iter().filter(|block| !block.affine);
    let degrees = curved.map(|block| mesh.cell_dim() * block.cell_type.degree() - 1);
    degrees.max().unwrap_or(0)
}

/// The degree of the rule, if the terms read values that are stored at its points.
fn stored_degree(terms: &[Term]) -> Option<usize> {
    let mut coefficients = terms.iter().flat_map(|term| &term.coefficients);
    coefficients.find_map(|coefficient| match coefficient {
        Coefficient::AtPoints(values) => Some(values.degree()),
        _ => None,
    })
}

fn assemble(term: &Term, basis: &Field) -> Result<CsrMatrix, FormError> {
    let (terms, basis) = (slice::from_ref(term), slice::from_ref(basis));
    let pattern = Pattern::new(basis, basis, terms)?;
    let mut matrix = pattern.matrix();
    let values = matrix.data_mut();
    assembly::matrix(terms, &pattern, None, values, false, Options::default())?;
    Ok(matrix)
}

fn solve_all(mass: &CsrMatrix, loads: &[Vec<f64>], may_iterate: bool) -> Result<Vec<Vec<f64>>> {
    if may_iterate && let Some(solutions) = iterate(mass, loads) {
        return Ok(solutions);
    }
    let factors = Cholesky.prepare(mass)?;
    let solve = |load: &Vec<f64>| Ok(factors.solve(load)?.x);
    loads.iter().map(solve).collect()
}

fn iterate(mass: &CsrMatrix, loads: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let solver = ConjugateGradient::new().tolerance(1e-14);
    let solver = solver.max_iterations(500).prepare(mass).ok()?;
    let solve = |load: &Vec<f64>| {
        let x = solver.solve(load).ok()?.x;
        let allowed = ROW_TOLERANCE * x.iter().fold(0.0, |size, x| x.abs().max(size));
        let holds = mass.outer_iterator().enumerate().all(|(i, row)| {
            let product: f64 = row.iter().map(|(j, entry)| entry * x[j]).sum();
            (row.get(i)).is_some_and(|diagonal| (load[i] - product).abs() <= allowed * diagonal)
        });
        holds.then_some(x)
    };
    loads.iter().map(solve).collect()
}
