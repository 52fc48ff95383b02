//! Locating many points, and evaluating a field at them, on all threads.

use std::sync::Arc;

use fe_core::assembly;
use fe_core::form::FormError;
use fe_core::internal::*;
use fe_core::mesh::Position;
use fe_core::mesh::{Cells, MeshData};
use num_complex::Complex64;
use rayon::prelude::*;

use super::observable::{Data, Numbers, Source};
use super::{ProbeError, Vec3};
use crate::{Error, Result};

/// The points that a thread takes at once. A functional is made ready once for so many.
const CHUNK: usize = 128;

/// Searches the cells of a region in which a field is defined.
#[derive(Clone, Copy)]
pub(super) struct Finder<'a> {
    region: &'a Cells,
    pub reach: f64,
    data: Data<'a>,
    components: usize,
    /// Whether the cells are other than those of the probe.
    is_on_facets: bool,
}

impl<'a> Finder<'a> {
    /// For no field in particular: the functional without terms is zero in every cell.
    pub fn new(region: &'a Cells, reach: f64) -> Self {
        Self {
            region,
            reach,
            data: Data::Functional(&[]),
            components: 1,
            is_on_facets: false,
        }
    }

    pub fn of(mut self, source: &Source<'a>) -> Self {
        (self.data, self.components) = (source.data, source.layout.components());
        if let Data::Function(view, _) = source.data
            && !Arc::ptr_eq(view.dofs().mesh(), self.mesh())
        {
            (self.region, self.is_on_facets) = (view.dofs().support(), true);
        }
        self
    }

    pub fn mesh(&self) -> &'a Arc<MeshData> {
        self.region.mesh()
    }

    fn allows(&self, position: usize) -> bool {
        self.region.contains(position)
            && match self.data {
                Data::Function(view, _) => view.dofs().support().contains(position),
                Data::Functional(terms) => has_value(terms, self.mesh(), position),
            }
    }

    pub fn find(&self, x: Vec3) -> Option<Closest> {
        self.find_within(x, self.reach)
    }

    pub fn find_within(&self, x: Vec3, reach: f64) -> Option<Closest> {
        (self.mesh()).closest(x.into(), reach, &|position| self.allows(position))
    }

    pub fn find_all(&self, points: &[Vec3]) -> Vec<Option<Closest>> {
        let points = points.par_iter().with_min_len(CHUNK);
        points.map(|&x| self.find(x)).collect()
    }

    /// Keeps what a search without the field has found, wherever that holds for the field too.
    pub fn find_again(&self, points: &[Vec3], known: &[Option<Closest>]) -> Vec<Option<Closest>> {
        let again = |(&x, &site): (&Vec3, &Option<Closest>)| match !self.is_on_facets
            && site.is_none_or(|site| self.allows(site.position))
        {
            true => site,
            false => self.find(x),
        };
        let pairs = points.par_iter().zip(known).with_min_len(CHUNK);
        pairs.map(again).collect()
    }

    /// Locates points, and evaluates the field at them.
    pub fn sample(&self, points: &[Vec3]) -> Result<Vec<Option<Numbers>>> {
        self.evaluate(points, &self.find_all(points))
    }

    /// The field at each point that has a site.
    pub fn evaluate(
        &self,
        points: &[Vec3],
        sites: &[Option<Closest>],
    ) -> Result<Vec<Option<Numbers>>> {
        let chunks = sites.par_chunks(CHUNK).map(|sites| self.in_chunk(sites));
        let mut values = Vec::with_capacity(sites.len());
        for chunk in chunks.collect::<Vec<_>>() {
            values.extend(chunk?);
        }
        let is_bad = |value: &Option<Numbers>| !value.iter().flatten().all(|z| z.is_finite());
        match values.iter().position(is_bad) {
            None => Ok(values),
            Some(point) => {
                let at = self.position(points[point]);
                Err(ProbeError::NonFinite { at }.into())
            }
        }
    }

    /// Like [`evaluate`](Self::evaluate), where every point must have a site.
    pub fn evaluate_all(&self, points: &[Vec3], sites: &[Option<Closest>]) -> Result<Vec<Numbers>> {
        let values = self.evaluate(points, sites)?.into_iter().zip(points);
        values
            .map(|(value, &x)| value.ok_or_else(|| self.outside(x)))
            .collect()
    }

    fn in_chunk(&self, sites: &[Option<Closest>]) -> Result<Vec<Option<Numbers>>, FormError> {
        let terms = match self.data {
            Data::Functional(terms) => terms,
            Data::Function(view, order) => {
                let at = |site: Closest| view.at_site(order, site.position, site.xi);
                return Ok(sites.iter().map(|site| site.map(at)).collect());
            }
        };
        let found = sites.iter().flatten().map(|site| (site.position, site.xi));
        let found: Vec<_> = found.collect();
        let mut numbers = assembly::at_sites(terms, self.mesh(), &found)?;
        // A functional without terms gives too few zeros.
        numbers.resize(found.len() * self.components, Complex64::ZERO);
        let mut values = numbers.chunks_exact(self.components).map(<[_]>::to_vec);
        let next = |site: &Option<Closest>| site.and_then(|_| values.next());
        Ok(sites.iter().map(next).collect())
    }

    pub fn position(&self, x: Vec3) -> Position {
        Position::new(x.into(), self.mesh().space_dim())
    }

    /// The error for a point that has no site.
    pub fn outside(&self, x: Vec3) -> Error {
        let closest = self.find_within(x, f64::INFINITY);
        let distance = closest.map_or(f64::INFINITY, |site| site.distance);
        let at = self.position(x);
        ProbeError::Outside { at, distance }.into()
    }
}
