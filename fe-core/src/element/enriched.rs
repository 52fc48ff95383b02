//! Sums of two families.

use std::sync::Arc;

use super::{Bubble, Definition, Element, ElementError, Family, Lagrange, cached};
use crate::reference::CellShape::{self, *};

/// The sums of a function of one family and one of another, such as
/// `Enriched(Lagrange(2), Bubble)` on triangles.
///
/// The degrees of freedom are those of both families, applied to the sum: the unknown of a bubble
/// is the value at the centre of the cell, not the height of the bubble. It is an error if the two
/// have a function or a degree of freedom in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Enriched<A, B>(pub A, pub B);

impl<A: Family, B: Family> Family for Enriched<A, B> {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        sum(format!("{self:?}"), &self.0, &self.1, shape).map(Arc::new)
    }
}

/// `Enriched(Lagrange(1), Bubble)` on simplices: the velocity that is stable with a pressure in
/// `Lagrange(1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mini;

impl Family for Mini {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        ElementError::check_shape(self, shape, &[Segment, Triangle, Tetrahedron])?;
        cached(self, shape, |name| sum(name, &Lagrange(1), &Bubble, shape))
    }
}

fn sum(
    name: String,
    a: &dyn Family,
    b: &dyn Family,
    shape: CellShape,
) -> Result<Element, ElementError> {
    let (a, b) = (a.element(shape)?, b.element(shape)?);
    if a.mapping() != b.mapping() {
        return Err(ElementError::InvalidDefinition {
            family: name,
            shape,
            reason: format!(
                "its parts have the mappings {:?} and {:?}, and must have the same",
                a.mapping(),
                b.mapping()
            ),
        });
    }
    Definition::new(name, a.polynomials().plus(b.polynomials()))
        .mapping(a.mapping())
        .dofs_by_shape(|entity| [a.dofs(entity), b.dofs(entity)].concat())
        .finish()
}
