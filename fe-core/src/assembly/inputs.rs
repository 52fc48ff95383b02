//! What a kernel reads, gathered for a batch.

use std::collections::BTreeMap;

use super::domain::{Group, View};
use super::error::{AssemblyError, Result};
use super::geometry::{Geometry, Map};
use super::integrand::{Data, Integrand, Numbers, Role, Source, element_slot};
use super::jacobian::NORMAL;
use super::multipliers;
use super::product::{Panels, Product, reserve};
use super::tables::{Tables, order};
use super::transformation::Transformation;
use super::{PointClosure, PointValues};
use crate::dofs::{DofMap, Field, OnFacets};
use crate::element::Mapping;
use crate::kernel::{Input, Slot};
use crate::mesh::Side;
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};

/// Working memory for the inputs.
#[derive(Default)]
pub(super) struct InputMemory {
    /// By input and point.
    pub inputs: Vec<Batch>,
    unknowns: Vec<Batch>,
    derivatives: Vec<Batch>,
    positions: Vec<[f64; 3]>,
    values: Vec<f64>,
    transformation: Transformation,
}

/// For each of some inputs, its index and its place among the reals of a cell or a point.
type Targets = Vec<(usize, usize)>;

/// Fills the inputs that come from one place.
enum Feed<'a> {
    Position {
        input: usize,
        axis: usize,
    },
    Normal {
        input: usize,
        axis: usize,
    },
    Diameter {
        input: usize,
    },
    Closure {
        closure: &'a PointClosure,
        width: usize,
        targets: Targets,
    },
    ByCell {
        side: usize,
        reals: &'a [f64],
        width: usize,
        targets: Targets,
    },
    AtPoints {
        name: &'static str,
        values: &'a PointValues,
        targets: Targets,
    },
    Function(FunctionFeed<'a>),
}

/// The inputs of one group.
pub(super) struct Inputs<'a> {
    integrand: &'a Integrand<'a>,
    facet: Option<u8>,
    /// The points at which the kernel runs: one if its inputs are the same all over a cell.
    pub points: usize,
    /// The inputs that are the same on all cells.
    fixed: Vec<(usize, f64)>,
    feeds: Vec<Feed<'a>>,
}

