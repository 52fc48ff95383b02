//! Sum factorisation: the tiles of tensor-product elements, summed along one axis after another.
//!
//! With n functions and points each way, a tile of a hexahedron then takes about n⁷ operations,
//! and not n⁹. A quadrilateral counts as a hexahedron with one function and one point along z.

use std::collections::BTreeMap;

use super::factors::{Factors, order_along};
use super::product::{COLUMNS, Panels};
use super::pullback::Entries;
use crate::simd::{Batch, Job, LANES, Lanes};

/// The sum over the points of one axis. Its operands have these points as their fastest index,
/// and its results have the axis's pairs of functions as their slowest.
struct Stage {
    pairs: usize,
    points: usize,
    /// The product of the other extents.
    columns: usize,
    /// For each result, what adds up to it: products of test and trial functions, and an operand.
    results: Vec<Vec<(Panels<COLUMNS>, usize)>>,
}

/// One block of a tile.
pub(super) struct Factorised {
    stages: [Stage; 3],
    /// For each number that the last stage gives, its place in the block and that of its mirror
    /// image, which is the same place unless the block is symmetric.
    places: Vec<[u32; 2]>,
}

impl Factorised {
    /// `entries` gives the entry of G for each pair of derivatives.
    pub fn new([test, trial]: &[Factors; 2], entries: &Entries<usize>, symmetric: bool) -> Self {
        let pairs = [0, 1, 2].map(|axis| -> Vec<(usize, usize)> {
            let all = (0..test.extent(axis).0)
                .flat_map(|i| (0..trial.extent(axis).0).map(move |j| (i, j)));
            all.filter(|(i, j)| !symmetric || axis + 1 < test.dim || i <= j)
                .collect()
        });
        // Operands are added up as soon as their derivatives along the remaining axes agree.
        let orders = |(r, s)| {
            [0, 1, 2]
                .map(|axis| [order_along(r, axis), order_along(s, axis)])
                .to_vec()
        };
        let mut operands: Vec<_> = entries
            .iter()
            .map(|(&pair, &entry)| (orders(pair), entry))
            .collect();
        let stages = [0, 1, 2].map(|axis| {
            let (own, points) = (&pairs[axis], test.extent(axis).1);
            let mut results: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for (orders, operand) in &operands {
                let [r, s] = orders[0];
                let products = Panels::new(own.len(), points, |pair, q| {
                    test.value(axis, r, q, own[pair].0) * trial.value(axis, s, q, own[pair].1)
                });
                results
                    .entry(orders[1..].to_vec())
                    .or_default()
                    .push((products, *operand));
            }
            operands = results.keys().cloned().zip(0..).collect();
            let done: usize = pairs[..axis].iter().map(Vec::len).product();
            let to_do: usize = (axis + 1..3).map(|axis| test.extent(axis).1).product();
            Stage {
                pairs: own.len(),
                points,
                columns: done * to_do,
                results: results.into_values().collect(),
            }
        });
        let function = |of: &Factors, [x, y, z]: [usize; 3]| {
            of.lattice[x + of.functions * (y + of.functions * z)]
        };
        let (mut places, columns) = (Vec::new(), trial.lattice.len());
        for z in &pairs[2] {
            for y in &pairs[1] {
                for x in &pairs[0] {
                    let (i, j) = (
                        function(test, [x.0, y.0, z.0]),
                        function(trial, [x.1, y.1, z.1]),
                    );
                    let image = if symmetric {
                        j * columns + i
                    } else {
                        i * columns + j
                    };
                    places.push([(i * columns + j) as u32, image as u32]);
                }
            }
        }
        Self { stages, places }
    }

    /// The working memory that [`Summation`] needs.
    pub fn scratch_len(&self) -> usize {
        self.stages[0].len() + self.stages[1].len()
    }
}

impl Stage {
    fn len(&self) -> usize {
        self.results.len() * self.pairs * self.columns
    }

    /// Gives each number of each result to `store`, with its index and its part of the batch.
    #[inline(always)]
    fn run<L: Lanes>(&self, operands: &[Batch], mut store: impl FnMut(usize, L, usize)) {
        const N: usize = COLUMNS;
        let Self {
            pairs,
            points,
            columns,
            ..
        } = *self;
        for (result, terms) in self.results.iter().enumerate() {
            for left in (0..columns).step_by(N) {
                for top in (0..pairs).step_by(N) {
                    for part in 0..LANES / L::WIDTH {
                        let mut sums = [[L::splat(0.0); N]; N];
                        for (products, operand) in terms {
                            let products = &products.panel(top)[..points];
                            let mut data: [&[Batch]; N] = [&[]; N];
                            for j in 0..N {
                                let column = operand * columns + (left + j).min(columns - 1);
                                data[j] = &operands[column * points..][..points];
                            }
                            for point in 0..points {
                                for j in 0..N {
                                    let operand = L::load(&data[j][point], part);
                                    for i in 0..N {
                                        sums[i][j] = L::splat(products[point][i])
                                            .mul_add(operand, sums[i][j]);
                                    }
                                }
                            }
                        }
                        for i in 0..N {
                            for j in 0..N {
                                if top + i < pairs && left + j < columns {
                                    store(
                                        (result * pairs + top + i) * columns + left + j,
                                        sums[i][j],
                                        part,
                                    );
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// Computes a block from G. Its entries lie `step` apart.
pub(super) struct Summation<'a> {
    pub block: &'a Factorised,
    pub g: &'a [Batch],
    pub scratch: &'a mut [Batch],
    pub entries: &'a mut [Batch],
    pub step: usize,
}

impl Job for Summation<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self {
            block:
                Factorised {
                    stages: [x, y, z],
                    places,
                },
            g,
            scratch,
            entries,
            step,
        } = self;
        let (first, second) = scratch.split_at_mut(x.len());
        x.run::<L>(
            g,
            #[inline(always)]
            |index, sum, part| sum.store(&mut first[index], part),
        );
        y.run::<L>(
            first,
            #[inline(always)]
            |index, sum, part| sum.store(&mut second[index], part),
        );
        z.run::<L>(
            second,
            #[inline(always)]
            |index, sum, part| {
                let [place, image] = places[index];
                sum.store(&mut entries[place as usize * step], part);
                sum.store(&mut entries[image as usize * step], part);
            },
        );
    }
}
