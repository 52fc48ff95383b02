//! The cut of a solid by a plane.
//!
//! The cut is found in each reference cell, by marching through its tetrahedra. The fields are then
//! evaluated there, so a slice is as faithful as a surface.

use fe_core::internal::*;
use rustc_hash::FxHashMap;

use super::lattice::{Lattice, Tetrahedra};
use super::{Content, Scene, affordable_step, divisions, pieces};
use crate::error::{PlotError, Result};
use crate::request::Slice;
use crate::vector::{Bounds, Vector, between, combine, dot, norm, unit};

/// Points of a cell that agree to one part in so many are one.
const MERGE: f64 = 8192.0;

/// A point of a reference cell, and a bit for each facet on which it lies.
type Corner = (Vector, u8);

/// The part of a slice in one cell.
struct Cut {
    position: usize,
    size: f64,
    degree: usize,
    triangles: Vec<[Corner; 3]>,
}

impl Content<'_> {
    pub fn slices(&self, slices: &[Slice]) -> Result<Scene> {
        let mut cuts = Vec::new();
        for slice in slices {
            cuts.extend(self.cuts(slice)?);
        }
        let parts = |cut: &Cut, [a, b, c]: &[Corner; 3], step| {
            let length = Bounds::of([a.0, b.0, c.0]).longest_side();
            // Each cell has points of its own, which makes them far dearer than on a surface.
            let pixels = 0.6 * length * cut.size * self.pixels;
            let degree = (cut.degree as f64 * length).ceil() as usize;
            divisions(degree.max(2).min(cut.degree), pixels, step)
        };
        let count = |cut: &Cut, step| {
            cut.triangles
                .iter()
                .map(|t| parts(cut, t, step).pow(2))
                .sum::<usize>()
        };
        let step = affordable_step(|step| cuts.iter().map(|cut| count(cut, step)).sum());

        let (mut scene, boundary) = (Scene::default(), self.cells.boundary());
        let mut lattices = FxHashMap::default();
        for cut in &cuts {
            let (position, first) = (cut.position as u32, scene.points.len());
            let mut xi = Vec::new();
            let mut known = FxHashMap::default();
            for corners in &cut.triangles {
                let parts = parts(cut, corners, step);
                let lattice = lattices
                    .entry(parts)
                    .or_insert_with(|| Lattice::new(3, parts));
                let index_of = |&[s, t, _]: &Vector| {
                    let point = combine([1.0 - s - t, s, t], corners.map(|c| c.0));
                    let key = point.map(|x| (x * MERGE).round() as i32);
                    *known.entry(key).or_insert_with(|| {
                        xi.push(point);
                        (first + xi.len() - 1) as u32
                    })
                };
                let points: Vec<_> = lattice.points.iter().map(index_of).collect();
                let triangles = lattice
                    .triangles
                    .iter()
                    .map(|t| t.map(|k| points[k as usize]));
                scene
                    .triangles
                    .extend(triangles.filter(|[a, b, c]| a != b && b != c && c != a));
                for (k, line) in lattice.sides.iter().enumerate() {
                    let facets = corners[k].1 & corners[(k + 1) % 3].1;
                    if facets == 0 {
                        continue;
                    }
                    let side = Side {
                        position,
                        facet: facets.trailing_zeros() as u8,
                    };
                    let line = pieces(0, line).map(|ends| ends.map(|k| points[k as usize]));
                    let line: Vec<_> = line.filter(|[a, b]| a != b).collect();
                    match boundary.sides().binary_search(&side) {
                        Ok(_) => scene.outline.extend(&line),
                        Err(_) => scene.edges.extend(&line),
                    }
                    if let Some(class) = self.groups.of_side(side) {
                        scene.marked.extend(line.iter().map(|&ends| (ends, class)));
                    }
                }
            }
            let stencil = self.stencil(self.layout().block_of(cut.position), &xi);
            self.sample(
                &stencil,
                cut.position,
                self.groups.of_patch(position, None),
                &mut scene,
            )?;
            scene.count_cell(0.6 * cut.size, cut.size);
        }
        Ok(scene)
    }

    fn cuts(&self, slice: &Slice) -> Result<Vec<Cut>> {
        let normal = unit(slice.normal);
        let heights = |position: usize| {
            let heights = self.nodes(position).map(|x| dot(x, normal));
            heights.fold([f64::MAX, f64::MIN], |[low, high], h| {
                [h.min(low), h.max(high)]
            })
        };
        let positions = self
            .cells
            .positions()
            .iter()
            .map(|&position| position as usize);
        let spans: Vec<_> = positions
            .map(|position| (position, heights(position)))
            .collect();
        let ends = |[low, high]: [f64; 2], (_, span): &(_, [f64; 2])| {
            [span[0].min(low), span[1].max(high)]
        };
        let [low, high] = spans.iter().fold([f64::MAX, f64::MIN], ends);
        let middle = 0.5 * (low + high);
        let mut level = slice
            .point
            .map_or(middle, |point| dot(self.units.local(point), normal));
        // A plane through faces, edges or vertices is moved inwards by less than can be seen,
        // and by more than the rounding of a mesh file. It then cuts each cell in a proper polygon.
        level += 1e-6
            * (high - low)
            * if level > middle + 1e-3 * (high - low) {
                -1.0
            } else {
                1.0
            };
        let mut cuts = self.cut_at(&spans, normal, level);
        if cuts.is_empty() && slice.point.is_none() {
            // The middle lies between the parts of the body; take that of the nearest cell.
            let centres = spans
                .iter()
                .map(|(_, [low, high])| 0.499 * low + 0.501 * high);
            let nearest = centres.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()));
            cuts = self.cut_at(&spans, normal, nearest.unwrap_or(middle));
        }
        if cuts.is_empty() {
            return Err(PlotError::EmptySlice {
                point: slice.point.unwrap_or(self.units.centre),
                normal: slice.normal,
            });
        }
        Ok(cuts)
    }

    /// `spans` has the least and the greatest height of the nodes of each cell.
    fn cut_at(&self, spans: &[(usize, [f64; 2])], normal: Vector, level: f64) -> Vec<Cut> {
        let layout = self.layout();
        // A curved cell may bulge beyond its nodes.
        let is_near = |(_, [low, high]): &&(usize, [f64; 2])| {
            (level - 0.5 * (low + high)).abs() <= 0.75 * (high - low)
        };
        let size = |position| norm(Bounds::of(self.nodes(position)).sides()) / 3_f64.sqrt();
        let near: Vec<_> = spans
            .iter()
            .filter(is_near)
            .map(|&(p, _)| (p, size(p)))
            .collect();
        // All cells are subdivided alike, so that their cuts meet.
        let parts = match layout.blocks.iter().all(|block| block.affine) {
            true => 1,
            false => {
                let largest = near
                    .iter()
                    .fold(0.0, |largest: f64, cell| largest.max(cell.1));
                let affordable = (2e6 / near.len() as f64).cbrt().min(16.0);
                (largest * self.pixels / 24.0)
                    .ceil()
                    .min(affordable)
                    .max(1.0) as usize
            }
        };
        let subdivide = |block: &Block| {
            let tetrahedra = Tetrahedra::new(block.cell_type.shape(), parts);
            (
                block.cell_type.basis().tabulate(&tetrahedra.points, 0),
                tetrahedra,
            )
        };
        let blocks: Vec<_> = layout.blocks.iter().map(subdivide).collect();
        let cut = |(position, size)| {
            let block = layout.block_of(position);
            let heights: Vec<_> = self
                .nodes(position)
                .map(|x| dot(x, normal) - level)
                .collect();
            let triangles = march(&blocks[block].1, &blocks[block].0, &heights);
            (!triangles.is_empty()).then(|| Cut {
                position,
                size,
                degree: self.degree(block),
                triangles,
            })
        };
        near.into_iter().filter_map(cut).collect()
    }
}

