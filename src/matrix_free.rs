//! Forms as operators that store no matrix.

use std::fmt;
use std::sync::Arc;

use fe_core::assembly::{Action, Given, Options, Term};
use fe_core::form::kind::Nonlinear;
use fe_core::form::{BilinearForm, Form, FormError};
use fe_core::internal::*;
use fe_core::space::{Constraints, CsrMatrix, Fits, Function, SpaceError};
use fe_solvers::{LinearSolver, Operator, SolveError, SolveReport};
use num_complex::Complex64;

use crate::linear::in_function;
use crate::{Number, Result, structure};

/// The matrix of a form on the free unknowns, RᴴA R, as an [`Operator`] that never forms it.
///
/// It keeps a few numbers at each quadrature point. At degree 4 on hexahedra that takes less
/// memory than the matrix, and its products take less time. Cloning is cheap.
///
/// ```
/// use weakform::forms::{laplace, source};
/// use weakform::prelude::*;
///
/// let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [4; 3], CellType::Hexahedron8)?;
/// let space = Space::scalar(&mesh, Lagrange(4))?;
/// let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
/// let solver = ConjugateGradient::new().preconditioner(Multigrid::new());
/// let (u, _) = MatrixFree::new(&laplace(), &fixed)?.solve(&source(1.0).assemble(&space)?, &solver)?;
/// assert!((u.at([0.5; 3])? - 0.05621).abs() < 1e-5);
/// # Ok::<(), weakform::Error>(())
/// ```
pub struct MatrixFree<const D: usize, K = crate::shape::Scalar, T = f64> {
    reduced: Arc<Reduced<T>>,
    constraints: Constraints<D, K>,
}

impl<const D: usize, K, T: Number> MatrixFree<D, K, T> {
    /// The operator of a bilinear form. With `Constraints::new(&space)` all unknowns are free.
    ///
    /// Coefficients are evaluated now.
    pub fn new<const E: usize, U, V, W>(
        form: &BilinearForm<E, U, V, W, T>,
        constraints: &Constraints<D, K>,
    ) -> Result<Self>
    where
        K: Fits<D, U, E> + Fits<D, V, E>,
    {
        Self::of_terms(form.terms(), None, constraints)
    }

    /// The derivative of a residual at the state `u`. For a step of Newton's method, pass
    /// [`homogeneous`](Constraints::homogeneous) constraints.
    pub fn tangent<const E: usize, A: Nonlinear, W>(
        form: &Form<E, A, W, T>,
        u: &Function<D, K, T>,
        constraints: &Constraints<D, K>,
    ) -> Result<Self>
    where
        K: Fits<D, A::Trial, E> + Fits<D, A::Test, E>,
    {
        if u.space() != constraints.space() {
            return Err(SpaceError::OtherSpace { what: "the state" }.into());
        }
        Self::of_terms(form.terms(), Some(u.given()), constraints)
    }

    fn of_terms(
        terms: &[Term],
        state: Option<Given>,
        constraints: &Constraints<D, K>,
    ) -> Result<Self> {
        let (space, expansion) = (constraints.space(), constraints.operator::<T>()?);
        let order = (constraints.free_unknowns()).chain(constraints.constrained_unknowns());
        let mut place_of = vec![0; space.len()];
        (order.zip(0..)).for_each(|(unknown, place)| place_of[unknown] = place);
        let rows = constraints.constrained_unknowns().map(|unknown| {
            let entries = expansion.indptr().outer_inds_sz(unknown);
            (entries.map(|k| (expansion.indices()[k], expansion.data()[k]))).collect()
        });
        let (fields, options) = (space.fields(), Options::default());
        let action = Action::new(terms, fields, state, &place_of, T::COMPLEX, options);
        let reduced = Reduced {
            action: action.map_err(FormError::from)?,
            free: constraints.free_count(),
            constrained: rows.collect(),
            diagonal: Default::default(),
        };
        Ok(Self {
            reduced: Arc::new(reduced),
            constraints: constraints.clone(),
        })
    }

    /// Rᴴ(b − A g): the right-hand side for the free unknowns, from a load `b` on all of them.
    pub fn reduce_vector(&self, load: &[T]) -> Result<Vec<T>> {
        let mut rhs = self.constraints.restrict(load)?;
        let offset = self.constraints.offset::<T>()?;
        let prescribed = self.constraints.constrained_unknowns().map(|i| -offset[i]);
        let prescribed: Vec<T> = prescribed.collect();
        if prescribed.iter().any(|&value| value != T::default()) {
            let zero = vec![T::default(); rhs.len()];
            let mut image = zero.clone();
            self.reduced.multiply([&zero, &prescribed], &mut image)?;
            (rhs.iter_mut().zip(image)).for_each(|(entry, share)| *entry += share);
        }
        Ok(rhs)
    }

