//! The cells of a curve or a surface, or the outer faces of a solid.

use fe_core::internal::*;
use rustc_hash::FxHashMap;

use super::lattice::Lattice;
use super::{Content, Scene, Stencil, affordable_step, divisions, pieces};
use crate::error::Result;
use crate::vector::{Vector, cross, dot, norm, sub, unit};

/// Faces meet in a crease if the cosine of their angle is less: about 37°.
const CREASE: f64 = 0.8;

/// A cell, or a face of one.
struct Patch {
    position: u32,
    facet: Option<u8>,
    /// Local vertices of the cell.
    corners: &'static [u8],
    /// The shortest and the longest side.
    sides: [f64; 2],
    degree: usize,
}

/// An edge, or an end of a rod, as the first patch that has it draws it.
struct Seam {
    /// The patch's first point, its lattice, and the side or end.
    place: [u32; 3],
    normal: [f32; 3],
    class: u32,
    patches: u8,
    is_sharp: bool,
}

impl Content<'_> {
    pub fn surface(&self) -> Result<Scene> {
        let (layout, patches) = (self.layout(), self.patches());
        // Curved neighbours in space leave no crack only if they are cut alike.
        let is_bent = self.warp.is_some() || layout.blocks.iter().any(|block| !block.affine);
        let shared =
            (is_bent && self.mesh().space_dim() == 3 && self.mesh().cell_dim() > 1).then(|| {
                patches
                    .iter()
                    .fold((0, 0.0), |(d, l), p| (p.degree.max(d), p.sides[1].max(l)))
            });
        let parts = |patch: &Patch, step| {
            let (degree, length) = shared.unwrap_or((patch.degree, patch.sides[1]));
            divisions(degree, length * self.pixels, step)
        };
        let triangles = |patch: &Patch, step| match patch.corners.len() {
            ..=2 => parts(patch, step),
            corners => (corners - 2) * parts(patch, step).pow(2),
        };
        let step = affordable_step(|step| patches.iter().map(|p| triangles(p, step)).sum());

        let mut scene = Scene::default();
        let mut kinds: Vec<(Lattice, Stencil)> = Vec::new();
        let mut kind_of = FxHashMap::default();
        let mut seams = Seams::default();
        for patch in &patches {
            let position = patch.position as usize;
            let (block, parts) = (layout.block_of(position), parts(patch, step));
            let kind = *kind_of
                .entry((block, patch.facet, parts))
                .or_insert_with(|| {
                    let shape = layout.blocks[block].cell_type.shape();
                    let lattice = Lattice::new(patch.corners.len(), parts);
                    let xi: Vec<_> = lattice
                        .points
                        .iter()
                        .map(|&xi| shape.embed(patch.corners, xi))
                        .collect();
                    kinds.push((lattice, self.stencil(block, &xi)));
                    kinds.len() - 1
                });
            let (lattice, stencil) = &kinds[kind];
            let class = self.groups.of_patch(patch.position, patch.facet);
            let first = self.sample(stencil, position, class, &mut scene)?;
            let triangles = lattice.triangles.iter();
            scene
                .triangles
                .extend(triangles.map(|corners| corners.map(|k| first + k)));
            scene.count_cell(patch.sides[0], patch.sides[1]);
            match patch.corners.len() {
                1 => scene.rods.push([first; 2]),
                2 => scene.rods.extend(pieces(first, &lattice.sides[0])),
                _ => {}
            }
            self.add_seams(patch, [first, kind as u32], lattice, &mut seams, &mut scene);
        }
        for seam in seams.all {
            let [first, kind, side] = seam.place;
            let lattice = &kinds[kind as usize].0;
            let is_outline = (seam.is_sharp || seam.patches != 2) && !lattice.triangles.is_empty();
            let lines = if is_outline {
                &mut scene.outline
            } else {
                &mut scene.edges
            };
            lines.extend(pieces(first, &border(lattice, side as usize)));
        }
        Ok(scene)
    }

    fn patches(&self) -> Vec<Patch> {
        let (layout, dim) = (self.layout(), self.mesh().cell_dim());
        let degrees: Vec<_> = (0..layout.blocks.len())
            .map(|block| self.degree(block))
            .collect();
        let patch = |position: u32, facet: Option<u8>| {
            let at = position as usize;
            let (shape, nodes) = (layout.cell_type(at).shape(), layout.nodes(at));
            let corners = facet.map_or(shape.entities(dim)[0], |k| shape.facets()[usize::from(k)]);
            let x =
                |k: usize| layout.points[nodes[usize::from(corners[k % corners.len()])] as usize];
            let lengths = (0..corners.len()).map(|k| norm(sub(x(k), x(k + 1))) / self.units.size);
            Patch {
                position,
                facet,
                corners,
                sides: lengths.fold([f64::MAX, 0.0], |[a, b], l| [l.min(a), l.max(b)]),
                degree: degrees[layout.block_of(at)],
            }
        };
        match dim {
            3 => self
                .cells
                .boundary()
                .sides()
                .iter()
                .map(|s| patch(s.position, Some(s.facet)))
                .collect(),
            _ => self
                .cells
                .positions()
                .iter()
                .map(|&position| patch(position, None))
                .collect(),
        }
    }

    /// Records the borders of a patch whose points begin at `first`.
    fn add_seams(
        &self,
        patch: &Patch,
        [first, kind]: [u32; 2],
        lattice: &Lattice,
        seams: &mut Seams,
        scene: &mut Scene,
    ) {
        let (nodes, count) = (
            self.layout().nodes(patch.position as usize),
            patch.corners.len(),
        );
        let vertex = |k: usize| nodes[usize::from(patch.corners[k % count])];
        for side in 0..count {
            let ends = [
                vertex(side),
                vertex(if count > 2 { side + 1 } else { side }),
            ];
            let normal = match count {
                ..=2 => [0.0; 3],
                _ => normal_at_side(lattice, side, &scene.points[first as usize..]),
            };
            seams.add(
                ends,
                Seam {
                    place: [first, kind, side as u32],
                    normal: normal.map(|x| x as f32),
                    class: self.groups.of_patch(patch.position, patch.facet),
                    patches: 1,
                    is_sharp: false,
                },
            );
            let facet = Side {
                position: patch.position,
                facet: side as u8,
            };
            if let (None, Some(class)) = (patch.facet, self.groups.of_side(facet)) {
                scene
                    .marked
                    .extend(pieces(first, &border(lattice, side)).map(|ends| (ends, class)));
            }
        }
    }
}

