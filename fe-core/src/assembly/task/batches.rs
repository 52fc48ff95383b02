//! Running a task, batch after batch.

use std::ops::Range;

use super::{Members, Memory, Task};
use crate::assembly::error::{AssemblyError, Result};
use crate::assembly::geometry::{Geometry, Map, Wants};
use crate::assembly::product::{Product, reserve};
use crate::assembly::program::SLOTS;
use crate::assembly::pullback::{LARGEST, PullBack};
use crate::assembly::tables::Tables;
use crate::assembly::tile::Tile;
use crate::kernel::Evaluator;
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};

impl Task<'_> {
    /// Evaluates a range of the group's members, and gives each of their tiles to `add`.
    pub fn run(
        &self,
        range: Range<usize>,
        evaluator: &mut Evaluator,
        memory: &mut Memory,
        mut add: impl FnMut(&Tile, &Members, &[Batch]),
    ) -> Result<()> {
        self.for_members(range, evaluator, memory, |members, memory| {
            for (tile, transform) in self.tiles.iter().zip(&self.transforms) {
                let entries = &mut memory.entries[..tile.len() * self.batches];
                tile.compute(self.instructions, &memory.g, &mut memory.scratch, entries);
                if transform.dofs.iter().any(Option::is_some) {
                    let matrix = &mut memory.transformation;
                    transform.apply(tile, self.instructions, members, matrix, entries);
                }
                add(tile, members, entries);
            }
        })
    }

    /// Evaluates a range of the group's members, and gives their G to `keep`, by entry and site.
    pub fn tensors(
        &self,
        range: Range<usize>,
        evaluator: &mut Evaluator,
        memory: &mut Memory,
        mut keep: impl FnMut(&Members, &[Batch]),
    ) -> Result<()> {
        self.for_members(range, evaluator, memory, |members, memory| {
            keep(members, &memory.g[..self.g_len()]);
        })
    }

    /// Finds G for one batch of members after another.
    fn for_members(
        &self,
        range: Range<usize>,
        evaluator: &mut Evaluator,
        memory: &mut Memory,
        mut then: impl FnMut(&Members, &mut Memory),
    ) -> Result<()> {
        if range.is_empty() || self.g.is_empty() {
            return Ok(());
        }
        self.prepare(memory);
        let lanes = self.batches * LANES;
        let mut members = Members {
            count: 0,
            cells: [[[0; LANES]; SLOTS]; 2],
        };
        for first in range.clone().step_by(lanes) {
            members.count = lanes.min(range.end - first);
            for (cells, positions) in members.cells.iter_mut().zip(&self.group.positions) {
                let (used, spare) = cells.as_flattened_mut()[..lanes].split_at_mut(members.count);
                used.copy_from_slice(&positions[first..first + members.count]);
                spare.fill(used[members.count - 1]);
            }
            self.find_g(&members, evaluator, memory)?;
            then(&members, memory);
        }
        Ok(())
    }

    fn prepare(&self, memory: &mut Memory) {
        for (map, geometry) in self.maps.iter().zip(&mut memory.geometry) {
            geometry[..self.batches]
                .iter_mut()
                .for_each(|geometry| map.reserve(geometry));
        }
        self.inputs.prepare(&mut memory.inputs);
        let outputs = self.integrand.plan.outputs.len() * self.batches;
        reserve(&mut memory.outputs, outputs * self.inputs.points);
        reserve(&mut memory.means, outputs);
        reserve(&mut memory.registers, self.program.registers);
        for &(register, value) in &self.program.constants {
            memory.registers[register] = [Batch::splat(value); SLOTS];
        }
        reserve(&mut memory.g, self.g_len());
        for tile in &self.tiles {
            reserve(&mut memory.scratch, tile.scratch_len());
            reserve(&mut memory.entries, tile.len() * self.batches);
        }
    }

    fn find_g(
        &self,
        members: &Members,
        evaluator: &mut Evaluator,
        memory: &mut Memory,
    ) -> Result<()> {
        let Self {
            instructions,
            ref maps,
            ref inputs,
            batches,
            ..
        } = *self;
        for (side, map) in maps.iter().enumerate() {
            map.evaluate(
                instructions,
                &members.cells[side][..batches],
                &mut memory.geometry[side],
            );
        }
        let plan = &self.integrand.plan;
        let columns = plan.outputs.len();
        if !inputs.is_uniform() {
            let (used, len) = (members.count.div_ceil(LANES), columns * inputs.points);
            let outputs = memory.outputs.chunks_exact_mut(len);
            for (batch, outputs) in outputs.enumerate().take(used) {
                let cells = [&members.cells[0][batch], &members.cells[1][batch]];
                let geometry = [&memory.geometry[0][batch], &memory.geometry[1][batch]];
                inputs.fill(instructions, cells, maps, geometry, &mut memory.inputs)?;
                instructions.run(KernelRun {
                    evaluator,
                    points: inputs.points,
                    inputs: &memory.inputs.inputs,
                    outputs,
                });
            }
            // Facets come in many small groups, which often leave batches idle.
            for batch in used..batches {
                memory.outputs.copy_within(..len, batch * len);
            }
        }
        let (outputs, steps) = match &self.mean {
            Some(matrix) => {
                let (data, result) = (&memory.outputs, &mut memory.means);
                instructions.run(Product {
                    matrix,
                    columns: columns * batches,
                    data,
                    result,
                });
                (&memory.means, [1, columns])
            }
            None if batches > 1 => (&memory.outputs, [1, columns]),
            None => (
                &memory.outputs,
                [inputs.points, usize::from(inputs.points > 1)],
            ),
        };
        let is_finite = instructions.run(PullBack {
            program: &self.program,
            maps,
            geometry: &memory.geometry,
            weights: &self.weights,
            sites_are_points: batches == 1,
            outputs,
            steps,
            registers: &mut memory.registers,
            results: &mut memory.g,
        });
        if is_finite {
            Ok(())
        } else {
            self.blame(members, memory)
        }
    }

    /// Finds the first member, and the first point in it, where G is not finite.
    #[cold]
    fn blame(&self, members: &Members, memory: &Memory) -> Result<()> {
        let sites = self.weights.len();
        let in_g = |member: usize| {
            let (batch, lane) = (member / LANES, member % LANES);
            let points = sites / self.batches;
            let starts = (0..self.program.results.len()).map(|entry| entry * sites + batch);
            Some((member, bad_point(&memory.g, starts, points, lane)?))
        };
        let Some((member, mut point)) = (0..members.count).find_map(in_g) else {
            return Ok(());
        };
        if self.mean.is_some() {
            let (points, first) = (
                self.inputs.points,
                member / LANES * self.integrand.plan.outputs.len(),
            );
            let starts = self
                .group
                .live_outputs
                .iter()
                .map(|output| (first + output) * points);
            point = bad_point(&memory.outputs, starts, points, member % LANES).unwrap_or(0);
        }
        let (mesh, position) = (self.integrand.mesh, members.cells(0)[member]);
        let (block, xi) = (self.group.views[0].block, &self.maps[0].xi[point..=point]);
        let map = Map::new(
            mesh,
            block,
            None,
            xi,
            Wants::POSITION,
            &mut Tables::default(),
        );
        let mut geometry = [Geometry::default()];
        map.reserve(&mut geometry[0]);
        map.evaluate(InstructionSet::Scalar, &[[position; LANES]], &mut geometry);
        Err(AssemblyError::NonFinite {
            form: self.integrand.signature.name,
            cell: mesh.label_at(position as usize),
            x: map.position(&geometry[0], 0, 0)[..mesh.space_dim()].to_vec(),
        })
    }
}

/// Runs a kernel under the wide instructions, which then copy its inputs and outputs too.
struct KernelRun<'a, 'p> {
    evaluator: &'a mut Evaluator<'p>,
    points: usize,
    inputs: &'a [Batch],
    outputs: &'a mut [Batch],
}

impl Job for KernelRun<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        self.evaluator.run(self.points, self.inputs, self.outputs);
    }
}

/// The first point where one of some entries is not finite. The points of each follow its start.
fn bad_point(
    values: &[Batch],
    starts: impl Iterator<Item = usize> + Clone,
    points: usize,
    lane: usize,
) -> Option<usize> {
    (0..points).find(|point| {
        !starts
            .clone()
            .all(|start| values[start + point].0[lane].abs() < LARGEST)
    })
}
