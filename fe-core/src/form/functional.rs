//! The values of functionals.

use num_complex::Complex64;
use std::sync::Arc;

use super::{FormError, Functional};
use crate::assembly::frame::cell_measures;
use crate::assembly::{self, Coefficient, Domain, Options, Term};
use crate::kernel::Measure;
use crate::mesh::{Cells, MeshData};
use crate::shape::Shape;
use crate::space::{MeshIn, Number, locate, pad};

/// Each value is a number, or a vector or matrix of nalgebra, as the functional's shape says.
impl<const D: usize, S: Shape, W, T: Number> Functional<D, S, W, T> {
    /// The integral.
    pub fn integrate(&self, mesh: impl MeshIn<D>) -> Result<S::Plain<D, T>, FormError> {
        let integral =
            assembly::integral(&self.terms, mesh.data(), None, None, Options::default())?;
        Ok(Self::plain(&integral))
    }

    /// The integral over each cell, in the mesh's own order; zero outside the functional's region.
    ///
    /// A facet seen from one side counts to that cell, and an interior facet half to each of its two.
    pub fn integrate_by_cell(
        &self,
        mesh: impl MeshIn<D>,
    ) -> Result<Vec<S::Plain<D, T>>, FormError> {
        let components = S::EXTENTS.components(D);
        let integrals = by_cell(&self.terms, mesh.data(), components)?;
        Ok(integrals
            .chunks_exact(components)
            .map(Self::plain)
            .collect())
    }

    /// The mean over each cell, in the mesh's own order; zero outside the functional's region.
    pub fn average_by_cell(&self, mesh: impl MeshIn<D>) -> Result<Vec<S::Plain<D, T>>, FormError> {
        let components = S::EXTENTS.components(D);
        let averages = averages(&self.terms, mesh.data(), components)?;
        Ok(averages.chunks_exact(components).map(Self::plain).collect())
    }

    /// The integrand at a point. Between cells, where it may jump, it is that of one of them.
    ///
    /// A point outside the mesh, or outside the functional's region, is an error.
    pub fn at(&self, mesh: impl MeshIn<D>, x: [f64; D]) -> Result<S::Plain<D, T>, FormError> {
        Ok(Self::plain(&at(&self.terms, mesh.data(), pad(&x))?))
    }

    /// A functional without terms gives too few components; the rest are zero too.
    fn plain(components: &[Complex64]) -> S::Plain<D, T> {
        S::plain::<D, T>(|i| components.get(i).map_or(T::default(), |&z| T::narrow(z)))
    }
}

fn by_cell(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    components: usize,
) -> Result<Vec<Complex64>, FormError> {
    if terms.is_empty() {
        return Ok(vec![Complex64::ZERO; mesh.cell_count() * components]);
    }
    Ok(assembly::integral_by_cell(
        terms,
        mesh,
        None,
        None,
        Options::default(),
    )?)
}

fn averages(
    terms: &[Term],
    mesh: &Arc<MeshData>,
    components: usize,
) -> Result<Vec<Complex64>, FormError> {
    let on_cells = |term: &Term| match &term.domain {
        Some(domain) => matches!(domain, Domain::Cells(_)),
        None => term.kernel.signature().measure == Measure::Point,
    };
    if let Some(term) = terms.iter().find(|term| !on_cells(term)) {
        return Err(FormError::AverageOnFacets {
            form: term.kernel.signature().name,
        });
    }
    let mut integrals = by_cell(terms, mesh, components)?;
    for (cell, measure) in integrals
        .chunks_exact_mut(components)
        .zip(cell_measures(mesh))
    {
        cell.iter_mut().for_each(|component| *component /= measure);
    }
    Ok(integrals)
}

/// Whether some term applies to the cell at a position, and all that do have their data there.
pub fn has_value(terms: &[Term], mesh: &Arc<MeshData>, position: usize) -> bool {
    // A region of another mesh excludes nothing here, so that assembly gets to report it.
    let holds = |cells: &Cells| !Arc::ptr_eq(cells.mesh(), mesh) || cells.contains(position);
    let reaches = |domain: &Domain| match domain {
        Domain::Cells(cells) => holds(cells),
        _ => true,
    };
    let is_defined = |coefficient: &Coefficient| match coefficient {
        Coefficient::Function(field, _) => holds(field.dofs.support()),
        Coefficient::ByCell(_, _, cells) => holds(cells),
        Coefficient::AtPoints(values) => reaches(values.domain()),
        _ => true,
    };
    let applies = |term: &&Term| term.domain.as_ref().is_none_or(reaches);
    let mut active = terms.iter().filter(applies).peekable();
    (terms.is_empty() || active.peek().is_some())
        && active.flat_map(|term| &term.coefficients).all(is_defined)
}

fn at(terms: &[Term], mesh: &Arc<MeshData>, x: [f64; 3]) -> Result<Vec<Complex64>, FormError> {
    // At the edge of a region, take a cell in which the functional has a value.
    let (position, xi) = locate(mesh, x, &|position| has_value(terms, mesh, position))?;
    Ok(assembly::at(terms, mesh, position, xi)?)
}
