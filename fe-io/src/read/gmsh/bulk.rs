//! Reading runs of binary elements many at a time, which `benches/read.rs` shows to be several
//! times faster. Whatever is unusual or wrong is left to the code that reads them one by one.

use fe_core::internal::*;
use fe_core::reference::CellType;

use super::Parser;
use super::input::Binary;
use crate::read::nodes::UNUSED;

impl Parser<'_> {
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
            let records = words[first * width..].chunks_exact(width);
            let targets = nodes.chunks_exact_mut(node_count).zip(labels);
            let mut taken = 0;
            for (record, (target, label)) in records.zip(targets) {
                let mut is_usual = tags == 0 || record[1] == words[1];
                for (to, &word) in target.iter_mut().zip(&record[1 + tags..]) {
                    *to = known.index_or_unused(number(word));
                    is_usual &= *to != UNUSED;
                }
                if !is_usual {
                    break;
                }
                *label = number(record[0]);
                taken += 1;
            }
            taken
        };
        let done = self
            .builder
            .decode_elements(cell_type, count, groups, decode);
        self.input.text.advance(done * width * N);
        done as u64
    }
}
