//! The work on one group, made ready: geometry, inputs, kernel, pull-back and tiles.

mod batches;

use std::sync::Arc;

use super::domain::Group;
use super::error::Result;
use super::factors::Factors;
use super::geometry::{Geometry, Map, PIOLA, Wants};
use super::inputs::{InputMemory, Inputs};
use super::integrand::{Data, Integrand, Role};
use super::multipliers;
use super::product::Panels;
use super::program::{Builder, Program, SLOTS};
use super::pullback::{self, Argument, Blocks, Tensor, Weighting};
use super::tables::{Tables, Tabulation, order};
use super::tile::Tile;
use super::transformation::{Transform, Transformation};
use crate::dofs::Field;
use crate::kernel::{Input, Rank};
use crate::reference::{CellShape, Rule};
use crate::simd::{Batch, InstructionSet, LANES};

/// The cells or facets that are evaluated together: one batch or, where a batch is little work,
/// [`SLOTS`] of them.
pub(super) struct Members {
    /// The lanes in use. The others repeat the last one, so they compute nothing invalid.
    pub count: usize,
    /// The position of each lane's cell, by side and batch.
    pub cells: [[[u32; LANES]; SLOTS]; 2],
}

impl Members {
    /// The position of each member's cell on a side.
    #[inline(always)]
    pub fn cells(&self, side: usize) -> &[u32] {
        &self.cells[side].as_flattened()[..self.count]
    }
}

/// The working memory of one thread. It grows only between groups.
#[derive(Default)]
pub(super) struct Memory {
    geometry: [[Geometry; SLOTS]; 2],
    inputs: InputMemory,
    outputs: Vec<Batch>,
    means: Vec<Batch>,
    registers: Vec<[Batch; SLOTS]>,
    g: Vec<Batch>,
    scratch: Vec<Batch>,
    entries: Vec<Batch>,
    transformation: Transformation,
}

/// Beyond this many pairs of functions, reference integrals outgrow the cache.
const MOST_PAIRS: usize = 1 << 14;

/// With fewer members than this, integrals and tables take longer to prepare than they save.
const FEWEST_MEMBERS: usize = 4 * LANES;

/// The largest tile that stays in the first cache for several batches.
const MOST_ENTRIES: usize = 150;

/// What a task is to find.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// Tiles of integrals.
    Integrals,
    /// Tiles of the values at the points of a rule.
    Values { degree: usize },
    /// G itself, and no tiles.
    Tensor,
}

/// An integrand on one group, ready to run.
pub(super) struct Task<'a> {
    pub integrand: &'a Integrand<'a>,
    pub group: Group<'a>,
    instructions: InstructionSet,
    maps: Vec<Map<'a>>,
    inputs: Inputs<'a>,
    /// Averages the kernel's outputs over the points, where nothing else varies over a cell.
    mean: Option<Panels>,
    program: Program,
    /// The batches of [`Members`].
    batches: usize,
    /// One for each point at which G is found or, with several batches, for each of these.
    weights: Vec<f64>,
    /// The place of each entry of G among the program's results.
    pub g: Tensor<usize>,
    /// For each point of the rule, the weight that G does not include.
    pub weights_left: Vec<f64>,
    tiles: Vec<Tile>,
    /// One for each tile.
    transforms: Vec<Transform<'a>>,
}

