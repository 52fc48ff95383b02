//! Vectors that are orthonormal in the product of the mass matrix.

use rayon::prelude::*;

use super::EigenError;
use super::pencil::Pencil;
use crate::{Number, vector};

/// Entries for one task. Each entry is summed in the same order on any number of threads.
const CHUNK: usize = 4096;

/// What is left of a vector is rounding if it has shrunk by this factor.
const VANISHED: f64 = 1e-14;

/// The outcome of [`orthonormalise`].
pub struct Projection<T> {
    /// The component along each vector of the basis.
    pub components: Vec<T>,
    /// The norm of the rest, or zero if that is rounding; the vector is then of no use.
    pub norm: f64,
}

/// Removes from `x` its components along `basis` and scales it to unit mass, by classical
/// Gram-Schmidt, repeated until a pass no longer cancels.
pub fn orthonormalise<T: Number>(
    pencil: &Pencil<T>,
    basis: &[&[T]],
    x: &mut [T],
) -> Result<Projection<T>, EigenError> {
    let mut components = vec![T::zero(); basis.len()];
    let mut momentum = pencil.momentum(x);
    let initial = vector::dot(x, &momentum).re();
    let mut mass = initial;
    for _ in 0..4 {
        let tasks = basis.par_iter().with_min_len(1 + 8 * CHUNK / x.len());
        let excess: Vec<T> = tasks.map(|v| -vector::dot(v, &momentum)).collect();
        add_combination(x, basis, &excess);
        components.iter_mut().zip(excess).for_each(|(c, e)| *c -= e);
        momentum = pencil.momentum(x);
        let before = std::mem::replace(&mut mass, vector::dot(x, &momentum).re());
        if mass > 0.5 * before {
            break;
        }
    }
    let terms = pencil.diagonal_mass(x);
    if mass < -1e-8 * terms {
        let share = |i: usize| (x[i].conj() * momentum[i]).re();
        let row = (0..x.len()).min_by(|&i, &j| share(i).total_cmp(&share(j)));
        return Err(EigenError::IndefiniteMass {
            row: row.unwrap_or(0),
        });
    }
    let mut norm = 0.0;
    if mass > VANISHED * terms.max(VANISHED * initial) {
        norm = mass.sqrt();
        x.iter_mut().for_each(|x| *x = *x * norm.recip());
    }
    Ok(Projection { components, norm })
}

/// x += Σ factors[k] basis[k]
pub fn add_combination<T: Number>(x: &mut [T], basis: &[&[T]], factors: &[T]) {
    x.par_chunks_mut(CHUNK).enumerate().for_each(|(k, x)| {
        for (v, &factor) in basis.iter().zip(factors) {
            vector::subtract_multiple(x, -factor, &v[k * CHUNK..]);
        }
    });
}

/// A vector without a pattern, the same in every run, in which each unknown has a like mass.
pub fn random<T: Number>(masses: &[f64], seed: usize) -> Vec<T> {
    let entry = |(i, &mass): (usize, &f64)| {
        // The output function of SplitMix64.
        let mut z = (((seed as u64) << 32) + i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let uniform = (z >> 11) as f64 / (1_u64 << 53) as f64 - 0.5;
        if mass > 0.0 {
            uniform / mass.sqrt()
        } else {
            0.0
        }
        .into()
    };
    masses.iter().enumerate().map(entry).collect()
}
