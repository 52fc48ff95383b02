//! From the kernel's coupling tensor D, in physical coordinates, to the tensor G that multiplies
//! derivatives on the reference cell: G = measure M' D M, where M is the chain rule.

use std::collections::{BTreeMap, HashMap};

use super::geometry::{Geometry, Map};
use super::integrand::{Integrand, Role, element_slot};
use super::jacobian::MEASURE;
use super::program::{Builder, Leaf, Program, Register, SLOTS};
use crate::kernel::{Kind, Rank, Signature, Slot};
use crate::simd::{Batch, Job, LANES, Lanes};

/// A field on one side. An argument that the form lacks is field 0 on side 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Argument {
    pub field: usize,
    pub side: usize,
}

/// A pair of components, and the real or the imaginary part of their coupling. The component of a
/// functional counts as `test`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Components {
    pub test: usize,
    pub trial: usize,
    pub imaginary: bool,
}

impl Components {
    pub fn transposed(self) -> Self {
        Self {
            test: self.trial,
            trial: self.test,
            ..self
        }
    }
}

/// For each pair of a test and a trial derivative, a number.
pub(super) type Entries<T> = BTreeMap<(usize, usize), T>;

/// The part of a tensor that belongs to one pair of arguments.
pub(super) type Blocks<T> = BTreeMap<Components, Entries<T>>;

/// A sparse tensor, by test and trial argument.
pub(super) type Tensor<T> = BTreeMap<(Argument, Argument), Blocks<T>>;

/// Whether exchanging test and trial leaves the blocks as they are.
pub(super) fn is_symmetric<T: PartialEq>(blocks: &Blocks<T>) -> bool {
    blocks.iter().all(|(components, entries)| {
        let mirror = blocks.get(&components.transposed());
        entries
            .iter()
            .all(|(&(r, s), value)| mirror.and_then(|m| m.get(&(s, r))) == Some(value))
    })
}

/// Makes each entry and its mirror image the same register.
fn symmetrise(blocks: &mut Blocks<Register>) {
    let original = blocks.clone();
    for (components, entries) in blocks {
        for (&(r, s), register) in entries {
            if (components.test, r) > (components.trial, s)
                && let Some(mirror) = original
                    .get(&components.transposed())
                    .and_then(|m| m.get(&(s, r)))
            {
                *register = *mirror;
            }
        }
    }
}

/// The tensor D, times the term's scale if that is complex. `uniform` holds the kernel's outputs
/// if they are the same everywhere.
pub(super) fn coupling(
    builder: &mut Builder,
    integrand: &Integrand,
    live_outputs: &[usize],
    uniform: Option<&[Batch]>,
) -> Tensor<Register> {
    let mut products: Tensor<Vec<[Register; 2]>> = Tensor::new();
    let scale = integrand.scale;
    for &index in live_outputs {
        let output = integrand.plan.outputs[index];
        let value = match uniform.map(|outputs| outputs[index].0[0]) {
            Some(0.0) => continue,
            Some(value) => builder.constant(value),
            None => builder.leaf(Leaf::Output(index)),
        };
        let slots = [(Role::Test, output.test), (Role::Trial, output.trial)];
        let [test, trial] = slots.map(|(role, slot)| {
            let slot = slot.unwrap_or_default();
            let mapping = integrand.mapping(role, slot.field);
            element_slot(mapping, integrand.mesh.space_dim(), slot)
        });
        let argument = |slot: Slot| Argument {
            field: slot.field,
            side: slot.side,
        };
        let blocks = products
            .entry((argument(test), argument(trial)))
            .or_default();
        let parts = match (scale.im == 0.0, output.imaginary) {
            (true, imaginary) => [(imaginary, 1.0), (!imaginary, 0.0)],
            (false, false) => [(false, scale.re), (true, scale.im)],
            (false, true) => [(true, scale.re), (false, -scale.im)],
        };
        for (imaginary, factor) in parts.into_iter().filter(|&(_, factor)| factor != 0.0) {
            let components = Components {
                test: test.component + output.component,
                trial: trial.component,
                imaginary,
            };
            let entry = blocks
                .entry(components)
                .or_default()
                .entry((test.derivative, trial.derivative));
            entry.or_default().push([value, builder.constant(factor)]);
        }
    }
    let mut tensor: Tensor<_> = products
        .into_iter()
        .map(|(arguments, blocks)| (arguments, add_up(builder, blocks)))
        .collect();
    // Second derivatives commute, though the kernel's two ways to them round differently.
    let Signature { kind, complex, .. } = *integrand.signature;
    if (kind, complex, integrand.rank) == (Kind::Energy, false, Rank::Matrix) {
        let diagonal = tensor.iter_mut().filter(|((test, trial), _)| test == trial);
        diagonal.for_each(|(_, blocks)| symmetrise(blocks));
    }
    tensor
}

fn add_up(builder: &mut Builder, blocks: Blocks<Vec<[Register; 2]>>) -> Blocks<Register> {
    let mut sums = |entries: Entries<_>| {
        entries
            .into_iter()
            .map(|(k, p)| (k, builder.sum(p)))
            .collect()
    };
    blocks
        .into_iter()
        .map(|(components, entries)| (components, sums(entries)))
        .collect()
}

/// What G includes besides the chain rule.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weighting {
    /// Nothing, for values at points.
    None,
    /// The measure, where a reference tensor holds the weights.
    Measure,
    /// The measure and the weight of the point.
    Quadrature,
}