/// The triangles on which the height is zero, given the heights of a cell's nodes.
fn march(tetrahedra: &Tetrahedra, map: &Table, nodes: &[f64]) -> Vec<[Corner; 3]> {
    let height = |point| {
        map.row(point, 0)
            .iter()
            .zip(nodes)
            .map(|(w, h)| w * h)
            .sum::<f64>()
    };
    let heights: Vec<_> = (0..map.point_count()).map(height).collect();
    let zero = |a: usize, b: usize| {
        let t = heights[a] / (heights[a] - heights[b]);
        let xi = between(tetrahedra.points[a], tetrahedra.points[b], t);
        (xi, tetrahedra.facets[a] & tetrahedra.facets[b])
    };
    let mut triangles = Vec::new();
    for mut corners in tetrahedra.corners.iter().copied() {
        let below = corners.iter().filter(|&&k| heights[k] < 0.0).count();
        if below == 0 || below == 4 {
            continue;
        }
        corners.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        let [a, b, c, d] = corners;
        match below {
            1 => triangles.push([zero(a, b), zero(a, c), zero(a, d)]),
            3 => triangles.push([zero(a, d), zero(b, d), zero(c, d)]),
            _ => triangles.extend([
                [zero(a, c), zero(a, d), zero(b, d)],
                [zero(a, c), zero(b, d), zero(b, c)],
            ]),
        }
    }
    triangles
}
