//! Diagonal preconditioners.

use crate::operator::{Built, check_lengths};
use crate::scaling::Scaling;
use crate::{
    Number, Operator, Preconditioner, SharedOperator, SolveError, Structure, matrix, vector,
};

/// Divides by the diagonal. A zero there, as for a pressure, is replaced by the scale that
/// equilibration finds for that unknown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jacobi;

/// [`Jacobi`] with the absolute values of the diagonal, as [`Minres`](crate::Minres) needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct PositiveJacobi;

/// No preconditioner, for an operator that does not know its diagonal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Signed,
    Positive,
    Identity,
}

impl<T: Number> Preconditioner<T> for Jacobi {
    fn build(&self, operator: &SharedOperator<T>, _: &dyn Structure) -> Built<T> {
        super::compiled::build_diagonal(operator, Kind::Signed)
    }
}

impl<T: Number> Preconditioner<T> for PositiveJacobi {
    fn build(&self, operator: &SharedOperator<T>, _: &dyn Structure) -> Built<T> {
        super::compiled::build_diagonal(operator, Kind::Positive)
    }
}

impl<T: Number> Preconditioner<T> for Identity {
    fn build(&self, operator: &SharedOperator<T>, _: &dyn Structure) -> Built<T> {
        super::compiled::build_diagonal(operator, Kind::Identity)
    }
}

pub fn build<T: Number>(operator: &SharedOperator<T>, kind: Kind) -> Built<T> {
    let factors = factors(&**operator, kind)?;
    Ok(Box::new(Diagonal { factors, kind }))
}

/// The diagonal of an operator, which `method` cannot do without.
pub fn diagonal_of<T: Number>(
    operator: &dyn Operator<T>,
    method: &'static str,
) -> Result<Vec<T>, SolveError> {
    let reason = "the operator does not give its diagonal; implement `Operator::diagonal`, or \
                  choose `Identity` or a preconditioner of your own";
    let diagonal = (operator.diagonal())
        .or_else(|| operator.matrix().map(matrix::diagonal))
        .ok_or_else(|| SolveError::setup(method, reason))?;
    vector::check("diagonal", &diagonal, operator.size())?;
    Ok(diagonal)
}

/// `1 / a`, without the squares that limit the range of a complex division.
pub fn reciprocal<T: Number>(a: T) -> T {
    let inverse = a.abs().recip();
    a.conj() * inverse * inverse
}

fn factors<T: Number>(operator: &dyn Operator<T>, kind: Kind) -> Result<Vec<T>, SolveError> {
    if kind == Kind::Identity {
        return Ok(vec![T::one(); operator.size()]);
    }
    let mut factors = diagonal_of(operator, "Jacobi")?;
    let mut scaling = None;
    if let Some(row) = factors.iter().position(|a| a.is_zero()) {
        let Some(matrix) = operator.matrix() else {
            let reason = format!(
                "entry {row} of the diagonal is zero; let `Operator::diagonal` give the scale of \
                 that unknown, or choose another preconditioner"
            );
            return Err(SolveError::setup("Jacobi", reason));
        };
        matrix::check(matrix)?;
        scaling = Some(Scaling::balanced(&matrix::by_rows(matrix)));
    }
    vector::assign(&mut factors, |i, a| match &scaling {
        Some(scaling) if a.is_zero() => (scaling.rows[i] * scaling.columns[i]).into(),
        _ if kind == Kind::Positive => a.abs().recip().into(),
        _ => reciprocal(a),
    });
    Ok(factors)
}

struct Diagonal<T> {
    factors: Vec<T>,
    kind: Kind,
}

impl<T: Number> Operator<T> for Diagonal<T> {
    fn size(&self) -> usize {
        self.factors.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        check_lengths(self.size(), x, y)?;
        vector::assign(y, |i, _| self.factors[i] * x[i]);
        Ok(())
    }

    fn update(&mut self, operator: &SharedOperator<T>) -> Result<bool, SolveError> {
        self.factors = factors(&**operator, self.kind)?;
        Ok(true)
    }
}
