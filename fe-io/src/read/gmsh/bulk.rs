//! Reading runs of binary nodes and elements many at a time, which `benches/read.rs` shows to be several
//! times faster. Whatever is unusual or wrong is left to the code that reads them one by one.

use fe_core::internal::*;
use fe_core::reference::CellType;

use super::Parser;
use super::input::Binary;
use crate::read::nodes::{Nodes, UNUSED};

impl Parser<'_> {
    /// Adds a whole block of MSH 4.1 without parameters, if its numbers carry on the count.
    pub(super) fn bulk_nodes(&mut self, count: u64) -> bool {
        let Some(Binary {
            big_endian: false,
            wide_sizes: true,
            wide_reals: true,
        }) = self.input.binary
        else {
            return false;
        };
        let words = self.input.text.rest().as_chunks::<8>().0;
        if count == 0 || count > words.len() as u64 / 4 {
            return false;
        }
        let (numbers, coordinates) = words.split_at(count as usize);
        let (first, count) = (u64::from_le_bytes(numbers[0]), numbers.len());
        let differs = |bits, (k, &word): (usize, _)| {
            bits | u64::from_le_bytes(word) ^ first.wrapping_add(k as u64)
        };
        let decode = |start: usize, points: &mut [[f64; 3]]| {
            let pairs = points
                .as_flattened_mut()
                .iter_mut()
                .zip(&coordinates[3 * start..]);
            pairs.for_each(|(x, &word)| *x = f64::from_le_bytes(word));
        };
        let is_added = self.nodes.counts_on(self.builder.node_count(), first)
            && numbers.iter().enumerate().fold(0, differs) == 0
            && self.builder.decode_nodes(count, first, decode);
        if is_added {
            self.nodes.count(first, count);
            self.input.text.advance(4 * 8 * count);
        }
        is_added
    }

    /// Adds up to `count` elements and returns their number. A record is a label, `tags` tags, and
    /// the nodes. It stops where the first tag changes, which in MSH 2 is the group.
    pub(super) fn bulk(
        &mut self,
        cell_type: CellType,
        count: u64,
        tags: usize,
        groups: &[i64],
    ) -> u64 {
        match self.input.binary {
            Some(Binary {
                big_endian: true, ..
            })
            | None => 0,
            Some(Binary {
                wide_sizes: true, ..
            }) => self.records(cell_type, count, tags, groups, u64::from_le_bytes),
            Some(_) => self.records(cell_type, count, tags, groups, |bytes| {
                u32::from_le_bytes(bytes).into()
            }),
        }
    }

    fn records<const N: usize>(
        &mut self,
        cell_type: CellType,
        count: u64,
        tags: usize,
        groups: &[i64],
        number: impl Fn([u8; N]) -> u64 + Sync,
    ) -> u64 {
        let node_count = cell_type.node_count();
        let width = 1 + tags + node_count;
        let words = self.input.text.rest().as_chunks::<N>().0;
        let count = count.min((words.len() / width) as u64) as usize;
        let known = &self.nodes;
        let decode = |first: usize, labels: &mut [u64], nodes: &mut [u32]| {
            let block = Records {
                words: &words[first * width..],
                tags,
                group: words.get(1),
                known,
                number: &number,
            };
            // With the count a constant, the loop over the nodes is unrolled.
            match node_count {
                3 => block.decode(3, labels, nodes),
                4 => block.decode(4, labels, nodes),
                _ => block.decode(node_count, labels, nodes),
            }
        };
        let done = self
            .builder
            .decode_elements(cell_type, count, groups, decode);
        self.input.text.advance(done * width * N);
        done as u64
    }
}

/// Records of elements in words of `N` bytes.
struct Records<'a, const N: usize, F> {
    words: &'a [[u8; N]],
    tags: usize,
    /// The first tag of the run's first record, if records have tags.
    group: Option<&'a [u8; N]>,
    known: &'a Nodes,
    number: F,
}

impl<const N: usize, F: Fn([u8; N]) -> u64> Records<'_, N, F> {
    /// Takes elements of `count` nodes until one is unusual, and returns their number.
    #[inline(always)]
    fn decode(&self, count: usize, labels: &mut [u64], nodes: &mut [u32]) -> usize {
        let records = self.words.chunks_exact(1 + self.tags + count);
        let targets = nodes.chunks_exact_mut(count).zip(labels);
        let mut taken = 0;
        for (record, (target, label)) in records.zip(targets) {
            let mut is_usual = self.tags == 0 || record.get(1) == self.group;
            for (to, &word) in target.iter_mut().zip(&record[1 + self.tags..][..count]) {
                *to = self.known.index_or_unused((self.number)(word));
                is_usual &= *to != UNUSED;
            }
            if !is_usual {
                break;
            }
            *label = (self.number)(record[0]);
            taken += 1;
        }
        taken
    }
}
