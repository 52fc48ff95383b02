//! Reading like cells many at a time, which `benches/read.rs` shows to be several times faster.
//! Whatever is unusual or wrong ends a run, and is left to the code that reads cells one by one.

use super::cells::Recipe;
use super::grid::{CellArray, Types};
use super::numbers::{NOT_WHOLE, Numbers};

/// Few enough cells for their nodes to stay in the processor's cache.
const MOST: usize = 512;

/// Where the reading of a cell array stands, just after a cell.
pub(super) struct Cursor {
    /// The next cell, and its row in the cell data.
    pub cell: usize,
    pub row: usize,
    /// Where the last cell ended in the connectivity.
    pub end: usize,
}

#[derive(Default)]
pub(super) struct Run {
    /// The nodes of the cells found, in Gmsh's order.
    pub nodes: Vec<u32>,
    numbers: Vec<i64>,
    /// The length of the last run. Trying twice that wastes little where runs are short.
    last: usize,
}

impl Run {
    /// Finds cells with the type and the group of the one before `at`, and returns their number.
    pub fn find(
        &mut self,
        cells: &CellArray,
        groups: Option<&Numbers>,
        recipe: &Recipe,
        at: &Cursor,
        points: usize,
    ) -> usize {
        let Some(order) = recipe.fixed_order() else {
            return 0;
        };
        let (len, prefix) = (order.len(), usize::from(cells.offsets.is_none()));
        let width = prefix + len;
        let fitting = (cells.connectivity.len() - at.end) / width;
        let mut count = (2 * self.last)
            .clamp(1, MOST)
            .min(cells.count - at.cell)
            .min(fitting);
        if let Types::Each(types) = &cells.types {
            count = self.leading(types, at.cell, count, |_| recipe.code as i64);
        }
        if let Some(offsets) = &cells.offsets {
            let first = at.cell + offsets.len() - cells.count;
            count = self.leading(offsets, first, count, |k| (at.end + (k + 1) * len) as i64);
        }
        if let Some(groups) = groups {
            groups.wholes(at.row - 1..at.row, &mut self.numbers);
            let group = self.numbers[0];
            count = if group == NOT_WHOLE {
                0
            } else {
                self.leading(groups, at.row, count, |_| group)
            };
        }
        cells
            .connectivity
            .wholes(at.end..at.end + count * width, &mut self.numbers);
        self.nodes.resize(count * len, 0);
        self.last = 0;
        for (record, nodes) in self
            .numbers
            .chunks_exact(width)
            .zip(self.nodes.chunks_exact_mut(len))
        {
            let mut is_usual = prefix == 0 || record[0] == len as i64;
            for (node, &place) in nodes.iter_mut().zip(order) {
                let point = record[prefix + place];
                is_usual &= (point as u64) < points as u64;
                *node = point as u32;
            }
            if !is_usual {
                break;
            }
            self.last += 1;
        }
        self.nodes.truncate(self.last * len);
        self.last
    }

    /// How many of `count` numbers from `first` on are as expected.
    fn leading(
        &mut self,
        numbers: &Numbers,
        first: usize,
        count: usize,
        expected: impl Fn(usize) -> i64,
    ) -> usize {
        numbers.wholes(first..first + count, &mut self.numbers);
        (0..count)
            .find(|&k| self.numbers[k] != expected(k))
            .unwrap_or(count)
    }
}
