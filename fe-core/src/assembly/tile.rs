//! The contraction of G with the tables of two elements: one tile of a cell's matrix.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::product::{COLUMNS, ROWS, accumulate};
use super::pullback::{Argument, Blocks, Components, Entries, is_symmetric};
use super::tables::{ROUNDING, Tabulation};
use crate::simd::{Batch, Job, LANES, Lanes};

/// The couplings of one test field and one trial field, each on one side.
///
/// Its entries lie by test function, then trial function, then block.
pub(super) struct Tile {
    pub test: Argument,
    pub trial: Argument,
    /// The test functions, or the points if the values there are the result.
    pub rows: usize,
    pub columns: usize,
    /// The blocks that are not structurally zero, sorted.
    pub blocks: Vec<Components>,
    method: Method,
}

/// The ways to a tile. Sum factorisation would be one more.
enum Method {
    /// G is the same at all points, and multiplies integrals over the reference cell.
    Reference(Vec<Run>),
    /// B'GB, summed over the points.
    Quadrature(Quadrature),
    /// G itself at each point: for each block, its entry of G.
    Points(Vec<usize>),
}

/// The entries of a tile that have the same number of terms.
#[derive(Default)]
struct Run {
    length: usize,
    /// Where each entry goes: twice the same place, or its own and that of its mirror image.
    places: Vec<[u32; 2]>,
    /// For each term, a reference integral and the entry of G that it multiplies.
    terms: Vec<(f64, u32)>,
}

struct Quadrature {
    test: Arc<Tabulation>,
    trial: Arc<Tabulation>,
    blocks: Vec<Recipe>,
}

/// For each test derivative, the trial derivatives and their entries of G.
type Terms = Vec<(usize, Vec<(usize, usize)>)>;

enum Recipe {
    /// If `symmetric`, the upper triangle is computed and mirrored.
    Compute { terms: Terms, symmetric: bool },
    /// The same as an earlier block, or its transpose.
    Copy { block: usize, transposed: bool },
}

