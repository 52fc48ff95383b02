//! The contraction of G with the tables of two elements: one tile of a cell's matrix.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::contraction::{Combination, Multiplication, Run, Terms};
use super::factorised::{Factorised, Summation};
use super::factors::Factors;
use super::product::COLUMNS;
use super::pullback::{Argument, Blocks, Components, Entries, is_symmetric};
use super::tables::{ROUNDING, Tabulation};
use super::tabulated::{TableProduct, Tabulated};
use crate::simd::{Batch, InstructionSet};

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

/// The ways to a tile.
enum Method {
    /// G is the same at all points, and multiplies integrals over the reference cell.
    Reference(Vec<Run>),
    /// B'GB, summed over the points.
    Quadrature(Quadrature),
    /// G itself at each point: for each block, its entry of G.
    Points(Vec<usize>),
}

struct Quadrature {
    test: Arc<Tabulation>,
    trial: Arc<Tabulation>,
    blocks: Vec<Recipe>,
}

enum Recipe {
    /// If `symmetric`, the upper triangle is computed and mirrored.
    Compute { terms: Terms, symmetric: bool },
    /// One table times G.
    Tabulated(Tabulated),
    /// Summed along one axis after another.
    Factorised(Box<Factorised>),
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

    /// A tile whose G, which includes the weights, is given at each point. Tables of products take time to
    /// make, which only pays if the tile `is_frequent`.
    pub fn by_quadrature(
        arguments: (Argument, Argument),
        blocks: &Blocks<usize>,
        [test, trial]: [Arc<Tabulation>; 2],
        factors: Option<[Factors; 2]>,
        is_frequent: bool,
    ) -> Self {
        let same_tables = Arc::ptr_eq(&test, &trial);
        let mut recipes = Vec::new();
        for (index, entries) in blocks.values().enumerate() {
            let transpose: Entries<_> = entries.iter().map(|(&(r, s), &g)| ((s, r), g)).collect();
            let symmetric = same_tables && transpose == *entries;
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
            } else if let Some(factors) = &factors {
                Recipe::Factorised(Box::new(Factorised::new(factors, entries, symmetric)))
            } else if is_frequent
                && let Some(block) = Tabulated::new(&test, &trial, entries, symmetric)
            {
                Recipe::Tabulated(block)
            } else {
                let mut terms: BTreeMap<usize, Vec<_>> = BTreeMap::new();
                for (&(r, s), &g) in entries {
                    terms.entry(r).or_default().push((s, g));
                }
                Recipe::Compute {
                    terms: terms.into_iter().collect(),
                    symmetric,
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

    /// Computes the entries from G, for one batch after another. G lies by entry, then by point or
    /// by batch: only reference integrals serve several batches.
    pub fn compute(
        &self,
        instructions: InstructionSet,
        g: &[Batch],
        scratch: &mut [Batch],
        entries: &mut [Batch],
    ) {
        let (rows, columns, step) = (self.rows, self.columns, self.blocks.len());
        match &self.method {
            Method::Reference(runs) => instructions.run_into(entries, |entries| Combination {
                runs,
                len: self.len(),
                g,
                entries,
            }),
            Method::Quadrature(Quadrature {
                test,
                trial,
                blocks,
            }) => {
                for (block, recipe) in blocks.iter().enumerate() {
                    match *recipe {
                        Recipe::Compute {
                            ref terms,
                            symmetric,
                        } => {
                            instructions.run_into(&mut entries[block..], |entries| {
                                Multiplication {
                                    test,
                                    trial,
                                    terms,
                                    symmetric,
                                    g,
                                    scratch,
                                    entries,
                                    step,
                                }
                            });
                        }
                        Recipe::Tabulated(ref table) => {
                            instructions.run_into(&mut entries[block..], |entries| TableProduct {
                                block: table,
                                g,
                                entries,
                                step,
                            });
                        }
                        Recipe::Factorised(ref sums) => {
                            instructions.run_into(&mut entries[block..], |entries| Summation {
                                block: sums,
                                g,
                                scratch,
                                entries,
                                step,
                            });
                        }
                        Recipe::Copy {
                            block: original,
                            transposed,
                        } => {
                            let [down, across] = if transposed {
                                [1, columns]
                            } else {
                                [columns, 1]
                            };
                            for i in 0..rows {
                                for j in 0..columns {
                                    entries[(i * columns + j) * step + block] =
                                        entries[(i * down + j * across) * step + original];
                                }
                            }
                        }
                    }
                }
            }
            Method::Points(blocks) => {
                for (block, entry) in blocks.iter().enumerate() {
                    for point in 0..rows {
                        entries[point * step + block] = g[entry * rows + point];
                    }
                }
            }
        }
    }

    /// The working memory that [`compute`](Self::compute) needs.
    pub fn scratch_len(&self) -> usize {
        let Method::Quadrature(quadrature) = &self.method else {
            return 0;
        };
        let lens = quadrature.blocks.iter().map(|recipe| match recipe {
            Recipe::Compute { terms, .. } => terms.len() * quadrature.test.points * COLUMNS,
            Recipe::Factorised(block) => block.scratch_len(),
            Recipe::Tabulated(_) | Recipe::Copy { .. } => 0,
        });
        lens.max().unwrap_or(0)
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
