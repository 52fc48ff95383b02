//! Preconditioners that treat the fields of a mixed problem one after another.

use std::sync::Arc;

use super::jacobi::reciprocal;
use super::restricted::{Restricted, submatrix};
use super::{entries_of, schur};
use crate::operator::{Built, check_lengths};
use crate::vector::assign;
use crate::{
    CsrMatrix, Number, Operator, Preconditioner, SharedOperator, SolveError, Structure, matrix,
};

const NAME: &str = "the block preconditioner";

/// A preconditioner for each group of the fields of a mixed problem, as [`Structure::parts`]
/// numbers them. Every field must be in one group, and the groups are eliminated in the order in
/// which they are added.
///
/// Each group's preconditioner is told the nodes, near-null vectors and coarse space of its own
/// unknowns. A matrix with a negative trace is negated for it, so the signs in the form do not matter.
#[derive(Clone, Debug)]
pub struct Block<T: Number = f64> {
    shape: Shape,
    groups: Vec<Group<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Diagonal,
    Lower,
    Upper,
}

#[derive(Clone, Debug)]
struct Group<T: Number> {
    fields: Vec<u32>,
    source: Source<T>,
    preconditioner: Arc<dyn Preconditioner<T>>,
}

/// The matrix on which a group's preconditioner is built.
#[derive(Clone, Debug)]
enum Source<T> {
    Block,
    Schur,
    Given(Arc<CsrMatrix<T>>),
}

impl<T: Number> Block<T> {
    /// Ignores the couplings between groups. It is positive definite if the groups'
    /// preconditioners are, and then suits CG and MINRES.
    pub fn diagonal() -> Self {
        Self::of(Shape::Diagonal)
    }

    /// Solves from the first group to the last, for GMRES or BiCGStab.
    pub fn lower_triangular() -> Self {
        Self::of(Shape::Lower)
    }

    /// Solves from the last group to the first, for GMRES or BiCGStab.
    pub fn upper_triangular() -> Self {
        Self::of(Shape::Upper)
    }

    fn of(shape: Shape) -> Self {
        let groups = Vec::new();
        Self { shape, groups }
    }

    /// Adds a group whose preconditioner is built on its diagonal block.
    #[must_use]
    pub fn parts(
        self,
        fields: impl IntoIterator<Item = u32>,
        preconditioner: impl Preconditioner<T> + 'static,
    ) -> Self {
        self.with(fields, Source::Block, preconditioner)
    }

    /// Adds a group whose preconditioner is built on `D - C diag(A)⁻¹ B`, with `D` its diagonal
    /// block and `A` that of the groups before it. This is close to the Schur complement if `A`
    /// is like a mass matrix, as in Darcy flow.
    #[must_use]
    pub fn schur(
        self,
        fields: impl IntoIterator<Item = u32>,
        preconditioner: impl Preconditioner<T> + 'static,
    ) -> Self {
        self.with(fields, Source::Schur, preconditioner)
    }

    /// Adds a group whose preconditioner is built on `matrix`, which stands for its Schur
    /// complement up to the sign. For Stokes flow that is the pressure's mass matrix over the
    /// viscosity. Its rows are the group's free unknowns, in their order.
    #[must_use]
    pub fn schur_with(
        self,
        fields: impl IntoIterator<Item = u32>,
        matrix: CsrMatrix<T>,
        preconditioner: impl Preconditioner<T> + 'static,
    ) -> Self {
        self.with(fields, Source::Given(Arc::new(matrix)), preconditioner)
    }

    fn with(
        mut self,
        fields: impl IntoIterator<Item = u32>,
        source: Source<T>,
        preconditioner: impl Preconditioner<T> + 'static,
    ) -> Self {
        self.groups.push(Group {
            fields: fields.into_iter().collect(),
            source,
            preconditioner: Arc::new(preconditioner),
        });
        self
    }

    /// The group of each unknown.
    fn assign(&self, structure: &dyn Structure, size: usize) -> Result<Vec<usize>, SolveError> {
        let Some(fields) = structure.parts().filter(|fields| fields.len() == size) else {
            let reason = "the field of each unknown is not known; solve on a mixed space, or pass \
                          a `Structure` with `fields` to `prepare_with`";
            return Err(SolveError::setup(NAME, reason));
        };
        let group_of = |field: &u32| {
            let mut groups =
                (0..self.groups.len()).filter(|&k| self.groups[k].fields.contains(field));
            let how_many = match (groups.next(), groups.next()) {
                (Some(group), None) => return Ok(group),
                (None, _) => "no group",
                _ => "several groups",
            };
            let reason = format!("field {field} is in {how_many}; name each field exactly once");
            Err(SolveError::setup(NAME, reason))
        };
        fields.iter().map(group_of).collect()
    }
}

impl<T: Number> Preconditioner<T> for Block<T> {
    fn build(&self, operator: &SharedOperator<T>, structure: &dyn Structure) -> Built<T> {
        super::compiled::build_block(operator, structure, self)
    }
}

