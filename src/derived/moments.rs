//! The integrals of a functional's components against basis functions.
//!
//! A form has one shape, and a functional may have any. So the functional is evaluated at
//! quadrature points, and each of its real components becomes the coefficient of one linear form.

use std::slice;

use fe_core::assembly::{self, AssemblyError, Coefficient, Domain, Options, PointValues, Term};
use fe_core::dofs::Field;
use fe_core::internal::*;
use fe_core::mesh::Cells;

type Result<T> = std::result::Result<T, AssemblyError>;

/// The cells whose values at quadrature points are in memory at once.
const BATCH: usize = 1 << 15;

/// Vectors with an entry for each node of a field: one for each unknown of a node and, if those
/// are complex, for each of their two parts.
pub(super) struct Moments<'a> {
    /// The field, with one unknown at each node.
    basis: &'a Field,
    /// ∫ f v or, if the functions are vectors, ∫ f v · e for each axis e. Its first coefficient is f.
    loads: Vec<Term>,
    parts: usize,
    pub vectors: Vec<Vec<f64>>,
}

impl<'a> Moments<'a> {
    pub fn new(basis: &'a Field, loads: Vec<Term>, components: usize, complex: bool) -> Self {
        let parts = 1 + usize::from(complex);
        Self {
            basis,
            loads,
            parts,
            vectors: vec![vec![0.0; basis.len()]; components * parts],
        }
    }

    /// Adds those of one term of a functional, by the rule of `degree`.
    pub fn add_term(&mut self, term: &Term, domain: &Domain, degree: usize) -> Result<()> {
        let reals = self.vectors.len() * Sampler::directions(&self.basis.dofs);
        for batch in batches(term, domain) {
            let mut all = PointValues::new(batch.clone(), degree, reals)?;
            let term = Term {
                domain: Some(batch.clone()),
                ..term.clone()
            };
            let (terms, complex) = (slice::from_ref(&term), self.parts == 2);
            assembly::at_points_in_parts(terms, &mut all, complex, Options::default())?;
            let mut one = PointValues::new(batch.clone(), degree, 1)?;
            for real in 0..reals {
                let values = all.values()[real..].iter().step_by(reals);
                (one.values_mut().iter_mut().zip(values)).for_each(|(out, value)| *out = *value);
                self.add(real, Coefficient::AtPoints(one.clone()), &batch, degree)?;
            }
        }
        Ok(())
    }

    /// Adds those of one real of a value, which are counted by component and then by part.
    pub fn add(
        &mut self,
        real: usize,
        f: Coefficient,
        domain: &Domain,
        degree: usize,
    ) -> Result<()> {
        let (component, part) = (real / self.parts, real % self.parts);
        let (row, axis) = (component / self.loads.len(), component % self.loads.len());
        let mut load = self.loads[axis].clone();
        (load.coefficients[0], load.domain, load.degree) = (f, Some(domain.clone()), Some(degree));
        let (basis, mut share) = (slice::from_ref(self.basis), vec![0.0; self.basis.len()]);
        assembly::vector(&[load], basis, None, &mut share, false, Options::default())?;
        let sums = self.vectors[row * self.parts + part].iter_mut();
        sums.zip(share).for_each(|(sum, share)| *sum += share);
        Ok(())
    }
}

/// The part of a domain to which a term applies, in portions. Both are of one kind, on one mesh.
fn batches(term: &Term, domain: &Domain) -> Vec<Domain> {
    let Domain::Cells(cells) = domain else {
        // A field on facets is zero on all others, and the term chooses its side of them.
        return vec![term.domain.as_ref().unwrap_or(domain).clone()];
    };
    let mut positions = cells.positions().to_vec();
    if let Some(Domain::Cells(own)) = &term.domain {
        positions.retain(|&position| own.contains(position as usize));
    }
    let batch = |positions: &[u32]| Cells::at_positions(cells.mesh(), positions.to_vec());
    let batches = positions.chunks(BATCH).filter_map(batch);
    batches.map(Domain::Cells).collect()
}
