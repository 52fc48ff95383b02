//! The nodes and elements of MSH 2, where each element carries its own group.

use fe_core::reference::CellType;

use super::{Parser, group_number};
use crate::read::scanner::Scan;

impl Parser<'_> {
    /// The count that opens a section is text in binary files too.
    fn count_v2(&mut self, what: &str) -> Scan<u64> {
        let count = self.input.text.unsigned(what)?;
        if self.input.binary.is_some() {
            self.input.text.line();
        }
        Ok(count)
    }

    pub(super) fn nodes_v2(&mut self, parametric: bool) -> Scan<()> {
        self.has_nodes = true;
        let count = self.count_v2("the number of nodes")?;
        self.reserve_nodes(count);
        for found in 0..count {
            let start = self.input.begin_record(found, count, "nodes")?;
            let number = self.input.size("a node number")?;
            let x = self.input.point()?;
            if parametric {
                let dim = self.input.dimension()?;
                self.input.int("an entity tag")?;
                // Only curves and surfaces have parameters in this version.
                self.input
                    .skip_reals(if dim < 3 { dim } else { 0 }, "a parameter")?;
            }
            self.input
                .end_record(start, || format!("node {number} and its three coordinates"))?;
            self.add_node(start, number, x)?;
        }
        Ok(())
    }

    pub(super) fn elements_v2(&mut self) -> Scan<()> {
        self.has_elements = true;
        let count = self.count_v2("the number of elements")?;
        let header = self.input.text.offset();
        let mut found = 0;
        while found < count {
            let start = self.input.begin_record(found, count, "elements")?;
            if self.input.binary.is_none() {
                let number = self.input.size("an element number")?;
                let code = self.input.int("an element type")?;
                let tags = self.input.size("the number of tags")?;
                self.element_v2(start, number, code, tags)?;
                found += 1;
                continue;
            }
            // A binary file states the type and the number of tags once for a run of elements.
            let code = self.input.int("an element type")?;
            let run = self.input.size("the number of elements")?;
            let tags = self.input.size("the number of tags")?;
            let end = found.saturating_add(run);
            while found < end {
                let start = self.input.begin_record(found, count, "elements")?;
                let number = self.input.size("an element number")?;
                let (cell_type, group) = self.element_v2(start, number, code, tags)?;
                found += 1;
                // The record just read shows that `tags` is no more than the file can hold.
                let (rest, length) = (self.input.text.rest(), tags as usize);
                let next = rest.get(4..8).filter(|_| tags > 0);
                if found < end && next.is_none_or(|tag| tag == (group as i32).to_le_bytes()) {
                    let groups = &[group][..usize::from(group != 0)];
                    found += self.bulk(cell_type, end - found, length, groups);
                }
            }
        }
        self.input.check_count(header, found, count, "elements")
    }

    /// Reads an element's tags and nodes. The first tag is its group, or 0 for none; the others
    /// are its entity and its partitions. Returns its type and its group.
    fn element_v2(
        &mut self,
        start: usize,
        number: u64,
        code: i64,
        tags: u64,
    ) -> Scan<(CellType, i64)> {
        let cell_type = self.cell_type(start, number, code)?;
        let mut group = 0;
        for index in 0..tags {
            let tag = self.input.int("a tag")?;
            if index == 0 {
                group = group_number(tag);
            }
        }
        if group != 0 {
            self.used_groups.insert((cell_type.shape().dim(), group));
        }
        self.add_element(
            start,
            number,
            cell_type,
            &[group][..usize::from(group != 0)],
        )?;
        Ok((cell_type, group))
    }
}