impl<'a> Task<'a> {
    /// Prepares to work at the points of a rule.
    pub fn new(
        integrand: &'a Integrand<'a>,
        group: Group<'a>,
        rule: &Rule,
        goal: Goal,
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
            batches: 1,
            weights: rule.weights.clone(),
            g: Tensor::new(),
            weights_left: vec![1.0; rule.len()],
            tiles: Vec::new(),
            transforms: Vec::new(),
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

        let by_reference = match goal {
            Goal::Integrals => task.suits_reference(&coupling, &tables),
            Goal::Values { .. } => false,
            Goal::Tensor => task.maps.iter().all(Map::is_constant) && task.inputs.points == 1,
        };
        let weighting = match (goal, by_reference) {
            (Goal::Values { .. }, _) => Weighting::None,
            (_, true) => Weighting::Measure,
            _ => Weighting::Quadrature,
        };
        (task.program, task.g) =
            pullback::pull_back(builder, &coupling, integrand, &task.maps, weighting);
        if by_reference {
            task.weights_left = std::mem::replace(&mut task.weights, vec![1.0]);
        }
        if goal == Goal::Tensor {
            return Ok(task);
        }
        for ((&pair, blocks), tables) in task.g.iter().zip(tables) {
            let (test, trial) = pair;
            let dofs = [(Role::Test, test), (Role::Trial, trial)].map(|(role, argument)| {
                let dofs = &integrand.basis(role, argument.field)?.dofs;
                dofs.has_transformations().then_some(dofs)
            });
            // One element on two regions can have different normals, and so different matrices.
            let symmetric = test.side == trial.side
                && matches!(dofs, [Some(a), Some(b)] if a.same_as(b))
                && Arc::ptr_eq(&tables[0], &tables[1])
                && pullback::is_symmetric(blocks);
            task.transforms.push(Transform { dofs, symmetric });
            task.tiles.push(match weighting {
                Weighting::None => Tile::at_points(pair, blocks, rule.len()),
                Weighting::Measure => Tile::by_reference(pair, blocks, tables, &rule.weights),
                Weighting::Quadrature => {
                    let factors = task.factors(pair, &tables);
                    let is_frequent = task.group.positions[0].len() >= FEWEST_MEMBERS;
                    Tile::by_quadrature(pair, blocks, tables, factors, is_frequent)
                }
            });
        }
        if by_reference {
            if task.tiles.iter().all(|tile| tile.len() <= MOST_ENTRIES) {
                task.batches = SLOTS;
            }
            task.weights = vec![1.0; task.batches];
            if task.inputs.points > 1 {
                let total: f64 = rule.weights.iter().sum();
                task.mean = Some(Panels::new(1, rule.len(), |_, point| {
                    rule.weights[point] / total
                }));
            }
        }
        Ok(task)
    }

    /// The reference points on a side.
    pub fn points(&self, side: usize) -> &[[f64; 3]] {
        &self.maps[side].xi
    }

    /// The points or batches at which G is found.
    pub fn sites(&self) -> usize {
        self.weights.len()
    }

    /// The length of G.
    pub fn g_len(&self) -> usize {
        self.program.results.len() * self.sites()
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
            .map(|&(r, s)| order(r).max(order(s)))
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
            let (dofs, view) = (&fields[field].dofs, &self.group.views[side]);
            multipliers::table(dofs, view, xi, order, tables)
        })
    }

    /// The factors of the tables, if both are tensor products and that saves work.
    fn factors(
        &self,
        (test, trial): (Argument, Argument),
        [v, u]: &[Arc<Tabulation>; 2],
    ) -> Option<[Factors; 2]> {
        let view = &self.group.views[0];
        if self.integrand.rank != Rank::Matrix || view.facet.is_some() {
            return None;
        }
        let of = |field: &Field, table| {
            let element = field.dofs.element(view.block);
            match (element.shape(), element.degree()) {
                (CellShape::Quadrilateral, 4..) | (CellShape::Hexahedron, 2..) => {
                    Factors::new(element, &self.maps[0].xi, table)
                }
                _ => None,
            }
        };
        Some([
            of(&self.integrand.test[test.field], v)?,
            of(&self.integrand.trial[trial.field], u)?,
        ])
    }

    /// Whether G can be taken out of the integral, and that pays. It can if the map is affine and
    /// either D or the basis functions that it multiplies are constant.
    fn suits_reference<T>(&self, coupling: &Tensor<T>, tables: &[[Arc<Tabulation>; 2]]) -> bool {
        let is_constant = |table: &Tabulation, role, argument: Argument, derivative| {
            self.maps[argument.side]
                .chain(self.integrand.mapping(role, argument.field), derivative)
                .iter()
                .all(|&(r, _)| table.is_constant(r))
        };
        let constant_bases = || {
            coupling
                .iter()
                .zip(tables)
                .all(|((&(test, trial), blocks), [v, u])| {
                    let mut derivatives = blocks.values().flat_map(|entries| entries.keys());
                    derivatives.all(|&(a, b)| {
                        is_constant(v, Role::Test, test, a) && is_constant(u, Role::Trial, trial, b)
                    })
                })
        };
        self.maps.iter().all(Map::is_constant)
            && self.group.positions[0].len() >= FEWEST_MEMBERS
            && tables
                .iter()
                .all(|[v, u]| v.functions * u.functions <= MOST_PAIRS)
            && (self.inputs.points == 1 || constant_bases())
    }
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
        piola: PIOLA.map(|mapping| {
            let slots = integrand.field_slots();
            slots
                .filter(|(_, field, slot)| slot.side == side && field.dofs.mapping() == mapping)
                .map(|(.., slot)| order(slot.derivative))
                .max()
        }),
    }
}
