//! Products with the matrix of a form, without that matrix.
//!
//! An [`Action`] keeps the tensor G at every quadrature point. A product gathers a cell's unknowns,
//! takes them to derivatives at the points, multiplies by G, and goes back the same way.

mod local;
mod operand;
mod probe;
mod stage;
mod steps;

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::error::Result;
use super::integrand::{Arguments, Integrand, check_length, unknown_count};
use super::shared::Shared;
use super::sweep::{self, Tasks};
use super::task::Goal;
use super::{Given, Options, Term};
use crate::dofs::Field;
use crate::kernel::Rank;
use crate::mesh::MeshData;
use crate::mesh::Schedule;
use crate::simd::{Batch, LANES, prefetch};
use stage::{Cells, Memory, Stage};

/// A sparse matrix R by rows: for a place, it names each column and its weight.
pub type Rows<'a> = &'a (dyn Fn(usize, &mut dyn FnMut(u32, Complex64)) + Sync);

/// The matrix A of some terms on one space, known by its products.
///
/// The unknowns have *places* of the caller's choice, and a vector comes in two parts, so that
/// constrained unknowns can stand apart at no cost. A complex number is two reals.
pub struct Action {
    mesh: Arc<MeshData>,
    len: usize,
    stride: usize,
    /// The stages on cells and one-sided facets, and those on interior facets.
    stages: [Vec<Stage>; 2],
    across: Option<Schedule>,
    /// Every cell adds to a global unknown, so threads cannot be kept apart.
    has_global: bool,
}

impl Action {
    /// The action of bilinear terms, and of the tangent of nonlinear ones at `state`.
    ///
    /// # Panics
    ///
    /// If `place_of` is not a permutation of the unknowns.
    pub fn new(
        terms: &[Term],
        fields: &[Field],
        state: Option<Given>,
        place_of: &[u32],
        complex: bool,
        options: Options,
    ) -> Result<Self> {
        let (len, stride) = (unknown_count(fields)?, 1 + usize::from(complex));
        super::pattern::check_size((len * stride) as u128)?;
        check_length(len, place_of.len(), || "the places".into())?;
        // Two unknowns in one place could be reached by two threads at once.
        let mut taken = vec![false; len];
        let is_new = |&place: &u32| !std::mem::replace(&mut taken[place as usize], true);
        assert!(place_of.iter().all(is_new), "a place is taken twice");

        let mesh = fields[0].dofs.mesh();
        let arguments = Arguments {
            mesh,
            rank: Rank::Matrix,
            test: fields,
            trial: fields,
            given_test: None,
            given_trial: state,
            complex,
        };
        let integrands = Integrand::all(terms, arguments)?;
        let (domains, instructions) = (sweep::domains(&integrands)?, options.instructions());
        let tasks = Tasks::new(mesh, &integrands, &domains, Goal::Tensor, instructions)?;
        let across = tasks.schedule_across(mesh);
        let mut stages = [Vec::new(), Vec::new()];
        for (_, task) in tasks.one_sided.iter().chain(&tasks.two_sided) {
            // Every schedule has the same chunks.
            let stage = Stage::new(task, mesh.schedule(), (place_of, stride), instructions)?;
            stages[task.group.views.len() - 1].push(stage);
        }
        Ok(Self {
            mesh: Arc::clone(mesh),
            len,
            stride,
            stages,
            across,
            has_global: fields.iter().any(|field| field.dofs.is_global()),
        })
    }

    /// Overwrites `y` with A x. The second part of each holds the places after those of the first.
    ///
    /// # Panics
    ///
    /// If the parts do not cover the places.
    pub fn apply(&self, x: [&[f64]; 2], y: [&mut [f64]; 2]) {
        let (len, split) = (self.len * self.stride, x[0].len());
        assert_eq!([split + x[1].len(), y[0].len() + y[1].len()], [len; 2]);
        let y = y.map(|part| {
            part.par_chunks_mut(1 << 16).for_each(|y| y.fill(0.0));
            Shared::new(part)
        });
        self.for_batches(|stage, cells, memory| {
            stage.prepare(memory);
            gather(x, cells, &mut memory.work);
            for places in cells.places.iter().step_by(4) {
                for &place in places {
                    prefetch(y[0].pointer().wrapping_add(place as usize));
                }
            }
            stage.multiply(cells, memory);
            // SAFETY: `for_batches` keeps to the schedule.
            unsafe { scatter(&y, cells, &memory.work) };
        });
    }

