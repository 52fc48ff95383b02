//! The work that depends on the pattern alone, which the factorisations share and `update` keeps.

use std::sync::Arc;

use faer::Side;
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};

use super::ordering::{Ordering, Pattern};
use crate::{CsrMatrix, Number, SolveError};

/// Up to this many multiplications Cholesky works column by column. Supernodes would save a few
/// milliseconds once, and cost more in every solve.
const SMALL: f64 = 5e6;

pub struct Analysis {
    /// The upper triangle of `A + Aᵀ + I`.
    pub triangle: Pattern,
    pub ordering: Ordering,
    cholesky: Option<Arc<SymbolicCholesky<usize>>>,
    supernodes: Option<Supernodes>,
}

impl Analysis {
    pub fn new<T: Number>(matrix: &CsrMatrix<T>) -> Result<Self, SolveError> {
        let graph = Pattern::graph(matrix);
        Ok(Self::with_ordering(&graph, Ordering::new(&graph)?))
    }

    pub fn with_ordering(graph: &Pattern, ordering: Ordering) -> Self {
        Self {
            triangle: Pattern::new(graph.size(), |j, indices| {
                indices.extend(graph.column(j).iter().take_while(|&&i| i <= j));
            }),
            ordering,
            cholesky: None,
            supernodes: None,
        }
    }

    pub fn cholesky(&mut self) -> Result<Arc<SymbolicCholesky<usize>>, SolveError> {
        let symbolic = match self.cholesky.take() {
            Some(symbolic) => symbolic,
            None if self.ordering.multiplications < SMALL => {
                self.symbolic(SupernodalThreshold::FORCE_SIMPLICIAL)?
            }
            None => self.symbolic(SupernodalThreshold::AUTO)?,
        };
        Ok(self.cholesky.insert(symbolic).clone())
    }

    pub fn supernodes(&mut self) -> Result<&Supernodes, SolveError> {
        let supernodes = match (self.supernodes.take(), &self.cholesky) {
            (Some(supernodes), _) => supernodes,
            (_, Some(known)) if matches!(known.raw(), SymbolicCholeskyRaw::Supernodal(_)) => {
                Supernodes::new(&self.ordering, known)
            }
            _ => {
                let symbolic = self.symbolic(SupernodalThreshold::FORCE_SUPERNODAL)?;
                Supernodes::new(&self.ordering, &symbolic)
            }
        };
        Ok(self.supernodes.insert(supernodes))
    }

    fn symbolic(
        &self,
        supernodal_flop_ratio_threshold: SupernodalThreshold,
    ) -> Result<Arc<SymbolicCholesky<usize>>, SolveError> {
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold,
            ..Default::default()
        };
        let size = self.triangle.size();
        let order = PermRef::new_checked(&self.ordering.order, &self.ordering.position, size);
        let order = SymmetricOrdering::Custom(order);
        factorize_symbolic_cholesky(self.triangle.as_faer(), Side::Upper, order, params)
            .map(Arc::new)
            .or(Err(SolveError::OutOfMemory { size }))
    }
}

/// The unknowns in groups that are eliminated together.
pub struct Supernodes {
    order: Vec<usize>,
    starts: Vec<usize>,
    /// The place of each unknown in the order.
    pub position: Vec<usize>,
    /// The supernode of each unknown.
    pub owner: Vec<usize>,
}

impl Supernodes {
    fn new(ordering: &Ordering, symbolic: &SymbolicCholesky<usize>) -> Self {
        let size = ordering.order.len();
        let mut starts = vec![0];
        match symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(nodes) => starts.extend(nodes.supernode_end()),
            // faer declines to form supernodes when there is nothing to eliminate.
            SymbolicCholeskyRaw::Simplicial(_) => starts.extend(1..=size),
        }
        let mut owner = vec![0; size];
        for (supernode, range) in starts.windows(2).enumerate() {
            for &i in &ordering.order[range[0]..range[1]] {
                owner[i] = supernode;
            }
        }
        Self {
            order: ordering.order.clone(),
            starts,
            position: ordering.position.clone(),
            owner,
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn unknowns(&self, supernode: usize) -> &[usize] {
        &self.order[self.starts[supernode]..self.starts[supernode + 1]]
    }
}
