//! Regular subdivisions of reference cells.

use fe_core::reference::CellShape;

use crate::vector::Vector;

/// A point, a segment, a triangle or a square with each side cut into equal parts.
pub struct Lattice {
    pub points: Vec<Vector>,
    pub triangles: Vec<[u32; 3]>,
    /// The points from each corner to the next. A segment has one side.
    pub sides: Vec<Vec<u32>>,
}

impl Lattice {
    pub fn new(corners: usize, parts: usize) -> Self {
        let n = if corners == 1 { 0 } else { parts };
        let rows = if corners > 2 { n } else { 0 };
        let last = |row: usize| if corners == 3 { n - row } else { n };
        let (mut points, mut starts) = (Vec::new(), Vec::new());
        for j in 0..=rows {
            starts.push(points.len());
            points.extend((0..=last(j)).map(|i| [i, j, 0].map(|k| k as f64 / parts as f64)));
        }
        let at = |i: usize, j: usize| (starts[j] + i) as u32;
        let mut triangles = Vec::new();
        for j in 0..rows {
            for i in 0..last(j) {
                triangles.push([at(i, j), at(i + 1, j), at(i, j + 1)]);
                if i < last(j + 1) {
                    triangles.push([at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]);
                }
            }
        }
        let side = |point: &dyn Fn(usize) -> u32| (0..=n).map(point).collect();
        let mut sides = vec![side(&|k| at(k, 0))];
        if corners > 2 {
            sides.push(side(&|k| at(last(k), k)));
            if corners == 4 {
                sides.push(side(&|k| at(n - k, n)));
            }
            sides.push(side(&|k| at(0, n - k)));
        }
        Self {
            points,
            triangles,
            sides,
        }
    }
}

/// A solid reference cell cut into tetrahedra.
pub struct Tetrahedra {
    pub points: Vec<Vector>,
    /// For each point, a bit for each facet of the cell on which it lies.
    pub facets: Vec<u8>,
    pub corners: Vec<[usize; 4]>,
}

impl Tetrahedra {
    pub fn new(shape: CellShape, parts: usize) -> Self {
        #[rustfmt::skip]
        let coarse: &[[u8; 4]] = match shape {
            CellShape::Hexahedron => &[
                [0, 1, 2, 6], [0, 3, 2, 6], [0, 3, 7, 6], [0, 4, 7, 6], [0, 4, 5, 6], [0, 1, 5, 6],
            ],
            CellShape::Prism => &[[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]],
            CellShape::Pyramid => &[[0, 1, 2, 4], [0, 3, 2, 4]],
            _ => &[[0, 1, 2, 3]],
        };
        let mut all = Self {
            points: Vec::new(),
            facets: Vec::new(),
            corners: Vec::new(),
        };
        for vertices in coarse {
            all.subdivide(shape, vertices, parts);
        }
        all
    }

    /// Freudenthal's subdivision: the tetrahedron is n ≥ a ≥ b ≥ c ≥ 0, and each small one is a
    /// walk of a step along each axis.
    fn subdivide(&mut self, shape: CellShape, vertices: &[u8; 4], n: usize) {
        const WALKS: [[usize; 3]; 6] = [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ];
        let first = self.points.len();
        let index = |[a, b, c]: [usize; 3]| {
            let is_inside = n >= a && a >= b && b >= c;
            is_inside.then(|| first + a * (a + 1) * (a + 2) / 6 + b * (b + 1) / 2 + c)
        };
        let nodes =
            (0..=n).flat_map(|a| (0..=a).flat_map(move |b| (0..=b).map(move |c| [a, b, c])));
        for node @ [a, b, c] in nodes {
            let weights = [n - a, a - b, b - c, c];
            let xi = [1, 2, 3].map(|k| weights[k] as f64 / n as f64);
            let origin = shape.vertices()[usize::from(vertices[0])];
            let along = |k: usize, axis: usize| {
                shape.vertices()[usize::from(vertices[k + 1])][axis] - origin[axis]
            };
            let coordinate =
                |axis| origin[axis] + (0..3).map(|k| xi[k] * along(k, axis)).sum::<f64>();
            self.points.push([0, 1, 2].map(coordinate));
            let lies_on =
                |facet: &[u8]| (0..4).all(|k| weights[k] == 0 || facet.contains(&vertices[k]));
            let bits = shape.facets().iter().enumerate();
            self.facets.push(
                bits.map(|(bit, facet)| u8::from(lies_on(facet)) << bit)
                    .sum(),
            );
            for walk in WALKS {
                let mut at = node;
                let steps = walk.map(|axis| {
                    at[axis] += 1;
                    index(at)
                });
                if let (Some(p), [Some(q), Some(r), Some(s)]) = (index(node), steps) {
                    self.corners.push([p, q, r, s]);
                }
            }
        }
    }
}
