//! PETSc as the solver of a serial program.

use parking_lot::Mutex;
use weakform::solvers::{
    CsrMatrix, LinearSolver, PreparedSolver, SolveError, SolveReport, Structure,
};

use crate::petsc::{self, Alone, Character, Index, Matrix, Scope, Solver, Vector};
use crate::system::is_symmetric;
use crate::{Error, Result};

/// PETSc's linear solvers on this process alone, for `weakform::solve_with`, Newton's method and
/// the time steppers. It needs neither [`run`](crate::run) nor `mpirun`.
///
/// ```
/// use weakform::forms::{laplace, source};
/// use weakform::prelude::*;
///
/// let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [20, 20], CellType::Triangle3)?;
/// let fixed = Constraints::new(&Space::scalar(&mesh, Lagrange(2))?).fix(mesh.boundary(), 0.0)?;
/// let solver = fe_mpi::Petsc::new("-ksp_type cg -pc_type hypre");
/// let (u, _) = solve_with(&laplace(), &source(1.0), &fixed, &solver)?;
/// assert!((u.at([0.5, 0.5])? - 0.073_671).abs() < 1e-6);
/// # Ok::<(), weakform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Petsc {
    options: String,
}

impl Petsc {
    /// With options as on PETSc's command line. Those of `PETSC_OPTIONS` override them.
    pub fn new(options: impl Into<String>) -> Self {
        let options = options.into();
        Self { options }
    }

    fn set_up(&self, local: &CsrMatrix, structure: &dyn Structure) -> Result<Prepared> {
        petsc::start(std::env::args_os().take(1))?;
        petsc::index(local.nnz() as u64)?;
        let len = local.rows();
        let numbers: Vec<Index> = (0..petsc::index(len as u64)?).collect();
        let room: Vec<_> = local
            .outer_iterator()
            .map(|row| row.nnz() as Index)
            .collect();
        let block = structure.nodes().filter(|nodes| nodes.len() == len);
        let block = block.map_or(1, |nodes| block_size(&nodes));
        let matrix = Matrix::new(Scope::Own, block, [&room, &room])?;
        matrix.fill(local, &numbers)?;

        let modes = structure
            .near_null_space()
            .unwrap_or_else(|| vec![vec![1.0; len]]);
        let modes = orthonormal(modes.into_iter().filter(|mode| mode.len() == len));
        let modes = modes
            .iter()
            .map(|mode| Vector::new(Scope::Own, mode, block));
        let modes = modes.collect::<Result<Vec<_>>>()?;
        for mode in &modes {
            if matrix.annihilates(mode)? {
                return Err(Error::Singular);
            }
        }
        if modes.len() >= block {
            matrix.set_modes(Scope::Own, &modes)?;
        }
        let mut fields = Vec::new();
        for (field, &unknown) in structure.parts().into_iter().flatten().zip(&numbers) {
            fields.resize(fields.len().max(field as usize + 1), Vec::new());
            fields[field as usize].push(unknown);
        }
        let character = Character {
            is_symmetric: is_symmetric(local),
            fields,
        };
        let solver = Solver::new(Scope::Own, character, &self.options)?;
        Ok(Prepared {
            objects: Mutex::new(Alone::new(matrix, solver)),
            len,
        })
    }
}

/// The unknowns at each node, if all have as many and they follow each other; otherwise 1.
fn block_size(nodes: &[u32]) -> usize {
    let mut sizes = nodes.chunk_by(|a, b| a == b).map(<[u32]>::len);
    let first = sizes.next().unwrap_or(1);
    if sizes.all(|size| size == first) {
        first
    } else {
        1
    }
}

/// An orthonormal basis of what some vectors span.
fn orthonormal(vectors: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut x in vectors {
        let before = dot(&x, &x).sqrt();
        for known in basis.iter().chain(&basis) {
            let along = dot(&x, known);
            x.iter_mut().zip(known).for_each(|(x, y)| *x -= along * y);
        }
        let length = dot(&x, &x).sqrt();
        if length > 1e-8 * before {
            basis.push(x.iter().map(|x| x / length).collect());
        }
    }
    basis
}

impl LinearSolver for Petsc {
    fn prepare(&self, matrix: &CsrMatrix) -> Result<Box<dyn PreparedSolver>, SolveError> {
        self.prepare_with(matrix, &())
    }

    fn prepare_with(
        &self,
        matrix: &CsrMatrix,
        structure: &dyn Structure,
    ) -> Result<Box<dyn PreparedSolver>, SolveError> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(SolveError::NotSquare { rows, columns });
        }
        if let Some((_, (i, j))) = matrix.iter().find(|(a, _)| !a.is_finite()) {
            let (row, column) = (i as usize, j as usize);
            return Err(SolveError::NonFiniteMatrix { row, column });
        }
        let by_rows = matrix.is_csc().then(|| matrix.to_csr());
        let prepared = self.set_up(by_rows.as_ref().unwrap_or(matrix), structure);
        Ok(Box::new(prepared.map_err(foreign)?))
    }
}

struct Prepared {
    objects: Mutex<Alone>,
    len: usize,
}

impl PreparedSolver for Prepared {
    fn solve_into(&self, rhs: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        for (vector, found) in [("right-hand side", rhs.len()), ("solution", x.len())] {
            if found != self.len {
                let expected = self.len;
                return Err(SolveError::WrongSize {
                    vector,
                    expected,
                    found,
                });
            }
        }
        let (solution, report) = self.objects.lock().solve(rhs).map_err(foreign)?;
        x.copy_from_slice(&solution);
        Ok(SolveReport::new(
            "PETSc",
            report.iterations,
            report.residual,
        ))
    }
}

fn foreign(error: Error) -> SolveError {
    SolveError::Other(Box::new(error))
}
