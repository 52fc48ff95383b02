//! The layout of the memory that a kernel reads.
//!
//! Geometry, coefficients, trial fields and test fields follow one another, each laid out as a
//! [`Source`](crate::number::Source). Behind them is a run of zeros with a one in the middle: a
//! window on that run is a unit seed, so the same code reads seeds and given functions.

use super::{DERIVATIVES, Input, Measure, Parameter, Signature, Slot};

/// The geometry is `w.x`, `w.n` and `w.h`, from these components on.
pub const POSITION: usize = 0;
pub const NORMAL: usize = 3;
pub const DIAMETER: usize = 6;

/// The fields of one argument.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub start: usize,
    pub len: usize,
    pub components: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub geometry: Region,
    pub coefficients: Region,
    pub trial: Region,
    pub test: Region,
    /// The index of the one among the seeds.
    pub one: usize,
    pub len: usize,
    /// 2 for a complex form, else 1.
    pub parts: usize,
    signature: &'static Signature,
    dim: usize,
}

const fn components(fields: &[Parameter], dim: usize) -> usize {
    match fields {
        [] => 0,
        [first, rest @ ..] => first.extents.components(dim) + components(rest, dim),
    }
}

impl Region {
    const fn new(start: usize, components: usize, layers: usize) -> Self {
        Self {
            start,
            len: layers * DERIVATIVES * components,
            components,
        }
    }

    const fn end(self) -> usize {
        self.start + self.len
    }
}

impl Pool {
    pub const fn new(signature: &'static Signature, dim: usize) -> Self {
        let parts = 1 + signature.complex as usize;
        let layers = parts * (1 + matches!(signature.measure, Measure::InteriorFacet) as usize);
        let geometry = Region::new(0, DIAMETER + 1, layers);
        let coefficients = Region::new(
            geometry.end(),
            components(signature.coefficients, dim),
            layers,
        );
        let trial = Region::new(coefficients.end(), components(signature.trial, dim), layers);
        let test = Region::new(trial.end(), components(signature.test, dim), layers);
        let window = if trial.len > test.len {
            trial.len
        } else {
            test.len
        };
        let one = test.end() + window;
        Self {
            geometry,
            coefficients,
            trial,
            test,
            one,
            len: one + window + 1,
            parts,
            signature,
            dim,
        }
    }

    /// What stands at `index`, which lies before the seeds.
    pub fn input(&self, index: usize) -> Input {
        let Signature {
            coefficients,
            trial,
            test,
            ..
        } = self.signature;
        if index >= self.test.start {
            Input::Test(self.slot(self.test, test, index))
        } else if index >= self.trial.start {
            Input::Trial(self.slot(self.trial, trial, index))
        } else if index >= self.coefficients.start {
            Input::Coefficient(self.slot(self.coefficients, coefficients, index))
        } else {
            match index % self.geometry.components {
                DIAMETER => Input::Diameter,
                axis @ NORMAL.. => Input::Normal(axis - NORMAL),
                axis => Input::Position(axis),
            }
        }
    }

    /// The start of the window in which the trial or test slot at `index` alone is one.
    pub fn seed(&self, index: usize) -> usize {
        let region = if index >= self.test.start {
            self.test
        } else {
            self.trial
        };
        self.one - (index - region.start)
    }

    fn slot(&self, region: Region, fields: &[Parameter], index: usize) -> Slot {
        let (row, mut component) = (
            (index - region.start) / region.components,
            (index - region.start) % region.components,
        );
        let mut field = 0;
        while component >= fields[field].extents.components(self.dim) {
            component -= fields[field].extents.components(self.dim);
            field += 1;
        }
        let layer = row / DERIVATIVES;
        Slot {
            field,
            side: layer / self.parts,
            component,
            derivative: row % DERIVATIVES,
            imaginary: layer % self.parts == 1,
        }
    }
}
