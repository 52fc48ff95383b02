//! A function of a distributed space.

use std::fmt;

use fe_core::assembly::Coefficient;
use weakform::coefficient::IntoCoefficient;
use weakform::shape::{Scalar, Shape};
use weakform::space::{self as local, Components, Part, SpaceError, Value};

use super::Space;
use crate::Result;

/// A real function, of which each rank holds the unknowns of its own cells. Cloning is cheap.
///
/// A reference to one is a coefficient of any form. Methods that return a `Result` are collective.
pub struct Function<const D: usize, K = Scalar> {
    space: Space<D, K>,
    pub(crate) local: local::Function<D, K>,
}

impl<const D: usize, K> Function<D, K> {
    pub(super) fn new(space: &Space<D, K>, local: local::Function<D, K>) -> Self {
        let space = space.clone();
        Self { space, local }
    }

    /// Its space.
    pub fn space(&self) -> &Space<D, K> {
        &self.space
    }

    /// The function on this rank's cells, if it has any.
    pub fn local(&self) -> Option<&local::Function<D, K>> {
        self.space.mesh().local().map(|_| &self.local)
    }

    /// Field `I` of a mixed function.
    pub fn part<const I: usize>(&self) -> Function<D, K::Shape>
    where
        K: Part<I>,
    {
        Function::new(&self.space.part::<I>(), self.local.part::<I>())
    }

    /// This function plus a multiple of another of the same space.
    pub fn add_scaled(&self, factor: f64, other: &Self) -> Result<Self> {
        let sum = self.local.add_scaled(factor, &other.local);
        Ok(Self::new(
            &self.space,
            self.space.layout.part.world.agree(sum)?,
        ))
    }

    /// The root of the sum of the squares of each rank's norm.
    fn norm(&self, local: impl FnOnce() -> Result<f64, SpaceError>) -> Result<f64> {
        let part = &self.space.layout.part;
        Ok(part
            .world
            .sum(part.compute(local)?.unwrap_or(0.0).powi(2))
            .sqrt())
    }
}

impl<const D: usize, K: Shape> Function<D, K> {
    /// The integral of each component.
    pub fn integral(&self) -> Result<K::Plain<D, f64>>
    where
        K::Plain<D, f64>: Components<Number = f64>,
    {
        let part = &self.space.layout.part;
        let sums = part
            .world
            .sums(&Self::numbers(part.compute(|| self.local.integral())?));
        Ok(K::plain(|component| sums[component]))
    }

    /// The value at a point. Where cells meet, it is that of the lowest rank.
    pub fn at(&self, x: [f64; D]) -> Result<K::Plain<D, f64>>
    where
        K::Plain<D, f64>: Components<Number = f64>,
    {
        let part = &self.space.layout.part;
        let found = part.seek(|| self.local.at(x))?;
        let is_first = part.world.sum_before(found.is_some().into()) == 0;
        let values = part.world.sums(&Self::numbers(found.filter(|_| is_first)));
        Ok(K::plain(|component| values[component]))
    }

    /// The components of a value, or zeros.
    fn numbers(value: Option<impl Components<Number = f64>>) -> Vec<f64> {
        let mut numbers = vec![0.0; K::EXTENTS.components(D)];
        value.inspect(|value| value.write(&mut numbers));
        numbers
    }

    /// The square root of ∫ |u|².
    pub fn l2_norm(&self) -> Result<f64> {
        self.norm(|| self.local.l2_norm())
    }

    /// The square root of ∫ |∇u|².
    pub fn h1_seminorm(&self) -> Result<f64> {
        self.norm(|| self.local.h1_seminorm())
    }

    /// The L2 norm of the difference from a closure of position.
    pub fn l2_error<V: Value<D, K>>(&self, exact: impl Fn([f64; D]) -> V + Sync) -> Result<f64> {
        self.norm(|| self.local.l2_error(exact))
    }
}

impl<const D: usize, S: Shape> IntoCoefficient<D, S> for &Function<D, S> {
    fn into_coefficient(self) -> Coefficient {
        IntoCoefficient::<D, S>::into_coefficient(&self.local)
    }
}

impl<const D: usize, K> Clone for Function<D, K> {
    fn clone(&self) -> Self {
        Self::new(&self.space, self.local.clone())
    }
}

impl<const D: usize, K> fmt::Debug for Function<D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("space", &self.space)
            .finish_non_exhaustive()
    }
}
