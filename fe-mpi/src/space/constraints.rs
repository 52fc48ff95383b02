//! Dirichlet conditions.

use std::fmt;

use weakform::shape::{Scalar, Shape};
use weakform::space::{self as local, Part, Prescribed, SpaceError};

use super::Space;
use crate::{Place, Result};

/// Prescribed values on a distributed space. Where two meet, the later one wins.
///
/// Each method is collective, and does what the [serial one](local::Constraints) does.
pub struct Constraints<const D: usize, K = Scalar> {
    space: Space<D, K>,
    /// For each local unknown, its value if it is prescribed.
    pub(crate) values: Vec<Option<f64>>,
}

impl<const D: usize, K> Constraints<D, K> {
    /// No constraints.
    pub fn new(space: &Space<D, K>) -> Self {
        Self {
            space: space.clone(),
            values: vec![None; space.layout.len()],
        }
    }

    /// The space.
    pub fn space(&self) -> &Space<D, K> {
        &self.space
    }

    /// Prescribes all components of the field.
    pub fn fix(self, place: impl Place<D>, value: impl Prescribed<D, K>) -> Result<Self> {
        self.add(&place, |none, place| none.fix(place, value))
    }

    /// Prescribes one component of the field, counted from 0.
    pub fn fix_component(
        self,
        place: impl Place<D>,
        component: usize,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self>
    where
        K: Shape,
    {
        self.add(&place, |none, place| {
            none.fix_component(place, component, value)
        })
    }

    /// Prescribes all components of field `I` of a mixed space.
    pub fn fix_part<const I: usize>(
        self,
        place: impl Place<D>,
        value: impl Prescribed<D, K::Shape>,
    ) -> Result<Self>
    where
        K: Part<I>,
    {
        self.add(&place, |none, place| none.fix_part::<I>(place, value))
    }

    /// Prescribes one component of field `I` of a mixed space.
    pub fn fix_part_component<const I: usize>(
        self,
        place: impl Place<D>,
        component: usize,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self>
    where
        K: Part<I>,
    {
        self.add(&place, |none, place| {
            none.fix_part_component::<I>(place, component, value)
        })
    }

    /// A rank may have a node of the place without any of its facets, so the holders compare.
    fn add<P: Place<D>>(
        mut self,
        place: &P,
        fix: impl FnOnce(
            local::Constraints<D, K>,
            &P::Local,
        ) -> Result<local::Constraints<D, K>, SpaceError>,
    ) -> Result<Self> {
        let (layout, mut new) = (&self.space.layout, vec![None; self.values.len()]);
        let evaluate = || -> Result<(), SpaceError> {
            if let Some(place) = place.local() {
                let fixed = fix(local::Constraints::new(&self.space.local), place)?;
                let values = fixed.offset::<f64>()?;
                (fixed.constrained_unknowns()).for_each(|i| new[i] = Some(values[i]));
            }
            Ok(())
        };
        match P::IS_SOUGHT {
            true => layout.part.seek(evaluate)?,
            false => layout.part.compute(evaluate)?,
        };
        layout.numbering.unify(&mut new);
        (self.values.iter_mut().zip(new)).for_each(|(value, new)| *value = new.or(*value));
        Ok(self)
    }
}

impl<const D: usize, K> Clone for Constraints<D, K> {
    fn clone(&self) -> Self {
        Self {
            space: self.space.clone(),
            values: self.values.clone(),
        }
    }
}

impl<const D: usize, K> fmt::Debug for Constraints<D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Constraints")
            .field("space", &self.space)
            .field("fixed_here", &self.values.iter().flatten().count())
            .finish()
    }
}
