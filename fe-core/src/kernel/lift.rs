//! A kernel whose fields are some of those of a mixed space.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use super::{Input, Kernel, Output, Parameter, Signature, Slot};
use crate::shape::Extents;

/// Where the fields that a body declares lie among those of a mixed space.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    /// What the body declares.
    pub own: &'static Signature,
    trial: Vec<usize>,
    test: Vec<usize>,
}

impl Parts {
    pub fn input(&self, input: Input) -> Input {
        match input {
            Input::Trial(slot) => Input::Trial(moved(slot, &self.trial)),
            Input::Test(slot) => Input::Test(moved(slot, &self.test)),
            other => other,
        }
    }

    pub fn output(&self, output: Output) -> Output {
        Output {
            trial: output.trial.map(|slot| moved(slot, &self.trial)),
            test: output.test.map(|slot| moved(slot, &self.test)),
            ..output
        }
    }
}

fn moved(slot: Slot, parts: &[usize]) -> Slot {
    Slot {
        field: parts[slot.field],
        ..slot
    }
}

impl Kernel {
    /// The same integrand on a mixed space of these `shapes`. Its trial field `i` becomes field
    /// `trial[i]`, and likewise its test fields; the caller has checked that the shapes agree.
    pub(crate) fn lift(&self, shapes: &[Extents], trial: &[usize], test: &[usize]) -> Self {
        let then = |first: &[usize], second: &[usize]| first.iter().map(|&i| second[i]).collect();
        let parts = match &self.parts {
            None => Parts {
                own: self.signature,
                trial: trial.to_vec(),
                test: test.to_vec(),
            },
            Some(parts) => Parts {
                own: parts.own,
                trial: then(&parts.trial, trial),
                test: then(&parts.test, test),
            },
        };
        Self {
            signature: signature(&parts, shapes),
            parts: Some(parts),
            ..self.clone()
        }
    }

    /// Whether the body declares this trial field of the signature.
    pub(crate) fn declares_trial(&self, field: usize) -> bool {
        self.parts.as_ref().is_none_or(|p| p.trial.contains(&field))
    }

    /// Whether the body declares this test field of the signature.
    pub(crate) fn declares_test(&self, field: usize) -> bool {
        self.parts.as_ref().is_none_or(|p| p.test.contains(&field))
    }
}

/// The signature of a form written for the whole mixed space. Each is made once and kept: forms,
/// shapes and parts are all fixed at compile time, so a program has only so many.
fn signature(parts: &Parts, shapes: &[Extents]) -> &'static Signature {
    type Key = (usize, [Vec<usize>; 2], Vec<[usize; 3]>);
    static MADE: LazyLock<Mutex<HashMap<Key, &'static Signature>>> = LazyLock::new(Mutex::default);

    let own = parts.own;
    let widen = |declared: &[Parameter], places: &[usize]| -> &'static [Parameter] {
        let Some(first) = declared.first() else {
            return &[];
        };
        // No message names a field that the body lacks, except to speak of the whole argument.
        let name = first.name;
        let mut all: Vec<_> = (shapes.iter())
            .map(|&extents| Parameter { name, extents })
            .collect();
        for (&parameter, &place) in declared.iter().zip(places) {
            all[place] = parameter;
        }
        all.leak()
    };
    let key = (
        std::ptr::from_ref(own).addr(),
        [parts.trial.clone(), parts.test.clone()],
        shapes.iter().map(|s| [s.rank, s.rows, s.columns]).collect(),
    );
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.entry(key).or_insert_with(|| {
        Box::leak(Box::new(Signature {
            trial: widen(own.trial, &parts.trial),
            test: widen(own.test, &parts.test),
            ..*own
        }))
    })
}
