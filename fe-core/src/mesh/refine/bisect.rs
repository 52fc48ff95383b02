//! Conforming bisection of simplices.
//!
//! Triangles follow newest-vertex bisection. Tetrahedra follow Arnold, Mukherjee and Pouly,
//! "Locally adapted tetrahedral meshes using bisection", SIAM J. Sci. Comput. 22 (2000), which is
//! newest-vertex bisection on each face. Both end on any conforming mesh, and the descendants of a
//! cell fall into finitely many classes of similar shapes.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::{
    RefineError,
    pattern::{Cut, Pattern, midpoint},
    plan::Plan,
};
use crate::mesh::{
    MeshData,
    geometry::{Vec3, dot, sub},
};
use crate::reference::{CellShape, CellType};

const NONE: u32 = u32::MAX;

/// How a simplex and its descendants will be bisected, in terms of its local vertices.
#[derive(Clone, Copy, Debug)]
pub(in crate::mesh) struct Bisection {
    /// The edge to halve.
    edge: [u8; 2],
    /// On the face of a tetrahedron opposite each vertex, the vertex opposite the edge that will
    /// be halved first. Neighbours agree on it.
    peaks: [u8; 4],
    /// The paper's flag, which ends a run of tetrahedra whose marked edges lie in one plane.
    flagged: bool,
}

impl Bisection {
    /// As a checkpoint stores it: the edge, the peaks and the flag.
    pub fn to_bytes(self) -> [u8; 7] {
        let ([a, b], [p, q, r, s]) = (self.edge, self.peaks);
        [a, b, p, q, r, s, self.flagged.into()]
    }

    /// `None` unless the bytes describe a bisection of this shape.
    pub fn from_bytes(shape: CellShape, [a, b, p, q, r, s, flag]: [u8; 7]) -> Option<Self> {
        let (edge, peaks, count) = ([a, b], [p, q, r, s], shape.vertices().len() as u8);
        // A face that has the edge halves it first.
        let suits = |(opposite, &peak): (u8, &u8)| {
            peak < 4 && peak != opposite && (edge.contains(&opposite) || !edge.contains(&peak))
        };
        let has_peaks = shape != CellShape::Tetrahedron || (0..).zip(&peaks).all(suits);
        (shape.is_simplex() && a != b && a.max(b) < count && flag < 2 && has_peaks).then_some(
            Self {
                edge,
                peaks,
                flagged: flag == 1,
            },
        )
    }

    /// Longest edges first. Node indices break ties, so that all cells rank edges alike.
    fn initial(mesh: &MeshData, cell: usize) -> Self {
        let (shape, nodes) = (mesh.type_of(cell).shape(), mesh.nodes_of(cell));
        let mut ranks = [(0, [0; 2]); 6];
        for (rank, edge) in ranks.iter_mut().zip(shape.entities(1)) {
            let ends = edge_key(nodes, edge);
            let [a, b] = ends.map(|node| mesh.points()[node as usize]);
            // The bits of positive numbers are ordered as they are.
            *rank = (dot(sub(a, b), sub(a, b)).to_bits(), ends);
        }
        let longest_without = |vertex: u8| {
            let edges = shape.entities(1).iter().zip(&ranks);
            let edges = edges.filter(|(edge, _)| !edge.contains(&vertex));
            let (edge, _) = edges.max_by_key(|edge| edge.1).expect("a face has edges");
            [edge[0], edge[1]]
        };
        let peak = |opposite: u8| 6 - opposite - longest_without(opposite).iter().sum::<u8>();
        Self {
            edge: longest_without(u8::MAX),
            peaks: match shape {
                CellShape::Tetrahedron => [0, 1, 2, 3].map(peak),
                _ => [0; 4],
            },
            flagged: false,
        }
    }

    /// That of the child in which the midpoint takes the place of `new`, and `kept` stays.
    fn child(self, shape: CellShape, kept: u8, new: u8) -> Self {
        let edge_without = |excluded: [u8; 2]| {
            let mut rest = (0..4).filter(|v| !excluded.contains(v));
            from_fn(|_| rest.next().expect("two of four vertices are left"))
        };
        match shape {
            CellShape::Tetrahedron => {
                let inherited = self.peaks[usize::from(new)];
                let planar = inherited == self.peaks[usize::from(kept)];
                let mut peaks = [new; 4];
                peaks[usize::from(new)] = inherited;
                if planar && self.flagged {
                    peaks[usize::from(kept)] = inherited;
                }
                Self {
                    edge: edge_without([new, inherited]),
                    peaks,
                    flagged: planar && !self.flagged,
                }
            }
            CellShape::Triangle => Self {
                edge: edge_without([new, 3]),
                ..self
            },
            _ => self,
        }
    }
}

fn edge_key(vertices: &[u32], edge: &[u8]) -> [u32; 2] {
    let [a, b] = [edge[0], edge[1]].map(|v| vertices[usize::from(v)]);
    [a.min(b), a.max(b)]
}

#[derive(Clone, Copy)]
struct Simplex {
    vertices: [u32; 4],
    bisection: Bisection,
    /// The first of its two children, or `NONE`.
    children: u32,
}

enum Edge {
    /// With the last of its entries in [`Forest::links`].
    Whole(u32),
    /// With its midpoint.
    Halved(u32),
}

