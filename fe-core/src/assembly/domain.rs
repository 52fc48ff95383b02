//! The cells or facets of a term, sorted into groups whose members can share a batch.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::error::{AssemblyError, Result};
use super::integrand::{Data, Integrand, Role, Source, check_mesh};
use super::multipliers::{self, is_ordinary};
use super::{Domain, Term};
use crate::dofs::{Field, OnFacets};
use crate::kernel::{Input, Kind, Measure, Output, Rank, Slot};
use crate::mesh::{Cells, Facets, InteriorFacets, MeshData, Side};
use crate::reference::CellShape;

/// The term's own domain, or else the default for its measure.
pub(super) fn resolve(
    term: &Term,
    mesh: &Arc<MeshData>,
    test: &[Field],
    trial: &[Field],
) -> Result<Domain> {
    if let Some(domain) = &term.domain {
        check(term, mesh, domain)?;
        return multipliers::domain(term, test, trial, domain.clone());
    }
    let region = || -> Result<Cells> {
        let test = support(test, |field| term.kernel.declares_test(field))?;
        let trial = support(trial, |field| term.kernel.declares_trial(field))?;
        Ok(match (test, trial) {
            (Some(a), Some(b)) => {
                let both = union(&a, &b)?;
                // A product lives on the smaller of two nested regions.
                match (both.len() == a.len(), both.len() == b.len()) {
                    (true, _) => b,
                    (_, true) => a,
                    _ => both,
                }
            }
            (a, b) => a.or(b).unwrap_or_else(|| Cells::all(mesh)),
        })
    };
    let usual = match term.kernel.signature().measure {
        // Cells where no field lives are passed over in any case.
        Measure::Point => Domain::Cells(Cells::all(mesh)),
        Measure::Facet => Domain::Facets(region()?.boundary()),
        Measure::InteriorFacet => Domain::InteriorFacets(InteriorFacets::within(&region()?)?),
    };
    multipliers::domain(term, test, trial, usual)
}

/// Where a term is evaluated for values at points of `target`: on its own domain, which must be
/// of the same kind, or else on all of the target.
pub(super) fn restrict(term: &Term, target: &Domain) -> Result<Domain> {
    if term.point.is_some() {
        return Err(AssemblyError::Kind {
            form: term.kernel.signature().name,
            result: "values at other points than the one that `at_point` chose",
        });
    }
    let domain = term.domain.as_ref().unwrap_or(target);
    check(term, target.mesh(), domain)?;
    if std::mem::discriminant(domain) != std::mem::discriminant(target) {
        return Err(AssemblyError::Kind {
            form: term.kernel.signature().name,
            result: "values in cells and on facets alike; restrict it to a region of one kind",
        });
    }
    Ok(domain.clone())
}

/// Checks that a term may be evaluated on a domain.
fn check(term: &Term, mesh: &Arc<MeshData>, domain: &Domain) -> Result<()> {
    let (form, measure) = (
        term.kernel.signature().name,
        term.kernel.signature().measure,
    );
    check_mesh(mesh, domain.mesh(), || {
        format!("the region of form `{form}`")
    })?;
    match (measure, domain) {
        (Measure::Point, Domain::Cells(_))
        | (Measure::Point | Measure::Facet, Domain::Facets(_))
        | (Measure::InteriorFacet, Domain::InteriorFacets(_)) => Ok(()),
        _ => Err(AssemblyError::Measure {
            form,
            domain: domain.noun(),
        }),
    }
}

fn union(a: &Cells, b: &Cells) -> Result<Cells> {
    Ok(match (a.is_all(), b.is_all()) {
        (true, _) => a.clone(),
        (_, true) => b.clone(),
        _ => a.union(b)?,
    })
}

/// The cells where any of the fields that count lives.
fn support(fields: &[Field], counts: impl Fn(usize) -> bool) -> Result<Option<Cells>> {
    let counted = (0..fields.len()).filter(|&field| counts(field) && is_ordinary(&fields[field]));
    let mut supports = counted.map(|field| fields[field].dofs.support());
    let first = supports.next().cloned();
    first
        .map(|first| supports.try_fold(first, |a, b| union(&a, b)))
        .transpose()
}

