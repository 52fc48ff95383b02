//! Delaunay refinement, after Ruppert (1995), on top of a lattice of equilateral triangles.
//!
//! The boundary is a chain of *spans*, each a part of a piece. A span is split, on its true curve,
//! until it is an edge of the triangulation with no vertex of the domain in the circle that has it
//! as diameter. A triangle that is too large or too sharp then gets a vertex at its circumcentre.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_6};

use spade::{
    DelaunayTriangulation, Point2, Triangulation,
    handles::{DirectedEdgeHandle, FixedVertexHandle},
};

use super::{
    OutlineError,
    curve::{Vec2, add, cross, distance, dot, sub},
    domain::Domain,
};

/// The sine of the least angle, 28°. Refinement ends in practice up to about 33°.
const LEAST_SINE: f64 = 0.4695;
/// The largest circumradius, in sizes. That of the lattice is 0.58.
const LARGEST_RADIUS: f64 = 0.75;

/// A part of a piece between two vertices, with the domain to its left.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub piece: usize,
    /// The fractions of the piece at its two ends.
    pub range: [f64; 2],
    pub end: usize,
}

/// Counterclockwise triangles, and the span that starts at each vertex of the boundary.
pub(super) struct Triangles {
    pub points: Vec<Vec2>,
    pub cells: Vec<[usize; 3]>,
    pub spans: BTreeMap<usize, Span>,
}

type Edge<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), (), ()>;

struct Refiner<'a> {
    domain: &'a Domain,
    delaunay: DelaunayTriangulation<Point2<f64>>,
    spans: BTreeMap<usize, Span>,
    /// The piece that ends at each corner.
    arriving: HashMap<usize, usize>,
}

pub(super) fn triangulate(domain: &Domain) -> Result<Triangles, OutlineError> {
    let mut refiner = Refiner::new(domain)?;
    refiner.conform()?;
    refiner.check_holes()?;
    refiner.load([refiner.points(), refiner.lattice()].concat())?;
    loop {
        refiner.conform()?;
        let cells = refiner.inside();
        if !refiner.improve(&cells)? {
            return Ok(Triangles {
                points: refiner.points(),
                cells,
                spans: refiner.spans,
            });
        }
    }
}

fn to_spade([x, y]: Vec2) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
}

fn encroaches(x: Vec2, [a, b]: [Vec2; 2]) -> bool {
    // The margin lets a right angle pass, whatever its rounding.
    dot(sub(a, x), sub(b, x)) < -1e-9 * distance(a, x) * distance(b, x)
}

fn circumcentre([a, b, c]: [Vec2; 3]) -> Vec2 {
    let (b, c) = (sub(b, a), sub(c, a));
    let way = [
        c[1] * dot(b, b) - b[1] * dot(c, c),
        b[0] * dot(c, c) - c[0] * dot(b, b),
    ];
    add(a, 0.5 / cross(b, c), way)
}

impl<'a> Refiner<'a> {
    fn new(domain: &'a Domain) -> Result<Self, OutlineError> {
        // Vertex `i` is the start of piece `i`.
        let mut points: Vec<_> = domain
            .pieces
            .iter()
            .map(|piece| piece.curve.start)
            .collect();
        let (mut spans, mut arriving) = (BTreeMap::new(), HashMap::new());
        for (index, piece) in domain.pieces.iter().enumerate() {
            let wanted =
                (piece.curve.length() / piece.size).max(piece.curve.turn.abs() / FRAC_PI_6);
            let count = (wanted - 1e-6).ceil().max(1.0);
            let mut start = index;
            for k in 1..=count as usize {
                let range = [(k - 1) as f64 / count, k as f64 / count];
                let mut end = piece.next;
                if range[1] < 1.0 {
                    end = points.len();
                    points.push(piece.curve.at(range[1]));
                }
                spans.insert(
                    start,
                    Span {
                        piece: index,
                        range,
                        end,
                    },
                );
                start = end;
            }
            arriving.insert(piece.next, index);
        }
        let mut refiner = Self {
            domain,
            delaunay: DelaunayTriangulation::new(),
            spans,
            arriving,
        };
        refiner.load(points)?;
        Ok(refiner)
    }

    fn too_narrow(&self, x: Vec2) -> OutlineError {
        OutlineError::TooNarrow {
            at: self.domain.to_given(x),
        }
    }

    fn load(&mut self, points: Vec<Vec2>) -> Result<(), OutlineError> {
        let loaded =
            DelaunayTriangulation::bulk_load_stable(points.iter().map(|&x| to_spade(x)).collect());
        self.delaunay = loaded
            .ok()
            .filter(|d| d.num_vertices() == points.len())
            .ok_or_else(|| self.too_narrow(points[0]))?;
        Ok(())
    }

    fn point(&self, vertex: usize) -> Vec2 {
        self.delaunay
            .vertex(FixedVertexHandle::from_index(vertex))
            .position()
            .into()
    }

    fn points(&self) -> Vec<Vec2> {
        self.delaunay
            .vertices()
            .map(|vertex| vertex.position().into())
            .collect()
    }

