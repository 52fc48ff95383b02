//! From fixed unknowns and equations to the map u = R x + g.
//!
//! This is Gaussian elimination that substitutes late. Each equation is written in the unknowns
//! that are free at its turn, and then defines one of them. A definition is brought up to date only
//! when it is used, as paths are compressed in a union-find structure, so that a chain costs about
//! its length. What happens to the right-hand sides is recorded, and replayed for new values.

use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

use super::equation::{Equation, Terms, collect};
use crate::dofs::ABSENT;

/// What is left of a coefficient that has cancelled, for exact and for geometric equations. The
/// latter allows for coordinates of seven digits on cells a hundredth of the size of the mesh.
const ROUNDING: f64 = 1e-12;
const GEOMETRIC_ROUNDING: f64 = 1e-5;

/// An unknown in terms of others, plus the number in a slot.
#[derive(Debug)]
pub(super) struct Definition {
    pub terms: Terms,
    slot: usize,
    /// Whether the coefficients are of order one, or else noise.
    is_geometric: bool,
}

/// The part of the constraints that does not depend on their values.
///
/// A *slot* is a number that does. First come the values of the fixed unknowns, then those of the
/// equations, then the sums that the elimination forms from earlier slots.
#[derive(Debug)]
pub(super) struct Map {
    /// For each unknown, its index among the free ones, or `ABSENT`.
    pub reduced: Vec<u32>,
    /// The other unknowns in ascending order, in terms of free ones.
    pub constrained: Vec<(usize, Definition)>,
    /// Whether R only picks out the free unknowns.
    pub is_selection: bool,
    /// An unknown whose row of R is not real.
    pub complex: Option<usize>,
    /// The terms of each slot that is a sum.
    sums: Vec<Terms>,
    /// The equations that follow from earlier ones, each with a slot that must be zero.
    redundant: Vec<(usize, usize)>,
}

/// Conditions that no function obeys.
pub(super) struct Conflict {
    pub unknowns: Vec<usize>,
    pub gap: f64,
}

struct Elimination {
    definitions: FxHashMap<usize, Definition>,
    given: usize,
    sums: Vec<Terms>,
}

impl Map {
    /// `fixed` is in ascending order.
    pub fn new(len: usize, fixed: &[usize], equations: &[&Equation]) -> Self {
        let constant = |(slot, &unknown)| {
            (
                unknown,
                Definition {
                    terms: Vec::new(),
                    slot,
                    is_geometric: true,
                },
            )
        };
        let mut elimination = Elimination {
            definitions: fixed.iter().enumerate().map(constant).collect(),
            given: fixed.len() + equations.len(),
            sums: Vec::new(),
        };
        let mut redundant = Vec::new();
        for (index, equation) in equations.iter().enumerate() {
            if let Some(slot) = elimination.add(equation, fixed.len() + index) {
                redundant.push((index, slot));
            }
        }
        let mut unknowns: Vec<_> = elimination.definitions.keys().copied().collect();
        unknowns.sort_unstable();
        let mut reduced = vec![0; len];
        for unknown in unknowns {
            elimination.refresh(unknown);
            reduced[unknown] = ABSENT;
        }
        let free = reduced.iter_mut().filter(|entry| **entry != ABSENT);
        free.zip(0..).for_each(|(entry, index)| *entry = index);
        let mut constrained: Vec<_> = elimination.definitions.into_iter().collect();
        constrained.sort_unstable_by_key(|entry| entry.0);
        let is_complex = |row: &Definition| row.terms.iter().any(|term| term.1.im != 0.0);
        Self {
            reduced,
            is_selection: constrained.iter().all(|(_, row)| row.terms.is_empty()),
            complex: constrained.iter().find(|c| is_complex(&c.1)).map(|c| c.0),
            constrained,
            sums: elimination.sums,
            redundant,
        }
    }

