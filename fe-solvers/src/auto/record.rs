//! A copy of what multigrid asks of a structure, for the matrices that follow the first.

use std::sync::Arc;

use crate::{CoarseSpace, CsrMatrix, Structure};

#[derive(Clone)]
pub struct Record(Arc<Answers>);

struct Answers {
    fields: Option<Vec<u32>>,
    nodes: Option<Vec<u32>>,
    coarse_space: Option<(CsrMatrix, Record)>,
    /// Asked for only where there is no coarse space.
    near_null_space: Option<Vec<Vec<f64>>>,
}

impl Record {
    pub fn new(structure: &dyn Structure, size: usize) -> Self {
        let coarse_space = (structure.coarse_space())
            .filter(|space| space.prolongation.rows() == size && space.prolongation.cols() < size)
            .map(|space| {
                let coarse = Self::new(&*space.structure, space.prolongation.cols());
                (space.prolongation, coarse)
            });
        Self(Arc::new(Answers {
            fields: structure.parts(),
            nodes: structure.nodes(),
            near_null_space: match coarse_space {
                Some(_) => None,
                None => structure.near_null_space(),
            },
            coarse_space,
        }))
    }
}

impl Structure for Record {
    fn parts(&self) -> Option<Vec<u32>> {
        self.0.fields.clone()
    }

    fn nodes(&self) -> Option<Vec<u32>> {
        self.0.nodes.clone()
    }

    fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
        self.0.near_null_space.clone()
    }

    fn coarse_space(&self) -> Option<CoarseSpace> {
        let (prolongation, structure) = self.0.coarse_space.clone()?;
        Some(CoarseSpace::new(prolongation, structure))
    }
}
