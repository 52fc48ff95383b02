//! The levels, and the cycle through them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::aggregation::Aggregates;
use super::blocks::{Blocks, STRIP};
use super::nodes::{Modes, Nodes};
use super::scaling::Scaling;
use super::smoother::Smoother;
use super::{Multigrid, NAME, dense, prolongation};
use crate::{CsrMatrix, SolveError, Structure, matrix};

/// A level of at most this many unknowns is factorised as a dense matrix.
const COARSEST: usize = 400;

/// A level is visited twice if it has less than this share of the entries of the one above. That
/// keeps the number of iterations from growing with that of levels, at a bounded cost.
const CHEAP: f64 = 0.35;

pub struct Hierarchy {
    nodes: Nodes,
    levels: Vec<Level>,
    sweeps: usize,
    /// Vectors for each level, kept between cycles. Solves that run at once each take a set.
    spare: Mutex<Vec<Vec<Vectors>>>,
}

struct Level {
    len: usize,
    entries: usize,
    scaling: Scaling,
    method: Method,
}

enum Method {
    /// The Cholesky factor.
    Dense(Vec<f64>),
    /// Without a coarser level if no coupling is strong, as in a mass matrix.
    Sweeps(Box<Smoother>, Option<Transfer>),
}

struct Transfer {
    prolongation: Blocks,
    restriction: Blocks,
}

struct Vectors {
    b: Vec<f64>,
    x: Vec<f64>,
    r: Vec<f64>,
    step: Vec<f64>,
}

/// What is known of the unknowns of a level.
enum Known<'a> {
    /// They span a space that the structure describes.
    Space(&'a Nodes, &'a dyn Structure),
    Aggregates(Modes),
}