impl Tile {
    /// A tile whose G is the same at all points.
    pub fn by_reference(
        arguments: (Argument, Argument),
        blocks: &Blocks<usize>,
        [test, trial]: [Arc<Tabulation>; 2],
        weights: &[f64],
    ) -> Self {
        let (rows, columns, count) = (test.functions, trial.functions, blocks.len());
        let symmetric = Arc::ptr_eq(&test, &trial) && is_symmetric(blocks);
        let mut integrals = Entries::new();
        for &(r, s) in blocks.values().flat_map(Entries::keys) {
            integrals
                .entry((r, s))
                .or_insert_with(|| reference_integrals(&test, r, &trial, s, weights));
        }
        let mut runs: BTreeMap<usize, Run> = BTreeMap::new();
        let mut terms: Vec<(f64, u32)> = Vec::new();
        for (block, (components, entries)) in blocks.iter().enumerate() {
            let entries: Vec<_> = entries
                .iter()
                .map(|(k, &g)| (&integrals[k], g as u32))
                .collect();
            let mirror = blocks
                .keys()
                .position(|&c| symmetric && c == components.transposed());
            for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                let place = (i * columns + j) * count + block;
                let image = mirror.map_or(place, |block| (j * columns + i) * count + block);
                if image < place {
                    continue;
                }
                terms.clear();
                for &(integrals, g) in &entries {
                    match terms.iter_mut().find(|term| term.1 == g) {
                        Some(term) => term.0 += integrals[i * columns + j],
                        None => terms.push((integrals[i * columns + j], g)),
                    }
                }
                terms.retain(|term| term.0 != 0.0);
                let run = runs.entry(terms.len()).or_default();
                run.length = terms.len();
                run.places.push([place as u32, image as u32]);
                run.terms.extend(&terms);
            }
        }
        Self::new(
            arguments,
            rows,
            columns,
            blocks,
            Method::Reference(runs.into_values().collect()),
        )
    }

    /// A tile whose G, which includes the weights, is given at each point.
    pub fn by_quadrature(
        arguments: (Argument, Argument),
        blocks: &Blocks<usize>,
        [test, trial]: [Arc<Tabulation>; 2],
    ) -> Self {
        let same_tables = Arc::ptr_eq(&test, &trial);
        let mut recipes = Vec::new();
        for (index, entries) in blocks.values().enumerate() {
            let transpose: Entries<_> = entries.iter().map(|(&(r, s), &g)| ((s, r), g)).collect();
            let earlier = |like: &Entries<_>| blocks.values().take(index).position(|e| e == like);
            recipes.push(if let Some(block) = earlier(entries) {
                Recipe::Copy {
                    block,
                    transposed: false,
                }
            } else if let Some(block) = earlier(&transpose).filter(|_| same_tables) {
                Recipe::Copy {
                    block,
                    transposed: true,
                }
            } else {
                let mut terms: BTreeMap<usize, Vec<_>> = BTreeMap::new();
                for (&(r, s), &g) in entries {
                    terms.entry(r).or_default().push((s, g));
                }
                Recipe::Compute {
                    terms: terms.into_iter().collect(),
                    symmetric: same_tables && transpose == *entries,
                }
            });
        }
        let (rows, columns) = (test.functions, trial.functions);
        let quadrature = Quadrature {
            test,
            trial,
            blocks: recipes,
        };
        Self::new(
            arguments,
            rows,
            columns,
            blocks,
            Method::Quadrature(quadrature),
        )
    }

    /// The values of a functional at each point.
    pub fn at_points(
        arguments: (Argument, Argument),
        blocks: &Blocks<usize>,
        points: usize,
    ) -> Self {
        let entries = blocks.values().map(|entries| entries[&(0, 0)]).collect();
        Self::new(arguments, points, 1, blocks, Method::Points(entries))
    }

    fn new(
        (test, trial): (Argument, Argument),
        rows: usize,
        columns: usize,
        blocks: &Blocks<usize>,
        method: Method,
    ) -> Self {
        let blocks = blocks.keys().copied().collect();
        Self {
            test,
            trial,
            rows,
            columns,
            blocks,
            method,
        }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.rows * self.columns * self.blocks.len()
    }

    /// The working memory that [`Contraction`] needs.
    pub fn scratch_len(&self) -> usize {
        let Method::Quadrature(quadrature) = &self.method else {
            return 0;
        };
        let derivatives = quadrature.blocks.iter().map(|recipe| match recipe {
            Recipe::Compute { terms, .. } => terms.len(),
            Recipe::Copy { .. } => 0,
        });
        derivatives.max().unwrap_or(0) * quadrature.test.points * COLUMNS
    }
}

/// The integral of derivative `r` of each test function times derivative `s` of each trial
/// function. What is zero but for rounding is made zero, and then costs nothing.
fn reference_integrals(
    test: &Tabulation,
    r: usize,
    trial: &Tabulation,
    s: usize,
    weights: &[f64],
) -> Vec<f64> {
    let mut integrals = vec![0.0; test.functions * trial.functions];
    for (point, weight) in weights.iter().enumerate() {
        for (row, v) in integrals
            .chunks_exact_mut(trial.functions)
            .zip(test.row(point, r))
        {
            for (integral, u) in row.iter_mut().zip(trial.row(point, s)) {
                *integral += weight * (v * u);
            }
        }
    }
    let noise = ROUNDING * integrals.iter().fold(0.0, |size, x| x.abs().max(size));
    integrals
        .iter_mut()
        .filter(|x| x.abs() <= noise)
        .for_each(|x| *x = 0.0);
    integrals
}

/// Computes a tile from G.
pub(super) struct Contraction<'a> {
    pub tile: &'a Tile,
    /// By entry and point.
    pub g: &'a [Batch],
    pub scratch: &'a mut [Batch],
    pub entries: &'a mut [Batch],
}

