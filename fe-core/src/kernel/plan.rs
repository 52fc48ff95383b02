//! From the analysis of a kernel to the runs that one rank needs.

use super::analysis::Graph;
use super::pool::Pool;
use super::sweep::{Row, Sweep};
use super::{Input, Kernel, Kind, Measure, Output, Rank, Signature, Slot};
use crate::number::trace;
use crate::simd::{Batch, InstructionSet, LANES};
use std::collections::{BTreeMap, BTreeSet};

/// A kernel analysed for one rank.
#[derive(Debug)]
pub struct Plan {
    /// What the kernel reads.
    pub inputs: Vec<Input>,
    /// What it gives, each at most once; anything else is zero.
    pub outputs: Vec<Output>,
    /// The coefficients that an interior facet form uses without choosing a side. They must have
    /// one value on each facet.
    pub sideless: BTreeSet<usize>,
    kernel: Kernel,
    pool: Pool,
    graph: Graph,
    /// The operations that are the components and parts of the result.
    results: Vec<usize>,
    derivatives: usize,
    rows: Vec<Row>,
    /// The index in the pool of each input.
    input_places: Vec<usize>,
    /// The index among a sweep's results of each output.
    output_places: Vec<usize>,
}

/// The reads that are seeded in one run of the body: of the trial and of the test function.
type Seeds = (Option<usize>, Option<usize>);

impl Plan {
    pub(super) fn new(kernel: &Kernel, rank: Rank) -> Result<Self, String> {
        let kind = kernel.signature.kind;
        let own = kernel.parts.as_ref().map_or(kernel.signature, |p| p.own);
        let pool = Pool::new(own, kernel.dim);
        let seeded = |read: usize| match pool.input(read) {
            Input::Trial(slot) if kind == Kind::Bilinear && rank == Rank::Matrix => Some(slot),
            Input::Test(slot) if rank != Rank::Value => Some(slot),
            _ => None,
        };
        let (record, results) = run_symbolically(kernel, &pool);
        if let Some(cause) = record.refusal {
            return Err(cause);
        }
        let graph = Graph::new(record.operations, |read| {
            seeded(read).is_some_and(|slot| slot.imaginary)
        });
        let input_places: Vec<usize> = graph
            .reads(&results)
            .into_iter()
            .filter(|&read| seeded(read).is_none())
            .collect();
        let mut plan = Self {
            inputs: input_places.iter().map(|&read| pool.input(read)).collect(),
            outputs: Vec::new(),
            sideless: BTreeSet::new(),
            kernel: kernel.clone(),
            pool,
            graph,
            results,
            derivatives: match (kind, rank) {
                (Kind::Residual, Rank::Matrix) | (Kind::Energy, Rank::Vector) => 1,
                (Kind::Energy, Rank::Matrix) => 2,
                _ => 0,
            },
            rows: Vec::new(),
            input_places,
            output_places: Vec::new(),
        };
        plan.check_sides(own)?;
        plan.schedule(rank);
        if let Some(parts) = &kernel.parts {
            plan.inputs.iter_mut().for_each(|i| *i = parts.input(*i));
            plan.outputs.iter_mut().for_each(|o| *o = parts.output(*o));
        }
        Ok(plan)
    }

    fn check_sides(&mut self, signature: &Signature) -> Result<(), String> {
        if signature.measure != Measure::InteriorFacet {
            return Ok(());
        }
        for read in self.graph.sideless_reads(&self.results) {
            let (fields, slot) = match self.pool.input(read) {
                Input::Coefficient(slot) if slot.derivative == 0 => {
                    self.sideless.insert(slot.field);
                    continue;
                }
                Input::Coefficient(slot) => (signature.coefficients, slot),
                Input::Trial(slot) => (signature.trial, slot),
                Input::Test(slot) => (signature.test, slot),
                _ => continue,
            };
            return Err(format!(
                "{}`{}` has two values on an interior facet; choose with `jump`, `avg`, `plus` or `minus`",
                if slot.derivative == 0 {
                    ""
                } else {
                    "the derivative of "
                },
                fields[slot.field].name
            ));
        }
        Ok(())
    }

    /// The seeds under which `result` is not structurally zero.
    fn seeds(&self, result: usize, rank: Rank) -> Vec<Seeds> {
        let (trial, test) = (self.pool.trial.start, self.pool.test.start);
        let energy = self.kernel.signature.kind == Kind::Energy;
        let couplings = || self.graph.couplings(result, |read| read >= trial);
        match rank {
            _ if self.graph.is_zero(result) => Vec::new(),
            Rank::Value => vec![(None, None)],
            Rank::Vector => {
                let first = couplings().first.into_iter();
                first
                    .filter(|&read| energy || read >= test)
                    .map(|read| (None, Some(read)))
                    .collect()
            }
            Rank::Matrix => {
                let second = couplings().second.into_iter();
                second
                    .filter(|&(a, b)| energy || (a < test && b >= test))
                    .map(|(a, b)| (Some(a), Some(b)))
                    .collect()
            }
        }
    }

