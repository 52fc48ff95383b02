//! Global numbers and owners for the unknowns of a rank.
//!
//! A node that cells share is known by the global numbers of the vertices round it, each with its
//! weight in the node's position. That is the same from every cell, however it is turned.

use fe_core::dofs::Field;
use fe_core::internal::*;

use crate::directory::Directory;
use crate::mesh::{PRIVATE, Part};
use crate::world::rank;

/// Four vertices, their weights in two words, and the field and component.
type Key = [u64; 7];

/// Unknowns are numbered by owner, and then in the owner's local order.
pub(crate) struct Numbering {
    /// The global number and the owner of each local unknown. A rank without cells has none.
    pub numbers: Vec<u64>,
    pub owners: Vec<u32>,
    /// The unknowns on all ranks.
    pub len: u64,
    /// The local unknowns that others may have, in the order of the directory's keys, and the
    /// number of ranks that do.
    candidates: Vec<usize>,
    holders: Vec<u64>,
    directory: Directory,
}

impl Numbering {
    /// The fields must be nodal, and live on all cells.
    pub fn new(part: &Part, fields: &[Field]) -> Self {
        let fields = if part.is_idle { &[] } else { fields };
        let (mut candidates, mut keys) = (Vec::new(), Vec::new());
        for (index, field) in fields.iter().enumerate() {
            for (node, mut key) in node_keys(part, field) {
                for component in 0..field.components {
                    key[6] = (index as u64) << 32 | component as u64;
                    candidates.push(field.offset + node * field.components + component);
                    keys.push(key);
                }
            }
        }
        let directory = Directory::new(part.world, &keys);
        let mut owners = vec![rank() as u32; fields.iter().map(Field::len).sum()];
        // The components of a node draw the same lot, and so stay together.
        let ticket = |k: usize| {
            keys[k][..6]
                .iter()
                .fold(0, |t: u64, &word| t.rotate_left(21) ^ word)
        };
        for (&unknown, owner) in candidates.iter().zip(directory.owners(ticket)) {
            owners[unknown] = owner;
        }
        let owned = owners
            .iter()
            .filter(|&&owner| owner as usize == rank())
            .count() as u64;
        let mut own_numbers = part.world.sum_before(owned)..;
        let mut number = |&owner: &u32| {
            own_numbers
                .by_ref()
                .take(usize::from(owner as usize == rank()))
                .next()
        };
        let mut numbers: Vec<_> = owners
            .iter()
            .map(|o| number(o).unwrap_or(u64::MAX))
            .collect();
        let agreed = directory.reduce(|k| numbers[candidates[k]], u64::min);
        (candidates.iter().zip(agreed)).for_each(|(&unknown, number)| numbers[unknown] = number);
        Self {
            numbers,
            owners,
            len: part.world.sum(owned),
            candidates,
            holders: directory.holders(),
            directory,
        }
    }

    /// The local unknowns that this rank owns, in the order of their global numbers.
    pub fn owned(&self) -> impl Iterator<Item = usize> {
        let own = rank() as u32;
        (0..self.owners.len()).filter(move |&unknown| self.owners[unknown] == own)
    }

    /// The local unknowns that other ranks have too.
    pub fn shared(&self) -> impl Iterator<Item = usize> {
        let all = self.candidates.iter().zip(&self.holders);
        all.filter(|&(_, &holders)| holders > 1)
            .map(|(&unknown, _)| unknown)
    }

    /// Gives all holders of an unknown the same value, if any of them has one.
    pub fn unify(&self, values: &mut [Option<f64>]) {
        // These bits are those of a NaN, which is never a value.
        let bits = |k: usize| values[self.candidates[k]].map_or(u64::MAX, f64::to_bits);
        let agreed = self.directory.reduce(bits, u64::min);
        for (&unknown, bits) in self.candidates.iter().zip(agreed) {
            values[unknown] = (bits != u64::MAX).then(|| f64::from_bits(bits));
        }
    }
}

/// The nodes of a field on entities whose vertices all have global numbers, with their keys.
fn node_keys(part: &Part, field: &Field) -> Vec<(usize, Key)> {
    let (mut keys, mut seen) = (Vec::new(), vec![false; field.dofs.len()]);
    for (index, block) in part.mesh.layout().blocks.iter().enumerate() {
        let (element, shape) = (field.dofs.element(index), block.cell_type.shape());
        let hats = (block.cell_type.linear().basis()).tabulate(element.points(), 0);
        let entities = (0..shape.dim()).flat_map(|dim| {
            let of_dim = shape.entities(dim).iter().enumerate();
            of_dim.map(move |(k, &vertices)| (vertices, element.entity_dofs(dim, k)))
        });
        let entities: Vec<_> = entities.filter(|(_, dofs)| !dofs.is_empty()).collect();
        for position in block.positions.clone() {
            let number = |vertex: u8| part.number(position, vertex.into());
            for (vertices, dofs) in &entities {
                if vertices.iter().any(|&vertex| number(vertex) == PRIVATE) {
                    continue;
                }
                for dof in dofs.clone() {
                    let node = field.dofs.cell_nodes(position)[dof] as usize;
                    if !std::mem::replace(&mut seen[node], true) {
                        let corner = |&v: &u8| (number(v), hats.row(dof, 0)[usize::from(v)]);
                        keys.push((node, key(vertices.iter().map(corner))));
                    }
                }
            }
        }
    }
    keys
}

fn key(corners: impl Iterator<Item = (u64, f64)>) -> Key {
    let mut sorted = [(PRIVATE, 0); 4];
    for (place, (number, weight)) in sorted.iter_mut().zip(corners) {
        // The odd offset keeps simple fractions away from the steps, where rounding would decide.
        *place = (number, (weight * f64::from(1 << 24) + 0.371) as u64);
    }
    sorted.sort_unstable();
    let [a, b, c, d] = sorted;
    [a.0, b.0, c.0, d.0, a.1 << 32 | b.1, c.1 << 32 | d.1, 0]
}
