//! The work on one group: geometry, inputs, kernel, pull-back and tiles, batch after batch.

use std::ops::Range;
use std::sync::Arc;

use super::domain::Group;
use super::error::{AssemblyError, Result};
use super::geometry::{Geometry, Map, Wants};
use super::inputs::{InputMemory, Inputs};
use super::integrand::{Data, Integrand};
use super::product::{Panels, Product, reserve};
use super::program::{Builder, Program};
use super::pullback::{self, Argument, Blocks, LARGEST, PullBack, Tensor, Weighting};
use super::tables::{Tables, Tabulation, order};
use super::tile::{Contraction, Tile};
use crate::kernel::{Evaluator, Input, Rank};
use crate::reference::Rule;
use crate::simd::{Batch, InstructionSet, LANES};

/// The cells or facets of one batch.
pub(super) struct Members {
    /// The lanes in use. The others repeat the last one, so they compute nothing invalid.
    pub count: usize,
    /// The position of each lane's cell, on the plus and on the minus side.
    pub cells: [[u32; LANES]; 2],
}

/// The working memory of one thread. It grows only between groups.
#[derive(Default)]
pub(super) struct Memory {
    geometry: [Geometry; 2],
    inputs: InputMemory,
    outputs: Vec<Batch>,
    means: Vec<Batch>,
    registers: Vec<Batch>,
    g: Vec<Batch>,
    scratch: Vec<Batch>,
    entries: Vec<Batch>,
}

/// Beyond this many pairs of functions, reference integrals outgrow the cache.
const MOST_PAIRS: usize = 1 << 14;

/// With fewer members than this, reference integrals take longer to prepare than they save.
const FEWEST_MEMBERS: usize = 4 * LANES;

/// An integrand on one group, ready to run.
pub(super) struct Task<'a> {
    integrand: &'a Integrand<'a>,
    pub group: Group<'a>,
    instructions: InstructionSet,
    maps: Vec<Map<'a>>,
    inputs: Inputs<'a>,
    /// Averages the kernel's outputs over the points, where nothing else varies over a cell.
    mean: Option<Panels>,
    program: Program,
    /// One for each point at which G is found.
    weights: Vec<f64>,
    tiles: Vec<Tile>,
}

impl<'a> Task<'a> {
    /// Prepares to integrate with a rule or, if `pointwise`, to give the values at its points.
    pub fn new(
        integrand: &'a Integrand<'a>,
        group: Group<'a>,
        rule: &Rule,
        pointwise: bool,
        instructions: InstructionSet,
        tables: &mut Tables,
    ) -> Result<Self> {
        let mesh = integrand.mesh;
        let mut maps = Vec::new();
        for (side, view) in group.views.iter().enumerate() {
            let (xi, wants) = (view.embed(mesh, &rule.points), wants(integrand, side));
            maps.push(Map::new(mesh, view.block, view.facet, &xi, wants, tables));
        }
        let inputs = Inputs::new(integrand, &group, &maps, tables);
        let mut task = Self {
            integrand,
            group,
            instructions,
            maps,
            inputs,
            mean: None,
            program: Program::default(),
            weights: rule.weights.clone(),
            tiles: Vec::new(),
        };
        let uniform = task.uniform_outputs();
        let mut builder = Builder::default();
        let coupling = pullback::coupling(
            &mut builder,
            integrand,
            &task.group.live_outputs,
            uniform.as_deref(),
        );
        let tables: Vec<_> = coupling
            .iter()
            .map(|(&pair, blocks)| task.tables(pair, blocks, tables))
            .collect();

        let by_reference = !pointwise && task.suits_reference(&coupling, &tables);
        let weighting = match (pointwise, by_reference) {
            (true, _) => Weighting::None,
            (_, true) => Weighting::Measure,
            _ => Weighting::Quadrature,
        };
        let g;
        (task.program, g) =
            pullback::pull_back(builder, &coupling, integrand, &task.maps, weighting);
        for ((&pair, blocks), tables) in g.iter().zip(tables) {
            task.tiles.push(match weighting {
                Weighting::None => Tile::at_points(pair, blocks, rule.len()),
                Weighting::Measure => Tile::by_reference(pair, blocks, tables, &rule.weights),
                Weighting::Quadrature => Tile::by_quadrature(pair, blocks, tables),
            });
        }
        if by_reference {
            task.weights.truncate(1);
            if task.inputs.points > 1 {
                let total: f64 = rule.weights.iter().sum();
                task.mean = Some(Panels::new(1, rule.len(), |_, point| {
                    rule.weights[point] / total
                }));
            }
        }
        Ok(task)
    }

