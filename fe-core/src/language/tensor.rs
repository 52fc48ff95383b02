//! The shapes of values, and how each is stored.

use super::value::Entry;
use super::{Context, Extent, Role, Value};
use crate::shape::Extents;
use fe_macros::inlined;
use std::marker::PhantomData;

pub struct Rank0;
pub struct Rank1<N>(PhantomData<N>);
pub struct Rank2<M, N>(PhantomData<(M, N)>);
/// The shape of a mistake. A body that holds one does not compile.
pub struct Unknown;

/// A vector is stored as scalars and a matrix as rows, so that `a[i][j]` can be assigned to.
pub trait Tensor: Sized + 'static {
    const EXTENTS: Extents;
    type Rows: Extent;
    type Columns: Extent;
    type Store<C: Context, R: Role>: Copy;

    fn build<C: Context, R: Role>(
        entry: impl Fn(usize, usize) -> Entry<C::Machine>,
    ) -> Self::Store<C, R>;
    fn entry<C: Context, R: Role>(
        store: &Self::Store<C, R>,
        row: usize,
        column: usize,
    ) -> Entry<C::Machine>;
}

type One = crate::shape::Size<1>;

macro_rules! single_entry {
    ($($shape:ident)*) => {$(
        #[inlined]
        impl Tensor for $shape {
            const EXTENTS: Extents = Extents { rank: 0, rows: 1, columns: 1 };
            type Rows = One;
            type Columns = One;
            type Store<C: Context, R: Role> = Entry<C::Machine>;

            fn build<C: Context, R: Role>(entry: impl Fn(usize, usize) -> Entry<C::Machine>) -> Entry<C::Machine> {
                entry(0, 0)
            }
            fn entry<C: Context, R: Role>(store: &Entry<C::Machine>, _: usize, _: usize) -> Entry<C::Machine> {
                *store
            }
        }
    )*};
}
single_entry!(Rank0 Unknown);

#[inlined]
impl<N: Extent> Tensor for Rank1<N> {
    const EXTENTS: Extents = Extents {
        rank: 1,
        rows: N::DECLARED,
        columns: 1,
    };
    type Rows = N;
    type Columns = One;
    type Store<C: Context, R: Role> = N::Array<Value<C, Rank0, R>>;

    fn build<C: Context, R: Role>(
        entry: impl Fn(usize, usize) -> Entry<C::Machine>,
    ) -> Self::Store<C, R> {
        N::array::<C::Machine, _>(|i| Value::new(entry(i, 0)))
    }
    fn entry<C: Context, R: Role>(
        store: &Self::Store<C, R>,
        row: usize,
        _: usize,
    ) -> Entry<C::Machine> {
        store.as_ref()[row].store
    }
}

#[inlined]
impl<M: Extent, N: Extent> Tensor for Rank2<M, N> {
    const EXTENTS: Extents = Extents {
        rank: 2,
        rows: M::DECLARED,
        columns: N::DECLARED,
    };
    type Rows = M;
    type Columns = N;
    type Store<C: Context, R: Role> = M::Array<Value<C, Rank1<N>, R>>;

    fn build<C: Context, R: Role>(
        entry: impl Fn(usize, usize) -> Entry<C::Machine>,
    ) -> Self::Store<C, R> {
        M::array::<C::Machine, _>(|i| Value::from_entries(|j, _| entry(i, j)))
    }
    fn entry<C: Context, R: Role>(
        store: &Self::Store<C, R>,
        row: usize,
        column: usize,
    ) -> Entry<C::Machine> {
        store.as_ref()[row].entry(column, 0)
    }
}
