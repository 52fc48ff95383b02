//! The loop over seeds: the one piece of assembly that is compiled in the user's crate.

use super::pool::{self, Pool, Region};
use super::{Kind, Measure, Signature};
use crate::language::{
    Context, Extent, Fields, Location, Machine, Role, Running, Tensor, Value, Within,
};
use crate::number::{Complex, Dual, Number, Pair, Real, Source, Trace};
use crate::simd::{Batch, InstructionSet, Job, Lanes};
use fe_macros::inlined;

/// The body of a form with its plain parameters. The attributes implement it.
pub trait Integrand: Send + Sync + 'static {
    /// What the form declares.
    const SIGNATURE: &'static Signature;
    /// The dimension that the form is pinned to, or size 0.
    type Dim: Extent;
    /// The role of a complex constant.
    type Complex: Role;
    /// The shape of the result.
    type Shape: Tensor;
    /// The role of the result.
    type Role: Role;

    /// The integrand at one point.
    fn evaluate<C: Context<Dim = Self::Dim, Complex = Self::Complex>>(
        &self,
        arguments: Arguments<C>,
    ) -> Value<C, Self::Shape, Self::Role>;
}

/// What the parameters of a form are read from.
pub struct Arguments<C: Context> {
    /// The trial fields.
    pub trial: Fields<C>,
    /// The test fields.
    pub test: Fields<C>,
    /// The coefficients.
    pub coefficients: Fields<C>,
    geometry: Fields<C>,
}

#[inlined]
impl<C: Context> Arguments<C> {
    /// The form's `w`, with a normal of role `N`.
    pub fn location<N: Role>(&self) -> Location<C, N> {
        Location {
            x: self.geometry.single_valued(pool::POSITION),
            h: self.geometry.single_valued(pool::DIAMETER),
            n: self.geometry.single_valued(pool::NORMAL),
        }
    }
}

/// One run of the body for each inner window, with the same outer one. Both are starts in the pool.
///
/// | Form | Derivatives | Outer | Inner |
/// |---|---|---|---|
/// | any | 0 | trial | test |
/// | residual | 1 | direction | test |
/// | energy | 1 | unused | direction |
/// | energy | 2 | direction | direction |
///
/// The optimiser lifts out of the inner loop whatever does not depend on it.
#[derive(Debug)]
pub struct Row {
    pub outer: usize,
    pub inner: Vec<usize>,
}

/// The work at one point of each lane.
pub struct Sweep<'a> {
    /// How often the body is differentiated.
    pub derivatives: usize,
    pub rows: &'a [Row],
    pub lanes: usize,
    pub pool: &'a [Batch],
    /// For each run, the components of its result, each with its real and any imaginary part.
    pub results: &'a mut [Batch],
}

/// An integrand without its type.
pub trait Body: Send + Sync {
    fn sweep(&self, instructions: InstructionSet, sweep: Sweep<'_>);
    fn trace(&self, sweep: Sweep<'_>);
}

pub struct Compiled<I, const D: usize>(pub I);

impl<I: Integrand, const D: usize> Body for Compiled<I, D> {
    fn sweep(&self, instructions: InstructionSet, sweep: Sweep<'_>) {
        // A constant condition keeps the cases that this form cannot meet from being compiled.
        match sweep.derivatives {
            1 if const { matches!(I::SIGNATURE.kind, Kind::Residual | Kind::Energy) } => {
                Work::<I, D, 1>(self, sweep).start(instructions);
            }
            2 if const { matches!(I::SIGNATURE.kind, Kind::Energy) } => {
                Work::<I, D, 2>(self, sweep).start(instructions);
            }
            _ => Work::<I, D, 0>(self, sweep).start(instructions),
        }
    }

    fn trace(&self, sweep: Sweep<'_>) {
        self.undifferentiated::<Trace>(sweep, 1);
    }
}

struct Work<'a, I, const D: usize, const DERIVATIVES: usize>(&'a Compiled<I, D>, Sweep<'a>);

#[inlined]
impl<I: Integrand, const D: usize, const DERIVATIVES: usize> Work<'_, I, D, DERIVATIVES> {
    fn start(self, instructions: InstructionSet) {
        let Self(compiled, sweep) = self;
        let Sweep {
            derivatives,
            rows,
            lanes,
            pool,
            results,
        } = sweep;
        instructions.run_into(results, move |results| {
            Self(
                compiled,
                Sweep {
                    derivatives,
                    rows,
                    lanes,
                    pool,
                    results,
                },
            )
        });
    }
}

#[inlined]
impl<I: Integrand, const D: usize, const DERIVATIVES: usize> Job for Work<'_, I, D, DERIVATIVES> {
    type Output = ();