    /// Runs the kernel once, if it gives the same on all cells.
    fn uniform_outputs(&self) -> Option<Vec<Batch>> {
        if !self.inputs.is_uniform() {
            return None;
        }
        let plan = &self.integrand.plan;
        let mut memory = InputMemory::default();
        self.inputs.prepare(&mut memory);
        let mut outputs = vec![Batch::default(); plan.outputs.len()];
        plan.evaluator(self.instructions)
            .run(1, &memory.inputs, &mut outputs);
        Some(outputs)
    }

    /// The tables of a test and a trial argument.
    fn tables<T>(
        &self,
        (test, trial): (Argument, Argument),
        blocks: &Blocks<T>,
        tables: &mut Tables,
    ) -> [Arc<Tabulation>; 2] {
        let derivatives = blocks.values().flat_map(|entries| entries.keys());
        let order = derivatives
            .map(|&(r, s)| order(r.max(s)))
            .max()
            .unwrap_or(0);
        let rank = self.integrand.rank;
        let arguments = [
            (rank != Rank::Value, self.integrand.test, test),
            (rank == Rank::Matrix, self.integrand.trial, trial),
        ];
        arguments.map(|(is_basis, fields, Argument { field, side })| {
            let xi = &self.maps[side].xi;
            if !is_basis {
                return Arc::new(Tabulation::one(xi.len()));
            }
            tables.get(
                fields[field]
                    .dofs
                    .element(self.group.views[side].block)
                    .basis(),
                xi,
                order,
            )
        })
    }

    /// Whether G can be taken out of the integral, and that pays. It can if the map is affine and
    /// either D or the basis functions that it multiplies are constant.
    fn suits_reference<T>(&self, coupling: &Tensor<T>, tables: &[[Arc<Tabulation>; 2]]) -> bool {
        let is_constant = |table: &Tabulation, argument: Argument, derivative| {
            self.maps[argument.side]
                .chain(derivative)
                .iter()
                .all(|&(r, _)| table.is_constant(r))
        };
        let constant_bases = || {
            coupling
                .iter()
                .zip(tables)
                .all(|((&(test, trial), blocks), [v, u])| {
                    let mut derivatives = blocks.values().flat_map(|entries| entries.keys());
                    derivatives.all(|&(a, b)| is_constant(v, test, a) && is_constant(u, trial, b))
                })
        };
        self.maps.iter().all(Map::is_constant)
            && self.group.positions[0].len() >= FEWEST_MEMBERS
            && tables
                .iter()
                .all(|[v, u]| v.functions * u.functions <= MOST_PAIRS)
            && (self.inputs.points == 1 || constant_bases())
    }

    /// Evaluates some members, and gives each tile of each batch to `add`.
    pub fn run(
        &self,
        members: Range<usize>,
        evaluator: &mut Evaluator,
        memory: &mut Memory,
        mut add: impl FnMut(&Tile, &Members, &[Batch]),
    ) -> Result<()> {
        if members.is_empty() || self.tiles.is_empty() {
            return Ok(());
        }
        self.prepare(memory);
        for first in members.clone().step_by(LANES) {
            let count = LANES.min(members.end - first);
            let mut batch = Members {
                count,
                cells: [[0; LANES]; 2],
            };
            for (cells, positions) in batch.cells.iter_mut().zip(&self.group.positions) {
                match positions[first..first + count].try_into() {
                    Ok(full) => *cells = full,
                    Err(_) => {
                        *cells = std::array::from_fn(|lane| positions[first + lane.min(count - 1)])
                    }
                }
            }
            self.find_g(&batch, evaluator, memory)?;
            for tile in &self.tiles {
                let entries = &mut memory.entries[..tile.len()];
                let (g, scratch) = (&memory.g, &mut memory.scratch);
                self.instructions.run(Contraction {
                    tile,
                    g,
                    scratch,
                    entries,
                });
                add(tile, &batch, entries);
            }
        }
        Ok(())
    }