impl Hierarchy {
    /// The matrix must be symmetric, with a positive diagonal.
    pub fn new(
        matrix: &CsrMatrix,
        structure: &dyn Structure,
        options: Multigrid,
    ) -> Result<Self, SolveError> {
        let nodes = Nodes::new(matrix.rows(), structure);
        let mut levels = Vec::new();
        let known = Known::Space(&nodes, structure);
        if let Err(node) = coarsen(nodes.blocks(matrix, &nodes), known, options, &mut levels) {
            let row = nodes.unknowns(node)[0] as usize;
            return Err(SolveError::NotPositiveDefinite { method: NAME, row });
        }
        levels.reverse();
        log::debug!(
            "{NAME}: levels of {:?} unknowns, with {:.2} times the entries of the first",
            levels.iter().map(|level| level.len).collect::<Vec<_>>(),
            levels.iter().map(|level| level.entries).sum::<usize>() as f64
                / levels[0].entries.max(1) as f64,
        );
        Ok(Self {
            nodes,
            levels,
            sweeps: options.sweeps,
            spare: Mutex::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Runs one cycle for the right-hand side `load(i)`, and calls `store(&mut out[i], x[i])`.
    pub fn run<T: Send>(
        &self,
        load: impl Fn(usize) -> f64 + Sync,
        out: &mut [T],
        store: impl Fn(&mut T, f64) + Sync,
    ) {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = spare().pop();
        let mut vectors = kept.unwrap_or_else(|| self.levels.iter().map(Vectors::new).collect());
        let by_node = vectors[0].b.par_chunks_mut(self.nodes.size).enumerate();
        by_node.with_min_len(16 * STRIP).for_each(|(node, b)| {
            let mut unknowns = self.nodes.unknowns(node).iter();
            b.fill_with(|| unknowns.next().map_or(0.0, |&i| load(i as usize)));
        });
        self.cycle(&self.levels, &mut vectors, 1);
        (out.par_iter_mut().enumerate().with_min_len(16 * STRIP))
            .for_each(|(i, out)| store(out, vectors[0].x[self.nodes.slot(i)]));
        spare().push(vectors);
    }

    /// Takes `b` of the first level to its `x`.
    fn cycle(&self, levels: &[Level], vectors: &mut [Vectors], visits: usize) {
        let ([level, coarser @ ..], [Vectors { b, x, r, step }, below @ ..]) = (levels, vectors)
        else {
            unreachable!("a transfer leads to a level");
        };
        level.scaling.scale_load(b);
        match &level.method {
            Method::Dense(factor) => {
                x.copy_from_slice(b);
                dense::solve(factor, x);
            }
            Method::Sweeps(smoother, transfer) => {
                x.fill(0.0);
                r.copy_from_slice(b);
                for visit in 0..visits {
                    if visit > 0 {
                        smoother.residual(b, x, r);
                    }
                    (0..self.sweeps).for_each(|_| smoother.forward(x, r, step));
                    if let Some(transfer) = transfer {
                        below[0].b.fill(0.0);
                        transfer.restriction.add_image(&mut below[0].b, 1.0, r);
                        let is_cheap = (coarser[0].entries as f64) < CHEAP * level.entries as f64;
                        self.cycle(coarser, below, 1 + usize::from(is_cheap));
                        transfer.prolongation.add_image(x, 1.0, &below[0].x);
                    }
                    (0..self.sweeps).for_each(|_| smoother.backward(b, x, r));
                }
            }
        }
        level.scaling.unscale_solution(x);
    }
}

impl Vectors {
    fn new(level: &Level) -> Self {
        let [b, x, r, step] = std::array::from_fn(|_| vec![0.0; level.len]);
        Self { b, x, r, step }
    }
}

/// Appends the levels from the coarsest to that of this matrix, or gives one of its nodes near
/// which it is not positive definite.
fn coarsen(
    mut matrix: Blocks,
    known: Known,
    options: Multigrid,
    levels: &mut Vec<Level>,
) -> Result<(), usize> {
    let scaling = Scaling::new(&mut matrix)?;
    let (len, entries) = (matrix.rows * matrix.height, matrix.entries());
    let method = if len <= COARSEST {
        Method::Dense(factorise(&matrix)?)
    } else {
        let smoother = Box::new(Smoother::new(&matrix));
        Method::Sweeps(
            smoother,
            transfer(matrix, &scaling, known, options, levels)?,
        )
    };
    levels.push(Level {
        len,
        entries,
        scaling,
        method,
    });
    Ok(())
}

/// Chooses the level below a scaled matrix, and goes on from there.
fn transfer(
    matrix: Blocks,
    scaling: &Scaling,
    known: Known,
    options: Multigrid,
    levels: &mut Vec<Level>,
) -> Result<Option<Transfer>, usize> {
    let mut descend = |matrix: Blocks, prolongation: Blocks, known: Known| {
        let image = matrix.product(&prolongation);
        drop(matrix);
        let restriction = prolongation.transpose();
        let coarse = restriction.product(&image);
        drop(image);
        let area = restriction.height * restriction.width;
        coarsen(coarse, known, options, levels)
            .map_err(|node| restriction.row(node, area).next().map_or(0, |(i, _)| i))?;
        Ok(Some(Transfer {
            prolongation,
            restriction,
        }))
    };
    let mut modes = match known {
        Known::Aggregates(modes) => modes,
        Known::Space(nodes, structure) => {
            let space = structure.coarse_space().filter(|space| {
                let (rows, columns) = space.prolongation.shape();
                let is_finite = space.prolongation.data().iter().all(|w| w.is_finite());
                rows == nodes.len() && (1..rows).contains(&columns) && is_finite
            });
            if let Some(space) = space {
                let coarse = Nodes::new(space.prolongation.cols(), &*space.structure);
                let mut prolongation = nodes.blocks(&matrix::by_rows(&space.prolongation), &coarse);
                prolongation.change(|node, _, blocks| {
                    for block in blocks.chunks_exact_mut(nodes.size * coarse.size) {
                        scaling.scale_functions(node, block, coarse.size);
                    }
                });
                return descend(
                    matrix,
                    prolongation,
                    Known::Space(&coarse, &*space.structure),
                );
            }
            nodes.modes(structure)
        }
    };
    let by_node = modes
        .values
        .par_chunks_mut(matrix.height * modes.count)
        .enumerate();
    by_node.for_each(|(node, block)| scaling.scale_functions(node, block, modes.count));
    let aggregates = Aggregates::new(&matrix, &modes, options.threshold);
    if aggregates.members.count() == 0 {
        return Ok(None);
    }
    let (prolongation, modes) = prolongation::smoothed(&matrix, &aggregates, modes);
    drop(aggregates);
    descend(matrix, prolongation, Known::Aggregates(modes))
}

fn factorise(matrix: &Blocks) -> Result<Vec<f64>, usize> {
    let size = matrix.height;
    let len = matrix.rows * size;
    let mut factor = vec![0.0; len * len];
    for i in 0..matrix.rows {
        for (j, block) in matrix.row(i, size * size) {
            for (a, row) in block.chunks_exact(size).enumerate() {
                factor[(i * size + a) * len + j * size..][..size].copy_from_slice(row);
            }
        }
    }
    factor
        .iter_mut()
        .step_by(len + 1)
        .for_each(|entry| *entry = 1.0);
    dense::cholesky(&mut factor, len, 0.0).map_or(Ok(factor), |column| Err(column / size))
}
