//! What the record of one symbolic run tells about an integrand.

use crate::number::trace::Operation::{self, *};
use std::collections::BTreeSet;

/// The operations of an integrand. A *read* is an index into the kernel's pool.
#[derive(Debug)]
pub struct Graph {
    operations: Vec<Operation>,
    /// The operations that are zero whatever the inputs.
    zero: Vec<bool>,
}

/// The derivatives of a result that are not structurally zero.
#[derive(Debug, Default)]
pub struct Couplings {
    pub first: BTreeSet<usize>,
    /// Each pair once, the lesser read first.
    pub second: BTreeSet<(usize, usize)>,
}

/// The degree of an expression's polynomial factor, and whether there is no other factor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degree {
    pub polynomial: usize,
    pub exact: bool,
}

impl Degree {
    pub const CONSTANT: Self = Self {
        polynomial: 0,
        exact: true,
    };

    pub fn max(self, other: Self) -> Self {
        Self {
            polynomial: self.polynomial.max(other.polynomial),
            exact: self.exact && other.exact,
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            polynomial: self.polynomial.saturating_add(other.polynomial),
            exact: self.exact && other.exact,
        }
    }

    /// That of a function, no polynomial itself, of this expression.
    fn transcendental(self) -> Self {
        Self {
            polynomial: 0,
            exact: self == Self::CONSTANT,
        }
    }
}

fn operands(operation: Operation) -> Vec<usize> {
    match operation {
        Constant(_) | Read(_) => vec![],
        Restricted(a) => vec![a],
        Sum(a, b) | Product(a, b) | Quotient(a, b) | Smooth(a, b) | Step(a, b) => vec![a, b],
        Choice(mask, a, b) => vec![mask, a, b],
    }
}

impl Graph {
    /// `vanishes` tells which reads are always zero.
    pub fn new(operations: Vec<Operation>, vanishes: impl Fn(usize) -> bool) -> Self {
        let mut zero: Vec<bool> = Vec::with_capacity(operations.len());
        for &operation in &operations {
            zero.push(match operation {
                Constant(value) => value == 0.0,
                Read(read) => vanishes(read),
                Sum(a, b) | Choice(_, a, b) => zero[a] && zero[b],
                Product(a, b) => zero[a] || zero[b],
                // Zero over zero stays, so that assembly reports it.
                Quotient(a, b) => zero[a] && !zero[b],
                Restricted(a) => zero[a],
                Smooth(..) | Step(..) => false,
            });
        }
        Self { operations, zero }
    }

    pub fn is_zero(&self, result: usize) -> bool {
        self.zero[result]
    }

    /// Which operations `results` rest on, by the edges that `follow` gives.
    fn reach(
        &self,
        results: &[usize],
        follow: impl Fn(usize, Operation) -> Vec<usize>,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.operations.len()];
        results.iter().for_each(|&result| reached[result] = true);
        for (index, &operation) in self.operations.iter().enumerate().rev() {
            if reached[index] {
                follow(index, operation)
                    .into_iter()
                    .for_each(|operand| reached[operand] = true);
            }
        }
        reached
    }

    fn reads_among(&self, reached: Vec<bool>) -> BTreeSet<usize> {
        let read = |(index, operation): (usize, &Operation)| match *operation {
            Read(read) if reached[index] && !self.zero[index] => Some(read),
            _ => None,
        };
        self.operations
            .iter()
            .enumerate()
            .filter_map(read)
            .collect()
    }

    /// All that `results` read. Factors of a zero count too: the kernel still computes them, and
    /// could make NaN of a missing input.
    pub fn reads(&self, results: &[usize]) -> BTreeSet<usize> {
        self.reads_among(self.reach(results, |_, operation| operands(operation)))
    }

    /// What `results` read without choosing a side of the facet.
    pub fn sideless_reads(&self, results: &[usize]) -> BTreeSet<usize> {
        self.reads_among(self.reach(results, |_, operation| match operation {
            Restricted(_) => vec![],
            _ => operands(operation),
        }))
    }

    /// The derivatives of `result` with respect to the reads that are `variable`.
    pub fn couplings(&self, result: usize, variable: impl Fn(usize) -> bool) -> Couplings {
        let differentiable = |index: usize, operation| match operation {
            _ if self.zero[index] => vec![],
            Step(..) => vec![],
            Choice(_, a, b) => vec![a, b],
            _ => operands(operation),
        };
        let live = self.reach(&[result], differentiable);
        let mut first: Vec<BTreeSet<usize>> = Vec::with_capacity(self.operations.len());
        let mut second = BTreeSet::new();
        for (index, &operation) in self.operations.iter().enumerate() {
            let mut own = BTreeSet::new();
            if live[index] && !self.zero[index] {
                own.extend(
                    differentiable(index, operation)
                        .into_iter()
                        .flat_map(|operand| &first[operand]),
                );
                let mut couple = |left: &BTreeSet<usize>, right: &BTreeSet<usize>| {
                    second.extend(
                        left.iter()
                            .flat_map(|&a| right.iter().map(move |&b| (a.min(b), a.max(b)))),
                    );
                };
                match operation {
                    Read(read) if variable(read) => own = BTreeSet::from([read]),
                    Product(a, b) => couple(&first[a], &first[b]),
                    Quotient(_, b) => couple(&own, &first[b]),
                    Smooth(..) => couple(&own, &own),
                    _ => {}
                }
            }
            first.push(own);
        }
        Couplings {
            first: first.swap_remove(result),
            second,
        }
    }

    /// The highest degree among `results`, from that of each read that they rest on.
    pub fn degree(&self, results: &[usize], degree_of: impl Fn(usize) -> Option<usize>) -> Degree {
        let live = self.reach(results, |_, operation| operands(operation));
        let mut degrees: Vec<Degree> = Vec::with_capacity(self.operations.len());
        for (index, &operation) in self.operations.iter().enumerate() {
            degrees.push(match operation {
                _ if self.zero[index] || !live[index] => Degree::CONSTANT,
                Constant(_) => Degree::CONSTANT,
                Read(read) => {
                    let degree = degree_of(read);
                    Degree {
                        polynomial: degree.unwrap_or(0),
                        exact: degree.is_some(),
                    }
                }
                Sum(a, b) => degrees[a].max(degrees[b]),
                Product(a, b) => degrees[a].times(degrees[b]),
                Quotient(a, b) => degrees[a].times(degrees[b].transcendental()),
                Smooth(a, b) | Step(a, b) => degrees[a].max(degrees[b]).transcendental(),
                Choice(mask, a, b) => degrees[a].max(degrees[b]).times(degrees[mask]),
                Restricted(a) => degrees[a],
            });
        }
        results.iter().fold(Degree::CONSTANT, |degree, &result| {
            degree.max(degrees[result])
        })
    }
}
