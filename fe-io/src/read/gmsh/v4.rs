//! The nodes and elements of MSH 4.1, which come in blocks, one for each entity and type.

use fe_core::memory;

use super::Parser;
use crate::read::scanner::Scan;

impl Parser<'_> {
    /// The number of blocks, and of records in all of them.
    fn counts_v4(&mut self) -> Scan<(u64, u64)> {
        let blocks = self.input.size("the number of blocks")?;
        let total = self.input.size("the total count")?;
        self.input.size("the smallest tag")?;
        self.input.size("the largest tag")?;
        Ok((blocks, total))
    }

    pub(super) fn nodes_v4(&mut self) -> Scan<()> {
        self.has_nodes = true;
        let header = self.input.mark();
        let (blocks, total) = self.counts_v4()?;
        self.reserve_nodes(total);
        let mut numbers = Vec::new();
        let mut found = 0;
        for block in 0..blocks {
            self.input.begin_record(block, blocks, "blocks")?;
            let dim = self.input.dimension()?;
            self.input.int("an entity tag")?;
            let parameters = if self.input.int("the parametric flag")? == 0 {
                0
            } else {
                dim
            };
            let count = self.input.size("the number of nodes in a block")?;
            if parameters == 0 && self.bulk_nodes(count) {
                found += count;
                continue;
            }
            numbers.clear();
            memory::reserve(&mut numbers, self.nodes_that_fit(count));
            for _ in 0..count {
                numbers.push(self.input.size("a node number")?);
            }
            for &number in &numbers {
                let start = self.input.mark();
                let x = self.input.point()?;
                self.input.skip_reals(parameters, "a parameter")?;
                self.input.end_record(start, || {
                    format!("the {} coordinates of node {number}", 3 + parameters)
                })?;
                self.add_node(start, number, x)?;
            }
            found += count;
        }
        self.input.check_count(header, found, total, "nodes")
    }

    pub(super) fn elements_v4(&mut self) -> Scan<()> {
        self.has_elements = true;
        let header = self.input.mark();
        let (blocks, total) = self.counts_v4()?;
        let mut found = 0;
        for block in 0..blocks {
            found += self.element_block(block, blocks)?;
        }
        self.input.check_count(header, found, total, "elements")
    }

    /// Reads a block and returns its number of elements.
    fn element_block(&mut self, block: u64, blocks: u64) -> Scan<u64> {
        let header = self.input.begin_record(block, blocks, "blocks")?;
        let dim = self.input.dimension()?;
        let entity = self.input.int("an entity tag")?;
        let code = self.input.int("an element type")?;
        let count = self.input.size("the number of elements in a block")?;
        let groups = self.entities.visit(dim, entity);
        let usual = super::cell_type(code).filter(|cell_type| cell_type.shape().dim() == dim);
        let done = usual.map_or(0, |cell_type| self.bulk(cell_type, count, 0, &groups));
        for found in done..count {
            let start = self
                .input
                .begin_record(found, count, "elements in its last block")?;
            let number = self.input.size("an element number")?;
            let cell_type = self.cell_type(start, number, code)?;
            if cell_type.shape().dim() != dim && !groups.is_empty() {
                let problem = format!(
                    "element {number} has dimension {}, but its block belongs to an entity of \
                     dimension {dim}; correct the block's header or save the mesh again",
                    cell_type.shape().dim()
                );
                return Err(self.input.text.malformed(header, problem));
            }
            self.add_element(start, number, cell_type, &groups)?;
        }
        Ok(count)
    }
}