    /// The diagonal of RᴴA R. R leaves the first `free` places as they are, and `rows` gives the
    /// others in terms of those.
    pub fn diagonal(&self, free: usize, rows: Rows) -> Vec<f64> {
        let mut is_tied = vec![false; self.len - free];
        for (place, is_tied) in (free..).zip(&mut is_tied) {
            rows(place, &mut |_, _| *is_tied = true);
        }
        let is_tied = |&place: &u32| {
            let constrained = (place as usize / self.stride).checked_sub(free);
            constrained.is_some_and(|k| is_tied[k])
        };
        let is_plain = |cells: Cells| !cells.places.as_flattened().iter().any(is_tied);
        let mut diagonal = vec![0.0; self.len * self.stride];
        let (head, tail) = diagonal.split_at_mut(free * self.stride);
        let target = [head, tail].map(Shared::new);
        self.for_batches(|stage, cells, memory| {
            if is_plain(cells) && stage.has_diagonal() {
                stage.diagonal(cells, memory);
                // SAFETY: `for_batches` keeps to the schedule.
                unsafe { scatter(&target, cells, &memory.work) };
            }
        });
        let others = |stage: &Stage, cells: Cells| !stage.has_diagonal() || !is_plain(cells);
        for (row, _, share) in self.shares(rows, others, |row, column| row == column) {
            let entry = &mut diagonal[row as usize * self.stride..][..self.stride];
            (entry.iter_mut().zip([share.re, share.im])).for_each(|(sum, part)| *sum += part);
        }
        diagonal.truncate(free * self.stride);
        diagonal
    }

    /// The entries of RᴴA R, as rows, columns and shares that add up to them.
    pub fn project(&self, rows: Rows) -> impl Iterator<Item = (u32, u32, Complex64)> + use<> {
        self.shares(rows, |_, _| true, |_, _| true)
    }

    /// The bytes that it holds, apart from tables that do not grow with the mesh.
    pub fn bytes(&self) -> usize {
        self.stages.iter().flatten().map(Stage::bytes).sum()
    }

    /// The shares of some batches in some entries of RᴴA R, summed within each chunk.
    fn shares(
        &self,
        rows: Rows,
        takes: impl Fn(&Stage, Cells) -> bool + Sync,
        keeps: fn(u32, u32) -> bool,
    ) -> std::iter::Flatten<std::vec::IntoIter<Vec<(u32, u32, Complex64)>>> {
        let chunks = (0..self.mesh.schedule().order().len()).into_par_iter();
        let shares = chunks.map_init(Memory::default, |memory, chunk| {
            let mut sums = rustc_hash::FxHashMap::default();
            for stage in self.stages.iter().flatten() {
                for cells in stage.batches(chunk).filter(|&cells| takes(stage, cells)) {
                    probe::entries(stage, cells, (rows, self.stride), memory, |i, j, share| {
                        if keeps(i, j) {
                            *sums.entry((i, j)).or_insert(Complex64::ZERO) += share;
                        }
                    });
                }
            }
            sums.into_iter().map(|((i, j), sum)| (i, j, sum)).collect()
        });
        shares.collect::<Vec<Vec<_>>>().into_iter().flatten()
    }

    /// Visits every batch, while no other thread is at one that shares an unknown with it.
    fn for_batches(&self, work: impl Fn(&Stage, Cells, &mut Memory) + Sync) {
        let schedules = std::iter::once(self.mesh.schedule()).chain(&self.across);
        for (schedule, stages) in schedules.zip(&self.stages) {
            let visit = |memory: &mut Memory, chunk| {
                for stage in stages {
                    (stage.batches(chunk)).for_each(|cells| work(stage, cells, memory));
                }
            };
            if self.has_global {
                let mut memory = Memory::default();
                (schedule.order().iter()).for_each(|&chunk| visit(&mut memory, chunk));
                continue;
            }
            let Ok(()) = schedule.run::<_, Infallible>(Memory::default, |memory, chunk| {
                visit(memory, chunk);
                Ok(())
            });
        }
    }
}

/// Copies the local values of a batch from the two parts of a vector.
#[inline(never)]
fn gather([head, tail]: [&[f64]; 2], cells: Cells, values: &mut [Batch]) {
    #[cold]
    fn beyond(tail: &[f64], index: usize) -> f64 {
        tail[index]
    }
    for (value, places) in values.iter_mut().zip(cells.places) {
        for lane in 0..LANES {
            let place = places[lane] as usize;
            value.0[lane] = match head.get(place) {
                Some(&x) => x,
                None => beyond(tail, place - head.len()),
            };
        }
    }
}

/// Adds the local values of a batch to the two parts of a vector.
///
/// # Safety
///
/// No other thread may use the batch's places meanwhile.
#[inline(never)]
unsafe fn scatter([head, tail]: &[Shared<f64>; 2], cells: Cells, values: &[Batch]) {
    #[cold]
    fn beyond(tail: &Shared<f64>, index: usize) -> *mut f64 {
        assert!(index < tail.len());
        tail.pointer().wrapping_add(index)
    }
    let (first, split) = (head.pointer(), head.len());
    for (value, places) in values.iter().zip(cells.places) {
        for lane in 0..LANES {
            let place = places[lane] as usize;
            let target = match place < split {
                true => first.wrapping_add(place),
                false => beyond(tail, place - split),
            };
            // SAFETY: the target lies in one of the parts, and the caller has it to itself.
            unsafe { *target += value.0[lane] };
        }
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Action")
            .field("unknowns", &self.len)
            .field("bytes", &self.bytes())
            .finish_non_exhaustive()
    }
}
