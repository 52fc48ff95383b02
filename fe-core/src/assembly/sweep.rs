//! One pass of all threads over the terms of a sum.

use std::collections::BTreeMap;
use std::ops::Range;

use super::domain::{self, Grouper, View};
use super::error::{AssemblyError, Result};
use super::frame::measure_at;
use super::integrand::{Data, Integrand};
use super::tables::Tables;
use super::task::{Goal, Members, Memory, Task};
use super::tile::Tile;
use super::{Domain, Options, degree};
use crate::kernel::Evaluator;
use crate::mesh::MeshData;
use crate::mesh::Position;
use crate::mesh::Schedule;
use crate::reference::Rule;
use crate::simd::{Batch, InstructionSet, LANES};

/// A tile of some members, with where it belongs.
#[derive(Clone, Copy)]
pub(super) struct Contribution<'a> {
    pub chunk: usize,
    pub views: &'a [View],
    pub members: &'a Members,
    pub tile: &'a Tile,
    /// By batch and entry.
    pub entries: &'a [Batch],
}

impl<'a> Contribution<'a> {
    /// For each batch, the positions of its cells on a side, and its entries.
    #[inline(always)]
    pub fn batches(&self, side: usize) -> impl Iterator<Item = (&'a [u32], &'a [Batch])> + use<'a> {
        let (mut entries, len) = (self.entries, self.tile.len());
        self.members.cells(side).chunks(LANES).map(move |cells| {
            let own;
            (own, entries) = entries.split_at(len);
            (cells, own)
        })
    }
}

/// Where tiles are added up.
///
/// The callers of both methods must keep to a [`Schedule`]: while one thread works on a chunk, no
/// other may work on that chunk, or on cells that share a point with the cells that it adds to.
/// The rows of global unknowns need more care: see [`multipliers`](super::multipliers).
pub(super) trait Sink: Sync {
    /// Is called once for each chunk of the mesh's own schedule, before the chunk adds anything.
    ///
    /// # Safety
    ///
    /// See the trait.
    unsafe fn begin(&self, _chunk: usize) {}

    /// # Safety
    ///
    /// See the trait.
    unsafe fn add(&self, contribution: Contribution);
}

impl Options {
    pub(super) fn instructions(self) -> InstructionSet {
        self.instructions.unwrap_or_else(InstructionSet::best)
    }
}

/// Integrates each integrand over its domain.
pub(super) fn integrate(
    mesh: &MeshData,
    integrands: &[Integrand],
    sink: &dyn Sink,
    options: Options,
) -> Result<()> {
    let domains = domains(integrands)?;
    sweep(mesh, integrands, &domains, Goal::Integrals, sink, options)
}

/// The domain of each integrand.
pub(super) fn domains(integrands: &[Integrand]) -> Result<Vec<Domain>> {
    let resolve = |i: &Integrand| domain::resolve(i.term, i.mesh, i.test, i.trial);
    integrands.iter().map(resolve).collect()
}

