//! Fields derived from a solution: any functional as a [`Function`], and strains and stresses.

mod elastic;
mod moments;
mod projection;
mod regions;

use std::borrow::Borrow;

use fe_core::assembly::{Domain, Term};
use fe_core::element::{Discontinuous, Lagrange};
use fe_core::form::Functional;
use fe_core::internal::*;
use fe_core::mesh::{Cells, Mesh};
use fe_core::shape::Shape;
use fe_core::space::{Function, Number, Space};
use num_complex::Complex64;

pub use crate::error::DerivedError;
pub use elastic::{Elastic, principal_values, von_mises};

use crate::Result;
use projection::project;
use regions::Partition;

/// Makes a functional of any shape, real or complex, into a [`Function`].
///
/// The functional may read a [`QuadratureState`](crate::coefficient::QuadratureState). A term that
/// is restricted with `on` is zero outside its region.
pub trait Derive<const D: usize, S, T> {
    /// The L2 projection: the function of `space` that is closest to the functional.
    ///
    /// The space may be of any family, on a region, or on facets. A continuous one spreads each
    /// jump over the cells around it, with overshoots.
    fn project(&self, space: &Space<D, S>) -> Result<Function<D, S, T>>;

    /// The L2 projection on [`Lagrange`] elements in each of some disjoint regions. The result
    /// lives on those regions, and jumps between them.
    fn project_by_region(
        &self,
        mesh: &Mesh<D>,
        degree: usize,
        regions: impl IntoIterator<Item = impl Borrow<Cells>>,
    ) -> Result<Function<D, S, T>>;

    /// The mean over each cell in which the functional has a value, in `Discontinuous(0)`.
    fn cell_averages(&self, mesh: &Mesh<D>) -> Result<Function<D, S, T>>;

    /// Nodal smoothing: a polynomial of `degree` is fitted in each cell, and each node takes the
    /// mean over the cells around it.
    ///
    /// Jumps between materials are kept: cells are averaged together only if the functional's
    /// values by region or by cell are equal in them, and the same terms apply. The result is in
    /// [`Lagrange`] if all cells are alike, and else in [`Discontinuous`].
    fn smooth(&self, mesh: &Mesh<D>, degree: usize) -> Result<Function<D, S, T>>;

    /// Like [`smooth`](Self::smooth), within each of some disjoint regions, whatever their data.
    /// With `[mesh.all_cells()]` it averages across all interfaces.
    fn smooth_by_region(
        &self,
        mesh: &Mesh<D>,
        degree: usize,
        regions: impl IntoIterator<Item = impl Borrow<Cells>>,
    ) -> Result<Function<D, S, T>>;
}

impl<const D: usize, S: Shape, W, T: Number> Derive<D, S, T> for Functional<D, S, W, T> {
    fn project(&self, space: &Space<D, S>) -> Result<Function<D, S, T>> {
        function(space, projected(self.terms(), space, T::COMPLEX)?)
    }

    fn project_by_region(
        &self,
        mesh: &Mesh<D>,
        degree: usize,
        regions: impl IntoIterator<Item = impl Borrow<Cells>>,
    ) -> Result<Function<D, S, T>> {
        let regions = owned(regions);
        let partition = Partition::of_regions(mesh.data(), &regions)?;
        let lagrange = |cells| Space::new_on(mesh, cells, Lagrange(degree));
        if let [only] = &regions[..] {
            return self.project(&lagrange(only)?);
        }
        let broken = Space::new_on(mesh, &partition.cells, Discontinuous(degree))?;
        let mut values = vec![Complex64::ZERO; broken.len()];
        for region in &regions {
            let space: Space<D, S> = lagrange(region)?;
            let part = projected(self.terms(), &space, T::COMPLEX)?;
            regions::copy(&space.fields()[0], &part, &broken.fields()[0], &mut values);
        }
        function(&broken, values)
    }

    fn cell_averages(&self, mesh: &Mesh<D>) -> Result<Function<D, S, T>> {
        let cells = regions::support(self.terms(), mesh.data())?;
        self.project(&Space::new_on(mesh, &cells, Discontinuous(0))?)
    }

    fn smooth(&self, mesh: &Mesh<D>, degree: usize) -> Result<Function<D, S, T>> {
        let partition = Partition::of_materials(self.terms(), mesh.data())?;
        smooth(self.terms(), mesh, degree, &partition)
    }

    fn smooth_by_region(
        &self,
        mesh: &Mesh<D>,
        degree: usize,
        regions: impl IntoIterator<Item = impl Borrow<Cells>>,
    ) -> Result<Function<D, S, T>> {
        let partition = Partition::of_regions(mesh.data(), &owned(regions))?;
        smooth(self.terms(), mesh, degree, &partition)
    }
}

fn owned(regions: impl IntoIterator<Item = impl Borrow<Cells>>) -> Vec<Cells> {
    let regions = regions.into_iter();
    regions.map(|region| region.borrow().clone()).collect()
}

fn function<const D: usize, S, T: Number>(
    space: &Space<D, S>,
    values: Vec<Complex64>,
) -> Result<Function<D, S, T>> {
    Ok(space.function(values.into_iter().map(T::narrow).collect())?)
}

fn projected<const D: usize, S: Shape>(
    terms: &[Term],
    space: &Space<D, S>,
    complex: bool,
) -> Result<Vec<Complex64>> {
    let domain = match space.facets() {
        Some(facets) => Domain::Facets(facets.clone()),
        None => Domain::Cells(space.region().clone()),
    };
    project(terms, space.mesh(), &space.fields()[0], &domain, complex)
}

fn smooth<const D: usize, S: Shape, T: Number>(
    terms: &[Term],
    mesh: &Mesh<D>,
    degree: usize,
    partition: &Partition,
) -> Result<Function<D, S, T>> {
    let joined = Space::<D, S>::new_on(mesh, &partition.cells, Lagrange(degree))?;
    let broken = Space::<D, S>::new_on(mesh, &partition.cells, Discontinuous(degree))?;
    let (shared, own) = (&joined.fields()[0], &broken.fields()[0]);
    let mut values = projected(terms, &broken, T::COMPLEX)?;
    partition.average(shared, own, &mut values);
    if partition.count > 1 {
        return function(&broken, values);
    }
    let mut continuous = vec![Complex64::ZERO; joined.len()];
    regions::copy(own, &values, shared, &mut continuous);
    function(&joined, continuous)
}