    /// The free unknowns, in ascending order.
    pub fn free(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.reduced.len()).filter(|&unknown| self.reduced[unknown] != ABSENT)
    }

    /// The entry of g for each constrained unknown. The conditions are those that the map was made
    /// from, with any values. `scale` gives the size of the values near an unknown.
    pub fn offsets(
        &self,
        fixed: &[(usize, Complex64)],
        equations: &[&Equation],
        scale: &dyn Fn(usize) -> f64,
    ) -> Result<Vec<Complex64>, Conflict> {
        // Values that should agree, such as sin 0 and sin 2π, do so only to the rounding of a
        // closure and of the positions of nodes.
        const RELATIVE: f64 = 1e-8;
        const ABSOLUTE: f64 = 1e-14;
        let given = fixed.iter().map(|entry| entry.1);
        let mut slots: Vec<_> = given.chain(equations.iter().map(|e| e.value)).collect();
        let mut sizes: Vec<_> = slots.iter().map(|value| value.norm()).collect();
        for sum in &self.sums {
            slots.push(sum.iter().map(|&(slot, c)| c * slots[slot]).sum());
            let terms = sum.iter().map(|&(slot, c)| c.norm() * sizes[slot]);
            sizes.push(terms.fold(0.0, f64::max));
        }
        for &(index, slot) in &self.redundant {
            let (mut weight, mut allowed) = (0.0, RELATIVE * sizes[slot] + equations[index].slack);
            for &(unknown, c) in &equations[index].terms {
                weight = c.norm().max(weight);
                allowed += c.norm() * (RELATIVE * scale(unknown) + ABSOLUTE);
            }
            let gap = slots[slot].norm();
            if gap > allowed.max(if weight == 0.0 { ABSOLUTE } else { 0.0 }) {
                let unknowns = self.sources(slot, fixed, equations);
                return Err(Conflict { unknowns, gap });
            }
        }
        let rows = self.constrained.iter();
        Ok(rows.map(|(_, row)| slots[row.slot]).collect())
    }

    /// The unknowns of the conditions that a slot comes from, the most direct ones first.
    fn sources(
        &self,
        slot: usize,
        fixed: &[(usize, Complex64)],
        equations: &[&Equation],
    ) -> Vec<usize> {
        let given = fixed.len() + equations.len();
        let (mut queue, mut seen) = (vec![slot], FxHashSet::default());
        let (mut unknowns, mut next) = (Vec::new(), 0);
        while let Some(&slot) = queue.get(next) {
            next += 1;
            if slot < fixed.len() {
                unknowns.push(fixed[slot].0);
            } else if slot < given {
                let equation = equations[slot - fixed.len()];
                unknowns.extend(equation.subject);
                unknowns.extend(equation.terms.iter().map(|term| term.0));
            } else {
                let earlier = self.sums[slot - given].iter().map(|term| term.0);
                queue.extend(earlier.filter(|&slot| seen.insert(slot)));
            }
        }
        seen.clear();
        unknowns.retain(|&unknown| seen.insert(unknown));
        unknowns
    }
}

impl Elimination {
    /// Defines one more unknown. If the equation has none left, returns the slot of its remainder.
    fn add(&mut self, equation: &Equation, slot: usize) -> Option<usize> {
        for &(unknown, _) in &equation.terms {
            self.refresh(unknown);
        }
        let mut sum = vec![(slot, -Complex64::ONE)];
        let terms = self.substitute(&equation.terms, &mut sum);
        let largest = |terms: &Terms| terms.iter().map(|t| t.1.norm()).fold(0.0, f64::max);
        let mut terms = if equation.is_geometric {
            // What is left counts beside the terms that have all but vanished, too.
            let is_geometric = |unknown| {
                let row = self.definitions.get(&unknown);
                row.is_some_and(|row| row.is_geometric || row.terms.is_empty())
            };
            let replaced = equation.terms.iter().filter(|term| is_geometric(term.0));
            let size = replaced.fold(largest(&terms), |size, term| term.1.norm().max(size));
            let terms = collect(terms, GEOMETRIC_ROUNDING);
            match largest(&terms) > GEOMETRIC_ROUNDING * size {
                true => terms,
                false => Vec::new(),
            }
        } else {
            collect(terms, ROUNDING)
        };
        // A user's subject is kept whatever its coefficient, because units may differ.
        let least = if equation.is_geometric { 0.1 } else { 0.0 } * largest(&terms);
        let is_subject =
            |t: &(usize, Complex64)| Some(t.0) == equation.subject && t.1.norm() > least;
        let pivot = terms.iter().position(is_subject).or_else(|| {
            (0..terms.len()).max_by(|&a, &b| terms[a].1.norm().total_cmp(&terms[b].1.norm()))
        });
        let Some(pivot) = pivot else {
            return Some(self.record(sum));
        };
        let (unknown, coefficient) = terms.remove(pivot);
        // Scaling first keeps the square of the modulus in range.
        let size = coefficient.l1_norm();
        for term in terms.iter_mut().chain(&mut sum) {
            term.1 = -(term.1 / size) / (coefficient / size);
        }
        let row = Definition {
            terms,
            slot: self.record(sum),
            is_geometric: equation.is_geometric,
        };
        self.definitions.insert(unknown, row);
        None
    }

