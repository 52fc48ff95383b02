//! From the Jacobian J at a point to the row of *factors* that assembly needs there.
//!
//! K is the inverse of J, or its pseudo-inverse on a curve or surface, so that derivatives there
//! are tangential.

use crate::simd::{Batch, Lanes};

/// The factor that turns a reference weight into a length, an area or a volume.
pub(super) const MEASURE: usize = 0;
/// The components of the outward unit normal follow from here.
pub(super) const NORMAL: usize = 1;
/// `K[r][a]` is at `INVERSE + 3r + a`.
pub(super) const INVERSE: usize = 4;
/// For each of [`PAIRS`] in space, the factors of the three first reference derivatives, then
/// those of the second ones.
pub(super) const SECOND: usize = 13;
pub(super) const PER_PAIR: usize = 3 + PAIRS.len();

/// The axes of second derivatives. Those of fewer dimensions come first.
pub(super) const PAIRS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];

pub(super) const fn pair_count(dim: usize) -> usize {
    dim * (dim + 1) / 2
}

pub(super) const fn second_derivative((a, b): (usize, usize)) -> usize {
    4 + 3 * a + b
}

#[inline(always)]
pub(super) fn cross<L: Lanes>(a: &[L; 3], b: &[L; 3]) -> [L; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

#[inline(always)]
pub(super) fn dot<L: Lanes, const S: usize>(a: &[L; 3], b: &[L; 3]) -> L {
    let mut sum = a[0] * b[0];
    for k in 1..S {
        sum = a[k].mul_add(b[k], sum);
    }
    sum
}

/// Stores the measure, the normal and K, and returns K.
#[inline(always)]
pub(super) fn first_order<L: Lanes, const T: usize, const S: usize>(
    tangents: &[[L; 3]; 3],
    normal: Option<[f64; 3]>,
    factors: &mut [Batch],
    part: usize,
) -> [[L; 3]; 3] {
    let factors = &mut factors[..SECOND];
    let zero = L::splat(0.0);
    let [s, t, u] = tangents;
    let (mut inverse, divisor) = match (T, S) {
        (1, 1) => ([[L::splat(1.0); 3]; 3], s[0]),
        (1, _) => ([*s; 3], dot::<L, S>(s, s)),
        (2, 2) => {
            let adjugate = [[t[1], -t[0], zero], [-s[1], s[0], zero], [zero; 3]];
            (adjugate, s[0] * t[1] - s[1] * t[0])
        }
        (2, _) => {
            let n = cross(s, t);
            ([cross(t, &n), cross(&n, s), [zero; 3]], dot::<L, 3>(&n, &n))
        }
        _ => {
            let adjugate = [cross(t, u), cross(u, s), cross(s, t)];
            (adjugate, dot::<L, 3>(s, &adjugate[0]))
        }
    };
    let mut measure = if T == S {
        divisor.abs()
    } else {
        divisor.sqrt()
    };
    let reciprocal = L::splat(1.0) / divisor;
    for r in 0..T {
        for a in 0..S {
            inverse[r][a] = inverse[r][a] * reciprocal;
            inverse[r][a].store(&mut factors[INVERSE + 3 * r + a], part);
        }
    }
    if let Some(reference) = normal {
        // Nanson's formula. K'N is the gradient of a function that grows outwards, whichever way
        // the cell is oriented.
        let mut n = [zero; 3];
        for a in 0..S {
            for r in 0..T {
                n[a] = inverse[r][a].mul_add(L::splat(reference[r]), n[a]);
            }
        }
        let length = dot::<L, S>(&n, &n).sqrt();
        for a in 0..S {
            (n[a] / length).store(&mut factors[NORMAL + a], part);
        }
        measure = if T == 1 {
            L::splat(1.0)
        } else {
            measure * length
        };
    }
    measure.store(&mut factors[MEASURE], part);
    inverse
}

/// Stores the factors of `u,ab = K[r][a] K[s][b] (u,rs - K[t][c] x[c],rs u,t)`. On a curve or
/// surface this is the covariant Hessian.
#[inline(always)]
pub(super) fn second_order<L: Lanes, const T: usize, const S: usize>(
    inverse: &[[L; 3]; 3],
    curvature: &[[L; 3]; PAIRS.len()],
    factors: &mut [Batch],
    part: usize,
) {
    for (row, &(a, b)) in PAIRS[..pair_count(S)].iter().enumerate() {
        let factors = &mut factors[SECOND + PER_PAIR * row..][..PER_PAIR];
        let mut bend = [L::splat(0.0); 3];
        for (k, &(r, s)) in PAIRS[..pair_count(T)].iter().enumerate() {
            let mut factor = inverse[r][a] * inverse[s][b];
            if r != s {
                factor = inverse[s][a].mul_add(inverse[r][b], factor);
            }
            factor.store(&mut factors[3 + k], part);
            for c in 0..S {
                bend[c] = factor.mul_add(curvature[k][c], bend[c]);
            }
        }
        for t in 0..T {
            (-dot::<L, S>(&inverse[t], &bend)).store(&mut factors[t], part);
        }
    }
}

#[inline(always)]
pub(super) fn diameter<L: Lanes, const S: usize>(vertices: &[[Batch; 3]], part: usize) -> L {
    let mut greatest = L::splat(0.0);
    for i in 1..vertices.len() {
        for j in 0..i {
            let mut edge = [L::splat(0.0); 3];
            for a in 0..S {
                edge[a] = L::load(&vertices[i][a], part) - L::load(&vertices[j][a], part);
            }
            let square = dot::<L, S>(&edge, &edge);
            greatest = L::select(greatest.less(square), square, greatest);
        }
    }
    greatest.sqrt()
}
