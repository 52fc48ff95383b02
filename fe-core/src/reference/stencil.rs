//! Positions within a cell, from its points.

/// A position as an offset from one of the cell's points.
///
/// Unlike the plain weighted sum, this reproduces to the bit any coordinate that the points
/// involved have in common, so that the nodes of a side at `x = 0.3` are all at 0.3.
pub(crate) struct Stencil {
    anchor: usize,
    weights: Vec<(usize, f64)>,
}

impl Stencil {
    pub fn new(weights: &[f64]) -> Self {
        // The weights are at most about 1; those that should vanish may do so only to rounding.
        const NOISE: f64 = 1e-14;
        let heavier = |best: usize, k: usize| if weights[k] > weights[best] { k } else { best };
        let anchor = (0..weights.len()).fold(0, heavier);
        let others = weights.iter().copied().enumerate();
        Self {
            anchor,
            weights: others
                .filter(|&(k, w)| k != anchor && w.abs() > NOISE)
                .collect(),
        }
    }

    pub fn apply<const N: usize>(&self, point: impl Fn(usize) -> [f64; N]) -> [f64; N] {
        let anchor = point(self.anchor);
        let mut offset = [0.0; N];
        for &(k, weight) in &self.weights {
            let x = point(k);
            for a in 0..N {
                offset[a] += weight * (x[a] - anchor[a]);
            }
        }
        std::array::from_fn(|a| anchor[a] + offset[a])
    }
}
