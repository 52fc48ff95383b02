//! From a file's node numbers to the builder's indices.

use std::collections::HashMap;

use fe_core::mesh::MeshBuilder;

const UNUSED: u32 = u32::MAX;

/// The nodes read so far. Numbers may be sparse and in any order.
pub(super) struct Nodes {
    /// The index of each number below `dense_limit`.
    dense: Vec<u32>,
    dense_limit: u64,
    sparse: HashMap<u64, u32>,
    /// By index, to tell a repeated node from a conflicting one.
    points: Vec<[f64; 3]>,
}

impl Nodes {
    /// The direct table never outgrows the file, whatever numbers the file uses.
    pub fn new(file_size: usize) -> Self {
        Self {
            dense: Vec::new(),
            dense_limit: (file_size / size_of::<u32>()) as u64,
            sparse: HashMap::new(),
            points: Vec::new(),
        }
    }

    #[inline]
    pub fn index(&self, number: u64) -> Option<u32> {
        if number < self.dense_limit {
            self.dense
                .get(number as usize)
                .copied()
                .filter(|&index| index != UNUSED)
        } else {
            self.sparse.get(&number).copied()
        }
    }

    /// Adds a node to `builder`, or says what is wrong with it. A node may be repeated exactly,
    /// as it is when results are appended to a file together with their mesh.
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
        if let Some(index) = self.index(number) {
            let first = self.points[index as usize];
            if first == x {
                return Ok(());
            }
            return Err(format!(
                "node {number} is defined twice, at {first:?} and at {x:?}; give each node its \
                 own number"
            ));
        }
        let index = builder.add_node(number, x);
        self.points.push(x);
        if number < self.dense_limit {
            let number = number as usize;
            if number >= self.dense.len() {
                self.dense.resize(number + 1, UNUSED);
            }
            self.dense[number] = index;
        } else {
            self.sparse.insert(number, index);
        }
        Ok(())
    }
}
