//! The Piola maps, which take a vector û on the reference cell to u = P û on a cell.
//!
//! The covariant map has P = K', and the contravariant one P = J / |det J|. A physical *row* is one
//! derivative of one component, and the chain rule writes it as a sum of reference rows.

use super::jacobian::cross;
use super::tables::row;
use crate::element::Mapping;
use crate::simd::{Batch, Lanes};

/// `P[a][c]` is at `3a + c` among the factors of a map.
const VALUE: usize = 0;
/// `P[a][c] K[r][b]` is at `SLOPE + 27a + 9b + 3c + r`.
const SLOPE: usize = 9;
/// The derivative of `P[a][c]` along `x[b]` is at `BEND + 9a + 3b + c`.
const BEND: usize = SLOPE + 81;

/// The number of factors of one map, for derivatives up to an order.
pub(super) fn factor_count(order: usize) -> usize {
    if order == 0 { SLOPE } else { BEND + 27 }
}

/// The reference rows that make up a derivative of component `a`, each with its factor.
pub(super) fn chain(a: usize, derivative: usize, dim: usize, affine: bool) -> Vec<(usize, usize)> {
    let mut chain = Vec::new();
    for c in 0..dim {
        let Some(b) = derivative.checked_sub(1) else {
            chain.push((row(c, 0), VALUE + 3 * a + c));
            continue;
        };
        if !affine {
            chain.push((row(c, 0), BEND + 9 * a + 3 * b + c));
        }
        chain.extend((0..dim).map(|r| (row(c, 1 + r), SLOPE + 27 * a + 9 * b + 3 * c + r)));
    }
    chain
}

/// A cell's map at one point, from `dim` dimensions into `space_dim`. Other entries are zero.
#[derive(Clone, Copy)]
pub(crate) struct Piola<L> {
    pub dim: usize,
    pub space_dim: usize,
    /// The derivative of `x[a]` along `xi[r]` is at `[r][a]`.
    pub tangents: [[L; 3]; 3],
    /// `K[r][a]`.
    pub inverse: [[L; 3]; 3],
}

impl<L: Lanes> Piola<L> {
    /// `P[a][c]`.
    #[inline(always)]
    pub fn matrix(&self, mapping: Mapping) -> [[L; 3]; 3] {
        let (columns, scale) = match mapping {
            Mapping::Covariant => (&self.inverse, L::splat(1.0)),
            _ => (&self.tangents, L::splat(1.0) / self.determinant()),
        };
        let mut matrix = [[L::splat(0.0); 3]; 3];
        for a in 0..self.space_dim {
            for c in 0..self.dim {
                matrix[a][c] = scale * columns[c][a];
            }
        }
        matrix
    }

    /// The derivative of `P[a][c]` along `x[b]`, at `[b][a][c]`. `curvature[r]` is the derivative
    /// of the tangents along `xi[r]`.
    #[inline(always)]
    pub fn gradient(&self, mapping: Mapping, curvature: &[[[L; 3]; 3]; 3]) -> [[[L; 3]; 3]; 3] {
        let mut gradient = [[[L::splat(0.0); 3]; 3]; 3];
        for r in 0..self.dim {
            let change = match mapping {
                Mapping::Covariant => self.covariant_change(&curvature[r]),
                _ => self.contravariant_change(&curvature[r]),
            };
            for b in 0..self.space_dim {
                for a in 0..self.space_dim {
                    for c in 0..self.dim {
                        let sum = gradient[b][a][c];
                        gradient[b][a][c] = self.inverse[r][b].mul_add(change[c][a], sum);
                    }
                }
            }
        }
        gradient
    }

    /// Stores the factors that [`chain`] names. Affine cells have no `curvature`.
    #[inline(always)]
    pub(super) fn store(
        &self,
        mapping: Mapping,
        order: usize,
        curvature: Option<&[[[L; 3]; 3]; 3]>,
        factors: &mut [Batch],
        part: usize,
    ) {
        let matrix = self.matrix(mapping);
        let directions = if order == 0 { 0 } else { self.space_dim };
        for a in 0..self.space_dim {
            for c in 0..self.dim {
                matrix[a][c].store(&mut factors[VALUE + 3 * a + c], part);
                for b in 0..directions {
                    for r in 0..self.dim {
                        let factor = &mut factors[SLOPE + 27 * a + 9 * b + 3 * c + r];
                        (matrix[a][c] * self.inverse[r][b]).store(factor, part);
                    }
                }
            }
        }
        if let (Some(curvature), 1..) = (curvature, order) {
            let gradient = self.gradient(mapping, curvature);
            for b in 0..self.space_dim {
                for a in 0..self.space_dim {
                    for c in 0..self.dim {
                        gradient[b][a][c].store(&mut factors[BEND + 9 * a + 3 * b + c], part);
                    }
                }
            }
        }
    }

    /// |det J|; on a curve or a surface, the ratio of measures.
    #[inline(always)]
    fn determinant(&self) -> L {
        let [s, t, u] = &self.tangents;
        match (self.dim, self.space_dim) {
            (1, _) => dot(s, s).sqrt(),
            (2, 2) => (s[0] * t[1] - s[1] * t[0]).abs(),
            (2, _) => dot(&cross(s, t), &cross(s, t)).sqrt(),
            _ => dot(s, &cross(t, u)).abs(),
        }
    }

    /// dK = −K dJ K + K K' dJ' (I − J K), whose last term turns K with a curve or a surface.
    #[inline(always)]
    fn covariant_change(&self, change: &[[L; 3]; 3]) -> [[L; 3]; 3] {
        let (inverse, mut result) = (&self.inverse, [[L::splat(0.0); 3]; 3]);
        for s in 0..self.dim {
            let mut normal = change[s];
            for c in 0..self.dim {
                let along = dot(&inverse[c], &change[s]);
                for a in 0..self.space_dim {
                    result[c][a] = result[c][a] - along * inverse[s][a];
                    normal[a] = normal[a] - along * self.tangents[c][a];
                }
            }
            if self.dim < self.space_dim {
                for c in 0..self.dim {
                    let metric = dot(&inverse[c], &inverse[s]);
                    for a in 0..self.space_dim {
                        result[c][a] = metric.mul_add(normal[a], result[c][a]);
                    }
                }
            }
        }
        result
    }

    /// d(J / |det J|) = (dJ − tr(K dJ) J) / |det J|, by tangent.
    #[inline(always)]
    fn contravariant_change(&self, change: &[[L; 3]; 3]) -> [[L; 3]; 3] {
        let (mut trace, mut result) = (L::splat(0.0), *change);
        for s in 0..self.dim {
            trace = trace + dot(&self.inverse[s], &change[s]);
        }
        let scale = L::splat(1.0) / self.determinant();
        for c in 0..self.dim {
            for a in 0..self.space_dim {
                result[c][a] = scale * (change[c][a] - trace * self.tangents[c][a]);
            }
        }
        result
    }
}

#[inline(always)]
fn dot<L: Lanes>(a: &[L; 3], b: &[L; 3]) -> L {
    super::jacobian::dot::<L, 3>(a, b)
}
