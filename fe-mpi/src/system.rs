//! Linear problems.
//!
//! The unknown is the correction to a function that has the prescribed values. A prescribed unknown
//! keeps its row and column, with only the diagonal, so the matrix keeps its symmetry and its blocks.

use fe_core::internal::*;
use weakform::form::{BilinearForm, LinearForm};
use weakform::space::{CsrMatrix, Fits};

use crate::forms::Terms;
use crate::petsc::{Character, Matrix, Solver, Vector};
use crate::space::Layout;
use crate::{Constraints, Error, Function, Report, Result};

/// Finds the `u` that obeys the constraints, with a(u, v) = l(v) for every `v` that they leave free.
///
/// This is collective. PETSc's options choose the solver.
pub fn solve<const D: usize, const E: usize, K, U, V, L, W, X>(
    a: &BilinearForm<D, U, V, W>,
    l: &LinearForm<D, L, X>,
    constraints: &Constraints<E, K>,
) -> Result<Function<E, K>>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, L, D>,
{
    Ok(solve_with(a, l, constraints, "")?.0)
}

/// Like [`solve`], with options such as `"-ksp_type cg -pc_type hypre"`, which those of the command
/// line override. It also tells how the solver fared.
pub fn solve_with<const D: usize, const E: usize, K, U, V, L, W, X>(
    a: &BilinearForm<D, U, V, W>,
    l: &LinearForm<D, L, X>,
    constraints: &Constraints<E, K>,
    options: &str,
) -> Result<(Function<E, K>, Report)>
where
    K: Fits<E, U, D> + Fits<E, V, D> + Fits<E, L, D>,
{
    let (space, fixed) = (constraints.space(), &constraints.values);
    let (layout, part) = (&space.layout, &space.layout.part);
    let (a, l) = (Terms::new(a.terms(), part)?, Terms::new(l.terms(), part)?);
    let matrix = part.world.agree(a.matrix(layout, &mut None, None))?;
    let load = part.world.agree(l.vector(layout, None))?;
    let (values, report) = solve_local(layout, fixed, matrix, load, options)?;
    Ok((space.function(values)?, report))
}

/// Solves the sum of every rank's system, and gives the local unknowns.
pub(crate) fn solve_local(
    layout: &Layout,
    fixed: &[Option<f64>],
    matrix: CsrMatrix,
    mut load: Vec<f64>,
    options: &str,
) -> Result<(Vec<f64>, Report)> {
    for (entry, row) in load.iter_mut().zip(matrix.outer_iterator()) {
        *entry -= row
            .iter()
            .filter_map(|(j, a)| Some(a * fixed[j]?))
            .sum::<f64>();
    }
    let rhs = free_sum(layout, fixed, load)?;
    let system = System::new(layout, fixed, matrix)?;
    let mut solver = Solver::new(layout.scope(), system.character, options)?;
    let (x, report) = solver.solve(&system.matrix, &rhs)?;
    log::info!("{report:?}");
    Ok((impose(fixed, layout.spread(&x)?), report))
}

/// The sum of every rank's shares, with zero for the prescribed unknowns.
pub(crate) fn free_sum(
    layout: &Layout,
    fixed: &[Option<f64>],
    mut shares: Vec<f64>,
) -> Result<Vector> {
    let prescribed = shares
        .iter_mut()
        .zip(fixed)
        .filter(|(_, value)| value.is_some());
    prescribed.for_each(|(share, _)| *share = 0.0);
    layout.sum(&shares)
}

/// Puts the prescribed values in their places.
pub(crate) fn impose(fixed: &[Option<f64>], mut values: Vec<f64>) -> Vec<f64> {
    (values.iter_mut().zip(fixed)).for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));
    values
}

/// The distributed matrix of a form.
pub(crate) struct System {
    pub matrix: Matrix,
    pub character: Character,
}

impl System {
    pub fn new(layout: &Layout, fixed: &[Option<f64>], local: CsrMatrix) -> Result<Self> {
        let owned_in = |field: &fe_core::dofs::Field| {
            let own = layout
                .numbering
                .owned()
                .filter(|i| (field.offset..field.offset + field.len()).contains(i));
            own.map(|unknown| layout.indices[unknown]).collect()
        };
        let fields = layout.fields.iter().filter(|_| layout.fields.len() > 1);
        let system = Self {
            matrix: layout.matrix(&local)?,
            character: Character {
                is_symmetric: !layout.part.world.any(!is_symmetric(&local)),
                fields: fields.map(owned_in).collect(),
            },
        };
        system.refill(layout, fixed, local)?;
        system.refuse_free_constants(layout, fixed)?;
        let dim = layout.part.mesh.space_dim();
        if let [field] = &layout.fields[..]
            && field.components == dim
            && dim > 1
        {
            let points = field.dofs.points().iter().flat_map(|x| &x[..dim]);
            let coordinates = layout.owned(&points.copied().collect::<Vec<_>>())?;
            system.matrix.set_rigid_modes(&coordinates)?;
        }
        Ok(system)
    }

    /// Takes new entries in the same pattern.
    pub fn refill(
        &self,
        layout: &Layout,
        fixed: &[Option<f64>],
        mut local: CsrMatrix,
    ) -> Result<()> {
        for (i, mut row) in local.outer_iterator_mut().enumerate() {
            for (j, entry) in row
                .iter_mut()
                .filter(|(j, _)| fixed[i].or(fixed[*j]).is_some())
            {
                // A diagonal of the size of its neighbours does not disturb multigrid.
                *entry = match (i == j, entry.abs()) {
                    (true, 0.0) => 1.0,
                    (true, size) => size,
                    (false, _) => 0.0,
                };
            }
        }
        self.matrix.fill(&local, &layout.indices)
    }

    /// With a load in balance, a solver would return one of many solutions without a word.
    fn refuse_free_constants(&self, layout: &Layout, fixed: &[Option<f64>]) -> Result<()> {
        for field in &layout.fields {
            for component in 0..field.components {
                let mut mode = vec![0.0; layout.len()];
                let unknowns = (field.offset + component..).step_by(field.components);
                for unknown in unknowns.take(field.dofs.len()).filter(|&i| i < fixed.len()) {
                    mode[unknown] = f64::from(fixed[unknown].is_none());
                }
                if self.matrix.annihilates(&layout.owned(&mode)?)? {
                    return Err(Error::Singular);
                }
            }
        }
        Ok(())
    }
}

/// Whether mirror entries agree to within rounding.
pub(crate) fn is_symmetric(matrix: &CsrMatrix) -> bool {
    matrix.outer_iterator().enumerate().all(|(i, row)| {
        let rounding = 1e-12 * row.data().iter().fold(0.0, |size, a| a.abs().max(size));
        (row.iter()).all(|(j, a)| (a - matrix.get(j, i).unwrap_or(&0.0)).abs() <= rounding)
    })
}
