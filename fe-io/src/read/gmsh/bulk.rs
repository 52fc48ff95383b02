//! Reading runs of binary elements many at a time, which `benches/read.rs` shows to be several
//! times faster. Whatever is unusual or wrong is left to the code that reads them one by one.

use fe_core::reference::CellType;

use super::Parser;
use super::input::Binary;

/// Few enough elements for their labels and nodes to stay in the processor's cache.
const BATCH: usize = 512;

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
        number: impl Fn([u8; N]) -> u64,
    ) -> u64 {
        let node_count = cell_type.node_count();
        let width = 1 + tags + node_count;
        let words = self.input.text.rest().as_chunks::<N>().0;
        let count = count.min((words.len() / width) as u64) as usize;
        let (mut labels, mut done) = ([0; BATCH], 0);
        self.element_nodes.resize(count.min(BATCH) * node_count, 0);
        for batch in words[..count * width].chunks(BATCH * width) {
            let mut taken = 0;
            let targets = self.element_nodes.chunks_exact_mut(node_count);
            for (record, target) in batch.chunks_exact(width).zip(targets) {
                let mut is_usual = tags == 0 || record[1] == words[1];
                for (to, &word) in target.iter_mut().zip(&record[1 + tags..]) {
                    let index = self.nodes.index(number(word));
                    is_usual &= index.is_some();
                    *to = index.unwrap_or(u32::MAX);
                }
                if !is_usual {
                    break;
                }
                labels[taken] = number(record[0]);
                taken += 1;
            }
            let nodes = &self.element_nodes[..taken * node_count];
            self.builder
                .add_elements(&labels[..taken], cell_type, nodes, groups);
            done += taken;
            if taken < BATCH {
                break;
            }
        }
        self.input.text.advance(done * width * N);
        done as u64
    }
}
