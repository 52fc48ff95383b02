//! The assembly engine: from terms with erased types to matrices, vectors and numbers.
//!
//! The typed forms are a thin layer over these functions, which are compiled once. Every result is
//! the same to the bit for any number of threads.
//!
//! Cells or facets that are alike form a *group*, which is evaluated in batches of eight:
//!
//! 1. the map from the reference cell gives the measure, the normal and the inverse Jacobian;
//! 2. coefficients and given functions are evaluated at the quadrature points;
//! 3. the form's kernel gives the coupling tensor D there, in physical coordinates;
//! 4. the pull-back turns D into the tensor G that multiplies reference derivatives;
//! 5. G is contracted with the elements' tables, one *tile* for each pair of fields;
//! 6. the tiles are transformed, if the elements ask for it, and added to the result.
//!
//! Each step is done as seldom as it may be: for all cells, for each cell, or for each point.

mod contraction;
mod degree;
mod domain;
mod error;
mod factorised;
mod factors;
pub(crate) mod frame;
mod geometry;
mod graph;
mod inputs;
mod integrand;
mod jacobian;
mod multipliers;
mod operator;
mod pattern;
mod piola;
mod point_values;
mod pointwise;
mod product;
mod program;
mod pullback;
mod scatter;
mod shared;
mod sinks;
mod sweep;
mod tables;
mod tabulated;
mod task;
mod term;
mod tile;
mod transformation;

use std::sync::Arc;

use num_complex::Complex64;

pub use error::AssemblyError;
pub use operator::{Action, Rows};
pub use pattern::Pattern;
pub(crate) use piola::Piola;
pub use point_values::PointValues;
pub use pointwise::{at, at_points, at_points_in_parts, at_sites, degree_on};
pub use term::{Coefficient, Domain, Given, JetNumbers, Options, PointClosure, Term, Values};

use crate::dofs::Field;
use crate::kernel::Rank;
use crate::mesh::MeshData;
use error::Result;
use integrand::{Arguments, Integrand, check_length, unknown_count};
use multipliers::Target;
use scatter::MatrixSink;
use shared::Shared;
use sinks::{CellSink, ChunkSink, VectorSink};

/// Overwrites `values` with the entries of a matrix in the order of `pattern`: that of bilinear
/// terms, and the tangent of nonlinear ones at `state`. Linear terms add nothing.
///
/// If `complex`, each entry is a real and an imaginary part. After an error, `values` means nothing.
pub fn matrix(
    terms: &[Term],
    pattern: &Pattern,
    state: Option<Given>,
    values: &mut [f64],
    complex: bool,
    options: Options,
) -> Result<()> {
    let (mesh, stride) = (pattern.mesh(), 1 + usize::from(complex));
    check_length(pattern.nnz() * stride, values.len(), || "the matrix".into())?;
    let arguments = Arguments {
        mesh,
        rank: Rank::Matrix,
        test: &pattern.test,
        trial: &pattern.trial,
        given_test: None,
        given_trial: state,
        complex,
    };
    let integrands = Integrand::all(terms, arguments)?;
    pattern.check(terms)?;
    let sink = MatrixSink {
        pattern,
        values: Shared::new(values),
        stride,
    };
    let target = Target {
        test: &pattern.test,
        pattern: Some(pattern),
        values: &sink.values,
        stride,
    };
    multipliers::integrate(mesh, &integrands, &sink, target, options)
}

/// Overwrites `values` with one entry for each test function: the load of linear terms, the
/// residual of nonlinear ones at `state`, and the action of bilinear ones on `state`.
///
/// If `complex`, each entry is a real and an imaginary part. After an error, `values` means nothing.
pub fn vector(
    terms: &[Term],
    test: &[Field],
    state: Option<Given>,
    values: &mut [f64],
    complex: bool,
    options: Options,
) -> Result<()> {
    let stride = 1 + usize::from(complex);
    check_length(
        unknown_count(test)?.saturating_mul(stride),
        values.len(),
        || "the vector".into(),
    )?;
    let mesh = test[0].dofs.mesh();
    let arguments = Arguments {
        rank: Rank::Vector,
        test,
        complex,
        ..value_arguments(mesh, state, None)
    };
    let integrands = Integrand::all(terms, arguments)?;
    values.fill(0.0);
    let sink = VectorSink {
        test,
        values: Shared::new(values),
        stride,
    };
    let target = Target {
        test,
        pattern: None,
        values: &sink.values,
        stride,
    };
    multipliers::integrate(mesh, &integrands, &sink, target, options)
}

/// The components of the integral of the terms, with functions given for their arguments.
pub fn integral(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    trial: Option<Given>,
    test: Option<Given>,
    options: Options,
) -> Result<Vec<Complex64>> {
    let components = result_components(terms, mesh)?;
    let integrands = Integrand::all(terms, value_arguments(mesh, trial, test))?;
    let mut by_chunk = vec![Complex64::ZERO; mesh.schedule().order().len() * components];
    let sums = Shared::new(bytemuck::cast_slice_mut(&mut by_chunk));
    sweep::integrate(mesh, &integrands, &ChunkSink { sums, components }, options)?;
    Ok((0..components)
        .map(|c| by_chunk[c..].iter().step_by(components).sum())
        .collect())
}

/// The share of each cell in [`integral`], by the user's cell and then by component.
///
/// A facet seen from one side counts to that cell, and an interior facet half to each of its two.
pub fn integral_by_cell(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    trial: Option<Given>,
    test: Option<Given>,
    options: Options,
) -> Result<Vec<Complex64>> {
    let components = result_components(terms, mesh)?;
    let integrands = Integrand::all(terms, value_arguments(mesh, trial, test))?;
    let mut by_cell = vec![Complex64::ZERO; mesh.cell_count() * components];
    let sink = CellSink::new(mesh, bytemuck::cast_slice_mut(&mut by_cell), components);
    sweep::integrate(mesh, &integrands, &sink, options)?;
    Ok(by_cell)
}

fn value_arguments<'a>(
    mesh: &'a Arc<MeshData>,
    trial: Option<Given<'a>>,
    test: Option<Given<'a>>,
) -> Arguments<'a> {
    Arguments {
        mesh,
        rank: Rank::Value,
        test: test.map_or(&[], |given| given.fields),
        trial: trial.map_or(&[], |given| given.fields),
        given_test: test,
        given_trial: trial,
        complex: true,
    }
}

/// The number of components that all terms give; 1 for an empty sum.
fn result_components(terms: &[Term], mesh: &MeshData) -> Result<usize> {
    let of = |term: &Term| term.kernel.signature().result.components(mesh.space_dim());
    let components = terms.first().map_or(1, of);
    for term in terms {
        let what = || format!("the result of form `{}`", term.kernel.signature().name);
        check_length(components, of(term), what)?;
    }
    Ok(components)
}
