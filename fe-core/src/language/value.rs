//! A scalar, vector or matrix at one point of each lane.

use super::context::NumberOf;
use super::{Context, Machine, Role, Tensor};
use crate::number::Number;
use fe_macros::inlined;
use std::fmt;
use std::marker::PhantomData;

/// What a field is in the body of a form: numbers of shape `S` in the role `R`.
pub struct Value<C: Context, S: Tensor, R: Role> {
    pub(super) store: S::Store<C, R>,
    role: PhantomData<R>,
}

/// One component, and where its derivatives can be found.
pub struct Entry<M: Machine> {
    pub number: M::Number,
    pub origin: Origin<M::Source>,
}

/// Derivatives are read only when asked for, so a helper can take `grad` of its argument.
#[derive(Clone, Copy)]
pub enum Origin<Source> {
    Constant,
    Field {
        source: Source,
        component: usize,
        derivative: usize,
        side: Side,
    },
    Computed,
}

/// What is taken of the two values on an interior facet.
#[derive(Clone, Copy)]
pub enum Side {
    Either,
    Plus,
    Minus,
    Jump,
    Average,
}

#[inlined]
impl Side {
    fn of<N: Number>(self, number: N) -> N {
        match (self, number.sides()) {
            (Self::Either, _) => number,
            (Self::Plus, Some((plus, _))) => plus,
            (Self::Minus, Some((_, minus))) => minus,
            (Self::Jump, Some((plus, minus))) => plus - minus,
            (Self::Average, Some((plus, minus))) => N::constant(0.5) * (plus + minus),
            (_, None) => {
                N::refuse(|| {
                    "a helper takes `jump`, `avg`, `plus` or `minus`, which need `w: InteriorFacetPoint`".into()
                });
                number
            }
        }
    }
}

#[inlined]
impl<M: Machine> Entry<M> {
    pub fn constant(number: M::Number) -> Self {
        Self {
            number,
            origin: Origin::Constant,
        }
    }

    pub fn computed(number: M::Number) -> Self {
        Self {
            number,
            origin: Origin::Computed,
        }
    }

    pub fn read(source: M::Source, component: usize, derivative: usize, side: Side) -> Self {
        let number = side.of(M::read(source, component, derivative));
        Self {
            number,
            origin: Origin::Field {
                source,
                component,
                derivative,
                side,
            },
        }
    }

    pub fn restricted(self, side: Side) -> Self {
        let origin = match self.origin {
            Origin::Constant => Origin::Constant,
            Origin::Field {
                source,
                component,
                derivative,
                side: Side::Either,
            } => Origin::Field {
                source,
                component,
                derivative,
                side,
            },
            _ => Origin::Computed,
        };
        Self {
            number: side.of(self.number),
            origin,
        }
    }

    pub fn along(self, axis: usize) -> Self {
        match self.origin {
            Origin::Field {
                source,
                component,
                derivative: 0,
                side,
            } => return Self::read(source, component, 1 + axis, side),
            Origin::Field {
                source,
                component,
                derivative: first @ 1..=3,
                side,
            } => {
                let (a, b) = if first - 1 < axis {
                    (first - 1, axis)
                } else {
                    (axis, first - 1)
                };
                return Self::read(source, component, 4 + 3 * a + b, side);
            }
            Origin::Field { .. } => {
                M::Number::refuse(|| "it takes a third derivative; only two are available".into())
            }
            Origin::Computed => M::Number::refuse(|| {
                "it differentiates a computed value, perhaps a helper's argument or result; `grad`, `div`, \
                 `curl` and `hess` apply to fields and their components, so write out the product or chain rule"
                    .into()
            }),
            Origin::Constant => {}
        }
        Self::constant(M::Number::constant(0.0))
    }
}

#[inlined]
impl<C: Context, S: Tensor, R: Role> Value<C, S, R> {
    /// The rows and the columns.
    pub(super) const SIZE: (usize, usize) = S::EXTENTS.resolve(<C::Machine as Machine>::DIM);

    pub(super) fn new(store: S::Store<C, R>) -> Self {
        Self {
            store,
            role: PhantomData,
        }
    }

    pub(super) fn from_entries(entry: impl Fn(usize, usize) -> Entry<C::Machine>) -> Self {
        Self::new(S::build::<C, R>(entry))
    }

    pub(super) fn from_numbers(number: impl Fn(usize, usize) -> NumberOf<C>) -> Self {
        Self::from_entries(|i, j| Entry::computed(number(i, j)))
    }

    pub(super) fn entry(&self, row: usize, column: usize) -> Entry<C::Machine> {
        S::entry::<C, R>(&self.store, row, column)
    }

    pub(crate) fn number(&self, row: usize, column: usize) -> NumberOf<C> {
        self.entry(row, column).number
    }

    /// The components of a vector, or the rows of a matrix.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        Self::SIZE.0
    }

    pub fn nrows(&self) -> usize {
        Self::SIZE.0
    }

    pub fn ncols(&self) -> usize {
        Self::SIZE.1
    }
}

impl<M: Machine> Clone for Entry<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Machine> Copy for Entry<M> {}

impl<C: Context, S: Tensor, R: Role> Clone for Value<C, S, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Context, S: Tensor, R: Role> Copy for Value<C, S, R> {}

impl<C: Context, S: Tensor, R: Role> fmt::Debug for Value<C, S, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rows, columns) = Self::SIZE;
        let row = |i| (0..columns).map(|j| self.number(i, j)).collect::<Vec<_>>();
        match S::EXTENTS.rank {
            0 => self.number(0, 0).fmt(f),
            1 => f.debug_list().entries((0..rows).flat_map(row)).finish(),
            _ => f.debug_list().entries((0..rows).map(row)).finish(),
        }
    }
}

impl<C: Context, S: Tensor, R: Role> fmt::Display for Value<C, S, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
