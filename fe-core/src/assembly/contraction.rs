//! The inner loops that multiply G by tables.

use super::product::{COLUMNS, ROWS, accumulate};
use super::program::SLOTS;
use super::tables::Tabulation;
use crate::simd::{Batch, Job, LANES, Lanes};

/// The entries of a tile that are sums of the same number of reference integrals.
#[derive(Default)]
pub(super) struct Run {
    pub length: usize,
    /// Where each entry goes: twice the same place, or its own and that of its mirror image.
    pub places: Vec<[u32; 2]>,
    /// For each term, a reference integral and the entry of G that it multiplies.
    pub terms: Vec<(f64, u32)>,
}

/// Computes a tile of `len` entries from reference integrals, for one batch or for [`SLOTS`].
pub(super) struct Combination<'a> {
    pub runs: &'a [Run],
    pub len: usize,
    /// By entry and batch.
    pub g: &'a [Batch],
    /// By batch and entry.
    pub entries: &'a mut [Batch],
}

impl Job for Combination<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        if self.entries.len() == self.len {
            self.all::<L, 1>();
        } else {
            self.all::<L, SLOTS>();
        }
    }
}

impl Combination<'_> {
    #[inline(always)]
    fn all<L: Lanes, const B: usize>(self) {
        let (g, mut rest) = (self.g.as_chunks::<B>().0, self.entries);
        let mut tiles: [&mut [Batch]; B] = std::array::from_fn(|_| Default::default());
        for tile in &mut tiles {
            (*tile, rest) = rest.split_at_mut(self.len);
        }
        for run in self.runs {
            match run.length {
                1 => combine::<L, B>(run, 1, g, &mut tiles),
                2 => combine::<L, B>(run, 2, g, &mut tiles),
                3 => combine::<L, B>(run, 3, g, &mut tiles),
                4 => combine::<L, B>(run, 4, g, &mut tiles),
                length => combine::<L, B>(run, length, g, &mut tiles),
            }
        }
    }
}

#[inline(always)]
fn combine<L: Lanes, const B: usize>(
    run: &Run,
    length: usize,
    g: &[[Batch; B]],
    tiles: &mut [&mut [Batch]; B],
) {
    let mut rest = &run.terms[..];
    for &[place, image] in &run.places {
        let terms;
        (terms, rest) = rest.split_at(length);
        for part in 0..LANES / L::WIDTH {
            let mut sums = [L::splat(0.0); B];
            for &(integral, entry) in terms {
                let (integral, g) = (L::splat(integral), &g[entry as usize]);
                for batch in 0..B {
                    sums[batch] = integral.mul_add(L::load(&g[batch], part), sums[batch]);
                }
            }
            for batch in 0..B {
                sums[batch].store(&mut tiles[batch][place as usize], part);
                sums[batch].store(&mut tiles[batch][image as usize], part);
            }
        }
    }
}

/// For each test derivative, the trial derivatives and their entries of G.
pub(super) type Terms = Vec<(usize, Vec<(usize, usize)>)>;

/// Computes one block of a tile as B'GB, summed over the points. Its entries lie `step` apart.
pub(super) struct Multiplication<'a> {
    pub test: &'a Tabulation,
    pub trial: &'a Tabulation,
    pub terms: &'a Terms,
    /// Whether to compute the upper triangle, and mirror it.
    pub symmetric: bool,
    /// By entry and point.
    pub g: &'a [Batch],
    pub scratch: &'a mut [Batch],
    pub entries: &'a mut [Batch],
    pub step: usize,
}

impl Job for Multiplication<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        let columns = self.trial.functions;
        for first in (0..columns).step_by(COLUMNS) {
            match columns - first {
                1 => self.strip::<L, 1>(first),
                2 => self.strip::<L, 2>(first),
                _ => self.strip::<L, COLUMNS>(first),
            }
        }
    }
}

impl Multiplication<'_> {
    /// Forms GB for `N` trial functions, which stays in the cache, and multiplies it by B'.
    #[inline(always)]
    fn strip<L: Lanes, const N: usize>(&mut self, first: usize) {
        let Self {
            test,
            trial,
            terms,
            symmetric,
            g,
            step,
            ..
        } = *self;
        let (points, rows, columns) = (test.points, test.functions, trial.functions);
        for (half, (_, terms)) in self.scratch.chunks_exact_mut(N * points).zip(terms) {
            match terms.len() {
                1 => trial_half::<L, N, 1>(terms, trial, first, g, half, false),
                2 => trial_half::<L, N, 2>(terms, trial, first, g, half, false),
                _ => trial_half::<L, N, 3>(terms, trial, first, g, half, false),
            }
            for k in 3..terms.len() {
                trial_half::<L, N, 1>(&terms[k..], trial, first, g, half, true);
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
                            sum.store(&mut self.entries[(j * columns + i) * step], part);
                        }
                        if i < if symmetric { j + 1 } else { rows } {
                            sum.store(&mut self.entries[(i * columns + j) * step], part);
                        }
                    }
                }
            }
        }
    }
}

/// Sets column `j` of `half` to the sum over the first `TERMS` of `terms` of G times trial
/// function `first + j`, or `adds` that sum.
#[inline(always)]
fn trial_half<L: Lanes, const N: usize, const TERMS: usize>(
    terms: &[(usize, usize)],
    trial: &Tabulation,
    first: usize,
    g: &[Batch],
    half: &mut [Batch],
    adds: bool,
) {
    let points = trial.points;
    let mut operands: [(&[Batch], &[[f64; COLUMNS]]); TERMS] = [(&[], &[]); TERMS];
    for k in 0..TERMS {
        let (s, entry) = terms[k];
        operands[k] = (
            &g[entry * points..][..points],
            &trial.strip(s, first)[..points],
        );
    }
    for point in 0..points {
        for part in 0..LANES / L::WIDTH {
            let mut sums = [L::splat(0.0); N];
            for j in 0..if adds { N } else { 0 } {
                sums[j] = L::load(&half[j * points + point], part);
            }
            for (g, functions) in &operands {
                let g = L::load(&g[point], part);
                for j in 0..N {
                    sums[j] = L::splat(functions[point][j]).mul_add(g, sums[j]);
                }
            }
            for j in 0..N {
                sums[j].store(&mut half[j * points + point], part);
            }
        }
    }
}
