//! The two sides of an interior facet. They apply to any expression, as in `avg(k * grad(u))`.

use crate::language::value::Side;
use crate::language::{Context, Operand, Value};
use fe_macros::inlined;

macro_rules! sides {
    ($($(#[$doc:meta])* $name:ident: $side:ident;)*) => {$(
        $(#[$doc])*
        #[inlined]
        pub fn $name<C: Context, A: Operand<C>>(a: A) -> Value<C, A::Shape, A::Role> {
            let a = a.value();
            Value::from_entries(|i, j| a.entry(i, j).restricted(Side::$side))
        }
    )*};
}

sides! {
    /// The value in the cell that `w.n` points out of.
    plus: Plus;
    /// The value in the cell that `w.n` points into.
    minus: Minus;
    /// `plus(a) - minus(a)`. `w.n` is the same on both sides, so its jump is zero.
    jump: Jump;
    /// `(plus(a) + minus(a)) / 2`.
    avg: Average;
}