impl<'a> Inputs<'a> {
    pub fn new(
        integrand: &'a Integrand<'a>,
        group: &Group,
        maps: &[Map],
        tables: &mut Tables,
    ) -> Self {
        let (mut fixed, mut feeds) = (Vec::new(), Vec::new());
        let mut varies = false;
        let mut reads: BTreeMap<_, (&Source, Vec<(usize, Slot)>)> = BTreeMap::new();
        for (input, &read) in integrand.plan.inputs.iter().enumerate() {
            match read {
                Input::Position(axis) => feeds.push(Feed::Position { input, axis }),
                Input::Normal(axis) => feeds.push(Feed::Normal { input, axis }),
                Input::Diameter => feeds.push(Feed::Diameter { input }),
                _ => {}
            }
            let Some(((source, slot), (role, _))) = integrand.source(read).zip(Role::of(read))
            else {
                varies |= matches!(read, Input::Position(_));
                varies |= matches!(read, Input::Normal(_)) && !maps[0].is_constant();
                continue;
            };
            if let Some(value) = fixed_value(source, slot, group.live_inputs[input]) {
                fixed.push((input, value));
                continue;
            }
            // One evaluation of a closure serves both sides, which are then equal to the bit.
            let side = if matches!(source.data, Data::Closure(..)) {
                0
            } else {
                slot.side
            };
            let entry = reads
                .entry((role, slot.field, side))
                .or_insert((source, Vec::new()));
            entry.1.push((input, slot));
        }
        let mut functions = Vec::new();
        for ((_, _, side), (source, slots)) in reads {
            let width = |numbers: &Numbers| source.components * numbers.stride;
            let targets = |numbers: Numbers| {
                slots
                    .iter()
                    .filter_map(|&(input, slot)| Some((input, numbers.index(slot)?)))
                    .collect()
            };
            match source.data {
                Data::Constant(_) => {}
                Data::Closure(closure, complex) => {
                    let numbers = Numbers::new(&[], complex);
                    let (width, targets) = (width(&numbers), targets(numbers));
                    feeds.push(Feed::Closure {
                        closure,
                        width,
                        targets,
                    });
                    varies = true;
                }
                Data::ByCell(_, numbers) => {
                    let (reals, width, targets) =
                        (numbers.reals, width(&numbers), targets(numbers));
                    feeds.push(Feed::ByCell {
                        side,
                        reals,
                        width,
                        targets,
                    });
                }
                Data::AtPoints(values) => {
                    let (name, targets) = (source.name, targets(Numbers::new(&[], false)));
                    feeds.push(Feed::AtPoints {
                        name,
                        values,
                        targets,
                    });
                    varies = true;
                }
                Data::Function(field, numbers) => {
                    let (view, map) = (&group.views[side], &maps[side]);
                    let (feed, derivatives) =
                        FunctionFeed::new(field, numbers, side, view, map, &slots);
                    let order = derivatives.iter().map(|&d| order(d)).max().unwrap_or(0);
                    let table = multipliers::table(&field.dofs, view, &map.xi, order, tables);
                    let is_mapped = order > 0 || field.dofs.mapping() != Mapping::Identity;
                    varies |= is_mapped && !map.is_constant();
                    varies |= !derivatives.iter().all(|&d| table.is_constant(d));
                    functions.push((feed, derivatives, table));
                }
            }
        }
        let points = if varies { maps[0].xi.len() } else { 1 };
        for (mut feed, derivatives, table) in functions {
            feed.basis = table.by_point(&derivatives, points);
            feeds.push(Feed::Function(feed));
        }
        Self {
            integrand,
            facet: group.views[0].facet,
            points,
            fixed,
            feeds,
        }
    }

    /// Whether the inputs are the same on all cells.
    pub fn is_uniform(&self) -> bool {
        self.feeds.is_empty()
    }

    /// Makes room, and sets the inputs that no batch changes.
    pub fn prepare(&self, memory: &mut InputMemory) {
        reserve(
            &mut memory.inputs,
            self.integrand.plan.inputs.len() * self.points,
        );
        for &(input, value) in &self.fixed {
            memory.inputs[input * self.points..][..self.points].fill(Batch::splat(value));
        }
        for feed in &self.feeds {
            match feed {
                Feed::Function(feed) => {
                    reserve(&mut memory.unknowns, feed.columns.len() * feed.basis.depth);
                    reserve(
                        &mut memory.derivatives,
                        feed.columns.len() * feed.basis.rows,
                    );
                }
                Feed::Closure { width, .. } => {
                    memory.positions.resize(self.points * LANES, [0.0; 3]);
                    memory
                        .values
                        .resize(memory.values.len().max(self.points * LANES * width), 0.0);
                }
                _ => {}
            }
        }
    }