    fn schedule(&mut self, rank: Rank) {
        let pool = self.pool;
        let mut runs: BTreeMap<Seeds, Vec<usize>> = BTreeMap::new();
        for (index, &result) in self.results.iter().enumerate() {
            for seeds in self.seeds(result, rank) {
                runs.entry(seeds).or_default().push(index);
            }
        }
        let slot = |read: Option<usize>| -> Option<Slot> {
            match pool.input(read?) {
                Input::Trial(slot) | Input::Test(slot) => Some(slot),
                _ => None,
            }
        };
        for (run, ((trial, test), indices)) in runs.into_iter().enumerate() {
            let outer = trial.map_or(pool.trial.start, |read| pool.seed(read));
            // With no seed, an energy's inner window is unused, but must still lie in the pool.
            let inner = test.map_or(pool.test.start, |read| pool.seed(read));
            match self.rows.last_mut() {
                Some(row) if row.outer == outer => row.inner.push(inner),
                _ => self.rows.push(Row {
                    outer,
                    inner: vec![inner],
                }),
            }
            let mut pairs = vec![(slot(trial), slot(test))];
            if self.derivatives == 2 && trial != test {
                // Second derivatives commute, so one run serves two entries.
                pairs.push((slot(test), slot(trial)));
            }
            for index in indices {
                for &(trial, test) in &pairs {
                    let (component, imaginary) = (index / pool.parts, index % pool.parts == 1);
                    self.outputs.push(Output {
                        test,
                        trial,
                        component,
                        imaginary,
                    });
                    self.output_places.push(run * self.results.len() + index);
                }
            }
        }
    }

    /// The degree of quadrature that the integrand needs, basis functions included, at any rank.
    ///
    /// `degree_of` gives the polynomial degree of an input, or `None` if it is no polynomial. It is
    /// asked about `Trial` and `Test` for basis functions too. `element_degree` is the highest
    /// degree p among the elements involved.
    ///
    /// A polynomial gets its own degree. Anything else gets two more than its polynomial factor,
    /// and at least 2p + 2, which keeps the error of quadrature below that of the discretisation. A
    /// functional gets another two, since it often measures that very error.
    pub fn degree(
        &self,
        element_degree: usize,
        degree_of: &dyn Fn(Input) -> Option<usize>,
    ) -> usize {
        let degree_of = |input| match (&self.kernel.parts, input) {
            (None, _) => degree_of(input),
            // The variations of an energy may lie in another part than its state.
            (Some(parts), Input::Trial(slot)) if self.kernel.signature.kind == Kind::Energy => {
                let variation = degree_of(parts.input(Input::Test(slot)))?;
                Some(degree_of(parts.input(input))?.max(variation))
            }
            (Some(parts), _) => degree_of(parts.input(input)),
        };
        let degree = self
            .graph
            .degree(&self.results, |read| degree_of(self.pool.input(read)));
        if degree.exact {
            return degree.polynomial;
        }
        let margin = if self.kernel.signature.kind == Kind::Functional {
            4
        } else {
            2
        };
        degree
            .polynomial
            .max(2 * element_degree.max(1))
            .saturating_add(margin)
    }

    /// Working memory for one thread.
    pub fn evaluator(&self, instructions: InstructionSet) -> Evaluator<'_> {
        let mut pool = vec![Batch::default(); self.pool.len];
        pool[self.pool.one] = Batch::splat(1.0);
        let runs: usize = self.rows.iter().map(|row| row.inner.len()).sum();
        Evaluator {
            plan: self,
            instructions,
            lanes: LANES,
            pool,
            results: vec![Batch::default(); runs * self.results.len()],
        }
    }

    /// The outputs at a single point. The body runs on plain numbers, once for each seed.
    pub fn evaluate(&self, inputs: &[f64]) -> Vec<f64> {
        let inputs: Vec<Batch> = inputs.iter().map(|&input| Batch::splat(input)).collect();
        let mut outputs = vec![Batch::default(); self.outputs.len()];
        Evaluator {
            lanes: 1,
            ..self.evaluator(InstructionSet::Scalar)
        }
        .run(1, &inputs, &mut outputs);
        outputs.iter().map(|output| output.0[0]).collect()
    }
}

/// Runs the body on a pool that holds its own indices, and gives the operations of the result.
fn run_symbolically(kernel: &Kernel, pool: &Pool) -> (trace::Record, Vec<usize>) {
    let indices: Vec<Batch> = (0..pool.len)
        .map(|index| Batch::splat(index as f64))
        .collect();
    let mut results =
        vec![Batch::default(); pool.parts * kernel.signature.result.components(kernel.dim)];
    let rows = [Row {
        outer: pool.trial.start,
        inner: vec![pool.test.start],
    }];
    let record = trace::record(|| {
        kernel.body.trace(Sweep {
            derivatives: 0,
            rows: &rows,
            lanes: 1,
            pool: &indices,
            results: &mut results,
        });
    });
    (
        record,
        results.iter().map(|result| result.0[0] as usize).collect(),
    )
}

/// Runs a kernel.
#[derive(Debug)]
pub struct Evaluator<'a> {
    plan: &'a Plan,
    instructions: InstructionSet,
    lanes: usize,
    pool: Vec<Batch>,
    results: Vec<Batch>,
}

impl Evaluator<'_> {
    /// Evaluates at `points` points in each lane. Input `i` at point `q` is
    /// `inputs[i * points + q]`, and outputs lie likewise.
    #[inline(always)]
    pub fn run(&mut self, points: usize, inputs: &[Batch], outputs: &mut [Batch]) {
        let plan = self.plan;
        for q in 0..points {
            for (i, &place) in plan.input_places.iter().enumerate() {
                self.pool[place] = inputs[i * points + q];
            }
            let sweep = Sweep {
                derivatives: plan.derivatives,
                rows: &plan.rows,
                lanes: self.lanes,
                pool: &self.pool,
                results: &mut self.results,
            };
            plan.kernel.body.sweep(self.instructions, sweep);
            for (i, &place) in plan.output_places.iter().enumerate() {
                outputs[i * points + q] = self.results[place];
            }
        }
    }
}