    /// Finds the `u` that obeys the constraints, with A u = `load` on the free unknowns.
    ///
    /// `load` is assembled without constraints. The solver must need no entries: a Krylov method
    /// with `Jacobi`, `Chebyshev` or `Multigrid`.
    pub fn solve(
        &self,
        load: &[T],
        solver: &dyn LinearSolver<T>,
    ) -> Result<(Function<D, K, T>, SolveReport)> {
        let rhs = self.reduce_vector(load)?;
        let prepared = solver.prepare_operator(self.reduced.clone(), &structure(&self.constraints));
        in_function(prepared.and_then(|p| p.solve(&rhs)), &self.constraints)
    }

    /// The memory that it holds, apart from the mesh and the space.
    pub fn bytes(&self) -> usize {
        let Reduced {
            action,
            constrained,
            diagonal,
            ..
        } = &*self.reduced;
        let rows = constrained
            .iter()
            .map(|row| size_of_val(row) + size_of_val(&row[..]));
        action.bytes()
            + rows.sum::<usize>()
            + diagonal
                .get()
                .map_or(0, |entries| size_of_val(&entries[..]))
    }
}

/// The part of a [`MatrixFree`] that knows no dimension or shape.
struct Reduced<T> {
    /// The free unknowns come first in it.
    action: Action,
    free: usize,
    /// The row of R for each other unknown.
    constrained: Vec<Vec<(u32, T)>>,
    diagonal: std::sync::OnceLock<Vec<T>>,
}

impl<T: Number> Reduced<T> {
    /// RᴴA x, from the free and the constrained unknowns of x.
    fn multiply(&self, x: [&[T]; 2], y: &mut [T]) -> Result<(), SolveError> {
        for (vector, found) in [("argument", x[0].len()), ("product", y.len())] {
            if found != self.free {
                return Err(SolveError::WrongSize {
                    vector,
                    expected: self.free,
                    found,
                });
            }
        }
        let mut rest = vec![T::default(); self.constrained.len()];
        let parts = [&mut *y, &mut rest].map(bytemuck::cast_slice_mut);
        self.action.apply(x.map(bytemuck::cast_slice), parts);
        for (row, value) in self.constrained.iter().zip(rest) {
            for &(free, weight) in row {
                y[free as usize] += weight.conjugate() * value;
            }
        }
        Ok(())
    }

    /// The entries of R in the row of a place.
    fn row(&self, place: usize, entry: &mut dyn FnMut(u32, Complex64)) {
        match place.checked_sub(self.free) {
            None => entry(place as u32, Complex64::ONE),
            Some(k) => (self.constrained[k].iter()).for_each(|&(i, w)| entry(i, w.into())),
        }
    }
}

impl<T: Number> Operator<T> for Reduced<T> {
    fn size(&self) -> usize {
        self.free
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        // A vector of the wrong length is refused by `multiply`.
        let term = |&(i, weight): &(u32, T)| Some(weight * *x.get(i as usize)?);
        let rows = self.constrained.iter();
        let rest: Vec<T> = rows.map(|row| row.iter().filter_map(term).sum()).collect();
        self.multiply([x, &rest], y)
    }

    fn diagonal(&self) -> Option<Vec<T>> {
        // Not under the lock of `get_or_init`: a thread that waits for rayon may come here again.
        if self.diagonal.get().is_none() {
            let reals = (self.action).diagonal(self.free, &|place, entry| self.row(place, entry));
            (self.diagonal).get_or_init(|| bytemuck::cast_slice(&reals).to_vec());
        }
        self.diagonal.get().cloned()
    }

    fn project(&self, prolongation: &CsrMatrix) -> Option<CsrMatrix<T>> {
        if prolongation.rows() != self.free || !prolongation.is_csr() {
            return None;
        }
        let shares = self.action.project(&|place, entry| {
            self.row(place, &mut |free, weight| {
                for k in prolongation.indptr().outer_inds_sz(free as usize) {
                    entry(prolongation.indices()[k], weight * prolongation.data()[k]);
                }
            });
        });
        let mut matrix = sprs::TriMatI::<T, u32>::new((prolongation.cols(), prolongation.cols()));
        shares
            .for_each(|(i, j, share)| matrix.add_triplet(i as usize, j as usize, T::narrow(share)));
        Some(matrix.to_csr())
    }
}

impl<const D: usize, K, T: Number> Operator<T> for MatrixFree<D, K, T> {
    fn size(&self) -> usize {
        self.reduced.size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        self.reduced.apply(x, y)
    }

    fn diagonal(&self) -> Option<Vec<T>> {
        self.reduced.diagonal()
    }

    fn project(&self, prolongation: &CsrMatrix) -> Option<CsrMatrix<T>> {
        self.reduced.project(prolongation)
    }
}

impl<const D: usize, K, T> Clone for MatrixFree<D, K, T> {
    fn clone(&self) -> Self {
        Self {
            reduced: Arc::clone(&self.reduced),
            constraints: self.constraints.clone(),
        }
    }
}

impl<const D: usize, K, T> fmt::Debug for MatrixFree<D, K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MatrixFree")
            .field("size", &self.reduced.free)
            .field("bytes", &self.reduced.action.bytes())
            .finish_non_exhaustive()
    }
}