pub fn build<T: Number>(
    operator: &SharedOperator<T>,
    structure: &dyn Structure,
    recipe: &Block<T>,
) -> Built<T> {
    let whole = &*entries_of(&**operator, NAME)?;
    let size = whole.rows();
    let groups = recipe.assign(structure, size)?;
    let (mut places, mut inverse_pivots) = (vec![0; size], vec![T::zero(); size]);
    let mut stages = Vec::new();
    for (k, group) in recipe.groups.iter().enumerate() {
        let unknowns: Vec<usize> = (0..size).filter(|&i| groups[i] == k).collect();
        // Constraints can leave nothing of a field.
        if unknowns.is_empty() {
            continue;
        }
        for (place, &i) in unknowns.iter().enumerate() {
            places[i] = place;
        }
        let number = |j: usize| (groups[j] == k).then(|| places[j]);
        let (block, sign) = group.matrix(whole, &unknowns, number, &inverse_pivots)?;
        for (&i, pivot) in unknowns.iter().zip(matrix::diagonal(&block)) {
            if !pivot.is_zero() {
                inverse_pivots[i] = reciprocal(pivot) * sign;
            }
        }
        let coupling = submatrix(whole, &unknowns, size, |j| match recipe.shape {
            Shape::Diagonal => None,
            Shape::Lower => (groups[j] < k).then_some(j),
            Shape::Upper => (groups[j] > k).then_some(j),
        });
        let part = Restricted {
            whole: structure,
            size,
            unknowns,
        };
        let block: SharedOperator<T> = Arc::new(block);
        let inverse = super::build_checked(&*group.preconditioner, &block, &part);
        stages.push(Stage {
            inverse: inverse.map_err(|error| in_whole(error, &part.unknowns))?,
            unknowns: part.unknowns,
            coupling,
            sign: if recipe.shape == Shape::Diagonal {
                1.0
            } else {
                sign
            },
        });
    }
    if recipe.shape == Shape::Upper {
        stages.reverse();
    }
    Ok(Box::new(Sweep { size, stages }))
}

impl<T: Number> Group<T> {
    /// The matrix for the group's preconditioner, and the sign that makes it the block or the
    /// Schur complement that it stands for.
    fn matrix(
        &self,
        whole: &CsrMatrix<T>,
        unknowns: &[usize],
        number: impl Fn(usize) -> Option<usize>,
        inverse_pivots: &[T],
    ) -> Result<(CsrMatrix<T>, f64), SolveError> {
        let (size, fields) = (unknowns.len(), &self.fields);
        let mut block = match &self.source {
            Source::Block => submatrix(whole, unknowns, size, number),
            Source::Schur => schur::complement(whole, unknowns, number, inverse_pivots),
            Source::Given(given) if given.shape() == (size, size) => {
                matrix::by_rows(given).into_owned()
            }
            Source::Given(given) => {
                let (rows, columns) = given.shape();
                let reason = format!(
                    "the matrix for fields {fields:?} is {rows} by {columns}, but they have {size} \
                     free unknowns; assemble it on their space, and reduce it by their constraints"
                );
                return Err(SolveError::setup(NAME, reason));
            }
        };
        matrix::check(&block).map_err(|error| in_whole(error, unknowns))?;
        if block.data().iter().all(|a| a.is_zero()) {
            let reason = format!(
                "the matrix for fields {fields:?} is zero; add a pressure or a multiplier with \
                 `schur` or `schur_with`, after the fields that it constrains"
            );
            return Err(SolveError::setup(NAME, reason));
        }
        let own: T = matrix::diagonal(&block).into_iter().sum();
        if own.re() < 0.0 {
            block.data_mut().iter_mut().for_each(|a| *a = -*a);
        }
        let trace = match self.source {
            Source::Given(_) => schur::trace(whole, unknowns, inverse_pivots),
            _ => own,
        };
        Ok((block, if trace.re() < 0.0 { -1.0 } else { 1.0 }))
    }
}

/// Makes an error about a block speak of the unknowns of the system.
fn in_whole(error: SolveError, unknowns: &[usize]) -> SolveError {
    error.renumbered(|row| unknowns.get(row).copied().unwrap_or(row))
}

struct Stage<T: Number> {
    unknowns: Vec<usize>,
    /// The group's rows, in the columns of the stages before it.
    coupling: CsrMatrix<T>,
    inverse: Box<dyn Operator<T>>,
    sign: f64,
}

struct Sweep<T: Number> {
    size: usize,
    stages: Vec<Stage<T>>,
}

impl<T: Number> Operator<T> for Sweep<T> {
    fn size(&self) -> usize {
        self.size
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        check_lengths(self.size, x, y)?;
        for stage in &self.stages {
            let mut rhs = matrix::product(&stage.coupling, y);
            assign(&mut rhs, |k, known| {
                (x[stage.unknowns[k]] - known) * stage.sign
            });
            let mut part = vec![T::zero(); rhs.len()];
            (stage.inverse.apply(&rhs, &mut part))
                .map_err(|error| in_whole(error, &stage.unknowns))?;
            for (&i, value) in stage.unknowns.iter().zip(part) {
                y[i] = value;
            }
        }
        Ok(())
    }
}
