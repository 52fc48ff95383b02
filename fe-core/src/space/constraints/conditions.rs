//! The conditions as they were given, free of type parameters, and what they resolve to.

use num_complex::Complex64;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::directions::Directions;
use super::eliminate::{Map, cycle};
use super::equation::Equation;
use crate::space::{Numbering, SpaceError, Unknown};

#[derive(Clone, Debug, Default)]
pub(super) struct Conditions {
    fixed: BTreeMap<usize, Complex64>,
    equations: Vec<Equation>,
    /// Each subject of a `tie`, with each unknown that defines it.
    ties: Vec<(usize, usize)>,
    directions: Directions,
    /// Survives a change of values.
    structure: OnceLock<Arc<Structure>>,
    offsets: OnceLock<Result<Vec<Complex64>, SpaceError>>,
}

#[derive(Debug)]
struct Structure {
    map: Map,
    /// The equations in the order of their elimination.
    order: Vec<usize>,
    cycle: Option<Vec<usize>>,
}

impl Conditions {
    pub fn fix(&mut self, unknown: usize, value: Complex64) {
        let is_new = self.fixed.insert(unknown, value).is_none();
        self.changed(is_new);
    }

    pub fn add(&mut self, equation: Equation) {
        self.equations.push(equation);
        self.changed(true);
    }

    pub fn note_tie(&mut self, subject: usize, others: impl Iterator<Item = usize>) {
        self.ties.extend(others.map(|other| (subject, other)));
    }

    /// `change` tells whether it did more than replace values.
    pub fn direct(&mut self, change: impl FnOnce(&mut Directions) -> bool) {
        let is_new = change(&mut self.directions);
        self.changed(is_new);
    }

    fn changed(&mut self, is_new: bool) {
        self.offsets.take();
        if is_new {
            self.structure.take();
        }
    }

    /// Adds the conditions of a field whose unknowns start at `offset`.
    pub fn merge(&mut self, other: &Self, offset: usize) {
        for (&unknown, &value) in &other.fixed {
            self.fix(unknown + offset, value);
        }
        for equation in &other.equations {
            self.add(equation.clone().shifted(offset));
        }
        let ties = other.ties.iter().map(|&(a, b)| (a + offset, b + offset));
        self.ties.extend(ties);
        self.direct(|directions| directions.merge(&other.directions, offset));
    }

    /// Takes the values of `other`, whose conditions must all be here.
    pub fn update(&mut self, other: &Self, numbering: &Numbering) -> Result<(), SpaceError> {
        let absent = |unknown| match numbering.unknown(unknown) {
            Ok(unknown) => SpaceError::NewCondition { unknown },
            Err(error) => error,
        };
        let structure = self.structure(numbering).clone();
        let mut replaced = vec![false; self.equations.len()];
        for new in other.equations.iter().filter(|new| !new.terms.is_empty()) {
            let place = |&index: &usize| self.equations[index].compare(new);
            let rest = &structure.order[structure.order.partition_point(|i| place(i).is_lt())..];
            let alike = &rest[..rest.partition_point(|i| place(i).is_eq())];
            match alike.first() {
                None => return Err(absent(new.terms[0].0)),
                // Two new values for one equation must still contradict each other.
                Some(&index) if replaced[index] => {
                    if self.equations[index].value != new.value {
                        other.offsets(numbering)?;
                    }
                }
                Some(_) => {
                    for &index in alike {
                        self.equations[index].value = new.value;
                        replaced[index] = true;
                    }
                }
            }
        }
        for (&unknown, &value) in &other.fixed {
            *self
                .fixed
                .get_mut(&unknown)
                .ok_or_else(|| absent(unknown))? = value;
        }
        self.directions.update(&other.directions).map_err(absent)?;
        self.changed(false);
        Ok(())
    }

    pub fn homogeneous(&self, numbering: &Numbering) -> Self {
        self.structure(numbering);
        let mut zero = self.clone();
        let values = zero.equations.iter_mut().map(|e| &mut e.value);
        let values = values.chain(zero.fixed.values_mut());
        values.for_each(|value| *value = Complex64::ZERO);
        zero.directions.clear_values();
        zero.changed(false);
        zero
    }

    pub fn map(&self, numbering: &Numbering) -> &Map {
        &self.structure(numbering).map
    }

    fn structure(&self, numbering: &Numbering) -> &Arc<Structure> {
        self.structure.get_or_init(|| {
            let mut order: Vec<_> = (0..self.equations.len()).collect();
            order.sort_by(|&a, &b| self.equations[a].compare(&self.equations[b]));
            let local = self.directions.equations(&self.fixed);
            let fixed: Vec<_> = self.fixed.keys().copied().collect();
            Arc::new(Structure {
                map: Map::new(numbering.len(), &fixed, &self.listed(&order, &local)),
                order,
                cycle: cycle(&self.ties),
            })
        })
    }

    fn listed<'a>(&'a self, order: &[usize], local: &'a [Equation]) -> Vec<&'a Equation> {
        let given = order.iter().map(|&index| &self.equations[index]);
        given.chain(local).collect()
    }

    /// The entry of g for each constrained unknown, or why the conditions are invalid.
    pub fn offsets(&self, numbering: &Numbering) -> Result<&[Complex64], SpaceError> {
        let offsets = self.offsets.get_or_init(|| self.evaluate(numbering));
        offsets.as_deref().map_err(Clone::clone)
    }

    fn evaluate(&self, numbering: &Numbering) -> Result<Vec<Complex64>, SpaceError> {
        let name = |unknowns: &[usize]| -> Result<Vec<Unknown>, SpaceError> {
            unknowns.iter().map(|&i| numbering.unknown(i)).collect()
        };
        let structure = self.structure(numbering);
        if let Some(cycle) = &structure.cycle {
            let unknowns = name(cycle)?;
            return Err(SpaceError::Cycle { unknowns });
        }
        let fixed: Vec<_> = self.fixed.iter().map(|(&i, &value)| (i, value)).collect();
        let local = self.directions.equations(&self.fixed);
        let scales: Vec<_> = (0..numbering.fields.len())
            .map(|field| {
                let values = self.fixed.range(numbering.range(field));
                values.map(|entry| entry.1.norm()).fold(0.0, f64::max)
            })
            .collect();
        let scale = |i| scales[numbering.fields.partition_point(|f| f.offset <= i) - 1];
        let equations = self.listed(&structure.order, &local);
        match structure.map.offsets(&fixed, &equations, &scale) {
            Ok(offsets) => Ok(offsets),
            Err(conflict) => Err(SpaceError::Contradiction {
                unknowns: name(&conflict.unknowns)?,
                gap: conflict.gap,
            }),
        }
    }
}
