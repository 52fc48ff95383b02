//! What an operator keeps of one group: G and the places of the unknowns, batch by batch.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::local::Local;
use super::operand::Operand;
use super::steps::Run;
use crate::assembly::error::Result;
use crate::assembly::factors::Factors;
use crate::assembly::multipliers;
use crate::assembly::product::reserve;
use crate::assembly::tables::{Tables, order};
use crate::assembly::task::{self, Members, Task};
use crate::assembly::transformation::Transformation;
use crate::dofs::Field;
use crate::mesh::Schedule;
use crate::mesh::Side;
use crate::simd::{Batch, InstructionSet, LANES};

/// The working memory of one thread.
#[derive(Default)]
pub(super) struct Memory {
    pub work: Vec<Batch>,
    transformation: Transformation,
}

/// The batches of one chunk.
#[derive(Default)]
struct Stored {
    /// For one batch after another, its places and its G.
    numbers: Vec<Batch>,
    cells: Vec<[[u32; LANES]; 2]>,
}

/// One batch. Lanes that it does not need repeat a cell, and have G = 0.
#[derive(Clone, Copy)]
pub(super) struct Cells<'a> {
    g: &'a [Batch],
    /// The numbers of the next batch.
    ahead: &'a [Batch],
    /// For each local unknown, its place among the reals of a vector.
    pub places: &'a [[u32; LANES]],
    /// The positions, by side.
    positions: &'a [[u32; LANES]; 2],
}

pub(super) struct Stage {
    instructions: InstructionSet,
    operands: Vec<Operand>,
    /// The operands whose cells have transformations, each with its field.
    transformed: Vec<(usize, Field)>,
    product: Local,
    /// `None` where the diagonal takes more than the diagonals of the elements' own matrices.
    diagonal: Option<Local>,
    sites: usize,
    /// The local unknowns.
    size: usize,
    chunks: Vec<Stored>,
}

impl Stage {
    /// Evaluates G. `place_of` renumbers the unknowns, each of which has `stride` reals.
    pub fn new(
        task: &Task,
        schedule: &Schedule,
        (place_of, stride): (&[u32], usize),
        instructions: InstructionSet,
    ) -> Result<Self> {
        let (fields, views) = (task.integrand.test, &task.group.views);
        let operands = operands(task, stride);
        let transformed: Vec<_> = (operands.iter().enumerate())
            .map(|(index, operand)| (index, fields[operand.argument.field].clone()))
            .filter(|(_, field)| field.dofs.has_transformations())
            .collect();
        let (sites, weights) = (task.sites(), &task.weights_left);
        let local = |diagonal| Local::new(&operands, &task.g, weights, stride, diagonal);
        let size = operands.last().map_or(0, |last| last.range().end);

        let store = |stored: &mut Stored, members: &Members, g: &[Batch]| {
            let positions = members.cells.map(|batches| batches[0]);
            stored.cells.push(positions);
            let start = stored.numbers.len();
            (stored.numbers).resize(start + size.div_ceil(2), Batch::default());
            let mut places = bytemuck::cast_slice_mut(&mut stored.numbers[start..]).iter_mut();
            for operand in &operands {
                let (field, side) = (&fields[operand.argument.field], operand.argument.side);
                let facet = views[side].facet.unwrap_or(0);
                let nodes = positions[side]
                    .map(|position| multipliers::nodes(&field.dofs, Side { position, facet }));
                for column in 0..operand.columns {
                    for (k, places) in (0..operand.table.functions).zip(&mut places) {
                        *places = nodes.map(|nodes| {
                            let node = nodes[operand.function(k)] as usize;
                            let unknown = field.offset + node * field.components + column / stride;
                            place_of[unknown] * stride as u32 + (column % stride) as u32
                        });
                    }
                }
            }
            stored.numbers.extend(g.iter().map(|&(mut batch)| {
                batch.0[members.count..].fill(0.0);
                batch
            }));
        };
        let chunks: Vec<OnceLock<Stored>> =
            schedule.order().iter().map(|_| OnceLock::new()).collect();
        let workspace = || {
            let evaluator = task.integrand.plan.evaluator(instructions);
            (evaluator, task::Memory::default())
        };
        schedule.run(workspace, |(evaluator, memory), chunk| {
            let members = task.group.members(schedule.positions(chunk));
            let batches = members.len().div_ceil(LANES);
            let mut stored = Stored {
                numbers: Vec::with_capacity(batches * (size.div_ceil(2) + task.g_len())),
                cells: Vec::with_capacity(batches),
            };
            task.tensors(members, evaluator, memory, |m, g| store(&mut stored, m, g))?;
            chunks[chunk].get_or_init(|| stored);
            Result::Ok(())
        })?;
        Ok(Self {
            instructions,
            product: local(false),
            diagonal: (transformed.is_empty() && views.len() == 1).then(|| local(true)),
            transformed,
            operands,
            sites,
            size,
            chunks: (chunks
                .into_iter()
                .map(|c| c.into_inner().unwrap_or_default()))
            .collect(),
        })
    }

