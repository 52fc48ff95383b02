//! From the unknowns of a system to nodes of one size.

use super::blocks::{Blocks, Groups, NONE};
use super::dense::MAX_BLOCK;
use crate::matrix::row;
use crate::{CsrMatrix, Structure};

/// Every node has `size` slots. One that has fewer unknowns, as where a single component is fixed,
/// leaves some empty.
pub struct Nodes {
    pub size: usize,
    /// The node of each unknown, and its slot there.
    places: Vec<(u32, u32)>,
    unknowns: Groups<u32>,
}

impl Nodes {
    pub fn new(len: usize, structure: &dyn Structure) -> Self {
        let mut labels = (structure.nodes().filter(|labels| labels.len() == len))
            .unwrap_or_else(|| (0..len as u32).collect());
        // Labels index a table, so far-flung ones are replaced by their ranks.
        if labels.iter().any(|&label| label as usize > 16 * len) {
            let mut sorted = labels.clone();
            sorted.sort_unstable();
            for label in &mut labels {
                *label = sorted.partition_point(|other| other < label) as u32;
            }
        }
        let mut node_of = vec![NONE; labels.iter().max().map_or(0, |&max| max as usize + 1)];
        let mut counts: Vec<u32> = Vec::new();
        let place = |&label: &u32| {
            let node = &mut node_of[label as usize];
            if *node == NONE || counts[*node as usize] as usize == MAX_BLOCK {
                *node = counts.len() as u32;
                counts.push(0);
            }
            counts[*node as usize] += 1;
            (*node, counts[*node as usize] - 1)
        };
        let places: Vec<_> = labels.iter().map(place).collect();
        let members = (places.iter().zip(0..)).map(|(place, i)| (place.0 as usize, i));
        Self {
            size: counts.iter().max().map_or(1, |&max| max as usize),
            unknowns: Groups::new(counts.len(), members),
            places,
        }
    }

    /// The number of unknowns.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn count(&self) -> usize {
        self.unknowns.count()
    }

    /// The unknown in each slot of a node that is not empty.
    #[inline]
    pub fn unknowns(&self, node: usize) -> &[u32] {
        self.unknowns.of(node)
    }

    /// The position of an unknown in a vector of slots.
    #[inline]
    pub fn slot(&self, unknown: usize) -> usize {
        let (node, slot) = self.places[unknown];
        node as usize * self.size + slot as usize
    }

    /// A matrix whose rows belong to these nodes, in blocks.
    pub fn blocks(&self, matrix: &CsrMatrix, columns: &Self) -> Blocks {
        let (height, width) = (self.size, columns.size);
        Blocks::build(
            (self.count(), columns.count()),
            (height, width),
            |node, blocks| {
                if (height, width) == (1, 1) {
                    // Nodes are numbered as they first appear, so these are the unknowns themselves.
                    return row(matrix, node).for_each(|(j, a)| blocks.push(j as u32, &[a]));
                }
                for (slot, &i) in self.unknowns(node).iter().enumerate() {
                    for (j, a) in row(matrix, i as usize) {
                        let (column, across) = columns.places[j];
                        blocks.block(column, height * width)[slot * width + across as usize] = a;
                    }
                }
            },
        )
    }

    /// The near-null vectors of the structure; if it has none, a constant for each slot.
    pub fn modes(&self, structure: &dyn Structure) -> Modes {
        let mut vectors = structure.near_null_space().unwrap_or_default();
        vectors.retain(|v| {
            v.len() == self.len() && v.iter().all(|x| x.is_finite()) && v.iter().any(|&x| x != 0.0)
        });
        vectors.truncate(MAX_BLOCK);
        if vectors.is_empty() {
            let constant = |slot| self.places.iter().map(|p| f64::from(p.1 == slot)).collect();
            vectors = (0..self.size as u32).map(constant).collect();
        }
        let count = vectors.len();
        let mut values = vec![0.0; self.count() * self.size * count];
        let (mut taken, mut constants) = (vec![false; self.len()], count);
        for (k, vector) in vectors.iter().enumerate() {
            let largest = vector.iter().fold(0.0, |m, x| x.abs().max(m));
            for (i, &value) in vector.iter().enumerate().filter(|(_, v)| **v != 0.0) {
                values[self.slot(i) * count + k] = value / largest;
                if std::mem::replace(&mut taken[i], true) {
                    constants = constants.min(k);
                }
            }
        }
        Modes {
            count,
            constants,
            values,
        }
    }
}

/// The near-null vectors on one level.
pub struct Modes {
    pub count: usize,
    /// How many of the first share no unknown, as the constants of the components do.
    pub constants: usize,
    /// Indexed by slot and vector, the last varying fastest.
    pub values: Vec<f64>,
}
