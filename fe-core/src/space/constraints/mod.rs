//! Dirichlet conditions.

mod on_facets;
mod place;
mod prescribed;
mod reduce;
#[cfg(test)]
mod tests;

use num_complex::Complex64;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{Numbering, Part, Position, Space, SpaceError, check_index};
use crate::shape::{Scalar, Shape};
use place::Target;
use prescribed::Source;

pub use place::Place;
pub use prescribed::Prescribed;

/// Prescribed values for some unknowns of a space. Cloning is cheap.
///
/// Each `fix` takes a [`Place`] and a [`Prescribed`] value, real or complex, and evaluates the value
/// at the nodes there at once. Where two conditions meet, the later one wins; so to change values
/// in time, fix the same place again. A condition that fixes nothing is an error.
///
/// The constrained vectors are u = R x + g, where x holds the free unknowns and g the prescribed
/// values. [`reduce`](Self::reduce) turns A u = b into RᵀA R x = Rᵀ(b − A g), which is symmetric if
/// A is, and [`expand`](Self::expand) gives u from x.
pub struct Constraints<const D: usize, K = Scalar> {
    space: Space<D, K>,
    fixed: Arc<Fixed>,
}

/// The prescribed unknowns, free of type parameters.
#[derive(Clone, Debug, Default)]
struct Fixed {
    values: BTreeMap<usize, Complex64>,
    /// For each unknown, its index among the free ones, or `ABSENT`.
    reduced: OnceLock<Vec<u32>>,
}

impl<const D: usize, K> Constraints<D, K> {
    /// No constraints.
    pub fn new(space: &Space<D, K>) -> Self {
        Self {
            space: space.clone(),
            fixed: Arc::default(),
        }
    }

    /// Prescribes all components of the field.
    pub fn fix(
        self,
        place: impl Place<D>,
        value: impl Prescribed<D, K>,
    ) -> Result<Self, SpaceError> {
        self.with(0, None, place.target(), value.source())
    }

    /// Prescribes one component of the field, counted from 0.
    pub fn fix_component(
        self,
        place: impl Place<D>,
        component: usize,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self, SpaceError>
    where
        K: Shape,
    {
        self.with(0, Some(component), place.target(), value.source())
    }

    /// Prescribes all components of field `I` of a mixed space.
    pub fn fix_part<const I: usize>(
        self,
        place: impl Place<D>,
        value: impl Prescribed<D, K::Shape>,
    ) -> Result<Self, SpaceError>
    where
        K: Part<I>,
    {
        self.with(I, None, place.target(), value.source())
    }

    /// Prescribes one component of field `I` of a mixed space.
    pub fn fix_part_component<const I: usize>(
        self,
        place: impl Place<D>,
        component: usize,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self, SpaceError>
    where
        K: Part<I>,
    {
        self.with(I, Some(component), place.target(), value.source())
    }

    /// The same constraints with zero for every value: those that a correction obeys.
    pub fn homogeneous(&self) -> Self {
        let mut fixed = Fixed::clone(&self.fixed);
        fixed
            .values
            .values_mut()
            .for_each(|value| *value = Complex64::ZERO);
        Self {
            space: self.space.clone(),
            fixed: Arc::new(fixed),
        }
    }

    /// The space.
    pub fn space(&self) -> &Space<D, K> {
        &self.space
    }

    /// The number of unknowns that the constraints remove.
    pub fn constrained_count(&self) -> usize {
        self.fixed.values.len()
    }

    /// The number of free unknowns: the size of the reduced system.
    pub fn free_count(&self) -> usize {
        self.space.len() - self.constrained_count()
    }

    /// The unknowns that the constraints remove, in ascending order.
    pub fn constrained_unknowns(&self) -> impl Iterator<Item = usize> + '_ {
        self.fixed.values.keys().copied()
    }

    /// The unknown of the space that each entry of a reduced vector stands for, in ascending order.
    pub fn free_unknowns(&self) -> impl Iterator<Item = usize> + '_ {
        self.fixed.free(self.space.len())
    }

    fn with(
        mut self,
        field: usize,
        component: Option<usize>,
        target: Target,
        source: Source,
    ) -> Result<Self, SpaceError> {
        let fixed = Arc::make_mut(&mut self.fixed);
        fixed.add(&self.space.numbering, field, component, target, &source)?;
        Ok(self)
    }
}

impl Fixed {
    fn add(
        &mut self,
        numbering: &Numbering,
        field: usize,
        component: Option<usize>,
        target: Target,
        source: &Source,
    ) -> Result<(), SpaceError> {
        let field = &numbering.fields[field];
        let first = component.unwrap_or(0);
        check_index("component", first, field.components)?;
        source.check_mesh(numbering)?;
        let count = self.values.len();
        for site in target.sites(&field.dofs)? {
            let values = source.sample(&field.dofs, &site)?;
            if !values.iter().all(|value| value.is_finite()) {
                let at =
                    Position::new(field.dofs.points()[site.node], numbering.mesh().space_dim());
                return Err(SpaceError::NonFinite {
                    what: "the prescribed value",
                    at,
                });
            }
            let unknowns = field.offset + site.node * field.components + first..;
            self.values.extend(unknowns.zip(values));
        }
        if self.values.len() != count {
            self.reduced.take();
        }
        Ok(())
    }
}

impl<const D: usize, K> Clone for Constraints<D, K> {
    fn clone(&self) -> Self {
        Self {
            space: self.space.clone(),
            fixed: self.fixed.clone(),
        }
    }
}

impl<const D: usize, K> fmt::Debug for Constraints<D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Constraints")
            .field("space", &self.space)
            .field("constrained", &self.constrained_count())
            .finish_non_exhaustive()
    }
}
