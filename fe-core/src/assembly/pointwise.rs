//! The values of functionals at points, with nothing integrated.

use std::sync::Arc;

use num_complex::Complex64;

use super::domain::{self, Grouper};
use super::error::{AssemblyError, Result};
use super::integrand::{Arguments, Data, Integrand, check_length};
use super::shared::Shared;
use super::sinks::PointSink;
use super::tables::Tables;
use super::task::{Goal, Memory, Task};
use super::{
    Domain, Options, PointValues, Term, degree, result_components, sweep, value_arguments,
};
use crate::mesh::{Cells, MeshData};
use crate::reference::Rule;

/// Overwrites `target` with the values of real functionals at its points, or leaves it as it was
/// on an error. The terms may read a clone of `target`.
///
/// A term with a domain of its own is zero outside it.
pub fn at_points(terms: &[Term], target: &mut PointValues, options: Options) -> Result<()> {
    at_points_in_parts(terms, target, false, options)
}

/// Like [`at_points`]. If `complex`, `target` has a real and an imaginary part for each component.
pub fn at_points_in_parts(
    terms: &[Term],
    target: &mut PointValues,
    complex: bool,
    options: Options,
) -> Result<()> {
    let (mesh, stride) = (target.domain().mesh(), 1 + usize::from(complex));
    let arguments = Arguments {
        complex,
        ..value_arguments(mesh, None, None)
    };
    let integrands = Integrand::all(terms, arguments)?;
    let mut domains = Vec::new();
    for Integrand {
        term, signature, ..
    } in &integrands
    {
        let found = signature.result.components(mesh.space_dim()) * stride;
        let what = || format!("the result of form `{}`", signature.name);
        check_length(target.components(), found, what)?;
        domains.push(domain::restrict(term, target.domain())?);
    }
    let mut values = vec![0.0; target.values().len()];
    let sink = PointSink {
        target,
        values: Shared::new(&mut values),
        stride,
    };
    let goal = Goal::Values {
        degree: target.degree(),
    };
    sweep::sweep(mesh, &integrands, &domains, goal, &sink, options)?;
    target.values = Arc::new(values);
    Ok(())
}

/// The highest degree of the rules that would integrate functionals over `target`, or over their
/// own domains, which must be of its kind.
pub fn degree_on(terms: &[Term], target: &Domain) -> Result<usize> {
    let mut highest = 0;
    for integrand in &Integrand::all(terms, value_arguments(target.mesh(), None, None))? {
        let domain = domain::restrict(integrand.term, target)?;
        for group in Grouper::new(integrand)?.groups(&domain, false)? {
            highest = highest.max(degree::choose(integrand, &group.views, None)?);
        }
    }
    Ok(highest)
}

/// The components of functionals at the reference point `xi` of the cell at `position`.
///
/// A term with a domain of its own is zero outside it.
pub fn at(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    position: usize,
    xi: [f64; 3],
) -> Result<Vec<Complex64>> {
    at_sites(terms, mesh, &[(position, xi)])
}

/// [`at`] for one position and reference point after another. Those that follow each other in one
/// cell are evaluated together.
pub fn at_sites(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    sites: &[(usize, [f64; 3])],
) -> Result<Vec<Complex64>> {
    let cells = mesh.cell_count();
    if let Some(&(position, _)) = sites.iter().find(|site| site.0 >= cells) {
        return Err(AssemblyError::NoSuchCell { position, cells });
    }
    let components = result_components(terms, mesh)?;
    let mut values = vec![Complex64::ZERO; sites.len() * components];
    let instructions = Options::default().instructions();
    for integrand in &Integrand::all(terms, value_arguments(mesh, None, None))? {
        let domain = domain::restrict(integrand.term, &Domain::Cells(Cells::all(mesh)))?;
        let grouper = Grouper::new(integrand)?;
        let mut evaluator = integrand.plan.evaluator(instructions);
        let (mut memory, mut next) = (Memory::default(), 0);
        for run in sites.chunk_by(|a, b| a.0 == b.0) {
            let (position, values) = (run[0].0, &mut values[next * components..]);
            next += run.len();
            if !matches!(&domain, Domain::Cells(cells) if cells.contains(position)) {
                continue;
            }
            for source in &integrand.coefficients {
                if let Data::AtPoints(stored) = source.data {
                    return Err(stored.other_points(integrand.signature.name, source.name));
                }
            }
            let Some(group) = grouper.single(position as u32)? else {
                continue;
            };
            let rule = Rule {
                points: run.iter().map(|site| site.1).collect(),
                weights: vec![1.0; run.len()],
            };
            let tables = &mut Tables::default();
            let goal = Goal::Values { degree: 0 };
            let task = Task::new(integrand, group, &rule, goal, instructions, tables)?;
            task.run(0..1, &mut evaluator, &mut memory, |tile, _, entries| {
                let points = entries.chunks_exact(tile.blocks.len());
                for (entries, values) in points.zip(values.chunks_exact_mut(components)) {
                    for (block, entry) in tile.blocks.iter().zip(entries) {
                        match block.imaginary {
                            true => values[block.test].im += entry.0[0],
                            false => values[block.test].re += entry.0[0],
                        }
                    }
                }
            })?;
        }
    }
    Ok(values)
}
