//! What the body of a form is generic over, and how it reads its fields.

use super::value::{Entry, Origin, Side};
use super::{Extent, Known, Rank0, Rank1, Recast, Role, Tensor, Value};
use crate::number::{Number, Source};
use fe_macros::inlined;
use std::marker::PhantomData;

/// A number type, a place to read from, and the dimension of space.
pub trait Machine {
    type Number: Number;
    type Source: Copy;
    const DIM: usize;

    fn read(source: Self::Source, component: usize, derivative: usize) -> Self::Number;
}

pub struct Running<'a, N, const D: usize>(PhantomData<&'a N>);

#[inlined]
impl<'a, N: Number, const D: usize> Machine for Running<'a, N, D> {
    type Number = N;
    type Source = &'a Source<'a>;
    const DIM: usize = D;

    fn read(source: &'a Source<'a>, component: usize, derivative: usize) -> N {
        N::read(*source, derivative * source.components + component)
    }
}

/// A machine, and what the types of one form or helper may assume.
pub trait Context {
    type Machine: Machine;
    /// The pinned dimension, or size 0 in a body that must hold in every dimension.
    type Dim: Extent;
    /// The role of a complex constant: a fault in a real form.
    type Complex: Role;
}

pub struct Within<M, Dim, Complex>(PhantomData<(M, Dim, Complex)>);

impl<M: Machine, Dim: Extent, Complex: Role> Context for Within<M, Dim, Complex> {
    type Machine = M;
    type Dim = Dim;
    type Complex = Complex;
}

pub type NumberOf<C> = <<C as Context>::Machine as Machine>::Number;
type SourceOf<C> = <<C as Context>::Machine as Machine>::Source;

/// Whether this run is the analysis, during which a body should print nothing.
#[inlined]
pub fn is_symbolic<C: Context>() -> bool {
    NumberOf::<C>::SYMBOLIC
}

/// The fields of one argument, taken in order.
pub struct Fields<C: Context> {
    source: SourceOf<C>,
    component: usize,
}

#[inlined]
impl<C: Context> Fields<C> {
    pub(crate) fn new(source: SourceOf<C>) -> Self {
        Self {
            source,
            component: 0,
        }
    }

    pub fn take<S: Tensor, R: Role>(&mut self) -> Value<C, S, R> {
        let (source, first) = (self.source, self.component);
        let (rows, columns) = Value::<C, S, R>::SIZE;
        self.component += rows * columns;
        Value::from_entries(|i, j| Entry::read(source, first + i * columns + j, 0, Side::Either))
    }

    /// A real quantity that is the same on both sides of a facet, from component `first` on.
    pub(crate) fn single_valued<S: Tensor, R: Role>(&self, first: usize) -> Value<C, S, R> {
        Value::from_entries(|i, _| {
            let number = C::Machine::read(self.source, first + i, 0).parts().0;
            let number = match number.sides() {
                Some((plus, _)) => plus,
                None => number,
            };
            Entry {
                number,
                origin: Origin::Computed,
            }
        })
    }
}

/// A form's `w`. Away from a facet, the role `N` of the normal is a fault.
pub struct Location<C: Context, N: Role> {
    pub x: Value<C, Rank1<C::Dim>, Known>,
    pub h: Value<C, Rank0, Known>,
    pub n: Value<C, Rank1<C::Dim>, N>,
}

impl<C: Context, N: Role> Clone for Location<C, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Context, N: Role> Copy for Location<C, N> {}

#[inlined]
impl<C: Context, N: Role, Other: Context<Machine = C::Machine>, M: Role> Recast<Location<Other, M>>
    for Location<C, N>
{
    fn recast(self) -> Location<Other, M> {
        Location {
            x: self.x.recast(),
            h: self.h.recast(),
            n: self.n.recast(),
        }
    }
}
