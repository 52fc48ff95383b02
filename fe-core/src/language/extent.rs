//! Sizes as types. Size 0 is the dimension of space in a body that serves every dimension.
//!
//! Stable Rust can neither compare const parameters nor pick a storage by them, so each size up to
//! 12 is listed. The lists also unroll every loop over components, which lets the optimiser keep
//! a value in registers.

use super::fault::{IndexPastEnd, IndexPastSpace, NeedsDim, Sizes};
use super::{Fault, Known, Machine, Rank1, Rank2, Role, Tensor};
use crate::shape::Size;
use fe_macros::inlined;
use std::ops::Add;

#[diagnostic::on_unimplemented(
    message = "the vectors and matrices of a form have at most 12 rows and columns"
)]
pub trait Extent: Sized + 'static {
    const DECLARED: usize;
    type Array<T: Copy>: Copy + AsRef<[T]> + AsMut<[T]>;
    /// The shape of a matrix of nalgebra with this many columns.
    type AsColumns<Rows: Extent>: Tensor;

    fn array<M: Machine, T: Copy>(item: impl Fn(usize) -> T) -> Self::Array<T>;
    fn sum<M: Machine, T: Add<Output = T>>(term: impl Fn(usize) -> T) -> T;
}

#[inlined]
impl Extent for Size<0> {
    const DECLARED: usize = 0;
    type Array<T: Copy> = [T; 3];
    type AsColumns<Rows: Extent> = Rank2<Rows, Self>;

    fn array<M: Machine, T: Copy>(item: impl Fn(usize) -> T) -> [T; 3] {
        let first = item(0);
        [
            first,
            if const { M::DIM > 1 } { item(1) } else { first },
            if const { M::DIM > 2 } { item(2) } else { first },
        ]
    }

    fn sum<M: Machine, T: Add<Output = T>>(term: impl Fn(usize) -> T) -> T {
        if const { M::DIM == 1 } {
            term(0)
        } else if const { M::DIM == 2 } {
            term(0) + term(1)
        } else {
            term(0) + term(1) + term(2)
        }
    }
}

/// Whether two sizes agree.
pub trait Match<Other> {
    type Verdict: Role;
}

/// Whether a size holds the index `I`.
pub trait Holds<const I: usize> {
    type Verdict: Role;
}

macro_rules! verdict {
    ($question:path, $size:literal => $verdict:ty) => {
        impl $question for Size<$size> {
            type Verdict = $verdict;
        }
    };
}

macro_rules! sizes {
    ([$($less:literal)*]) => {};
    ([$($less:literal)*] $size:literal $($more:literal)*) => {
        #[inlined]
        impl Extent for Size<$size> {
            const DECLARED: usize = $size;
            type Array<T: Copy> = [T; $size];
            type AsColumns<Rows: Extent> = sizes!(@columns $($less)*);

            fn array<M: Machine, T: Copy>(item: impl Fn(usize) -> T) -> [T; $size] {
                [item(0) $(, item($less))*]
            }
            fn sum<M: Machine, T: Add<Output = T>>(term: impl Fn(usize) -> T) -> T {
                term(0) $(+ term($less))*
            }
        }
        verdict!(Match<Size<$size>>, $size => Known);
        verdict!(Match<Size<0>>, $size => Fault<NeedsDim<$size>>);
        verdict!(Match<Size<$size>>, 0 => Fault<NeedsDim<$size>>);
        $(verdict!(Match<Size<$less>>, $size => Fault<Sizes<$size, $less>>);)*
        $(verdict!(Match<Size<$more>>, $size => Fault<Sizes<$size, $more>>);)*
        verdict!(Holds<0>, $size => Known);
        $(verdict!(Holds<$less>, $size => Known);)*
        verdict!(Holds<$size>, $size => Fault<IndexPastEnd<$size>>);
        $(verdict!(Holds<$more>, $size => Fault<IndexPastEnd<$size>>);)*
        sizes!([$($less)* $size] $($more)*);
    };
    (@columns) => { Rank1<Rows> };
    (@columns $($less:literal)+) => { Rank2<Rows, Self> };
}
sizes!([] 1 2 3 4 5 6 7 8 9 10 11 12);

macro_rules! space_holds {
    ($($index:literal)* => $verdict:ty) => { $(verdict!(Holds<$index>, 0 => $verdict);)* };
}
verdict!(Match<Size<0>>, 0 => Known);
space_holds!(0 1 2 => Known);
space_holds!(3 4 5 6 7 8 9 10 11 12 => Fault<IndexPastSpace>);