/// The tasks of a sum, each with the index of its integrand.
pub(super) struct Tasks<'a> {
    pub one_sided: Vec<(usize, Task<'a>)>,
    pub two_sided: Vec<(usize, Task<'a>)>,
}

impl<'a> Tasks<'a> {
    /// Prepares each integrand on the domain of the same index.
    pub fn new(
        mesh: &MeshData,
        integrands: &'a [Integrand],
        domains: &'a [Domain],
        goal: Goal,
        instructions: InstructionSet,
    ) -> Result<Self> {
        let (mut tables, mut rules) = (Tables::default(), BTreeMap::new());
        let (mut one_sided, mut two_sided) = (Vec::new(), Vec::new());
        let imposed = match goal {
            Goal::Values { degree } => Some(degree),
            _ => None,
        };
        for (index, (integrand, domain)) in integrands.iter().zip(domains).enumerate() {
            if let Some(x) = integrand.term.point {
                one_sided.push((index, at_point(integrand, x, goal, instructions)?));
                continue;
            }
            for group in Grouper::new(integrand)?.groups(domain, imposed.is_none())? {
                let degree = degree::choose(integrand, &group.views, imposed)?;
                let shape = group.views[0].shape(mesh);
                let rule = rules
                    .entry((shape, degree))
                    .or_insert_with(|| Rule::new(shape, degree));
                let tasks = if group.views.len() == 1 {
                    &mut one_sided
                } else {
                    &mut two_sided
                };
                let task = Task::new(integrand, group, rule, goal, instructions, &mut tables)?;
                tasks.push((index, task));
            }
        }
        Ok(Self {
            one_sided,
            two_sided,
        })
    }

    /// The schedule of the two-sided tasks, if there are any.
    pub fn schedule_across(&self, mesh: &MeshData) -> Option<Schedule> {
        let footprint = |positions: Range<usize>, touch: &mut dyn FnMut(&[u32])| {
            for (_, Task { group, .. }) in &self.two_sided {
                let members = group.members(positions.clone());
                for cells in &group.positions {
                    for &position in &cells[members.clone()] {
                        touch(mesh.layout().nodes(position as usize));
                    }
                }
            }
        };
        (!self.two_sided.is_empty()).then(|| Schedule::new(mesh.layout(), footprint))
    }
}

/// Evaluates each integrand on the domain of the same index, and gives the tiles to the sink.
pub(super) fn sweep(
    mesh: &MeshData,
    integrands: &[Integrand],
    domains: &[Domain],
    goal: Goal,
    sink: &dyn Sink,
    options: Options,
) -> Result<()> {
    let instructions = options.instructions();
    let tasks = Tasks::new(mesh, integrands, domains, goal, instructions)?;
    let run = |schedule: &Schedule, tasks: &[(usize, Task)], begins: bool| {
        let workspace = || -> (Vec<Evaluator>, Memory) {
            let evaluators = integrands.iter().map(|i| i.plan.evaluator(instructions));
            (evaluators.collect(), Memory::default())
        };
        schedule.run(workspace, |(evaluators, memory), chunk| {
            if begins {
                // SAFETY: this is the mesh's own schedule.
                unsafe { sink.begin(chunk) };
            }
            tasks.iter().try_for_each(|(index, task)| {
                let (views, members) = (
                    &task.group.views,
                    task.group.members(schedule.positions(chunk)),
                );
                task.run(
                    members,
                    &mut evaluators[*index],
                    memory,
                    |tile, members, entries| {
                        // SAFETY: the schedule's footprint of the chunk has every cell of the members.
                        unsafe {
                            sink.add(Contribution {
                                chunk,
                                views,
                                members,
                                tile,
                                entries,
                            })
                        }
                    },
                )
            })
        })
    };
    run(mesh.schedule(), &tasks.one_sided, true)?;
    match tasks.schedule_across(mesh) {
        Some(schedule) => run(&schedule, &tasks.two_sided, false),
        None => Ok(()),
    }
}

/// The task of a term that is taken at a point: a rule of one point, whose weight undoes the measure.
fn at_point<'a>(
    integrand: &'a Integrand<'a>,
    x: [f64; 3],
    goal: Goal,
    instructions: InstructionSet,
) -> Result<Task<'a>> {
    let (mesh, form) = (integrand.mesh, integrand.signature.name);
    for source in &integrand.coefficients {
        if let Data::AtPoints(stored) = source.data {
            return Err(stored.other_points(form, source.name));
        }
    }
    let grouper = Grouper::new(integrand)?;
    let lives = |position: usize| matches!(grouper.single(position as u32), Ok(Some(_)));
    let outside = || AssemblyError::PointOutside {
        form,
        at: Position::new(x, mesh.space_dim()),
    };
    let found = mesh.locate_among(x, &lives).or_else(|| mesh.locate(x));
    let (position, xi) = found.ok_or_else(outside)?;
    let group = grouper.single(position as u32)?.ok_or_else(outside)?;
    let rule = Rule {
        points: vec![xi],
        weights: vec![1.0 / measure_at(mesh, position, xi)],
    };
    Task::new(
        integrand,
        group,
        &rule,
        goal,
        instructions,
        &mut Tables::default(),
    )
}
