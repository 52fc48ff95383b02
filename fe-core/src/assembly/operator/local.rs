//! The action of one group's term on a batch: B'(G (B x)), as a list of steps.
//!
//! The working array holds the unknowns of all operands, which the result replaces; then the trial
//! derivatives at the points; then what multiplies the test derivatives there; then scratch.

use std::collections::BTreeMap;

use super::operand::{Operand, Path};
use super::steps::{Step, Sum, TERMS};
use crate::assembly::pullback::{Argument, Tensor};

/// A derivative of one column of an operand.
#[derive(Clone)]
struct Value {
    operand: usize,
    column: usize,
    path: Path,
}

/// An entry of G, which takes a trial value, or else 1, to a test value.
struct Link {
    test: Value,
    trial: Option<Value>,
    entry: usize,
    negative: bool,
}

/// Steps, and the length of the working array that they need.
pub(super) struct Local {
    pub steps: Vec<Step>,
    pub len: usize,
}

impl Local {
    /// The product with the matrix of a cell or, if `diagonal`, that matrix's diagonal. `stride`
    /// is the number of columns of a component, and `weights` are those that G lacks.
    pub fn new(
        operands: &[Operand],
        g: &Tensor<usize>,
        weights: &[f64],
        stride: usize,
        diagonal: bool,
    ) -> Self {
        let links = links(operands, g, stride, diagonal);
        let points = weights.len();
        let ones = operands.last().map_or(0, |last| last.range().end);
        let trials = links.iter().filter_map(|link| link.trial.as_ref());
        let trial = Ends::new(operands, trials, ones + points, points);
        let tests = links.iter().map(|link| &link.test);
        let test = Ends::new(operands, tests, trial.end, points);

        let mut len = test.end;
        let mut steps = Vec::from_iter(diagonal.then(|| Step::Fill(ones..ones + points, 1.0)));
        for (operand, (paths, start)) in operands.iter().zip(&trial.operands) {
            steps.extend(operand.steps(paths, [*start, test.end], false, &mut len));
        }
        let mut sums: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for link in &links {
            let from = link.trial.as_ref().map_or(ones, |value| trial.place(value));
            let terms = sums.entry((test.place(&link.test), link.negative));
            terms.or_default().push((link.entry, from));
        }
        for to in (trial.end..test.end).step_by(points) {
            let mut adds = false;
            for (&(_, negative), terms) in sums.range((to, false)..=(to, true)) {
                let sign = if negative { -1.0 } else { 1.0 };
                steps.extend(terms.chunks(TERMS).map(|terms| {
                    Step::Sum(Sum {
                        terms: terms.to_vec(),
                        weights: weights.iter().map(|weight| sign * weight).collect(),
                        to,
                        adds: std::mem::replace(&mut adds, true),
                    })
                }));
            }
            if !adds {
                steps.push(Step::Fill(to..to + points, 0.0));
            }
        }
        for (operand, (paths, start)) in operands.iter().zip(&test.operands) {
            steps.extend(operand.steps(paths, [*start, test.end], true, &mut len));
        }
        Self { steps, len }
    }
}

/// G as a real map between columns.
fn links(operands: &[Operand], g: &Tensor<usize>, stride: usize, diagonal: bool) -> Vec<Link> {
    let value = |argument: Argument, column, derivative, other| {
        let operand = operands.partition_point(|o| o.argument < argument);
        Value {
            operand,
            column,
            path: operands[operand].path(derivative, other),
        }
    };
    let mut links = Vec::new();
    for (&(test, trial), blocks) in g {
        for (block, entries) in blocks {
            if diagonal && (test, block.test) != (trial, block.trial) {
                continue;
            }
            for (&(r, s), &entry) in entries {
                // The diagonal is the image of 1, which has no imaginary part.
                for part in 0..if diagonal { 1 } else { stride } {
                    let powers_of_i = part + usize::from(block.imaginary);
                    let column = block.test * stride + powers_of_i % 2;
                    let from = || value(trial, block.trial * stride + part, s, None);
                    links.push(Link {
                        test: value(test, column, r, diagonal.then_some(s)),
                        trial: (!diagonal).then(from),
                        entry,
                        negative: powers_of_i == 2,
                    });
                }
            }
        }
    }
    links
}

/// Where values at the points lie.
struct Ends {
    /// For each operand, its paths and where their ends start.
    operands: Vec<(Vec<Path>, usize)>,
    points: usize,
    end: usize,
}

impl Ends {
    fn new<'a>(
        operands: &[Operand],
        values: impl Iterator<Item = &'a Value>,
        start: usize,
        points: usize,
    ) -> Self {
        let mut lists = vec![(Vec::new(), 0); operands.len()];
        values.for_each(|value| lists[value.operand].0.push(value.path.clone()));
        let mut end = start;
        for ((paths, start), operand) in lists.iter_mut().zip(operands) {
            paths.sort_unstable();
            paths.dedup();
            *start = end;
            end += operand.columns * paths.len() * points;
        }
        Self {
            operands: lists,
            points,
            end,
        }
    }

    fn place(&self, value: &Value) -> usize {
        let (paths, start) = &self.operands[value.operand];
        let index = paths.partition_point(|path| *path < value.path);
        start + (value.column * paths.len() + index) * self.points
    }
}
