//! From a file's node numbers to the builder's indices.

use std::collections::HashMap;

use fe_core::mesh::MeshBuilder;

/// The index of a number that no node has.
pub(super) const UNUSED: u32 = u32::MAX;

/// The table grows by so many numbers at a time.
const STEP: usize = 1024;

/// The nodes read so far. Numbers may be sparse and in any order.
pub(super) struct Nodes {
    /// The first `counted` nodes are numbered on from `first`, as all mostly are, and need no table.
    first: u64,
    counted: u64,
    /// The index of each other number below `dense_limit`.
    dense: Vec<u32>,
    dense_limit: u64,
    sparse: HashMap<u64, u32>,
}

impl Nodes {
    /// The direct table hardly outgrows the file, whatever numbers the file uses.
    pub fn new(file_size: usize) -> Self {
        Self {
            first: 0,
            counted: 0,
            dense: Vec::new(),
            dense_limit: (file_size / size_of::<u32>()).next_multiple_of(STEP) as u64,
            sparse: HashMap::new(),
        }
    }

    #[inline]
    pub fn index(&self, number: u64) -> Option<u32> {
        Some(self.index_or_unused(number)).filter(|&index| index != UNUSED)
    }

    #[inline]
    pub fn index_or_unused(&self, number: u64) -> u32 {
        match number.wrapping_sub(self.first) {
            index if index < self.counted => index as u32,
            _ => self.listed_index(number),
        }
    }

    #[inline]
    fn listed_index(&self, number: u64) -> u32 {
        match usize::try_from(number)
            .ok()
            .and_then(|at| self.dense.get(at))
        {
            Some(&index) => index,
            None if number < self.dense_limit => UNUSED,
            None => self.sparse_index(number),
        }
    }

    #[inline(never)]
    fn sparse_index(&self, number: u64) -> u32 {
        self.sparse.get(&number).copied().unwrap_or(UNUSED)
    }

    /// Whether a node of this number would carry on the count, after `nodes` others.
    pub fn counts_on(&self, nodes: usize, number: u64) -> bool {
        nodes == 0
            || nodes as u64 == self.counted && number == self.first.wrapping_add(self.counted)
    }

    /// Records nodes that [count on](Self::counts_on) from `number`.
    pub fn count(&mut self, number: u64, count: usize) {
        self.first = number.wrapping_sub(self.counted);
        self.counted += count as u64;
    }

    /// Adds a node to `builder`, or says what is wrong with it. A node may be repeated exactly,
    /// as it is when results are appended to a file together with their mesh.
    #[inline]
    pub fn add(
        &mut self,
        builder: &mut MeshBuilder,
        number: u64,
        x: [f64; 3],
    ) -> Result<(), String> {
        if let Some(axis) = x.iter().position(|x| !x.is_finite()) {
            return Err(format!(
                "node {number} has {} as its {} coordinate; correct it or generate the mesh again",
                x[axis],
                ["x", "y", "z"][axis]
            ));
        }
        if let Some(first) = self.index(number).and_then(|index| builder.point(index)) {
            if first == x {
                return Ok(());
            }
            return Err(format!(
                "node {number} is defined twice, at {first:?} and at {x:?}; give each node its \
                 own number"
            ));
        }
        let index = builder.add_node(number, x);
        if self.counts_on(index as usize, number) {
            self.count(number, 1);
        } else if number < self.dense_limit {
            let number = number as usize;
            if number >= self.dense.len() {
                self.dense
                    .resize((number + 1).next_multiple_of(STEP), UNUSED);
            }
            self.dense[number] = index;
        } else {
            self.sparse.insert(number, index);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_found_whether_or_not_they_count_on() {
        let lists: [&[u64]; 3] = [&[5, 6, 7, 9, 8, 1 << 40], &[u64::MAX, 0, 1], &[2, 1, 3]];
        for numbers in lists {
            let (mut nodes, mut builder) = (Nodes::new(100), MeshBuilder::new());
            for &number in numbers {
                nodes.add(&mut builder, number, [0.0; 3]).unwrap();
            }
            for (index, &number) in (0..).zip(numbers) {
                assert_eq!(nodes.index(number), Some(index));
                assert!(nodes.add(&mut builder, number, [1.0; 3]).is_err());
            }
            assert_eq!([4, 10].map(|number| nodes.index(number)), [None; 2]);
        }
    }
}
