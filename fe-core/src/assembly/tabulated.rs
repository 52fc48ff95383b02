//! A block of a tile as one table times G.
//!
//! The table holds the products of test and trial derivatives at each point. For small elements that
//! takes about as many operations as B'GB, and runs nearly twice as fast, having no intermediate
//! results (the benchmark's `diffusion-p3-tri`).

use std::collections::BTreeMap;

use super::product::{Panels, ROWS};
use super::pullback::Entries;
use super::tables::Tabulation;
use crate::simd::{Batch, Job, LANES, Lanes};

/// The entries of a tile that are summed at once.
const HEIGHT: usize = 8;

/// A larger table would not stay in the first cache.
const MOST_NUMBERS: usize = 4096;

pub(super) struct Tabulated {
    /// A row for each place, and a column for each of `entries` at each point.
    table: Panels<HEIGHT>,
    /// The distinct entries of G.
    entries: Vec<usize>,
    /// Where each row goes: twice the same place, or its own and that of its mirror image.
    places: Vec<[usize; 2]>,
}

impl Tabulated {
    /// `None` where B'GB is faster. `entries` gives the entry of G for each pair of derivatives.
    pub fn new(
        test: &Tabulation,
        trial: &Tabulation,
        entries: &Entries<usize>,
        symmetric: bool,
    ) -> Option<Self> {
        let (rows, columns, points) = (test.functions, trial.functions, test.points);
        let mut derivatives: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (&pair, &entry) in entries {
            derivatives.entry(entry).or_default().push(pair);
        }
        let count = if symmetric {
            rows * (rows + 1) / 2
        } else {
            rows * columns
        };
        let own = count.next_multiple_of(HEIGHT) * derivatives.len();
        let test_derivatives = Vec::from_iter(entries.keys())
            .chunk_by(|a, b| a.0 == b.0)
            .count();
        let other = entries.len() * columns + test_derivatives * (count + columns * ROWS / 2);
        if own * points > MOST_NUMBERS || 2 * own > 3 * other {
            return None;
        }
        let pairs = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
        let pairs: Vec<_> = pairs.filter(|(i, j)| !symmetric || i <= j).collect();
        let lists: Vec<_> = derivatives.values().collect();
        let table = Panels::new(count, lists.len() * points, |row, column| {
            let ((i, j), point) = (pairs[row], column % points);
            let product = |&(r, s): &(usize, usize)| test.row(point, r)[i] * trial.row(point, s)[j];
            lists[column / points].iter().map(product).sum()
        });
        let places = |&(i, j): &(usize, usize)| {
            let place = i * columns + j;
            [place, if symmetric { j * columns + i } else { place }]
        };
        Some(Self {
            table,
            entries: derivatives.into_keys().collect(),
            places: pairs.iter().map(places).collect(),
        })
    }
}

/// Computes a block from G, which lies by entry and point. The block's entries lie `step` apart.
pub(super) struct TableProduct<'a> {
    pub block: &'a Tabulated,
    pub g: &'a [Batch],
    pub entries: &'a mut [Batch],
    pub step: usize,
}

impl Job for TableProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Tabulated {
            table,
            entries,
            places,
        } = self.block;
        let points = table.depth / entries.len();
        for (top, places) in (0..).step_by(HEIGHT).zip(places.chunks(HEIGHT)) {
            for part in 0..LANES / L::WIDTH {
                let (mut sums, mut rest) = ([L::splat(0.0); HEIGHT], table.panel(top));
                for entry in entries {
                    let columns;
                    (columns, rest) = rest.split_at(points);
                    for (column, g) in columns.iter().zip(&self.g[entry * points..]) {
                        let g = L::load(g, part);
                        for i in 0..HEIGHT {
                            sums[i] = L::splat(column[i]).mul_add(g, sums[i]);
                        }
                    }
                }
                for i in 0..HEIGHT {
                    if let Some(&[place, image]) = places.get(i) {
                        sums[i].store(&mut self.entries[place * self.step], part);
                        sums[i].store(&mut self.entries[image * self.step], part);
                    }
                }
            }
        }
    }
}