#[derive(Default)]
struct Seams {
    all: Vec<Seam>,
    /// By the vertices at the ends.
    index: FxHashMap<[u32; 2], u32>,
}

impl Seams {
    fn add(&mut self, [a, b]: [u32; 2], seam: Seam) {
        let index = *self
            .index
            .entry([a.min(b), a.max(b)])
            .or_insert(self.all.len() as u32);
        let Some(known) = self.all.get_mut(index as usize) else {
            return self.all.push(seam);
        };
        // The cells of a surface need not be oriented alike.
        let cosine = dot(known.normal.map(f64::from), seam.normal.map(f64::from)).abs();
        known.is_sharp |= cosine < CREASE || known.class != seam.class;
        known.patches = known.patches.saturating_add(1);
    }
}

/// The points of a side, or twice the point at an end of a segment.
fn border(lattice: &Lattice, side: usize) -> Vec<u32> {
    match &lattice.sides[..] {
        [line] => vec![line[side * (line.len() - 1)]; 2],
        sides => sides[side].clone(),
    }
}

/// The normal of a patch in the middle of a side.
fn normal_at_side(lattice: &Lattice, side: usize, points: &[Vector]) -> Vector {
    let line = &lattice.sides[side];
    let [a, b] = [0, 1].map(|k| line[(line.len() - 2) / 2 + k]);
    let triangle = lattice
        .triangles
        .iter()
        .find(|t| t.contains(&a) && t.contains(&b));
    let [p, q, r] = triangle
        .expect("a piece of a side is in a triangle")
        .map(|k| points[k as usize]);
    unit(cross(sub(q, p), sub(r, p)))
}