/// The program for G, and the place of each entry of G among its results.
pub(super) fn pull_back(
    mut builder: Builder,
    coupling: &Tensor<Register>,
    integrand: &Integrand,
    maps: &[Map],
    weighting: Weighting,
) -> (Program, Tensor<usize>) {
    let b = &mut builder;
    let mut weight = b.constant(if integrand.scale.im == 0.0 {
        integrand.scale.re
    } else {
        1.0
    });
    if weighting != Weighting::None {
        let measure = b.leaf(Leaf::Factor {
            side: 0,
            index: MEASURE,
        });
        weight = b.product(weight, measure);
    }
    if weighting == Weighting::Quadrature {
        let of_point = b.leaf(Leaf::Weight);
        weight = b.product(weight, of_point);
    }
    let factor = |b: &mut Builder, side, index: Option<usize>| match index {
        Some(index) => b.leaf(Leaf::Factor { side, index }),
        None => b.constant(1.0),
    };
    let mut results = Vec::new();
    let mut places = HashMap::new();
    let mut tensor = Tensor::new();
    for (&(test, trial), blocks) in coupling {
        let test_mapping = integrand.mapping(Role::Test, test.field);
        let trial_mapping = integrand.mapping(Role::Trial, trial.field);
        let mut pulled = Blocks::new();
        for (&components, entries) in blocks {
            let mut half: Entries<Vec<_>> = Entries::new();
            for (&(a, c), &value) in entries {
                for (s, index) in maps[trial.side].chain(trial_mapping, c) {
                    half.entry((a, s))
                        .or_default()
                        .push([value, factor(b, trial.side, index)]);
                }
            }
            let whole: &mut Entries<Vec<_>> = pulled.entry(components).or_default();
            for ((a, s), products) in half {
                let value = b.sum(products);
                for (r, index) in maps[test.side].chain(test_mapping, a) {
                    let factor = factor(b, test.side, index);
                    whole
                        .entry((r, s))
                        .or_default()
                        .push([value, b.product(weight, factor)]);
                }
            }
        }
        let mut pulled = add_up(b, pulled);
        if (test.side, test_mapping) == (trial.side, trial_mapping) && is_symmetric(blocks) {
            symmetrise(&mut pulled);
        }
        let mut place = |register| {
            *places.entry(register).or_insert_with(|| {
                results.push(register);
                results.len() - 1
            })
        };
        let mut placed =
            |entries: Entries<_>| entries.into_iter().map(|(k, r)| (k, place(r))).collect();
        tensor.insert(
            (test, trial),
            pulled.into_iter().map(|(c, e)| (c, placed(e))).collect(),
        );
    }
    (builder.finish(&results), tensor)
}

/// The largest entry of G that counts as finite. It leaves room for the sums that follow, which
/// then need no check.
pub(super) const LARGEST: f64 = 1e295;

/// Runs the program at some *sites*: the points of one batch, or one point of several batches. Its
/// output says whether G is finite.
pub(super) struct PullBack<'a> {
    pub program: &'a Program,
    pub maps: &'a [Map<'a>],
    /// By side and batch.
    pub geometry: &'a [[Geometry; SLOTS]; 2],
    /// One for each site.
    pub weights: &'a [f64],
    pub sites_are_points: bool,
    /// The kernel's outputs: output `o` at site `s` is at `o * steps[0] + s * steps[1]`.
    pub outputs: &'a [Batch],
    pub steps: [usize; 2],
    pub registers: &'a mut [[Batch; SLOTS]],
    /// G, by entry and site.
    pub results: &'a mut [Batch],
}

impl Job for PullBack<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(self) -> bool {
        let Self {
            program,
            registers,
            weights,
            outputs,
            steps,
            results,
            ..
        } = self;
        let mut sizes = [L::splat(0.0); SLOTS];
        for first in (0..weights.len()).step_by(SLOTS) {
            // Spare slots repeat the last site.
            let mut sites = [0; SLOTS];
            for slot in 0..SLOTS {
                sites[slot] = (first + slot).min(weights.len() - 1);
            }
            for (side, map) in self.maps.iter().enumerate() {
                if first > 0 && map.is_constant() {
                    continue;
                }
                let mut factors: [&[Batch]; SLOTS] = [&[]; SLOTS];
                for slot in 0..SLOTS {
                    let (batch, point) = if self.sites_are_points {
                        (0, sites[slot])
                    } else {
                        (sites[slot], 0)
                    };
                    factors[slot] = map.factors(&self.geometry[side][batch], point);
                }
                for &(register, index) in &program.factors[side] {
                    let register = &mut registers[register];
                    for slot in 0..SLOTS {
                        register[slot] = factors[slot][index];
                    }
                }
            }
            for &(register, index) in &program.outputs {
                let register = &mut registers[register];
                for slot in 0..SLOTS {
                    register[slot] = outputs[index * steps[0] + sites[slot] * steps[1]];
                }
            }
            if let Some(register) = program.weight {
                for slot in 0..SLOTS {
                    registers[register][slot] = Batch::splat(weights[sites[slot]]);
                }
            }
            program.execute::<L>(registers);
            for (results, &register) in results
                .chunks_exact_mut(weights.len())
                .zip(&program.results)
            {
                let register = &registers[register];
                for slot in 0..SLOTS {
                    for part in 0..LANES / L::WIDTH {
                        let value = L::load(&register[slot], part);
                        value.store(&mut results[sites[slot]], part);
                        sizes[slot] = sizes[slot] + value.abs();
                    }
                }
            }
        }
        let mut size = sizes[0];
        for slot in 1..SLOTS {
            size = size + sizes[slot];
        }
        L::all(size.less(L::splat(LARGEST)))
    }
}
