//! Triangles in an outline with holes.

mod curve;
mod domain;
mod error;
mod outline;
mod refine;

pub use error::OutlineError;
pub use outline::Outline;

use super::{degree::SharedNodes, refuse};
use crate::mesh::{
    CellList, Mesh, MeshError,
    data::Source,
    geometry::{Vec3, add_scaled, combine, pad},
    groups::facet_element,
};
use crate::reference::{CellShape, CellType};
use curve::{Vec2, add, cross, distance, sub};
use domain::Domain;
use refine::Triangles;

/// Fills an [`Outline`] with well-shaped triangles, leaving out holes.
///
/// Edges are about as long as the size, and shorter where a short side, a tight arc or a narrow
/// gap needs it. Angles are at least 28°, except in a corner sharper than 60°.
///
/// ```
/// use fe_core::{mesh::{Mesher, Outline}, reference::CellType};
///
/// let mesh = Mesher::new(Outline::rectangle([0.0, 0.0], [2.2, 0.41]), 0.05)
///     .hole(Outline::circle([0.2, 0.2], 0.05).named("cylinder").size(0.01))
///     .cell_type(CellType::Triangle6)
///     .build()?;
/// assert_eq!(mesh.facets("cylinder")?.len(), 32);
/// # Ok::<(), fe_core::mesh::MeshError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesher {
    outlines: Vec<Outline>,
    size: f64,
    cell_type: CellType,
}

impl Mesher {
    /// A mesher for the inside of an outline, with a target length of edges.
    pub fn new(outline: Outline, size: f64) -> Self {
        Self {
            outlines: vec![outline],
            size,
            cell_type: CellType::Triangle3,
        }
    }

    /// Leaves out the inside of another outline, which must touch no other.
    #[must_use]
    pub fn hole(mut self, outline: Outline) -> Self {
        self.outlines.push(outline);
        self
    }

    /// The type of triangle: `Triangle3` unless given. Those of higher degree follow the arcs.
    #[must_use]
    pub fn cell_type(self, cell_type: CellType) -> Self {
        Self { cell_type, ..self }
    }

    /// The mesh, with a group of facets for each name, numbered from 1 in order of first use.
    pub fn build(&self) -> Result<Mesh<2>, MeshError> {
        if self.cell_type.shape() != CellShape::Triangle {
            return refuse(format!(
                "the mesher makes triangles, not {:?} cells",
                self.cell_type
            ));
        }
        let domain = Domain::new(&self.outlines, self.size)?;
        let mut triangles = refine::triangulate(&domain)?;
        smooth(&mut triangles, domain.size);
        Mesh::from_source(self.source(&domain, &triangles))
    }

    fn source(&self, domain: &Domain, triangles: &Triangles) -> Source {
        let Triangles { cells, spans, .. } = triangles;
        let (mut points, mut nodes) = (Vec::<Vec3>::new(), Vec::new());
        let mut numbers = vec![None; triangles.points.len()];
        for &vertex in cells.as_flattened() {
            numbers[vertex].get_or_insert_with(|| {
                points.push(pad(match spans.get(&vertex) {
                    Some(span) => domain.pieces[span.piece].given.at(span.range[0]),
                    None => domain.to_given(triangles.points[vertex]),
                }));
                points.len() as u32 - 1
            });
        }
        let (mut shared, mut named) = (SharedNodes::default(), Vec::new());
        let elements = [0, 1, 2].map(|facet| facet_element(self.cell_type, facet));
        for (index, cell) in cells.iter().enumerate() {
            let vertices = cell.map(|vertex| numbers[vertex].expect("each vertex has a number"));
            let corners = vertices.map(|vertex| points[vertex as usize]);
            let own = shared.nodes(self.cell_type, &vertices, |_, weights| {
                points.push(combine(weights, &corners));
                points.len() as u32 - 1
            });
            for (facet, (_, local)) in elements.iter().enumerate() {
                let Some(span) = spans
                    .get(&cell[facet])
                    .filter(|span| span.end == cell[(facet + 1) % 3])
                else {
                    continue;
                };
                let (piece, [from, to]) = (&domain.pieces[span.piece], span.range);
                for (step, &node) in (1..).zip(&local[2..]) {
                    let x = pad(piece
                        .given
                        .at(from + (to - from) * f64::from(step) / self.cell_type.degree() as f64));
                    let shift = add_scaled(
                        x,
                        -1.0,
                        std::mem::replace(&mut points[own[node] as usize], x),
                    );
                    // A centre that follows by a quarter leaves a quadratic map quadratic.
                    if let Some(&centre) = own.get(9) {
                        points[centre as usize] = add_scaled(points[centre as usize], 0.25, shift);
                    }
                }
                let name = &self.outlines[piece.outline].sides[piece.side].1;
                named.extend(
                    name.as_ref()
                        .map(|name| ((piece.outline, piece.side), name, index, facet)),
                );
            }
            nodes.extend(own);
        }
        let mut source = Source {
            points,
            cells: CellList::uniform(self.cell_type, nodes),
            ..Source::default()
        };
        named.sort_unstable();
        let mut groups: Vec<(&String, Vec<u32>)> = Vec::new();
        for (_, name, cell, facet) in named {
            let element = source.tag_facet(cell, &elements[facet]);
            match groups.iter_mut().rfind(|group| group.0 == name) {
                Some(group) => group.1.push(element),
                None => groups.push((name, vec![element])),
            }
        }
        for (name, members) in groups {
            source.add_group(1, name, members);
        }
        source
    }
}

/// The sine of the least angle of a triangle; negative if it is clockwise.
fn least_sine([a, b, c]: [Vec2; 3]) -> f64 {
    let [p, q, r] = [distance(a, b), distance(b, c), distance(c, a)];
    cross(sub(b, a), sub(c, a)) / (p * q).max(q * r).max(r * p)
}

/// Moves each inner vertex to the mean of its neighbours, where that widens the least angle round it.
fn smooth(triangles: &mut Triangles, size: f64) {
    let Triangles {
        points,
        cells,
        spans,
    } = triangles;
    let corners = |&[a, b, c]: &[usize; 3]| [[a, b, c], [b, c, a], [c, a, b]];
    let mut fans: Vec<_> = cells
        .iter()
        .flat_map(corners)
        .filter(|corner| !spans.contains_key(&corner[0]))
        .collect();
    fans.sort_unstable();
    for _ in 0..6 {
        for fan in fans.chunk_by(|a, b| a[0] == b[0]) {
            let (old, share) = (points[fan[0][0]], 1.0 / fan.len() as f64);
            let mean = fan.iter().fold(old, |sum, corner| {
                add(sum, share, sub(points[corner[1]], old))
            });
            let quality = |x: Vec2| {
                let sines = fan
                    .iter()
                    .map(|&[_, b, c]| least_sine([x, points[b], points[c]]));
                sines.fold(1.0, f64::min)
            };
            if distance(mean, old) > 1e-6 * size && quality(mean) > quality(old) {
                points[fan[0][0]] = mean;
            }
        }
    }
}
