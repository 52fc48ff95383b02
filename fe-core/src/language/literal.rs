//! Values written out: `Vector::zeros()`, `vector![..]` and `matrix![..]`.

use super::rule::{Conform, Rule};
use super::value::Entry;
use super::{Context, Nil, Operand, Rank0, Role, Tensor, Value};
use crate::number::Number;
use fe_macros::inlined;

#[inlined]
pub fn zeros<C: Context, S: Tensor>() -> Value<C, S, Nil> {
    Value::from_entries(|_, _| Entry::constant(Number::constant(0.0)))
}

/// A list of scalars of several types, as `(a, (b, ()))`.
pub trait Entries<C: Context>: Copy {
    type Role: Role;
    fn entry(self, index: usize) -> Entry<C::Machine>;
}

#[inlined]
impl<C: Context> Entries<C> for () {
    type Role = Nil;
    fn entry(self, _: usize) -> Entry<C::Machine> {
        Entry::constant(Number::constant(0.0))
    }
}

#[inlined]
impl<C: Context, A: Operand<C, Shape: Rule<Conform, Rank0>>, Rest: Entries<C>> Entries<C>
    for (A, Rest)
{
    type Role = <<A::Role as Role>::Plus<Rest::Role> as Role>::Under<
        <A::Shape as Rule<Conform, Rank0>>::Verdict,
    >;
    fn entry(self, index: usize) -> Entry<C::Machine> {
        if index == 0 {
            self.0.value().entry(0, 0)
        } else {
            self.1.entry(index - 1)
        }
    }
}

/// A vector or matrix from its components, row by row.
#[inlined]
pub fn literal<C: Context, S: Tensor, E: Entries<C>>(entries: E) -> Value<C, S, E::Role> {
    Value::from_entries(|i, j| entries.entry(i * Value::<C, S, Nil>::SIZE.1 + j))
}
