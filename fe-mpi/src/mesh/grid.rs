//! A box that each rank makes its own part of.

use std::array::from_fn;
use std::ops::Range;

use weakform::mesh::{self as local, Diagonal};
use weakform::reference::CellType;

use super::piece::{Cutter, Share};
use super::{Mesh, PRIVATE};
use crate::world::{World, rank, ranks};
use crate::{Error, Result};

impl Mesh<2> {
    /// The [grid](Self::grid) of a rectangle.
    pub fn rectangle(
        lower: [f64; 2],
        upper: [f64; 2],
        divisions: [usize; 2],
        cell_type: CellType,
    ) -> Result<Self> {
        Self::grid(lower, upper, divisions, cell_type)
    }
}

impl Mesh<3> {
    /// The [grid](Self::grid) of a cuboid.
    pub fn cuboid(
        lower: [f64; 3],
        upper: [f64; 3],
        divisions: [usize; 3],
        cell_type: CellType,
    ) -> Result<Self> {
        Self::grid(lower, upper, divisions, cell_type)
    }
}

impl<const D: usize> Mesh<D> {
    /// The cells and groups of the [serial grid](local::Mesh::grid). No rank ever holds more of it
    /// than its own block.
    pub fn grid(
        lower: [f64; D],
        upper: [f64; D],
        divisions: [usize; D],
        cell_type: CellType,
    ) -> Result<Self> {
        let world = World::get()?;
        // The serial generator knows what is wrong with the arguments.
        local::Mesh::grid(lower, upper, divisions.map(|n| n.min(1)), cell_type)?;
        let lines = divisions
            .iter()
            .try_fold(1_u64, |all, &n| all.checked_mul((n as u64).checked_add(1)?));
        lines.ok_or_else(|| {
            Error::other(format!("a grid of {divisions:?} has over 2⁶⁴ vertices"))
        })?;

        let own = block(divisions);
        let is_idle = own.iter().any(Range::is_empty);
        let own = if is_idle { [const { 0..1 }; D] } else { own };
        let coordinates: [Vec<f64>; D] = from_fn(|a| {
            let at = |t: f64| (1.0 - t) * lower[a] + t * upper[a];
            (own[a].start..=own[a].end)
                .map(|i| at(i as f64 / divisions[a] as f64))
                .collect()
        });
        let mesh =
            local::Mesh::rectilinear(from_fn(|a| &coordinates[a][..]), cell_type, Diagonal::Right);
        let mesh: local::Mesh<D> = world.agree(mesh)?;

        // The line of the whole grid on which a vertex lies, along an axis.
        let line = |node: usize, a: usize| {
            let t = (mesh.points()[node][a] - lower[a]) / (upper[a] - lower[a]);
            (t * divisions[a] as f64).round() as usize
        };
        let is_cut = |a: usize, i| (i == own[a].start || i == own[a].end) && i % divisions[a] != 0;
        let number = |node| match (0..D).any(|a| is_cut(a, line(node, a))) {
            true => (0..D).fold(0, |n, a| {
                n * (divisions[a] as u64 + 1) + line(node, a) as u64
            }),
            false => PRIVATE,
        };
        let (cutter, mut share) = (Cutter::new(&mesh), Share::default());
        if !is_idle {
            share.elements[D] = (0..mesh.cell_count() as u32).collect();
        }
        for (index, (_, facet_type, nodes)) in (0..).zip(&cutter.tagged[D - 1]) {
            let vertices = &nodes[..facet_type.shape().vertices().len()];
            let lies_on = |a, i| vertices.iter().all(|&v| line(v as usize, a) == i);
            if (0..D).any(|a| lies_on(a, 0) || lies_on(a, divisions[a])) {
                share.elements[D - 1].push(index);
            }
        }
        let piece = cutter.cut(share, number);
        drop(mesh);
        Self::of_piece(world, piece)
    }
}

/// This rank's boxes along each axis. Each prime factor of the number of ranks, from the largest,
/// cuts the axis along which blocks are longest.
fn block<const D: usize>(divisions: [usize; D]) -> [Range<usize>; D] {
    let (mut blocks, mut rest) = ([1; D], ranks());
    for factor in (2..=rest)
        .rev()
        .filter(|&n| (2..n.isqrt() + 1).all(|k| n % k != 0))
    {
        while rest % factor == 0 {
            let longest = (0..D).max_by_key(|&a| divisions[a] / blocks[a]);
            blocks[longest.unwrap_or(0)] *= factor;
            rest /= factor;
        }
    }
    from_fn(|a| {
        let place = rank() / blocks[..a].iter().product::<usize>() % blocks[a];
        let start = |k: usize| (k as u128 * divisions[a] as u128 / blocks[a] as u128) as usize;
        start(place)..start(place + 1)
    })
}
