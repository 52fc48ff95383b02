//! What a stepper remembers.

use std::collections::BTreeMap;

use super::TimeError;
use super::equations::check_finite;
use super::error::{check_vector, require};
use super::method::Scheme;
use super::reduction::Reduction;

/// All that a stepper needs to go on, as named numbers and fields.
///
/// Store every entry, and put each back under its name into a `State::default()`. There is always
/// the number `"time"` and the field `"solution"`; the rest depends on the method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State<F> {
    /// The time, and the sizes of steps.
    pub numbers: BTreeMap<String, f64>,
    /// The solution, and its derivatives or its past.
    pub fields: BTreeMap<String, F>,
}

impl<F> Default for State<F> {
    fn default() -> Self {
        Self {
            numbers: BTreeMap::new(),
            fields: BTreeMap::new(),
        }
    }
}

impl<F> State<F> {
    /// The same state with each field converted.
    pub fn try_map<G, E>(
        &self,
        mut convert: impl FnMut(&F) -> Result<G, E>,
    ) -> Result<State<G>, E> {
        let entry = |(name, field): (&String, &F)| Ok((name.clone(), convert(field)?));
        Ok(State {
            numbers: self.numbers.clone(),
            fields: self.fields.iter().map(entry).collect::<Result<_, E>>()?,
        })
    }

    pub(super) fn number(&self, name: &'static str) -> Result<f64, TimeError> {
        let value = *self.numbers.get(name).ok_or(TimeError::Missing { name })?;
        require(name, value, true, "finite").map(|()| value)
    }
}

/// The solution at one time. A scheme leaves empty the vectors that it does not use.
#[derive(Clone, Default)]
pub(super) struct Level {
    pub time: f64,
    /// The step that led here; 0 at the start.
    pub step: f64,
    pub u: Vec<f64>,
    /// The solution before that step.
    pub previous: Vec<f64>,
    pub velocity: Vec<f64>,
    pub acceleration: Vec<f64>,
    /// For the free unknowns only. It is kept rather than found again, because the memory of a
    /// material moves on between steps.
    pub residual: Vec<f64>,
}

impl Level {
    pub fn check(&self) -> Result<(), TimeError> {
        let vectors = [&self.u, &self.velocity, &self.acceleration, &self.residual];
        vectors
            .iter()
            .try_for_each(|values| check_finite(self.time, values))
    }

    pub fn store(&self, reduction: &Reduction) -> State<Vec<f64>> {
        let numbers = [("time", self.time), ("last_step", self.step)];
        let residual = reduction.scatter(&self.residual);
        let fields = [
            ("solution", &self.u),
            ("previous", &self.previous),
            ("velocity", &self.velocity),
            ("acceleration", &self.acceleration),
            ("residual", &residual),
        ];
        let fields = fields.into_iter().filter(|field| !field.1.is_empty());
        let mut state = State {
            numbers: numbers.map(|(name, x)| (name.to_owned(), x)).into(),
            fields: fields.map(|(name, x)| (name.into(), x.clone())).collect(),
        };
        if self.residual.is_empty() && !reduction.free.is_empty() {
            state.fields.remove("residual");
        }
        state
    }

    pub fn restore(
        state: &State<Vec<f64>>,
        scheme: Scheme,
        reduction: &Reduction,
        size: usize,
    ) -> Result<Self, TimeError> {
        let field = |name: &'static str| {
            let values = state.fields.get(name).ok_or(TimeError::Missing { name })?;
            check_vector(name, values, size).map(|()| values.clone())
        };
        let mut level = Self {
            time: state.number("time")?,
            step: state.number("last_step")?,
            u: field("solution")?,
            ..Self::default()
        };
        require("last_step", level.step, level.step >= 0.0, "at least 0")?;
        if scheme.keeps_previous() {
            level.previous = field("previous")?;
        }
        if scheme.keeps_residual() {
            level.residual = reduction.pick(&field("residual")?);
        }
        if let Scheme::Newmark(_) = scheme {
            (level.velocity, level.acceleration) = (field("velocity")?, field("acceleration")?);
        }
        Ok(level)
    }
}

impl Scheme {
    pub(super) fn keeps_previous(self) -> bool {
        matches!(self, Self::Bdf2 | Self::Newmark(_))
    }

    pub(super) fn keeps_residual(self) -> bool {
        match self {
            Self::Theta(theta) => theta < 1.0,
            Self::Newmark(method) => method.alpha_f != 0.0 || !self.is_unconditionally_stable(),
            Self::Bdf2 | Self::Adaptive(_) => false,
        }
    }
}
