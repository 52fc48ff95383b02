//! Lets ranks that hold the same thing agree on it, with no rank knowing all things.
//!
//! A thing is known by a key of a few words. The hash of the key names the rank where all who hold
//! it meet.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

use crate::world::{World, rank, ranks};

/// The same on every rank, since all run one program.
fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// The meeting places of some keys of this rank.
#[derive(Debug)]
pub(crate) struct Directory {
    world: World,
    /// The keys in the order in which they are sent, and how many go to each rank.
    order: Vec<usize>,
    counts: Vec<i32>,
    /// For each key that arrives here, the first arrival with that key.
    firsts: Vec<usize>,
}

impl Directory {
    pub fn new<const N: usize>(world: World, keys: &[[u64; N]]) -> Self {
        let home = |&k: &usize| hash(keys[k]) as usize % ranks();
        let mut order: Vec<_> = (0..keys.len()).collect();
        order.sort_by_cached_key(home);
        let mut counts = vec![0; ranks()];
        order.iter().for_each(|k| counts[home(k)] += 1);

        let words: Vec<_> = order.iter().flat_map(|&k| keys[k]).collect();
        let lens: Vec<_> = counts.iter().map(|count| count * N as i32).collect();
        let (arrived, _) = world.exchange(&words, &lens);
        let mut known = FxHashMap::default();
        let arrivals = arrived.chunks_exact(N).enumerate();
        Self {
            world,
            order,
            counts,
            firsts: (arrivals.map(|(k, key)| *known.entry(key).or_insert(k))).collect(),
        }
    }

    /// For each key, the values of all who hold it, combined.
    pub fn reduce(&self, value: impl Fn(usize) -> u64, combine: fn(u64, u64) -> u64) -> Vec<u64> {
        let values: Vec<_> = self.order.iter().map(|&k| value(k)).collect();
        let (mut arrived, counts) = self.world.exchange(&values, &self.counts);
        for (k, &first) in self
            .firsts
            .iter()
            .enumerate()
            .filter(|&(k, &first)| k != first)
        {
            arrived[first] = combine(arrived[first], arrived[k]);
        }
        let answers: Vec<_> = self.firsts.iter().map(|&first| arrived[first]).collect();
        let (answers, _) = self.world.exchange(&answers, &counts);
        let mut results = values;
        (self.order.iter().zip(answers)).for_each(|(&k, answer)| results[k] = answer);
        results
    }

    /// For each key, the number of its holders.
    pub fn holders(&self) -> Vec<u64> {
        self.reduce(|_| 1, |a, b| a + b)
    }

    /// For each key, one of its holders. They draw lots by `ticket`, which spreads the load.
    pub fn owners(&self, ticket: impl Fn(usize) -> u64) -> Vec<u32> {
        let lot = |k| hash((ticket(k), rank())) << 32 | rank() as u64;
        let lots = self.reduce(lot, u64::min).into_iter();
        lots.map(|lot| lot as u32).collect()
    }
}