/// How the members of a group are seen from one side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct View {
    pub block: usize,
    /// The local facet, unless the members are cells.
    pub facet: Option<u8>,
    /// The facet's local vertices, in the order of the plus side.
    vertices: [u8; 4],
    /// Bit `k` says whether the cell is in support `k` of the [`Grouper`].
    presence: u128,
}

impl View {
    /// The shape of the members.
    pub fn shape(&self, mesh: &MeshData) -> CellShape {
        let cell = mesh.layout().blocks[self.block].cell_type.shape();
        self.facet.map_or(cell, |facet| {
            cell.entity_shape(cell.dim() - 1, facet.into())
        })
    }

    /// Moves points from the members' own reference shape into the cell.
    pub fn embed(&self, mesh: &MeshData, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        if self.facet.is_none() {
            return points.to_vec();
        }
        let cell = mesh.layout().blocks[self.block].cell_type.shape();
        let vertices = &self.vertices[..self.shape(mesh).vertices().len()];
        points.iter().map(|&xi| cell.embed(vertices, xi)).collect()
    }
}

/// Cells or facets with the same reference points, elements and living fields.
pub(super) struct Group<'a> {
    /// One, or plus and minus.
    pub views: Vec<View>,
    /// For each view, the cell of each member. Those of the first are sorted.
    pub positions: Vec<Cow<'a, [u32]>>,
    /// For each input of the plan: false if it belongs to a function that does not live here.
    pub live_inputs: Vec<bool>,
    /// The outputs of the plan whose basis functions live here.
    pub live_outputs: Vec<usize>,
}

impl Group<'_> {
    /// The members whose first cell is in a range of positions.
    pub fn members(&self, positions: Range<usize>) -> Range<usize> {
        let before = |end| self.positions[0].partition_point(|&p| (p as usize) < end);
        before(positions.start)..before(positions.end)
    }
}

/// Forms the groups of an integrand.
pub(super) struct Grouper<'a> {
    integrand: &'a Integrand<'a>,
    /// The regions, short of the whole mesh, on which fields and coefficients live.
    supports: Vec<&'a Cells>,
    /// The fields on facets, each with the bit of its support, which holds no cell.
    on_facets: Vec<(u128, &'a OnFacets)>,
}

impl<'a> Grouper<'a> {
    pub fn new(integrand: &'a Integrand<'a>) -> Result<Self> {
        let fields = integrand.test.iter().chain(integrand.trial);
        let sources = integrand
            .plan
            .inputs
            .iter()
            .filter_map(|&input| integrand.source(input));
        let sources = sources
            .map(|(source, _)| source)
            .chain(&integrand.coefficients);
        let functions = sources.clone().filter_map(|source| match source.data {
            Data::Function(field, _) => Some(field),
            _ => None,
        });
        let all = fields.clone().map(|field| field.dofs.support());
        let all = all.chain(sources.filter_map(|source| source.support()));
        let mut grouper = Self {
            integrand,
            supports: Vec::new(),
            on_facets: Vec::new(),
        };
        for cells in all.filter(|cells| !cells.is_all()) {
            if grouper.bit(cells) == 0 {
                if grouper.supports.len() == u128::BITS as usize {
                    return Err(AssemblyError::Kind {
                        form: integrand.signature.name,
                        result: "a value with fields on more than 128 different regions",
                    });
                }
                grouper.supports.push(cells);
            }
        }
        for Field { dofs, .. } in fields.chain(functions) {
            let home = dofs
                .on_facets()
                .map(|home| (grouper.bit(dofs.support()), home));
            grouper.on_facets.extend(home);
        }
        Ok(grouper)
    }