    /// Sets the other inputs for a batch.
    pub fn fill(
        &self,
        instructions: InstructionSet,
        cells: [&[u32; LANES]; 2],
        maps: &[Map],
        geometry: [&Geometry; 2],
        memory: &mut InputMemory,
    ) -> Result<()> {
        let points = self.points;
        let of = |input: usize| input * points..(input + 1) * points;
        for feed in &self.feeds {
            match *feed {
                Feed::Position { input, axis } => {
                    memory.inputs[of(input)].copy_from_slice(&geometry[0].positions[of(axis)]);
                }
                Feed::Normal { input, axis } => {
                    for (point, batch) in memory.inputs[of(input)].iter_mut().enumerate() {
                        *batch = maps[0].factors(geometry[0], point)[NORMAL + axis];
                    }
                }
                Feed::Diameter { input } => {
                    let (plus, minus) = (geometry[0].diameter, geometry[maps.len() - 1].diameter);
                    let mean = std::array::from_fn(|lane| 0.5 * (plus.0[lane] + minus.0[lane]));
                    memory.inputs[of(input)].fill(Batch(mean));
                }
                Feed::Closure {
                    closure,
                    width,
                    ref targets,
                } => {
                    for (point, positions) in memory.positions.chunks_exact_mut(LANES).enumerate() {
                        for (lane, x) in positions.iter_mut().enumerate() {
                            *x = maps[0].position(geometry[0], point, lane);
                        }
                    }
                    let values = &mut memory.values[..points * LANES * width];
                    closure(&memory.positions, values);
                    for &(input, index) in targets {
                        let batches = memory.inputs[of(input)].iter_mut();
                        for (batch, values) in batches.zip(values.chunks_exact(LANES * width)) {
                            batch.0 = std::array::from_fn(|lane| values[lane * width + index]);
                        }
                    }
                }
                Feed::ByCell {
                    side,
                    reals,
                    width,
                    ref targets,
                } => {
                    for &(input, index) in targets {
                        let values = cells[side].map(|p| reals[p as usize * width + index]);
                        memory.inputs[of(input)].fill(Batch(values));
                    }
                }
                Feed::AtPoints {
                    name,
                    values,
                    ref targets,
                } => {
                    for (lane, &position) in cells[0].iter().enumerate() {
                        let first = values.first_point(position, self.facet);
                        let first = first.ok_or_else(|| AssemblyError::Undefined {
                            form: self.integrand.signature.name,
                            name,
                            cell: self.integrand.mesh.label_at(position as usize),
                        })?;
                        let width = values.components();
                        let values = &values.values()[first * width..][..points * width];
                        for &(input, index) in targets {
                            for (point, batch) in memory.inputs[of(input)].iter_mut().enumerate() {
                                batch.0[lane] = values[point * width + index];
                            }
                        }
                    }
                }
                Feed::Function(ref feed) => {
                    feed.gather(cells[feed.side], &mut memory.unknowns);
                    let (matrix, functions) = (&mut memory.transformation, feed.basis.depth);
                    if let Some(dofs) = feed.transformed
                        && matrix.gather(dofs, functions, cells[feed.side])
                    {
                        let unknowns = &mut memory.unknowns[..feed.columns.len() * functions];
                        matrix.apply(instructions, true, 1, unknowns);
                    }
                    let (map, geometry) = (&maps[feed.side], geometry[feed.side]);
                    instructions.run(PushForward {
                        feed,
                        map,
                        geometry,
                        points,
                        memory,
                    });
                }
            }
        }
        Ok(())
    }
}

/// The value of a slot, if it is the same everywhere.
fn fixed_value(source: &Source, slot: Slot, lives: bool) -> Option<f64> {
    let is_zero = match source.data {
        Data::Constant(values) if slot.derivative == 0 => {
            let value = values[slot.component];
            return Some(if slot.imaginary { value.im } else { value.re });
        }
        Data::Constant(_) => true,
        Data::Closure(_, complex) => slot.imaginary && !complex,
        Data::Function(_, numbers) => !lives || numbers.index(slot).is_none(),
        Data::ByCell(_, numbers) => slot.derivative > 0 || numbers.index(slot).is_none(),
        Data::AtPoints(_) => slot.imaginary,
    };
    is_zero.then_some(0.0)
}

/// Evaluates a finite element function on one side.
struct FunctionFeed<'a> {
    side: usize,
    /// The nodes of the block's cells, and the position of the first of these.
    nodes: &'a [u32],
    first_position: usize,
    /// What has the nodes instead if the field lives on facets, and the members' local facet.
    on_facets: Option<(&'a OnFacets, u8)>,
    /// The numbering, if it has transformations.
    transformed: Option<&'a DofMap>,
    /// The field's own reals, `width` for each node.
    reals: &'a [f64],
    width: usize,
    /// The places, among the reals of a node, that are needed.
    columns: Vec<usize>,
    /// From unknowns to reference derivatives at the points.
    basis: Panels,
    targets: Vec<FunctionTarget>,
}

