//! Sparse matrices of small dense blocks, with one block row for each node.

use rayon::prelude::*;

use super::dense::{MAX_BLOCK, add_image, add_product, unrolled};

/// The block rows that one thread builds or visits at a time.
pub const STRIP: usize = 256;

/// Stands for no node, aggregate or position.
pub const NONE: u32 = u32::MAX;

/// The rows are kept in strips, so that threads build them side by side and nothing is copied
/// afterwards. The blocks of a row are in no particular order.
pub struct Blocks {
    /// The numbers of block rows and block columns.
    pub rows: usize,
    pub columns: usize,
    /// The numbers of rows and columns of one block.
    pub height: usize,
    pub width: usize,
    strips: Vec<Strip>,
}

#[derive(Clone, Default)]
struct Strip {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// A row under construction.
pub struct Row {
    /// For each block column, its position in `columns`, or `NONE`.
    positions: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Row {
    /// The block in a column, of `area` entries. It starts as zeros.
    #[inline(always)]
    pub fn block(&mut self, column: u32, area: usize) -> &mut [f64] {
        let position = &mut self.positions[column as usize];
        if *position == NONE {
            *position = self.columns.len() as u32;
            self.columns.push(column);
            self.values.resize(self.values.len() + area, 0.0);
        }
        &mut self.values[*position as usize * area..][..area]
    }

    /// Adds a block in a column that the row does not have yet.
    #[inline(always)]
    pub fn push(&mut self, column: u32, block: &[f64]) {
        self.columns.push(column);
        self.values.extend_from_slice(block);
    }

    pub fn entries(&mut self) -> (&[u32], &mut [f64]) {
        (&self.columns, &mut self.values)
    }

    /// Drops the blocks whose position in the row fails the test. No more can be added then.
    pub fn retain(&mut self, area: usize, keep: impl Fn(usize) -> bool) {
        let mut kept = 0;
        for k in 0..self.columns.len() {
            self.positions[self.columns[k] as usize] = NONE;
            if keep(k) {
                self.columns[kept] = self.columns[k];
                self.values
                    .copy_within(k * area..(k + 1) * area, kept * area);
                kept += 1;
            }
        }
        self.columns.truncate(kept);
        self.values.truncate(kept * area);
    }

    fn move_to(&mut self, strip: &mut Strip) {
        strip.columns.extend_from_slice(&self.columns);
        strip.values.extend_from_slice(&self.values);
        strip.starts.push(strip.columns.len());
        for column in self.columns.drain(..) {
            self.positions[column as usize] = NONE;
        }
        self.values.clear();
    }
}

impl Blocks {
    /// Calls `fill` for each block row.
    pub fn build(
        (rows, columns): (usize, usize),
        (height, width): (usize, usize),
        fill: impl Fn(usize, &mut Row) + Sync,
    ) -> Self {
        let scratch = || {
            let row = Row {
                positions: vec![NONE; columns],
                columns: Vec::new(),
                values: Vec::new(),
            };
            (row, Strip::default())
        };
        let strip = |(row, strip): &mut (Row, Strip), index: usize| {
            strip.starts.clear();
            strip.columns.clear();
            strip.values.clear();
            strip.starts.push(0);
            for i in index * STRIP..rows.min((index + 1) * STRIP) {
                fill(i, row);
                row.move_to(strip);
            }
            // A copy has no spare capacity.
            strip.clone()
        };
        let indices = (0..rows.div_ceil(STRIP)).into_par_iter();
        Self {
            rows,
            columns,
            height,
            width,
            strips: indices.map_init(scratch, strip).collect(),
        }
    }

    /// The number of stored entries.
    pub fn entries(&self) -> usize {
        self.strips.iter().map(|strip| strip.values.len()).sum()
    }

