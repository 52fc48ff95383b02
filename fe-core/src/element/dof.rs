//! Degrees of freedom, stated on an entity without regard to the cell around it.

use std::ops::{Add, Mul};

use crate::reference::{CellShape, Rule};

/// A direction that every cell around an entity can work out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Along one of the reference axes of the entity: 0 on an edge, 0 or 1 on a face.
    Tangent(usize),
    /// Across a facet: outward on the boundary, and otherwise out of one of the two cells.
    Normal,
    /// Along an axis of space. Only for derivatives.
    Axis(usize),
}

/// What a degree of freedom reads from a function at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The value of a scalar function.
    Value,
    /// A component of a vector function on the reference cell. It is scaled so that its integral
    /// over the entity's own reference shape is the physical flux (`Normal`, with the contravariant
    /// mapping) or circulation (`Tangent`, with the covariant one). Inside the cell, either
    /// mapping takes `Tangent`.
    Component(Direction),
    /// The physical derivative of a scalar function along a unit vector.
    Derivative(Direction),
    /// The physical second derivative of a scalar function along two unit vectors.
    SecondDerivative(Direction, Direction),
}

impl Quantity {
    pub(crate) fn order(self) -> usize {
        match self {
            Self::Value | Self::Component(_) => 0,
            Self::Derivative(_) => 1,
            Self::SecondDerivative(..) => 2,
        }
    }

    pub(crate) fn directions(self) -> impl Iterator<Item = Direction> {
        let pair = match self {
            Self::Value => [None, None],
            Self::Component(a) | Self::Derivative(a) => [Some(a), None],
            Self::SecondDerivative(a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }
}

/// A degree of freedom: a weighted sum of quantities at points of a vertex, an edge, a face or
/// the cell. Degrees of freedom can be added, and multiplied by a number; the default is zero.
///
/// A point `s` is in the coordinates of the entity's own reference shape: `[0.5, 0.0, 0.0]` is
/// the middle of any edge.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dof {
    pub(crate) terms: Vec<([f64; 3], Quantity, f64)>,
}

impl Dof {
    /// A quantity at a point of the entity.
    pub fn at(s: [f64; 3], quantity: Quantity) -> Self {
        Self {
            terms: vec![(s, quantity, 1.0)],
        }
    }

    /// A quantity at the centre of an entity of this shape, or at a vertex.
    pub fn at_centre(entity: CellShape, quantity: Quantity) -> Self {
        Self::at(entity.centroid(), quantity)
    }

    /// The integral of a quantity times `weight(s)`, by a rule on the entity's reference shape.
    pub fn moment(rule: &Rule, quantity: Quantity, weight: impl Fn([f64; 3]) -> f64) -> Self {
        Self::weighted(rule, quantity, |point| weight(rule.points[point]))
    }

    /// The quantity, if the same one is read at every point.
    pub fn quantity(&self) -> Option<Quantity> {
        let (_, first, _) = *self.terms.first()?;
        (self.terms.iter().all(|term| term.1 == first)).then_some(first)
    }

    /// A [`moment`](Self::moment) whose weight is given for the index of each point.
    pub(super) fn weighted(rule: &Rule, quantity: Quantity, weight: impl Fn(usize) -> f64) -> Self {
        let points = rule.points.iter().zip(&rule.weights).enumerate();
        let term = |(point, (&s, w))| (s, quantity, w * weight(point));
        Self {
            terms: points.map(term).collect(),
        }
    }

    /// The point, if there is only one.
    pub(super) fn point(&self) -> Option<[f64; 3]> {
        let (first, ..) = *self.terms.first()?;
        (self.terms.iter().all(|term| term.0 == first)).then_some(first)
    }
}

impl Add for Dof {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self
    }
}

impl Mul<f64> for Dof {
    type Output = Self;
    fn mul(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.2 *= factor);
        self
    }
}