struct FunctionTarget {
    input: usize,
    column: usize,
    /// [`Map::chain`], with each derivative replaced by its place among those evaluated.
    chain: Vec<(usize, Option<usize>)>,
}

impl<'a> FunctionFeed<'a> {
    /// The feed without its basis, and the reference derivatives that this must give.
    fn new(
        field: &'a Field,
        numbers: Numbers<'a>,
        side: usize,
        &View { block, facet, .. }: &View,
        map: &Map,
        slots: &[(usize, Slot)],
    ) -> (Self, Vec<usize>) {
        fn place(list: &mut Vec<usize>, item: usize) -> usize {
            list.iter()
                .position(|&known| known == item)
                .unwrap_or_else(|| {
                    list.push(item);
                    list.len() - 1
                })
        }
        let (mut columns, mut derivatives, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        let (mapping, space_dim) = (field.dofs.mapping(), field.dofs.mesh().space_dim());
        for &(input, slot) in slots {
            let slot = element_slot(mapping, space_dim, slot);
            let mut chain = map.chain(mapping, slot.derivative);
            for (derivative, _) in &mut chain {
                *derivative = place(&mut derivatives, *derivative);
            }
            let column = numbers.index(slot).map(|index| place(&mut columns, index));
            targets.extend(column.map(|column| FunctionTarget {
                input,
                column,
                chain,
            }));
        }
        let feed = Self {
            side,
            nodes: field.dofs.block_nodes(block),
            first_position: field.dofs.mesh().layout().blocks[block].positions.start,
            on_facets: field.dofs.on_facets().zip(facet),
            transformed: field.dofs.has_transformations().then_some(&field.dofs),
            reals: &numbers.reals[field.offset * numbers.stride..],
            width: field.components * numbers.stride,
            columns,
            basis: Panels::default(),
            targets,
        };
        (feed, derivatives)
    }

    /// Copies the unknowns of a batch, by column and function.
    fn gather(&self, cells: &[u32; LANES], unknowns: &mut [Batch]) {
        let functions = self.basis.depth;

        for lane in 0..LANES {
            let nodes = match self.on_facets {
                Some((home, facet)) => home.nodes(Side {
                    position: cells[lane],
                    facet,
                }),
                None => {
                    &self.nodes[(cells[lane] as usize - self.first_position) * functions..]
                        [..functions]
                }
            };
            for (unknowns, index) in unknowns.chunks_exact_mut(functions).zip(&self.columns) {
                for (unknown, &node) in unknowns.iter_mut().zip(nodes) {
                    unknown.0[lane] = self.reals[node as usize * self.width + index];
                }
            }
        }
    }
}

/// Turns gathered unknowns into physical derivatives at the points.
struct PushForward<'a> {
    feed: &'a FunctionFeed<'a>,
    map: &'a Map<'a>,
    geometry: &'a Geometry,
    points: usize,
    memory: &'a mut InputMemory,
}

impl Job for PushForward<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self {
            feed,
            map,
            geometry,
            points,
            memory,
        } = self;
        let product = Product {
            matrix: &feed.basis,
            columns: feed.columns.len(),
            data: &memory.unknowns,
            result: &mut memory.derivatives,
        };
        product.run::<L>();
        for point in 0..points {
            let factors = map.factors(geometry, point);
            for target in &feed.targets {
                let derivatives = &memory.derivatives[target.column * feed.basis.rows + point..];
                for part in 0..LANES / L::WIDTH {
                    let mut sum = L::splat(0.0);
                    for &(place, factor) in &target.chain {
                        let derivative = L::load(&derivatives[place * points], part);
                        sum = match factor {
                            Some(factor) => {
                                L::load(&factors[factor], part).mul_add(derivative, sum)
                            }
                            None => derivative + sum,
                        };
                    }
                    sum.store(&mut memory.inputs[target.input * points + point], part);
                }
            }
        }
    }
}