    fn edge(&self, from: usize, to: usize) -> Option<Edge<'_>> {
        let [from, to] = [from, to].map(FixedVertexHandle::from_index);
        self.delaunay.get_edge_from_neighbors(from, to)
    }

    fn is_span(&self, edge: Edge) -> bool {
        self.spans
            .get(&edge.from().index())
            .is_some_and(|span| span.end == edge.to().index())
    }

    fn insert(&mut self, x: Vec2, near: usize) -> Result<usize, OutlineError> {
        let count = self.delaunay.num_vertices();
        let within_budget = (count as f64)
            < 2.0 * self.domain.expected_cells + 50.0 * self.arriving.len() as f64 + 5e5;
        match self
            .delaunay
            .insert_with_hint(to_spade(x), FixedVertexHandle::from_index(near))
        {
            Ok(vertex) if within_budget && vertex.index() == count => Ok(count),
            _ => Err(self.too_narrow(x)),
        }
    }

    /// Splits a span. Next to an acute corner it does so at a power of two from the corner, so that
    /// the spans on both its sides come to have one length and stop splitting each other.
    fn split(&mut self, start: usize) -> Result<(), OutlineError> {
        let Span { piece, range, end } = self.spans[&start];
        let (curve, length) = (
            self.domain.pieces[piece].curve,
            distance(self.point(start), self.point(end)),
        );
        if length < self.domain.tolerance {
            return Err(self.too_narrow(self.point(start)));
        }
        let is_acute = |vertex| {
            self.arriving
                .get(&vertex)
                .is_some_and(|&p| self.domain.angle_after(p) < 0.99 * FRAC_PI_2)
        };
        let shell = curve.fraction((length / 2.0).log2().round().exp2());
        let t = match (is_acute(start), is_acute(end)) {
            (true, false) => shell,
            (false, true) => 1.0 - shell,
            _ => (range[0] + range[1]) / 2.0,
        };
        let middle = self.insert(curve.at(t), start)?;
        self.spans.insert(
            start,
            Span {
                piece,
                range: [range[0], t],
                end: middle,
            },
        );
        self.spans.insert(
            middle,
            Span {
                piece,
                range: [t, range[1]],
                end,
            },
        );
        Ok(())
    }

    fn needs_split(&self, start: usize) -> bool {
        let span = self.spans[&start];
        let Some(edge) = self.edge(start, span.end) else {
            return true;
        };
        let ends = [self.point(start), self.point(span.end)];
        let is_encroached = |edge: Edge| {
            edge.opposite_position()
                .is_some_and(|x| encroaches(x.into(), ends))
        };
        // A vertex outside matters only if it might lie between an arc and its chord.
        is_encroached(edge)
            || (self.domain.pieces[span.piece].curve.turn > 0.0 && is_encroached(edge.rev()))
    }

    fn conform(&mut self) -> Result<(), OutlineError> {
        loop {
            let count = self.spans.len();
            for start in Vec::from_iter(self.spans.keys().copied()) {
                if self.needs_split(start) {
                    self.split(start)?;
                }
            }
            if self.spans.len() == count {
                return Ok(());
            }
        }
    }

    /// Where the line at height `y` crosses a span, counting its lower end and not its upper one.
    fn crossing(&self, start: usize, end: usize, y: f64) -> Option<f64> {
        let (a, b) = (self.point(start), self.point(end));
        ((a[1] <= y) != (b[1] <= y)).then(|| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
    }

    fn check_holes(&self) -> Result<(), OutlineError> {
        let pieces = &self.domain.pieces;
        for first in (1..pieces.len()).filter(|&i| pieces[i].outline != pieces[i - 1].outline) {
            let (hole, [x, y]) = (pieces[first].outline, self.point(first));
            let mut within = vec![false; pieces[pieces.len() - 1].outline + 1];
            for (&start, span) in &self.spans {
                within[pieces[span.piece].outline] ^=
                    self.crossing(start, span.end, y).is_some_and(|at| at > x);
            }
            if !within[0] {
                return Err(OutlineError::HoleOutside { hole });
            }
            if let Some(other) = (1..within.len()).find(|&other| other != hole && within[other]) {
                return Err(OutlineError::HoleInHole { hole, other });
            }
        }
        Ok(())
    }

    /// The points of a triangular lattice that are in the domain and clear of its boundary.
    fn lattice(&self) -> Vec<Vec2> {
        let size = self.domain.size;
        let pitch = size * 0.75f64.sqrt();
        let shift = |row: i64| row.rem_euclid(2) as f64 / 2.0;
        let point =
            |row: i64, column: i64| [(column as f64 + shift(row)) * size, row as f64 * pitch];
        let (mut rows, mut crowded) = (BTreeMap::<i64, Vec<f64>>::new(), BTreeSet::new());
        for (&start, span) in &self.spans {
            let x = self.point(start);
            let (row, column) = ((x[1] / pitch).round() as i64, (x[0] / size).round() as i64);
            // No span is longer than the size.
            for row in row - 2..=row + 2 {
                rows.entry(row).or_default().extend(self.crossing(
                    start,
                    span.end,
                    row as f64 * pitch,
                ));
                let close =
                    (column - 2..=column + 2).filter(|&c| distance(point(row, c), x) < 0.72 * size);
                crowded.extend(close.map(|column| (row, column)));
            }
        }
        let mut points = Vec::new();
        for (row, mut crossings) in rows {
            crossings.sort_by(f64::total_cmp);
            for pair in crossings.chunks_exact(2) {
                let [first, last] =
                    [pair[0], pair[1]].map(|x| (x / size - shift(row)).ceil() as i64);
                let clear = (first..last).filter(|&column| !crowded.contains(&(row, column)));
                points.extend(clear.map(|column| point(row, column)));
            }
        }
        points
    }

    /// The triangles that can be reached from the left of the spans without crossing one.
    fn inside(&self) -> Vec<[usize; 3]> {
        let mut seen = vec![false; self.delaunay.num_all_faces()];
        let mut stack: Vec<_> = self
            .spans
            .iter()
            .filter_map(|(&start, span)| self.edge(start, span.end))
            .collect();
        while let Some(edge) = stack.pop() {
            if !edge.is_outer_edge() && !std::mem::replace(&mut seen[edge.face().index()], true) {
                let sides = [edge, edge.next(), edge.prev()].into_iter();
                stack.extend(
                    sides
                        .filter(|&side| !self.is_span(side))
                        .map(|side| side.rev()),
                );
            }
        }
        let faces = self
            .delaunay
            .inner_faces()
            .filter(|face| seen[face.index()]);
        faces
            .map(|face| face.vertices().map(|vertex| vertex.index()))
            .collect()
    }

    fn is_bad(&self, cell: [usize; 3]) -> bool {
        let x = cell.map(|vertex| self.point(vertex));
        let radius = distance(circumcentre(x), x[0]);
        let lengths = [0, 1, 2].map(|i| distance(x[i], x[(i + 1) % 3]));
        let shortest = (0..3).fold(
            0,
            |best, i| if lengths[i] < lengths[best] { i } else { best },
        );
        let pieces = |vertex: usize| {
            let leaving = self.spans.get(&vertex).map(|span| span.piece);
            leaving
                .into_iter()
                .chain(self.arriving.get(&vertex).copied())
        };
        let (from, to) = (cell[shortest], cell[(shortest + 1) % 3]);
        let follows = |a, b| self.spans.get(&a).is_some_and(|span| span.end == b);
        let crosses_wedge = || {
            let is_corner_cell =
                follows(to, cell[(shortest + 2) % 3]) && follows(cell[(shortest + 2) % 3], from);
            (is_corner_cell || !follows(from, to))
                && pieces(from).any(|a| pieces(to).any(|b| self.domain.is_wedge(a, b)))
        };
        radius > LARGEST_RADIUS * self.domain.size
            || (lengths[shortest] < 2.0 * LEAST_SINE * radius && !crosses_wedge())
    }

    /// The spans that a new vertex would crowd, among those round the triangles that it replaces.
    fn in_the_way(&self, first: Edge, x: Vec2) -> Vec<usize> {
        let (mut spans, mut seen) = (Vec::new(), vec![first.face().index()]);
        let mut stack = vec![first, first.next(), first.prev()];
        while let Some(edge) = stack.pop() {
            let [a, b]: [Vec2; 2] = edge.positions().map(Into::into);
            let beyond = edge.rev();
            if self.is_span(edge) {
                if encroaches(x, [a, b]) || cross(sub(b, a), sub(x, a)) <= 0.0 {
                    spans.push(edge.from().index());
                }
            } else if let Some(apex) = beyond.opposite_position() {
                let centre = circumcentre([b, a, apex.into()]);
                if distance(x, centre) < distance(a, centre)
                    && !seen.contains(&beyond.face().index())
                {
                    seen.push(beyond.face().index());
                    stack.extend([beyond.next(), beyond.prev()]);
                }
            }
        }
        spans
    }

    /// Treats each bad triangle that is still there in its turn. Returns whether there was one.
    fn improve(&mut self, cells: &[[usize; 3]]) -> Result<bool, OutlineError> {
        let bad: Vec<_> = cells
            .iter()
            .copied()
            .filter(|&cell| self.is_bad(cell))
            .collect();
        let mut crowded = BTreeSet::new();
        for &[a, b, c] in &bad {
            let is_intact =
                |edge: &Edge| edge.opposite_vertex().is_some_and(|apex| apex.index() == c);
            let Some(edge) = self.edge(a, b).filter(is_intact) else {
                continue;
            };
            let x = circumcentre([a, b, c].map(|vertex| self.point(vertex)));
            let spans = self.in_the_way(edge, x);
            if spans.is_empty() {
                self.insert(x, a)?;
            }
            crowded.extend(spans);
        }
        crowded
            .into_iter()
            .try_for_each(|start| self.split(start))?;
        Ok(!bad.is_empty())
    }
}