impl Job for Contraction<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        let Tile { rows, columns, .. } = *self.tile;
        let count = self.tile.blocks.len();
        match &self.tile.method {
            Method::Reference(runs) => {
                for run in runs {
                    match run.length {
                        1 => self.combine::<L>(run, 1),
                        2 => self.combine::<L>(run, 2),
                        3 => self.combine::<L>(run, 3),
                        4 => self.combine::<L>(run, 4),
                        length => self.combine::<L>(run, length),
                    }
                }
            }
            Method::Quadrature(quadrature) => {
                for (block, recipe) in quadrature.blocks.iter().enumerate() {
                    match *recipe {
                        Recipe::Compute {
                            ref terms,
                            symmetric,
                        } => {
                            for first in (0..columns).step_by(COLUMNS) {
                                let strip = Strip {
                                    quadrature,
                                    terms,
                                    symmetric,
                                    block,
                                    first,
                                };
                                match columns - first {
                                    1 => self.strip::<L, 1>(strip),
                                    2 => self.strip::<L, 2>(strip),
                                    _ => self.strip::<L, COLUMNS>(strip),
                                }
                            }
                        }
                        Recipe::Copy {
                            block: original,
                            transposed,
                        } => {
                            for i in 0..rows {
                                for j in 0..columns {
                                    let from = if transposed {
                                        j * columns + i
                                    } else {
                                        i * columns + j
                                    };
                                    self.entries[(i * columns + j) * count + block] =
                                        self.entries[from * count + original];
                                }
                            }
                        }
                    }
                }
            }
            Method::Points(entries) => {
                for (block, g) in entries.iter().enumerate() {
                    for point in 0..rows {
                        self.entries[point * count + block] = self.g[g * rows + point];
                    }
                }
            }
        }
    }
}

/// A few columns of one block.
#[derive(Clone, Copy)]
struct Strip<'a> {
    quadrature: &'a Quadrature,
    terms: &'a Terms,
    symmetric: bool,
    block: usize,
    first: usize,
}

impl Contraction<'_> {
    #[inline(always)]
    fn combine<L: Lanes>(&mut self, run: &Run, length: usize) {
        let mut rest = &run.terms[..];
        for &[place, image] in &run.places {
            let terms;
            (terms, rest) = rest.split_at(length);
            for part in 0..LANES / L::WIDTH {
                let mut sum = L::splat(0.0);
                for &(integral, g) in terms {
                    sum = L::splat(integral).mul_add(L::load(&self.g[g as usize], part), sum);
                }
                sum.store(&mut self.entries[place as usize], part);
                sum.store(&mut self.entries[image as usize], part);
            }
        }
    }

    /// Forms GB for `N` trial functions, which stays in the cache, and multiplies it by B'.
    #[inline(always)]
    fn strip<L: Lanes, const N: usize>(&mut self, strip: Strip) {
        let Strip {
            quadrature: Quadrature { test, trial, .. },
            terms,
            symmetric,
            block,
            first,
        } = strip;
        let (points, count) = (test.points, self.tile.blocks.len());
        let Tile { rows, columns, .. } = *self.tile;
        for (half, (_, terms)) in self.scratch.chunks_exact_mut(N * points).zip(terms) {
            for point in 0..points {
                for part in 0..LANES / L::WIDTH {
                    let mut sums = [L::splat(0.0); N];
                    for &(s, g) in terms {
                        let g = L::load(&self.g[g * points + point], part);
                        let functions = &trial.row(point, s)[first..first + N];
                        for j in 0..N {
                            sums[j] = L::splat(functions[j]).mul_add(g, sums[j]);
                        }
                    }
                    for j in 0..N {
                        sums[j].store(&mut half[j * points + point], part);
                    }
                }
            }
        }
        for top in (0..if symmetric { first + N } else { rows }).step_by(ROWS) {
            for part in 0..LANES / L::WIDTH {
                let mut sums = [[L::splat(0.0); N]; ROWS];
                for (k, &(r, _)) in terms.iter().enumerate() {
                    let panel = test.by_function(r).panel(top);
                    accumulate(&mut sums, panel, &self.scratch[k * N * points..], part);
                }
                for row in 0..ROWS {
                    for column in 0..N {
                        let (i, j, sum) = (top + row, first + column, sums[row][column]);
                        if symmetric && i < j {
                            sum.store(&mut self.entries[(j * columns + i) * count + block], part);
                        }
                        if i < if symmetric { j + 1 } else { rows } {
                            sum.store(&mut self.entries[(i * columns + j) * count + block], part);
                        }
                    }
                }
            }
        }
    }
}