    /// The batches of a chunk.
    pub fn batches(&self, chunk: usize) -> impl Iterator<Item = Cells<'_>> {
        let Stored { numbers, cells } = &self.chunks[chunk];
        let each = numbers.len() / cells.len().max(1);
        cells.iter().enumerate().map(move |(batch, positions)| {
            let (own, rest) = numbers[batch * each..].split_at(each);
            let (places, g) = own.split_at(self.size.div_ceil(2));
            Cells {
                g,
                ahead: rest.get(..each).unwrap_or_default(),
                places: &bytemuck::cast_slice(places)[..self.size],
                positions,
            }
        })
    }

    /// The bytes that grow with the mesh.
    pub fn bytes(&self) -> usize {
        let of = |s: &Stored| size_of_val(&s.numbers[..]) + size_of_val(&s.cells[..]);
        self.chunks.iter().map(of).sum()
    }

    /// Makes room for [`multiply`](Self::multiply).
    pub fn prepare(&self, memory: &mut Memory) {
        reserve(&mut memory.work, self.product.len);
    }

    /// Replaces the local unknowns, at the start of the working array, by their image.
    pub fn multiply(&self, cells: Cells, memory: &mut Memory) {
        self.transform(cells, true, memory);
        self.run(&self.product, cells, memory);
        self.transform(cells, false, memory);
    }

    /// Whether [`diagonal`](Self::diagonal) may be called.
    pub fn has_diagonal(&self) -> bool {
        self.diagonal.is_some()
    }

    /// Puts the diagonals of the cells' matrices at the start of the working array.
    pub fn diagonal(&self, cells: Cells, memory: &mut Memory) {
        let diagonal = self.diagonal.as_ref().expect("the stage has a diagonal");
        reserve(&mut memory.work, diagonal.len);
        self.run(diagonal, cells, memory);
    }

    fn run(&self, local: &Local, cells: Cells, memory: &mut Memory) {
        self.instructions.run_into(&mut memory.work, |work| Run {
            steps: &local.steps,
            g: cells.g,
            sites: self.sites,
            ahead: cells.ahead,
            work,
        });
    }

    fn transform(&self, cells: Cells, transposed: bool, memory: &mut Memory) {
        for (index, field) in &self.transformed {
            let (operand, matrix) = (&self.operands[*index], &mut memory.transformation);
            let positions = &cells.positions[operand.argument.side];
            if matrix.gather(&field.dofs, operand.table.functions, positions) {
                let unknowns = &mut memory.work[operand.range()];
                matrix.apply(self.instructions, transposed, 1, unknowns);
            }
        }
    }
}

/// The fields and sides that G couples, in the order of their arguments.
fn operands(task: &Task, stride: usize) -> Vec<Operand> {
    let arguments: BTreeSet<_> = task.g.keys().flat_map(|&(v, u)| [v, u]).collect();
    let derivatives = task.g.values().flat_map(|blocks| blocks.values());
    let orders =
        derivatives.flat_map(|entries| entries.keys().map(|&(r, s)| order(r).max(order(s))));
    let (order, mut tables, mut start) = (orders.max().unwrap_or(0), Tables::default(), 0);
    let mut operands = Vec::new();
    for argument in arguments {
        let field = &task.integrand.test[argument.field];
        let (view, xi) = (&task.group.views[argument.side], task.points(argument.side));
        let table = multipliers::table(&field.dofs, view, xi, order, &mut tables);
        let factors = || Factors::new(field.dofs.element(view.block), xi, &table);
        let operand = Operand {
            argument,
            start,
            columns: field.components * stride,
            factors: view.facet.is_none().then(factors).flatten(),
            table,
        };
        start = operand.range().end;
        operands.push(operand);
    }
    operands
}