    fn prepare(&self, memory: &mut Memory) {
        for (map, geometry) in self.maps.iter().zip(&mut memory.geometry) {
            map.reserve(geometry);
        }
        self.inputs.prepare(&mut memory.inputs);
        let outputs = self.integrand.plan.outputs.len();
        reserve(&mut memory.outputs, outputs * self.inputs.points);
        reserve(&mut memory.means, outputs);
        reserve(&mut memory.registers, self.program.registers);
        for &(register, value) in &self.program.constants {
            memory.registers[register] = Batch::splat(value);
        }
        reserve(
            &mut memory.g,
            self.program.results.len() * self.weights.len(),
        );
        for tile in &self.tiles {
            reserve(&mut memory.scratch, tile.scratch_len());
            reserve(&mut memory.entries, tile.len());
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
            maps,
            inputs,
            ..
        } = self;
        for (side, map) in maps.iter().enumerate() {
            map.evaluate(
                *instructions,
                &members.cells[side],
                &mut memory.geometry[side],
            );
        }
        let plan = &self.integrand.plan;
        let outputs = &mut memory.outputs[..plan.outputs.len() * inputs.points];
        if !inputs.is_uniform() {
            inputs.fill(
                *instructions,
                members,
                maps,
                &memory.geometry,
                &mut memory.inputs,
            )?;
            let values = &memory.inputs.inputs[..plan.inputs.len() * inputs.points];
            evaluator.run(inputs.points, values, outputs);
        }
        let (outputs, output_points) = match &self.mean {
            Some(matrix) => {
                let (columns, result) = (plan.outputs.len(), &mut memory.means);
                instructions.run(Product {
                    matrix,
                    columns,
                    data: outputs,
                    result,
                });
                (&memory.means[..], 1)
            }
            None => (&*outputs, inputs.points),
        };
        let is_finite = instructions.run(PullBack {
            program: &self.program,
            maps,
            geometry: &memory.geometry,
            weights: &self.weights,
            outputs,
            output_points,
            registers: &mut memory.registers,
            results: &mut memory.g,
        });
        if is_finite {
            Ok(())
        } else {
            self.blame(members, memory)
        }
    }

    /// Finds the first cell of a batch, and the first point in it, where G is not finite.
    #[cold]
    fn blame(&self, members: &Members, memory: &Memory) -> Result<()> {
        let results: Vec<_> = (0..self.program.results.len()).collect();
        let in_g = |lane| {
            Some((
                lane,
                bad_point(&memory.g, self.weights.len(), lane, &results)?,
            ))
        };
        let Some((lane, mut point)) = (0..members.count).find_map(in_g) else {
            return Ok(());
        };
        if self.mean.is_some() {
            let outputs = &self.group.live_outputs;
            point = bad_point(&memory.outputs, self.inputs.points, lane, outputs).unwrap_or(0);
        }
        let (mesh, block) = (self.integrand.mesh, self.group.views[0].block);
        let xi = &self.maps[0].xi[point..=point];
        let map = Map::new(
            mesh,
            block,
            None,
            xi,
            Wants::POSITION,
            &mut Tables::default(),
        );
        let mut geometry = Geometry::default();
        map.reserve(&mut geometry);
        map.evaluate(InstructionSet::Scalar, &members.cells[0], &mut geometry);
        Err(AssemblyError::NonFinite {
            form: self.integrand.signature.name,
            cell: mesh.label_at(members.cells[0][lane] as usize),
            x: map.position(&geometry, 0, lane)[..mesh.space_dim()].to_vec(),
        })
    }
}

/// The first point where one of some entries, which lie by entry and point, is not finite.
fn bad_point(values: &[Batch], points: usize, lane: usize, entries: &[usize]) -> Option<usize> {
    let is_finite = |index: usize| values[index].0[lane].abs() < LARGEST;
    (0..points).find(|point| {
        !entries
            .iter()
            .all(|entry| is_finite(entry * points + point))
    })
}

/// What an integrand needs of the geometry on one side.
fn wants(integrand: &Integrand, side: usize) -> Wants {
    let plan = &integrand.plan;
    let sources = plan
        .inputs
        .iter()
        .filter_map(|&input| integrand.source(input));
    let reads_closure = sources
        .clone()
        .any(|(source, _)| matches!(source.data, Data::Closure(..)));
    let reads_position = plan
        .inputs
        .iter()
        .any(|input| matches!(input, Input::Position(_)));
    let bases = plan
        .outputs
        .iter()
        .flat_map(|output| [output.test, output.trial])
        .flatten();
    let mut slots = sources.map(|(_, slot)| slot).chain(bases);
    Wants {
        position: side == 0 && (reads_closure || reads_position),
        diameter: plan.inputs.contains(&Input::Diameter),
        second_derivatives: slots.any(|slot| slot.side == side && order(slot.derivative) == 2),
    }
}
