//! Linear constraints on the unknowns of a space.
//!
//! Each method turns its place and values into fixed unknowns, equations, or directions at nodes,
//! and files them in `conditions`. On first use `eliminate` resolves these into u = R x + g, which
//! `reduce` applies.

mod conditions;
mod directions;
mod dirichlet;
mod eliminate;
mod equation;
mod on_facets;
mod periodic;
mod place;
mod plates;
mod prescribed;
mod reactions;
mod reduce;
mod relations;
#[cfg(test)]
mod tests;
mod traces;

use num_complex::Complex64;
use std::fmt;
use std::sync::Arc;

use super::{Numbering, Part, Space, SpaceError};
use crate::dofs::Field;
use crate::shape::{Scalar, Shape};
use conditions::Conditions;
use dirichlet::fix;
use eliminate::Map;
use place::Target;
use prescribed::Source;

pub use place::Place;
pub use prescribed::Prescribed;
pub use reactions::Reactions;

/// Linear conditions on the functions of a space, real or complex. Cloning is cheap.
///
/// Each `fix` takes a [`Place`] and a [`Prescribed`] value, and evaluates the value there at once.
/// Where two `fix`es meet, the later one wins; so to change values in time, fix the same place
/// again. Otherwise the order of conditions does not matter. They are resolved together on first
/// use, which is when a contradiction shows; [`check`](Self::check) asks for it earlier.
///
/// The constrained vectors are u = R x + g, where x holds the free unknowns and g comes from the
/// prescribed values. [`reduce`](Self::reduce) turns A u = b into RᴴA R x = Rᴴ(b − A g), which is
/// symmetric if A is and R is real, and [`expand`](Self::expand) gives u from x.
pub struct Constraints<const D: usize, K = Scalar> {
    space: Space<D, K>,
    conditions: Arc<Conditions>,
}

impl<const D: usize, K> Constraints<D, K> {
    /// No constraints.
    pub fn new(space: &Space<D, K>) -> Self {
        Self {
            space: space.clone(),
            conditions: Arc::default(),
        }
    }

    /// Prescribes all components of the field.
    ///
    /// On facets, an H(div) element takes only the normal component of the value and an H(curl)
    /// element only the tangential part, for these are all that they have there. A plate takes the
    /// value and its derivatives along the facets, but not across them.
    pub fn fix(
        self,
        place: impl Place<D>,
        value: impl Prescribed<D, K>,
    ) -> Result<Self, SpaceError> {
        self.with_values(0, None, place.target(), value.source())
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
        self.with_values(0, Some(component), place.target(), value.source())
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
        self.with_values(I, None, place.target(), value.source())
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
        self.with_values(I, Some(component), place.target(), value.source())
    }

    /// Adds any conditions to field `I` of a mixed space: `.on_part::<0>(|u| u.slip(&wall))?`.
    ///
    /// The closure receives empty constraints on that field's own space.
    pub fn on_part<const I: usize>(
        self,
        conditions: impl FnOnce(
            Constraints<D, K::Shape>,
        ) -> Result<Constraints<D, K::Shape>, SpaceError>,
    ) -> Result<Self, SpaceError>
    where
        K: Part<I>,
    {
        let space = self.space.part::<I>();
        let part = conditions(Constraints::new(&space))?;
        part.check_space(&space)?;
        self.with(|conditions, numbering| {
            conditions.merge(&part.conditions, numbering.fields[I].offset);
            Ok(())
        })
    }

    /// Takes the values and offsets of `new`, which repeats some or all of these conditions.
    ///
    /// R stays as it is, and so does every reduced matrix. A condition that is not here already is
    /// an error.
    pub fn update(self, new: &Self) -> Result<Self, SpaceError> {
        new.check_space(&self.space)?;
        self.with(|conditions, numbering| conditions.update(&new.conditions, numbering))
    }

    /// Fails if the conditions contradict each other, or if [`tie`](Self::tie)s form a cycle.
    /// Whatever applies the constraints makes this check too.
    pub fn check(&self) -> Result<(), SpaceError> {
        self.offsets().map(drop)
    }

    /// The same constraints with zero for every value: those that a correction obeys.
    pub fn homogeneous(&self) -> Self {
        Self {
            space: self.space.clone(),
            conditions: Arc::new(self.conditions.homogeneous(&self.space.numbering)),
        }
    }

    /// The space.
    pub fn space(&self) -> &Space<D, K> {
        &self.space
    }

    /// The number of unknowns that the constraints remove.
    pub fn constrained_count(&self) -> usize {
        self.map().constrained.len()
    }

    /// The number of free unknowns: the size of the reduced system.
    pub fn free_count(&self) -> usize {
        self.space.len() - self.constrained_count()
    }

    /// The unknowns that the constraints remove, in ascending order.
    pub fn constrained_unknowns(&self) -> impl Iterator<Item = usize> + '_ {
        self.map().constrained.iter().map(|entry| entry.0)
    }

    /// The unknown of the space that each entry of a reduced vector stands for, in ascending order.
    pub fn free_unknowns(&self) -> impl Iterator<Item = usize> + '_ {
        self.map().free()
    }

    fn map(&self) -> &Map {
        self.conditions.map(&self.space.numbering)
    }

    fn offsets(&self) -> Result<&[Complex64], SpaceError> {
        self.conditions.offsets(&self.space.numbering)
    }

    fn check_space(&self, space: &Space<D, K>) -> Result<(), SpaceError> {
        match self.space == *space {
            true => Ok(()),
            false => Err(SpaceError::OtherSpace {
                what: "a set of constraints",
            }),
        }
    }

    fn with(
        mut self,
        change: impl FnOnce(&mut Conditions, &Numbering) -> Result<(), SpaceError>,
    ) -> Result<Self, SpaceError> {
        change(Arc::make_mut(&mut self.conditions), &self.space.numbering)?;
        Ok(self)
    }

    fn with_values(
        self,
        field: usize,
        component: Option<usize>,
        target: Target,
        source: Source,
    ) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| {
            source.check_mesh(numbering)?;
            fix(
                conditions,
                &numbering.fields[field],
                component,
                target,
                &source,
            )
        })
    }
}

/// Demands a component for each direction of space.
fn check_spatial(field: &Field, condition: &'static str) -> Result<(), SpaceError> {
    if field.value_components() == field.dofs.mesh().space_dim() {
        return Ok(());
    }
    let reason = "the field must have one component for each direction of space";
    Err(SpaceError::Unsuitable { condition, reason })
}

impl<const D: usize, K> Clone for Constraints<D, K> {
    fn clone(&self) -> Self {
        Self {
            space: self.space.clone(),
            conditions: self.conditions.clone(),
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