    /// The groups of a domain, without those where the integrand vanishes. With `may_turn`, a
    /// facet is seen from its other side if more of the form's fields live there.
    pub fn groups<'d>(&self, domain: &'d Domain, may_turn: bool) -> Result<Vec<Group<'d>>> {
        let mut members: BTreeMap<(View, Option<View>), [Vec<u32>; 2]> = BTreeMap::new();
        let mut groups = Vec::new();
        match domain {
            Domain::Cells(cells) if self.supports.iter().all(|s| s.is_empty()) => {
                let layout = self.integrand.mesh.layout();
                let same_block = |mut positions: &'d [u32]| {
                    layout.blocks.iter().map(move |block| {
                        let end =
                            positions.partition_point(|&p| (p as usize) < block.positions.end);
                        positions.split_off(..end).unwrap_or_default()
                    })
                };
                for positions in same_block(cells.positions()).filter(|p| !p.is_empty()) {
                    let view = self.view(positions[0], None);
                    groups.extend(self.group(vec![view], vec![positions.into()])?);
                }
            }
            Domain::Cells(cells) => {
                for &position in cells.positions() {
                    members
                        .entry((self.view(position, None), None))
                        .or_default()[0]
                        .push(position);
                }
            }
            Domain::Facets(facets) => {
                for side in self.sides(facets, may_turn)? {
                    let view = self.view(side.position, Some(side.facet));
                    members.entry((view, None)).or_default()[0].push(side.position);
                }
            }
            Domain::InteriorFacets(facets) => {
                for &[plus, minus] in facets.pairs() {
                    let view = self.view(plus.position, Some(plus.facet));
                    let opposite = self.opposite(plus, &view, minus);
                    let [pluses, minuses] = members.entry((view, Some(opposite))).or_default();
                    pluses.push(plus.position);
                    minuses.push(minus.position);
                }
            }
        }
        for ((view, opposite), positions) in members {
            let views: Vec<_> = [view].into_iter().chain(opposite).collect();
            let positions = positions
                .into_iter()
                .take(views.len())
                .map(Cow::Owned)
                .collect();
            groups.extend(self.group(views, positions)?);
        }
        Ok(groups)
    }

    /// The group of one cell.
    pub fn single(&self, position: u32) -> Result<Option<Group<'static>>> {
        self.group(vec![self.view(position, None)], vec![vec![position].into()])
    }

    /// The bit of a support in [`View::presence`]; 0 for the whole mesh.
    fn bit(&self, cells: &Cells) -> u128 {
        let same =
            |known: &&Cells| !cells.is_all() && std::ptr::eq(known.positions(), cells.positions());
        self.supports.iter().position(same).map_or(0, |k| 1 << k)
    }

    fn presence(&self, position: u32) -> u128 {
        let bits = self.supports.iter().enumerate();
        bits.map(|(k, cells)| u128::from(cells.contains(position as usize)) << k)
            .sum()
    }

    fn view(&self, position: u32, facet: Option<u8>) -> View {
        let layout = self.integrand.mesh.layout();
        let block = layout.block_of(position as usize);
        let mut vertices = [0; 4];
        let mut presence = self.presence(position);
        if let Some(facet) = facet {
            for (bit, home) in &self.on_facets {
                if !home.nodes(Side { position, facet }).is_empty() {
                    presence |= bit;
                }
            }
            let local = layout.blocks[block].cell_type.shape().facets()[usize::from(facet)];
            vertices[..local.len()].copy_from_slice(local);
        }
        View {
            block,
            facet,
            vertices,
            presence,
        }
    }

    /// The view from the minus side, with its vertices in the order of the plus side's `view`.
    fn opposite(&self, plus: Side, view: &View, minus: Side) -> View {
        let mesh = self.integrand.mesh;
        let [plus_nodes, minus_nodes] =
            [plus, minus].map(|s| mesh.layout().nodes(s.position as usize));
        let mut opposite = self.view(minus.position, Some(minus.facet));
        let count = view.shape(mesh).vertices().len();
        let candidates = opposite.vertices;
        for (vertex, &own) in opposite.vertices.iter_mut().zip(&view.vertices[..count]) {
            let same =
                |&&other: &&u8| minus_nodes[usize::from(other)] == plus_nodes[usize::from(own)];
            *vertex = *candidates
                .iter()
                .find(same)
                .expect("both sides have the facet's vertices");
        }
        opposite
    }

    fn sides(&self, facets: &Facets, may_turn: bool) -> Result<Vec<Side>> {
        let mut sides = facets.sides().to_vec();
        if !may_turn || self.supports.is_empty() {
            return Ok(sides);
        }
        // The plan for a value names every field of the form, so all ranks choose the same side.
        let integrand = self.integrand;
        let support = |input: &Input| {
            let (role, slot) = Role::of(*input)?;
            let of = |fields: &'a [Field]| Some(fields.get(slot.field)?.dofs.support());
            match role {
                Role::Coefficient => integrand.coefficients[slot.field].support(),
                Role::Trial => of(integrand.trial),
                Role::Test => of(integrand.test),
            }
        };
        let inputs = &integrand.term.kernel.plan(Rank::Value)?.inputs;
        let involved = inputs
            .iter()
            .filter_map(support)
            .fold(0, |bits, cells| bits | self.bit(cells));
        for side in &mut sides {
            let here = self.presence(side.position) & involved;
            if here != involved
                && let Some(other) = facets.other_side(*side)
            {
                let there = self.presence(other.position) & involved;
                if there != here && there & here == here {
                    *side = other;
                }
            }
        }
        sides.sort_unstable();
        Ok(sides)
    }

    fn group<'d>(
        &self,
        views: Vec<View>,
        positions: Vec<Cow<'d, [u32]>>,
    ) -> Result<Option<Group<'d>>> {
        let (integrand, plan) = (self.integrand, &self.integrand.plan);
        let lives = |cells: &Cells, side: usize| self.bit(cells) & !views[side].presence == 0;
        let basis_lives = |fields: &[Field], slot: Option<Slot>| {
            slot.is_none_or(|slot| lives(fields[slot.field].dofs.support(), slot.side))
        };
        let output_lives = |o: &Output| {
            basis_lives(integrand.test, o.test) && basis_lives(integrand.trial, o.trial)
        };
        let live_outputs: Vec<_> = (0..plan.outputs.len())
            .filter(|&o| output_lives(&plan.outputs[o]))
            .collect();
        let input_lives = |&input: &Input| {
            let support = integrand
                .source(input)
                .and_then(|(s, slot)| Some((s.support()?, slot)));
            support.is_none_or(|(cells, slot)| lives(cells, slot.side))
        };
        let live_inputs: Vec<_> = plan.inputs.iter().map(input_lives).collect();

        let inputs_of = |role| {
            let inputs = plan.inputs.iter().zip(&live_inputs);
            inputs.filter(move |(input, _)| Role::of(**input).is_some_and(|(r, _)| r == role))
        };
        let vanishes = |role| inputs_of(role).next().is_some() && inputs_of(role).all(|(_, l)| !l);
        // A residual need not vanish with its state, nor the variations of an energy.
        let needs_trial = match integrand.signature.kind {
            Kind::Energy => integrand.rank == Rank::Value,
            kind => kind == Kind::Bilinear,
        };
        if live_outputs.is_empty() || vanishes(Role::Test) || needs_trial && vanishes(Role::Trial) {
            return Ok(None);
        }
        let missing = inputs_of(Role::Coefficient).find(|(_, lives)| !**lives);
        if let Some((source, slot)) = missing.and_then(|(&input, _)| integrand.source(input)) {
            return Err(AssemblyError::Undefined {
                form: integrand.signature.name,
                name: source.name,
                cell: integrand.mesh.label_at(positions[slot.side][0] as usize),
            });
        }
        let group = Group {
            views,
            positions,
            live_inputs,
            live_outputs,
        };
        for &index in &plan.sideless {
            self.check_one_value(&group, &integrand.coefficients[index])?;
        }
        Ok(Some(group))
    }

    /// Checks that a coefficient is the same on both sides of a group's facets.
    fn check_one_value(&self, group: &Group, source: &Source) -> Result<()> {
        let (mesh, form, name) = (
            self.integrand.mesh,
            self.integrand.signature.name,
            source.name,
        );
        let cells = |member: usize| [0, 1].map(|side| group.positions[side][member] as usize);
        for (side, view) in group.views.iter().enumerate() {
            if source
                .support()
                .is_some_and(|support| self.bit(support) & !view.presence != 0)
            {
                let cell = mesh.label_at(cells(0)[side]);
                return Err(AssemblyError::Undefined { form, name, cell });
            }
        }
        let jumps = match source.data {
            Data::ByCell(_, numbers) => {
                let width = source.components * numbers.stride;
                let values = |position| &numbers.reals[position * width..][..width];
                let mut pairs = (0..group.positions[0].len()).map(cells);
                pairs.find(|&[plus, minus]| values(plus) != values(minus))
            }
            Data::Function(field, _) => (!field.dofs.is_continuous()).then(|| cells(0)),
            _ => None,
        };
        match jumps.map(|cells| cells.map(|position| mesh.label_at(position))) {
            Some(cells) => Err(AssemblyError::TwoValued { form, name, cells }),
            None => Ok(()),
        }
    }
}
