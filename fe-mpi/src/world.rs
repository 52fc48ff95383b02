//! The ranks, and how they agree.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::OnceLock;

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::{Error, Result};

/// This rank, and the number of all.
pub(crate) static PLACE: OnceLock<[usize; 2]> = OnceLock::new();

thread_local! {
    pub(crate) static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
}

/// The number of this rank, from 0. It is 0 outside [`run`](crate::run).
pub fn rank() -> usize {
    PLACE.get().map_or(0, |place| place[0])
}

/// The number of ranks. It is 1 outside [`run`](crate::run).
pub fn ranks() -> usize {
    PLACE.get().map_or(1, |place| place[1])
}

/// Shows that this is the thread of [`run`](crate::run). Its methods are collective, but for `send` and `receive`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct World(PhantomData<*const ()>);

impl World {
    pub fn get() -> Result<Self> {
        (IS_RUNNING.get().then_some(Self(PhantomData))).ok_or(Error::NotRunning)
    }

    pub fn comm(self) -> SimpleCommunicator {
        SimpleCommunicator::world()
    }

    /// The sum of each entry over all ranks.
    pub fn sums<T: Equivalence + Copy>(self, values: &[T]) -> Vec<T> {
        let mut sums = values.to_vec();
        (self.comm()).all_reduce_into(values, &mut sums[..], SystemOperation::sum());
        sums
    }

    pub fn sum<T: Equivalence + Copy>(self, value: T) -> T {
        self.sums(&[value])[0]
    }

    pub fn any(self, holds: bool) -> bool {
        self.sum(u32::from(holds)) > 0
    }

    /// The sum over the ranks below this one.
    pub fn sum_before(self, value: u64) -> u64 {
        let mut sum = 0;
        (self.comm()).scan_into(&value, &mut sum, SystemOperation::sum());
        sum - value
    }

    /// Fails on every rank if it fails on any, with the message of the lowest of those.
    pub fn agree<T>(self, result: Result<T, impl Into<Error>>) -> Result<T> {
        let result = result.map_err(Into::into);
        let (own, mut first) = (
            if result.is_ok() {
                i32::MAX
            } else {
                rank() as i32
            },
            0,
        );
        (self.comm()).all_reduce_into(&own, &mut first, SystemOperation::min());
        if first == i32::MAX {
            return result;
        }
        let mut text = (result.as_ref().err()).map_or(Vec::new(), |e| e.to_string().into_bytes());
        let (comm, mut len) = (self.comm(), text.len() as u64);
        comm.process_at_rank(first).broadcast_into(&mut len);
        text.resize(len as usize, 0);
        comm.process_at_rank(first).broadcast_into(&mut text[..]);
        result.and_then(|_| {
            Err(Error::Remote {
                rank: first as usize,
                message: String::from_utf8_lossy(&text).into_owned(),
            })
        })
    }

    /// Sends `counts[r]` of the words to each rank `r`, in order. Gives the words that arrive, and
    /// how many each rank sent.
    pub fn exchange(self, words: &[u64], counts: &[i32]) -> (Vec<u64>, Vec<i32>) {
        let starts = |counts: &[i32]| -> Vec<i32> {
            let start = |sum: &mut i32, count: &i32| Some(std::mem::replace(sum, *sum + count));
            counts.iter().scan(0, start).collect()
        };
        let mut arriving = counts.to_vec();
        self.comm().all_to_all_into(counts, &mut arriving[..]);
        let mut received = vec![0; arriving.iter().map(|&count| count as usize).sum()];
        self.comm().all_to_all_varcount_into(
            &Partition::new(words, counts, starts(counts)),
            &mut PartitionMut::new(&mut received[..], &arriving[..], starts(&arriving)),
        );
        (received, arriving)
    }

    pub fn send(self, to: usize, words: &[u64]) {
        self.comm().process_at_rank(to as i32).send(words);
    }

    pub fn receive(self, from: usize) -> Vec<u64> {
        self.comm().process_at_rank(from as i32).receive_vec().0
    }
}
