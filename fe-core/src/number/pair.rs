//! Numbers on the two sides of an interior facet.

use super::DERIVATIVES;
use super::elementary::{Binary, Elementary};
use super::{Number, Source};
use crate::simd::Batch;
use fe_macros::inlined;
use num_complex::Complex64;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The plus and the minus side. Operations act on both, so that `avg(k * grad(u))` is the mean of
/// the two products; the optimiser drops a side that is never chosen.
#[derive(Clone, Copy, Debug)]
pub struct Pair<T>(T, T);

macro_rules! on_both_sides {
    ($($operator:ident $method:ident $(($other:ident))?),*) => {$(
        #[inlined]
        impl<T: $operator<Output = T>> $operator for Pair<T> {
            type Output = Self;
            fn $method(self $(, $other: Self)?) -> Self {
                Self(self.0.$method($($other.0)?), self.1.$method($($other.1)?))
            }
        }
    )*};
}
on_both_sides!(Add add(b), Sub sub(b), Mul mul(b), Div div(b), Neg neg, BitAnd bitand(b), BitOr bitor(b), Not not);

#[inlined]
impl<T: Copy> Pair<T> {
    fn both(value: T) -> Self {
        Self(value, value)
    }
}

#[inlined]
impl<T: Number> Number for Pair<T> {
    type Mask = Pair<T::Mask>;
    const SYMBOLIC: bool = T::SYMBOLIC;
    const LAYERS: usize = 2 * T::LAYERS;

    fn constant(value: f64) -> Self {
        Self::both(T::constant(value))
    }
    fn complex(value: Complex64) -> Self {
        Self::both(T::complex(value))
    }
    fn read(source: Source<'_>, index: usize) -> Self {
        let minus = index + T::LAYERS * DERIVATIVES * source.components;
        Self(T::read(source, index), T::read(source, minus))
    }
    fn write(self, results: &mut [Batch], part: usize) {
        self.0.write(results, part);
    }
    fn apply<F: Elementary>(self) -> Self {
        Self(self.0.apply::<F>(), self.1.apply::<F>())
    }
    fn combine<F: Binary>(self, other: Self) -> Self {
        Self(self.0.combine::<F>(other.0), self.1.combine::<F>(other.1))
    }
    fn truth(value: bool) -> Self::Mask {
        Pair::both(T::truth(value))
    }
    fn is_less(self, other: Self) -> Self::Mask {
        Pair(self.0.is_less(other.0), self.1.is_less(other.1))
    }
    fn is_equal(self, other: Self) -> Self::Mask {
        Pair(self.0.is_equal(other.0), self.1.is_equal(other.1))
    }
    fn choose(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(
            T::choose(mask.0, yes.0, no.0),
            T::choose(mask.1, yes.1, no.1),
        )
    }
    fn parts(self) -> (Self, Self) {
        let (plus, minus) = (self.0.parts(), self.1.parts());
        (Self(plus.0, minus.0), Self(plus.1, minus.1))
    }
    fn conjugate(self) -> Self {
        Self(self.0.conjugate(), self.1.conjugate())
    }
    fn sides(self) -> Option<(Self, Self)> {
        Some((
            Self::both(self.0.restricted()),
            Self::both(self.1.restricted()),
        ))
    }
}
