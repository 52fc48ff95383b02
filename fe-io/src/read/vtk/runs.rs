//! Reading like cells many at a time, which `benches/read.rs` shows to be several times faster.
//! Whatever is unusual or wrong ends a run, and is left to the code that reads cells one by one.

use fe_core::internal::*;
use fe_core::mesh::MeshBuilder;
use fe_core::simd::{InstructionSet, Job, Lanes};

use super::cells::Recipe;
use super::grid::{CellArray, Types};
use super::numbers::{NOT_WHOLE, Numbers};

/// Where the reading of a cell array stands, just after a cell.
pub(super) struct Cursor {
    /// The next cell, and its row in the cell data.
    pub cell: usize,
    pub row: usize,
    /// Where the last cell ended in the connectivity.
    pub end: usize,
    /// The label of the next cell.
    pub label: u64,
}

/// The cells with the type and the group of the one before `at`.
pub(super) struct Run<'a> {
    pub cells: &'a CellArray<'a>,
    /// The group of each row, if the file has groups.
    pub groups: Option<&'a Numbers<'a>>,
    pub recipe: &'a Recipe,
    pub at: Cursor,
    /// The number of points.
    pub points: usize,
}

impl Run<'_> {
    /// Adds the cells, and returns their number.
    pub fn add_to(&self, builder: &mut MeshBuilder, group: Option<i64>) -> usize {
        let Some(order) = self.recipe.fixed_order() else {
            return 0;
        };
        let (cells, at) = (self.cells, &self.at);
        let width = usize::from(cells.offsets.is_none()) + order.len();
        let most = ((cells.connectivity.len() - at.end) / width).min(cells.count - at.cell);
        // Where types or groups alternate, this spares the set-up of a run.
        let is_like = |numbers: &Numbers, next: usize| numbers.get(next) == numbers.get(next - 1);
        if most == 0
            || self.groups.is_some_and(|groups| !is_like(groups, at.row))
            || matches!(&cells.types, Types::Each(types) if !is_like(types, at.cell))
        {
            return 0;
        }
        let decode = |first: usize, labels: &mut [u64], nodes: &mut [u32]| {
            for (label, k) in labels.iter_mut().zip(first as u64..) {
                *label = at.label + k;
            }
            InstructionSet::best().run(Decoding(self, order, first, nodes))
        };
        builder.decode_elements(self.recipe.cell_type, most, group.as_slice(), decode)
    }

    /// Writes the nodes of the cells from `first` on in Gmsh's order, and returns how many cells
    /// belong to the run.
    #[inline(always)]
    fn decode(&self, order: &[usize], first: usize, nodes: &mut [u32]) -> usize {
        let (cells, at) = (self.cells, &self.at);
        let (len, prefix) = (order.len(), usize::from(cells.offsets.is_none()));
        let (width, mut count) = (prefix + len, nodes.len() / len);
        let (cell, start) = (at.cell + first, at.end + first * width);
        let numbers = &mut Vec::with_capacity(count * width);
        if let Types::Each(types) = &cells.types {
            types.wholes(cell..cell + count, numbers);
            count = leading(numbers, |_| self.recipe.code as i64);
        }
        if let Some(offsets) = &cells.offsets {
            let cell = cell + offsets.len() - cells.count;
            offsets.wholes(cell..cell + count, numbers);
            count = leading(numbers, |k| (start + (k + 1) * len) as i64);
        }
        if let Some(groups) = self.groups {
            groups.wholes(at.row - 1..at.row, numbers);
            let (group, row) = (numbers[0], at.row + first);
            if group == NOT_WHOLE {
                return 0;
            }
            groups.wholes(row..row + count, numbers);
            count = leading(numbers, |_| group);
        }
        cells
            .connectivity
            .wholes(start..start + count * width, numbers);
        // With the width a constant, the loop over the nodes is unrolled.
        match order {
            [0, 1, 2] => self.copy(&[0, 1, 2], prefix, numbers, nodes),
            [0, 1, 2, 3] => self.copy(&[0, 1, 2, 3], prefix, numbers, nodes),
            _ => self.copy(order, prefix, numbers, nodes),
        }
    }

    /// Takes cells from their records, each after `prefix` numbers, until one is unusual.
    #[inline(always)]
    fn copy(&self, order: &[usize], prefix: usize, records: &[i64], nodes: &mut [u32]) -> usize {
        let (len, mut taken) = (order.len(), 0);
        let records = records.chunks_exact(prefix + len);
        for (record, nodes) in records.zip(nodes.chunks_exact_mut(len)) {
            let mut is_usual = prefix == 0 || record[0] == len as i64;
            let record = &record[prefix..][..len];
            for (node, &place) in nodes.iter_mut().zip(order) {
                is_usual &= (record[place] as u64) < self.points as u64;
                *node = record[place] as u32;
            }
            if !is_usual {
                break;
            }
            taken += 1;
        }
        taken
    }
}

/// [`Run::decode`] on the wide instructions, which swap the bytes of many numbers at once.
struct Decoding<'a>(&'a Run<'a>, &'a [usize], usize, &'a mut [u32]);

impl Job for Decoding<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self) -> usize {
        self.0.decode(self.1, self.2, self.3)
    }
}

/// How many numbers at the start are as expected.
#[inline(always)]
fn leading(numbers: &[i64], expected: impl Fn(usize) -> i64) -> usize {
    let differences = numbers
        .iter()
        .enumerate()
        .map(|(k, &number)| number ^ expected(k));
    match differences
        .clone()
        .fold(0, |bits, difference| bits | difference)
    {
        0 => numbers.len(),
        _ => differences
            .take_while(|&difference| difference == 0)
            .count(),
    }
}
