//! A number that records what is done to it.

use super::elementary::{Binary, Elementary};
use super::{Number, Real, Source};
use crate::simd::Batch;
use num_complex::Complex64;
use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// One operation. Its operands are indices of earlier ones.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Constant(f64),
    /// The number found in the first lane of the batch that was read.
    Read(usize),
    Sum(usize, usize),
    Product(usize, usize),
    Quotient(usize, usize),
    /// Any differentiable function.
    Smooth(usize, usize),
    /// A function that is constant between its jumps, as a comparison is.
    Step(usize, usize),
    /// A mask, and the two alternatives.
    Choice(usize, usize, usize),
    /// One side of an interior facet was chosen.
    Restricted(usize),
}

/// The record of one run.
#[derive(Debug, Default)]
pub struct Record {
    pub operations: Vec<Operation>,
    /// The first mistake met.
    pub refusal: Option<String>,
}

thread_local! {
    // Constants become numbers with no handle in reach, so the record cannot be passed along.
    static RECORD: RefCell<Record> = RefCell::default();
}

/// Records what `run` does with [`Trace`]s.
pub fn record(run: impl FnOnce()) -> Record {
    let outer = RECORD.take();
    run();
    RECORD.replace(outer)
}

pub fn refuse(cause: String) {
    RECORD.with_borrow_mut(|record| {
        record.refusal.get_or_insert(cause);
    });
}

/// The index of an operation in the current record.
#[derive(Clone, Copy, Debug)]
pub struct Trace(usize);

impl Trace {
    fn new(operation: Operation) -> Self {
        RECORD.with_borrow_mut(|record| {
            record.operations.push(operation);
            Self(record.operations.len() - 1)
        })
    }

    fn as_constant(self) -> Option<f64> {
        match RECORD.with_borrow(|record| record.operations[self.0]) {
            Operation::Constant(value) => Some(value),
            _ => None,
        }
    }

    fn step(self, other: Self) -> Self {
        Self::new(Operation::Step(self.0, other.0))
    }

    fn smooth(self, other: Self) -> Self {
        Self::new(Operation::Smooth(self.0, other.0))
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $operation:ident),*) => {$(
        impl $operator for Trace {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self::new(match (self.as_constant(), other.as_constant()) {
                    (Some(a), Some(b)) => Operation::Constant(a.$method(b)),
                    _ => Operation::$operation(self.0, other.0),
                })
            }
        }
    )*};
}
arithmetic!(Add add Sum, Sub sub Sum, Mul mul Product, Div div Quotient);

impl Neg for Trace {
    type Output = Self;
    fn neg(self) -> Self {
        Self::constant(0.0) - self
    }
}

impl BitAnd for Trace {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.step(other)
    }
}

impl BitOr for Trace {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.step(other)
    }
}

impl Not for Trace {
    type Output = Self;
    fn not(self) -> Self {
        self.step(self)
    }
}

impl Number for Trace {
    type Mask = Self;
    const SYMBOLIC: bool = true;
    const LAYERS: usize = 1;

    fn constant(value: f64) -> Self {
        Self::new(Operation::Constant(value))
    }
    fn read(source: Source<'_>, index: usize) -> Self {
        Self::new(Operation::Read(source.value[index].0[0] as usize))
    }
    fn write(self, results: &mut [Batch], _: usize) {
        results[0] = Batch::splat(self.0 as f64);
    }
    fn apply<F: Elementary>(self) -> Self {
        if F::STEPS {
            self.step(self)
        } else {
            self.smooth(self)
        }
    }
    fn combine<F: Binary>(self, other: Self) -> Self {
        match other.as_constant() {
            Some(n) if F::POWER && n.fract() == 0.0 && (1.0..=64.0).contains(&n) => {
                self.raised(n as i32)
            }
            _ => self.smooth(other),
        }
    }
    fn truth(value: bool) -> Self {
        Self::constant(f64::from(u8::from(value)))
    }
    fn is_less(self, other: Self) -> Self {
        self.step(other)
    }
    fn is_equal(self, other: Self) -> Self {
        self.step(other)
    }
    fn choose(mask: Self, yes: Self, no: Self) -> Self {
        Self::new(Operation::Choice(mask.0, yes.0, no.0))
    }
    fn restricted(self) -> Self {
        Self::new(Operation::Restricted(self.0))
    }
}

impl Real for Trace {
    fn in_parts(a: [Self; 2], b: [Self; 2], _: fn(Complex64, Complex64) -> Complex64) -> [Self; 2] {
        [a[0].smooth(a[1]).smooth(b[0].smooth(b[1])); 2]
    }
}