    /// Rewrites the definition of an unknown, if it has one, in those that are free now.
    fn refresh(&mut self, unknown: usize) {
        // An explicit stack, because a chain may be as long as the mesh.
        let mut stack = vec![(unknown, false)];
        while let Some((unknown, is_ready)) = stack.pop() {
            let Some(row) = self.definitions.get(&unknown) else {
                continue;
            };
            let used = row.terms.iter().map(|term| term.0);
            let mut stale = used.filter(|u| self.definitions.contains_key(u)).peekable();
            if stale.peek().is_none() {
                continue;
            }
            if is_ready {
                let mut sum = vec![(row.slot, Complex64::ONE)];
                let terms = collect(self.substitute(&row.terms, &mut sum), ROUNDING);
                let row = Definition {
                    terms,
                    is_geometric: row.is_geometric,
                    slot: self.record(sum),
                };
                self.definitions.insert(unknown, row);
            } else {
                stack.push((unknown, true));
                stack.extend(stale.map(|unknown| (unknown, false)));
            }
        }
    }

    /// Replaces defined unknowns by their terms, and adds their slots to `sum`.
    fn substitute(&self, terms: &Terms, sum: &mut Terms) -> Terms {
        let mut result = Vec::new();
        for &(unknown, factor) in terms {
            match self.definitions.get(&unknown) {
                None => result.push((unknown, factor)),
                Some(row) => {
                    result.extend(row.terms.iter().map(|&(other, c)| (other, factor * c)));
                    sum.push((row.slot, factor));
                }
            }
        }
        result
    }

    fn record(&mut self, sum: Terms) -> usize {
        self.sums.push(sum);
        self.given + self.sums.len() - 1
    }
}

/// The unknowns round a cycle of (subject, unknown that defines it), if there is one.
pub(super) fn cycle(edges: &[(usize, usize)]) -> Option<Vec<usize>> {
    let mut edges = edges.to_vec();
    edges.sort_unstable();
    let first_edge = |unknown| edges.partition_point(|edge| edge.0 < unknown);
    // True while an unknown is on the path.
    let mut visited = FxHashMap::default();
    for &(start, _) in &edges {
        if visited.contains_key(&start) {
            continue;
        }
        visited.insert(start, true);
        let mut path = vec![(start, first_edge(start))];
        while let Some((unknown, edge)) = path.last_mut() {
            let Some(&(_, next)) = edges.get(*edge).filter(|edge| edge.0 == *unknown) else {
                visited.insert(*unknown, false);
                path.pop();
                continue;
            };
            *edge += 1;
            match visited.get(&next) {
                Some(true) => {
                    let unknowns = path.iter().map(|step| step.0);
                    return Some(unknowns.skip_while(|&unknown| unknown != next).collect());
                }
                Some(false) => {}
                None => {
                    visited.insert(next, true);
                    path.push((next, first_edge(next)));
                }
            }
        }
    }
    None
}