    /// The columns and blocks of a row. `area` is `height * width`, as a constant where possible.
    #[inline(always)]
    pub fn row(&self, i: usize, area: usize) -> impl Iterator<Item = (usize, &[f64])> + Clone {
        let strip = &self.strips[i / STRIP];
        let (start, end) = (strip.starts[i % STRIP], strip.starts[i % STRIP + 1]);
        let blocks = strip.values[start * area..end * area].chunks_exact(area);
        (strip.columns[start..end].iter().map(|&j| j as usize)).zip(blocks)
    }

    /// Calls `change(row, columns, blocks)` for each row.
    pub fn change(&mut self, change: impl Fn(usize, &[u32], &mut [f64]) + Sync) {
        let area = self.height * self.width;
        (self.strips.par_iter_mut().enumerate()).for_each(|(index, strip)| {
            for (i, ends) in strip.starts.windows(2).enumerate() {
                let blocks = &mut strip.values[ends[0] * area..ends[1] * area];
                change(index * STRIP + i, &strip.columns[ends[0]..ends[1]], blocks);
            }
        });
    }

    /// `y += factor A x`
    pub fn add_image(&self, y: &mut [f64], factor: f64, x: &[f64]) {
        let strips = y.par_chunks_mut(STRIP * self.height).enumerate();
        strips.with_min_len(4).for_each(|(index, y)| {
            unrolled!(
                (height, width) = (self.height, self.width),
                [
                    (1, 1),
                    (2, 2),
                    (2, 3),
                    (3, 2),
                    (3, 3),
                    (3, 6),
                    (6, 3),
                    (6, 6)
                ],
                {
                    for (i, y) in y.chunks_exact_mut(height).enumerate() {
                        let mut sum = [0.0; MAX_BLOCK];
                        for (j, block) in self.row(index * STRIP + i, height * width) {
                            add_image(&mut sum, 1.0, block, &x[j * width..], height, width);
                        }
                        for a in 0..height {
                            y[a] += factor * sum[a];
                        }
                    }
                }
            );
        });
    }

    pub fn product(&self, other: &Self) -> Self {
        let fill = |i: usize, row: &mut Row| {
            unrolled!(
                (height, inner, width) = (self.height, self.width, other.width),
                [
                    (1, 1, 1),
                    (2, 2, 2),
                    (2, 2, 3),
                    (3, 2, 3),
                    (3, 3, 3),
                    (3, 3, 6),
                    (6, 3, 6),
                    (6, 6, 6)
                ],
                {
                    for (k, left) in self.row(i, height * inner) {
                        for (j, right) in other.row(k, inner * width) {
                            let block = row.block(j as u32, height * width);
                            add_product(block, left, right, (height, inner, width));
                        }
                    }
                }
            );
        };
        Self::build((self.rows, other.columns), (self.height, other.width), fill)
    }

    pub fn transpose(&self) -> Self {
        let (height, width) = (self.height, self.width);
        let area = height * width;
        let blocks = (0..self.rows).flat_map(|i| {
            let numbered = self.row(i, area).enumerate();
            numbered.map(move |(k, (j, _))| (j, (i as u32, k as u32)))
        });
        let by_column = Groups::new(self.columns, blocks);
        Self::build((self.columns, self.rows), (width, height), |j, row| {
            for &(i, k) in by_column.of(j) {
                let strip = &self.strips[i as usize / STRIP];
                let from = &strip.values[(strip.starts[i as usize % STRIP] + k as usize) * area..];
                row.columns.push(i);
                for b in 0..width {
                    row.values.extend((0..height).map(|a| from[a * width + b]));
                }
            }
        })
    }
}

/// Items sorted into numbered groups, each in the order in which they came.
pub struct Groups<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    pub fn new(count: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        items.clone().for_each(|(group, _)| starts[group + 2] += 1);
        for group in 2..count + 2 {
            starts[group] += starts[group - 1];
        }
        let mut sorted = vec![T::default(); starts[count + 1]];
        items.for_each(|(group, item)| {
            sorted[starts[group + 1]] = item;
            starts[group + 1] += 1;
        });
        starts.pop();
        Self {
            starts,
            items: sorted,
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, group: usize) -> &[T] {
        &self.items[self.starts[group]..self.starts[group + 1]]
    }
}
