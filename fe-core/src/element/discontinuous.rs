//! Discontinuous Lagrange elements.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{
    Arrangement, Continuity, Dof, Element, ElementError, Family, Lagrange, Mapping, Orientation,
    Quantity, Turn, cached,
};
use crate::reference::lattice::{self, Spacing};
use crate::reference::{Basis, CellShape};

/// The polynomials and the nodes of [`Lagrange`] on each cell, with nothing shared between cells.
/// Degree 0 is a constant on each cell, with its node at the centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Discontinuous(pub usize);

impl Family for Discontinuous {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let degree = self.0;
        ElementError::check_degree(self, shape, degree, 0..=Lagrange::max_degree(shape))?;
        cached(self, shape, |name| {
            let points = match degree {
                0 => vec![shape.centroid()],
                _ => lattice::nodes(shape, degree, Spacing::Lobatto),
            };
            let values = points.iter().map(|&xi| Dof::at(xi, Quantity::Value));
            // Like Lagrange's, the basis is known in closed form.
            Ok(Element {
                name,
                degree,
                mapping: Mapping::Identity,
                continuity: Continuity::Discontinuous,
                bases: vec![Basis::lagrange(shape, degree, Spacing::Lobatto)],
                dofs: Arrangement::new(shape, BTreeMap::from([(shape, values.collect())])),
                points,
                nodal: true,
                turns: vec![Turn::default(); Orientation::COUNT],
            })
        })
    }
}
