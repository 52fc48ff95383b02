//! The numbers of a data array.

use std::sync::{Arc, OnceLock};

/// Numbers that may be kept as runs of one value until they are first asked for.
///
/// Files label their cells by part in such arrays, which few programs look at. Writing one out
/// takes a sixth of the time of reading a binary VTK file (`benches/read.rs`).
#[derive(Clone)]
pub(super) enum Values {
    Listed(Arc<Vec<f64>>),
    Runs(Arc<Runs>),
}

pub(super) struct Runs {
    /// Each value, and how often it is repeated.
    runs: Vec<(f64, usize)>,
    listed: OnceLock<Arc<Vec<f64>>>,
}

impl Values {
    pub fn of_runs(runs: Vec<(f64, usize)>) -> Self {
        let listed = OnceLock::new();
        Self::Runs(Arc::new(Runs { runs, listed }))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Listed(values) => values.len(),
            Self::Runs(runs) => runs.runs.iter().map(|run| run.1).sum(),
        }
    }

    pub fn listed(&self) -> &Arc<Vec<f64>> {
        match self {
            Self::Listed(values) => values,
            Self::Runs(runs) => runs.listed.get_or_init(|| {
                let mut values = Vec::with_capacity(self.len());
                for &(value, count) in &runs.runs {
                    values.resize(values.len() + count, value);
                }
                Arc::new(values)
            }),
        }
    }
}

impl From<Vec<f64>> for Values {
    fn from(values: Vec<f64>) -> Self {
        Self::Listed(Arc::new(values))
    }
}
