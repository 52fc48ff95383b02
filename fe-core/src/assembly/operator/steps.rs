//! The inner loops of a product without a matrix. All work on parts of one array of batches.

use std::ops::Range;

use crate::assembly::product::{Panels, Product};
use crate::simd::{Batch, Job, LANES, Lanes, prefetch};

/// One pass over the working array.
pub(super) enum Step {
    Fill(Range<usize>, f64),
    /// A dense table times each of several columns.
    Dense {
        matrix: Panels,
        from: Range<usize>,
        to: Range<usize>,
    },
    Axis(Axis),
    Sum(Sum),
}

/// A small matrix applied along one axis of a lattice.
pub(super) struct Axis {
    /// By output and input.
    pub matrix: Vec<f64>,
    pub inputs: usize,
    /// The distance between neighbours along the axis.
    pub stride: usize,
    pub from: Range<usize>,
    pub to: Range<usize>,
    /// Whether to add to what is there.
    pub adds: bool,
}

/// At each point, a weighted sum of entries of G times values.
pub(super) struct Sum {
    /// At most [`TERMS`]: an entry of G, and where its values start. These lie before `to`.
    pub terms: Vec<(usize, usize)>,
    pub weights: Vec<f64>,
    pub to: usize,
    pub adds: bool,
}

pub(super) const TERMS: usize = 3;

/// Runs steps on one batch of cells.
pub(super) struct Run<'a> {
    pub steps: &'a [Step],
    /// By entry and site.
    pub g: &'a [Batch],
    /// The number of points, or 1 if G is the same at all.
    pub sites: usize,
    /// What the next batch will read. Each step fetches a share, so that memory is never idle.
    pub ahead: &'a [Batch],
    pub work: &'a mut [Batch],
}

impl Job for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self {
            steps,
            g,
            sites,
            ahead,
            work,
        } = self;
        let mut shares = ahead.chunks(1 + ahead.len() / steps.len().max(1));
        for step in steps {
            for line in shares.next().unwrap_or_default() {
                prefetch(line);
            }
            match step {
                Step::Fill(range, value) => work[range.clone()].fill(Batch::splat(*value)),
                Step::Dense { matrix, from, to } => {
                    let (data, result) = two(work, from, to);
                    let columns = data.len() / matrix.depth;
                    let product = Product {
                        matrix,
                        columns,
                        data,
                        result,
                    };
                    product.run::<L>();
                }
                Step::Axis(axis) => axis.run::<L>(work),
                Step::Sum(sum) => match sum.terms.len() {
                    1 => sum.run::<L, 1>(g, sites, work),
                    2 => sum.run::<L, 2>(g, sites, work),
                    _ => sum.run::<L, TERMS>(g, sites, work),
                },
            }
        }
    }
}

#[inline(always)]
fn two<'a>(
    work: &'a mut [Batch],
    from: &Range<usize>,
    to: &Range<usize>,
) -> (&'a [Batch], &'a mut [Batch]) {
    let parts = work.get_disjoint_mut([from.clone(), to.clone()]);
    let [from, to] = parts.expect("a step writes beside what it reads");
    (from, to)
}

impl Axis {
    #[inline(always)]
    fn run<L: Lanes>(&self, work: &mut [Batch]) {
        let (from, to) = two(work, &self.from, &self.to);
        macro_rules! lengths {
            ($($n:literal)*) => {
                match self.inputs {
                    $($n => {
                        let matrix = self.matrix.as_chunks::<$n>().0;
                        // A copy of known size can stay in registers.
                        match <[_; $n]>::try_from(matrix) {
                            Ok(square) => self.lines::<L, $n>(&square, from, to),
                            Err(_) => self.lines::<L, $n>(matrix, from, to),
                        }
                    })*
                    _ => self.long_lines::<L>(from, to),
                }
            };
        }
        lengths!(2 3 4 5 6 7 8 9);
    }

    #[inline(always)]
    fn lines<L: Lanes, const N: usize>(
        &self,
        matrix: &[[f64; N]],
        from: &[Batch],
        to: &mut [Batch],
    ) {
        let (stride, adds) = (self.stride, self.adds);
        let slabs = to.chunks_exact_mut(matrix.len() * stride);
        for (to, from) in slabs.zip(from.chunks_exact(N * stride)) {
            for line in 0..stride {
                for part in 0..LANES / L::WIDTH {
                    let mut values = [L::splat(0.0); N];
                    for k in 0..N {
                        values[k] = L::load(&from[k * stride + line], part);
                    }
                    for (m, row) in matrix.iter().enumerate() {
                        let target = &mut to[m * stride + line];
                        let mut sum = L::splat(row[0]) * values[0];
                        for k in 1..N {
                            sum = L::splat(row[k]).mul_add(values[k], sum);
                        }
                        if adds {
                            sum = sum + L::load(target, part);
                        }
                        sum.store(target, part);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn long_lines<L: Lanes>(&self, from: &[Batch], to: &mut [Batch]) {
        let (stride, rows) = (self.stride, self.matrix.chunks_exact(self.inputs));
        let slabs = to.chunks_exact_mut(rows.len() * stride);
        for (to, from) in slabs.zip(from.chunks_exact(self.inputs * stride)) {
            for (to, row) in to.chunks_exact_mut(stride).zip(rows.clone()) {
                if !self.adds {
                    to.fill(Batch::default());
                }
                for (&factor, from) in row.iter().zip(from.chunks_exact(stride)) {
                    for (target, value) in to.iter_mut().zip(from) {
                        for part in 0..LANES / L::WIDTH {
                            let (value, old) = (L::load(value, part), L::load(target, part));
                            L::splat(factor).mul_add(value, old).store(target, part);
                        }
                    }
                }
            }
        }
    }
}

impl Sum {
    #[inline(always)]
    fn run<L: Lanes, const N: usize>(&self, g: &[Batch], sites: usize, work: &mut [Batch]) {
        let points = self.weights.len();
        let (values, to) = work.split_at_mut(self.to);
        let mut operands: [(&[Batch], &[Batch]); N] = [(&[], &[]); N];
        for k in 0..N {
            let (entry, from) = self.terms[k];
            operands[k] = (&g[entry * sites..][..sites], &values[from..][..points]);
        }
        for (point, (target, &weight)) in to.iter_mut().zip(&self.weights).enumerate() {
            let site = point.min(sites - 1);
            for part in 0..LANES / L::WIDTH {
                let mut sum = L::splat(0.0);
                for (g, values) in &operands {
                    sum = L::load(&g[site], part).mul_add(L::load(&values[point], part), sum);
                }
                sum = sum * L::splat(weight);
                if self.adds {
                    sum = sum + L::load(target, part);
                }
                sum.store(target, part);
            }
        }
    }
}
