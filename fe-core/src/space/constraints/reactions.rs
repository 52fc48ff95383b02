//! The forces that constraints exert.

use super::reduce::subtract_product;
use super::{Constraints, Place};
use crate::shape::{Scalar, Shape};
use crate::space::{CsrMatrix, Function, Number, Part, SpaceError};

/// What the constraints add to the load to keep a solution in balance: A u − b, or the residual.
///
/// For a solid these are the forces of the supports on it. For −div(k ∇u) = f they are the flow
/// into the domain, ∫ k ∂u/∂n.
pub struct Reactions<const D: usize, K = Scalar, T = f64> {
    /// Not a function, but it has one's layout.
    forces: Function<D, K, T>,
}

impl<const D: usize, K> Constraints<D, K> {
    /// The reactions at a solution `u` of the system with this full matrix and vector.
    pub fn reactions<T: Number>(
        &self,
        matrix: &CsrMatrix<T>,
        vector: &[T],
        u: &Function<D, K, T>,
    ) -> Result<Reactions<D, K, T>, SpaceError> {
        self.check_solution(u)?;
        self.space.numbering.check_matrix(matrix.shape())?;
        self.space.numbering.check_len(vector.len())?;
        let mut residual = vector.to_vec();
        subtract_product(&mut residual, matrix, u.values());
        residual.iter_mut().for_each(|entry| *entry = -*entry);
        self.supported(residual)
    }

    pub(crate) fn check_solution<T: Number>(
        &self,
        u: &Function<D, K, T>,
    ) -> Result<(), SpaceError> {
        if *u.space() != self.space {
            let what = "the solution";
            return Err(SpaceError::OtherSpace { what });
        }
        self.check()
    }

    /// Drops the solver's error from the unknowns that no condition touches.
    pub(crate) fn supported<T: Number>(
        &self,
        residual: Vec<T>,
    ) -> Result<Reactions<D, K, T>, SpaceError> {
        let map = self.map();
        let mut forces = vec![T::default(); residual.len()];
        for (unknown, row) in &map.constrained {
            for i in row.terms.iter().map(|term| term.0).chain([*unknown]) {
                forces[i] = residual[i];
            }
        }
        let forces = self.space.function(forces)?;
        Ok(Reactions { forces })
    }
}

impl<const D: usize, K, T: Number> Reactions<D, K, T> {
    /// The force on each unknown of the space; zero on those that no condition touches.
    pub fn values(&self) -> &[T] {
        self.forces.values()
    }

    /// The reactions on field `I` of a mixed space.
    pub fn part<const I: usize>(&self) -> Reactions<D, K::Shape, T>
    where
        K: Part<I>,
    {
        let forces = self.forces.field(I);
        Reactions { forces }
    }

    /// The sum of the forces on the nodes of a place. A node that two supports share counts fully
    /// for each.
    pub fn total(&self, place: impl Place<D>) -> Result<K::Plain<D, T>, SpaceError>
    where
        K: Shape,
    {
        let field = &self.forces.space().fields()[0];
        let (dofs, count) = (&field.dofs, field.value_components());
        let mut total = vec![T::default(); count];
        for site in place.target().sites(dofs)? {
            let forces = &self.values()[site.unknown(field)..][..field.components];
            if dofs.is_nodal() {
                total
                    .iter_mut()
                    .zip(forces)
                    .for_each(|(sum, &force)| *sum += force);
                continue;
            }
            // The work on a unit translation, in which a moment has no share.
            let functionals = dofs.functionals(site.position);
            for sample in functionals
                .samples(site.local)
                .iter()
                .filter(|s| s.derivative == 0)
            {
                for (k, force) in forces.iter().enumerate() {
                    total[k * count / forces.len() + sample.component] +=
                        force.scale(sample.weight);
                }
            }
        }
        Ok(K::plain::<D, T>(|i| total[i]))
    }
}

impl<const D: usize, K, T> Clone for Reactions<D, K, T> {
    fn clone(&self) -> Self {
        let forces = self.forces.clone();
        Self { forces }
    }
}

impl<const D: usize, K, T> std::fmt::Debug for Reactions<D, K, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reactions").finish_non_exhaustive()
    }
}