    fn run<L: Lanes>(self) {
        let Self(compiled, sweep) = self;
        let parts = sweep.lanes.div_ceil(L::WIDTH);
        if const { DERIVATIVES == 0 } {
            compiled.undifferentiated::<L>(sweep, parts);
        } else if const { DERIVATIVES == 1 } {
            compiled.with_sides::<Dual<L>, 1>(sweep, parts);
        } else {
            compiled.with_sides::<Dual<Dual<L>>, 2>(sweep, parts);
        }
    }
}

#[inlined]
impl<I: Integrand, const D: usize> Compiled<I, D> {
    const POOL: Pool = Pool::new(I::SIGNATURE, D);

    fn undifferentiated<N: Real>(&self, sweep: Sweep<'_>, parts: usize) {
        if const { I::SIGNATURE.complex } {
            self.with_sides::<Complex<N>, 0>(sweep, parts);
        } else {
            self.with_sides::<N, 0>(sweep, parts);
        }
    }

    fn with_sides<N: Number, const DERIVATIVES: usize>(&self, sweep: Sweep<'_>, parts: usize) {
        if const { matches!(I::SIGNATURE.measure, Measure::InteriorFacet) } {
            self.over_seeds::<Pair<N>, DERIVATIVES>(sweep.rows, sweep.pool, sweep.results, parts);
        } else {
            self.over_seeds::<N, DERIVATIVES>(sweep.rows, sweep.pool, sweep.results, parts);
        }
    }

    /// Each window has a constant length, which removes the bounds checks.
    fn over_seeds<N: Number, const DERIVATIVES: usize>(
        &self,
        rows: &[Row],
        pool: &[Batch],
        results: &mut [Batch],
        parts: usize,
    ) {
        let Pool {
            geometry,
            coefficients,
            trial,
            test,
            ..
        } = Self::POOL;
        let energy = const { matches!(I::SIGNATURE.kind, Kind::Energy) };
        let width = const { Self::POOL.parts * I::SIGNATURE.result.components(D) };
        let pool = &pool[..Self::POOL.len];
        for part in 0..parts {
            let geometry = source(pool, geometry, geometry.start, part);
            let coefficients = source(pool, coefficients, coefficients.start, part);
            let state = source(pool, trial, trial.start, part);
            let mut next = 0;
            for row in rows {
                let outer = source(pool, trial, row.outer, part);
                // No row is empty. A loop that tests at its end says so to the optimiser, which can
                // then lift what depends on the state alone out of the loop over rows too.
                let mut run = 0;
                loop {
                    let inner = row.inner.get(run).copied().unwrap_or(0);
                    let inner = source(pool, if energy { trial } else { test }, inner, part);
                    let trial = match DERIVATIVES {
                        0 => outer,
                        1 if energy => Source {
                            slopes: [Some(inner.value), None],
                            ..state
                        },
                        1 => Source {
                            slopes: [Some(outer.value), None],
                            ..state
                        },
                        _ => Source {
                            slopes: [Some(outer.value), Some(inner.value)],
                            ..state
                        },
                    };
                    let arguments = Arguments::<Within<Running<'_, N, D>, I::Dim, I::Complex>> {
                        trial: Fields::new(&trial),
                        test: Fields::new(&inner),
                        coefficients: Fields::new(&coefficients),
                        geometry: Fields::new(&geometry),
                    };
                    write(
                        &self.0.evaluate(arguments),
                        &mut results[next..][..width],
                        Self::POOL.parts,
                        part,
                    );
                    (next, run) = (next + width, run + 1);
                    if run >= row.inner.len() {
                        break;
                    }
                }
            }
        }
    }
}

#[inlined]
fn source(pool: &[Batch], region: Region, start: usize, part: usize) -> Source<'_> {
    // Every window lies in the pool. Clamping removes the bounds check, before which no load could move.
    let start = start.min(pool.len() - region.len);
    Source {
        value: &pool[start..][..region.len],
        slopes: [None; 2],
        components: region.components,
        part,
    }
}

#[inlined]
fn write<C: Context, S: Tensor, R: Role>(
    value: &Value<C, S, R>,
    results: &mut [Batch],
    parts: usize,
    part: usize,
) {
    let (rows, columns) = S::EXTENTS.resolve(<C::Machine as Machine>::DIM);
    for component in 0..rows * columns {
        value
            .number(component / columns, component % columns)
            .write(&mut results[component * parts..], part);
    }
}