/// A binary tree for each cell. The roots come first, in the order of the cells.
struct Forest {
    shape: CellShape,
    simplices: Vec<Simplex>,
    edges: FxHashMap<[u32; 2], Edge>,
    /// A simplex on a whole edge, and the previous entry of that edge.
    links: Vec<(u32, u32)>,
    /// Simplices that are marked, or have a halved edge.
    pending: Vec<u32>,
    /// Midpoints are numbered after the mesh's nodes, only to tell edges apart.
    next_vertex: u32,
}

impl Forest {
    fn add(&mut self, vertices: [u32; 4], bisection: Bisection) {
        let index = self.simplices.len() as u32;
        self.simplices.push(Simplex {
            vertices,
            bisection,
            children: NONE,
        });
        for edge in self.shape.entities(1) {
            let entry = self.edges.entry(edge_key(&vertices, edge));
            match entry.or_insert(Edge::Whole(NONE)) {
                Edge::Halved(_) => self.pending.push(index),
                Edge::Whole(last) => {
                    self.links.push((index, *last));
                    *last = self.links.len() as u32 - 1;
                }
            }
        }
    }

    /// The midpoint of an edge. If it is new, every simplex on the edge becomes pending.
    fn halve(&mut self, key: [u32; 2]) -> u32 {
        let edge = self.edges.get_mut(&key).expect("`add` entered the edge");
        let mut link = match *edge {
            Edge::Halved(midpoint) => return midpoint,
            Edge::Whole(last) => last,
        };
        *edge = Edge::Halved(self.next_vertex);
        while link != NONE {
            let (simplex, previous) = self.links[link as usize];
            self.pending.push(simplex);
            link = previous;
        }
        self.next_vertex += 1;
        self.next_vertex - 1
    }

    /// Bisects until no leaf is pending. The result does not depend on the order.
    fn close(&mut self) {
        while let Some(index) = self.pending.pop() {
            let parent = self.simplices[index as usize];
            if parent.children != NONE {
                continue;
            }
            self.simplices[index as usize].children = self.simplices.len() as u32;
            let [a, b] = parent.bisection.edge;
            let midpoint = self.halve(edge_key(&parent.vertices, &[a, b]));
            for (kept, new) in [(a, b), (b, a)] {
                let mut vertices = parent.vertices;
                vertices[usize::from(new)] = midpoint;
                self.add(vertices, parent.bisection.child(self.shape, kept, new));
            }
        }
    }

    /// Lists a tree in preorder, each simplex as its halved edge, and collects its leaves.
    fn walk(&self, index: u32, tree: &mut Vec<Option<[u8; 2]>>, leaves: &mut Vec<Bisection>) {
        let simplex = &self.simplices[index as usize];
        if simplex.children == NONE {
            tree.push(None);
            leaves.push(simplex.bisection);
        } else {
            tree.push(Some(simplex.bisection.edge));
            self.walk(simplex.children, tree, leaves);
            self.walk(simplex.children + 1, tree, leaves);
        }
    }
}

/// Repeats on reference coordinates what [`Forest::walk`] listed.
fn replay(tree: &mut impl Iterator<Item = Option<[u8; 2]>>, vertices: Vec<Vec3>, cut: &mut Cut) {
    let Some([a, b]) = tree.next().flatten().map(|edge| edge.map(usize::from)) else {
        return cut.push(vertices);
    };
    for new in [b, a] {
        let mut child = vertices.clone();
        child[new] = midpoint(vertices[a], vertices[b]);
        replay(tree, child, cut);
    }
}

fn pattern(cell_type: CellType, tree: &[Option<[u8; 2]>]) -> Pattern {
    let (vertices, mut cut) = (cell_type.shape().vertices().to_vec(), Cut::new());
    replay(&mut tree.iter().copied(), vertices, &mut cut);
    let child_type = match cell_type {
        // The map of a half is a cubic that its edges do not determine.
        CellType::Triangle9 if cut.len() > 1 => CellType::Triangle10,
        _ => cell_type,
    };
    Pattern::new(cell_type, child_type, &cut)
}

/// Bisects the marked cells once, and any cell as often as conformity needs. Also returns how
/// each fine cell will be bisected in its turn.
pub(super) fn bisect(
    mesh: &MeshData,
    marked: &[usize],
) -> Result<(Plan, Vec<Bisection>), RefineError> {
    let mut forest = Forest {
        shape: mesh.type_of(0).shape(),
        simplices: Vec::new(),
        edges: FxHashMap::default(),
        links: Vec::new(),
        pending: marked.iter().map(|&cell| cell as u32).collect(),
        next_vertex: mesh.node_count() as u32,
    };
    for cell in 0..mesh.cell_count() {
        let shape = mesh.type_of(cell).shape();
        if !shape.is_simplex() {
            let cell = mesh.label_of(cell);
            return Err(match shape {
                CellShape::Pyramid => RefineError::Pyramid { cell },
                _ => RefineError::NotSimplex { cell, shape },
            });
        }
        let vertices = mesh.source.cells.vertices(cell);
        let inherited = mesh.source.bisections.get(cell).copied();
        forest.add(
            from_fn(|v| vertices.get(v).copied().unwrap_or(NONE)),
            inherited.unwrap_or_else(|| Bisection::initial(mesh, cell)),
        );
    }
    forest.close();

    let (mut plan, mut known, mut leaves) = (Plan::default(), FxHashMap::default(), Vec::new());
    let mut key = (CellType::Vertex, Vec::new());
    for cell in 0..mesh.cell_count() {
        key.0 = mesh.type_of(cell);
        key.1.clear();
        forest.walk(cell as u32, &mut key.1, &mut leaves);
        plan.push(&mut known, &key, || pattern(key.0, &key.1));
    }
    Ok((plan, leaves))
}
