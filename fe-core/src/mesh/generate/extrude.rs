//! Sweeping a mesh along a new axis.

use std::{collections::BTreeMap, ops::Range};

use super::{
    check_increasing,
    degree::{complete_type, geometry_degree, with_degree},
    refuse, subdivide,
};
use crate::mesh::{
    CellList, Group, Mesh, MeshData, MeshError,
    data::{Source, check_size},
    geometry::{Jacobian, Vec3, combine, max_norm, sub},
};
use crate::reference::{CellShape, CellType};

/// The layers and the cells that [`Mesh::extrude`] makes.
///
/// ```
/// use fe_core::{mesh::{Extrusion, Mesh}, reference::CellType};
///
/// let disk = Mesh::disk([0.0, 0.0], 1.0, 2, CellType::Triangle6)?;
/// let pipe = disk.extrude(&Extrusion::uniform(5.0, 10).simplices().ends("inlet", "outlet"))?;
/// assert_eq!(pipe.facets("inlet")?.len(), disk.cell_count());
/// # Ok::<(), fe_core::mesh::MeshError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Extrusion {
    levels: Vec<f64>,
    /// The number of layers between two levels.
    layers: usize,
    simplices: bool,
    ends: Option<[String; 2]>,
}

impl Extrusion {
    /// Equal layers from 0 to `height`.
    pub fn uniform(height: f64, layers: usize) -> Self {
        Self {
            layers,
            ..Self::through(&[0.0, height])
        }
    }

    /// One layer between each two of these increasing coordinates.
    pub fn through(levels: &[f64]) -> Self {
        Self {
            levels: levels.to_vec(),
            layers: 1,
            simplices: false,
            ends: None,
        }
    }

    /// Makes triangles from segments and tetrahedra from triangles.
    #[must_use]
    pub fn simplices(self) -> Self {
        Self {
            simplices: true,
            ..self
        }
    }

    /// Names the groups of facets at the first and at the last level.
    #[must_use]
    pub fn ends(self, first: &str, last: &str) -> Self {
        Self {
            ends: Some([first.to_owned(), last.to_owned()]),
            ..self
        }
    }
}

impl Mesh<1> {
    /// Sweeps the segments along y into quadrilaterals or triangles of the same degree.
    ///
    /// Each group keeps its name and number and gains a dimension. The ends are the facet groups
    /// `bottom` and `top`, unless the extrusion names them.
    pub fn extrude(&self, extrusion: &Extrusion) -> Result<Mesh<2>, MeshError> {
        Mesh::from_source(extrude(self, extrusion, ["bottom", "top"])?)
    }
}

impl Mesh<2> {
    /// Sweeps the mesh along z: triangles into prisms or tetrahedra, quadrilaterals into hexahedra,
    /// and a curve into a surface, all of the same degree and with all their inner nodes.
    ///
    /// Each group keeps its name and number and gains a dimension, but a group with mid-side nodes
    /// becomes that of all the nodes above them. The ends are the facet groups `base` and `lid`,
    /// unless the extrusion names them.
    pub fn extrude(&self, extrusion: &Extrusion) -> Result<Mesh<3>, MeshError> {
        Mesh::from_source(extrude(self, extrusion, ["base", "lid"])?)
    }
}

/// What one layer makes of an element.
struct Pattern {
    cell_type: CellType,
    /// For each node of each piece: the element's local node below it, and its step in the layer.
    nodes: Vec<(usize, usize)>,
}

impl Pattern {
    /// `order` lists the local vertices by increasing node. Cutting along it makes neighbours
    /// agree on the diagonal of the face between them.
    fn new(
        base: CellType,
        degree: usize,
        simplices: bool,
        order: &[usize],
    ) -> Result<Self, MeshError> {
        use CellShape::*;
        let shape = match (base.shape(), simplices) {
            (Vertex, _) => Segment,
            (Segment, false) => Quadrilateral,
            (Segment, true) => Triangle,
            (Triangle, false) => Prism,
            (Triangle, true) => Tetrahedron,
            (_, false) => Hexahedron,
            (_, true) => return refuse("quadrilaterals do not extrude to tetrahedra; start from triangles, or leave out `simplices()`".to_owned()),
        };
        let Some(cell_type) = complete_type(shape, degree) else {
            return refuse("there are no cubic prisms; extrude with `simplices()`, or call `with_degree(2)` first".to_owned());
        };
        let axis = base.shape().dim();
        let corner = |vertex: usize, level: f64| {
            let mut xi = base.nodes()[vertex];
            xi[axis] = level;
            xi
        };
        let staircase = |step: usize| {
            let lower = order[..=step].iter().map(|&v| corner(v, 0.0));
            let mut piece: Vec<Vec3> = lower
                .chain(order[step..].iter().map(|&v| corner(v, 1.0)))
                .collect();
            if Jacobian::at_centroid(cell_type.linear(), &piece).det() < 0.0 {
                piece.swap(0, 1);
            }
            piece
        };
        let pieces = match simplices {
            true => (0..order.len()).map(staircase).collect(),
            false => vec![shape.vertices().to_vec()],
        };
        let weights = cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
        let mut nodes = Vec::new();
        for piece in pieces {
            for node in 0..cell_type.node_count() {
                let mut xi = combine(weights.row(node, 0), &piece);
                let step = (std::mem::take(&mut xi[axis]) * degree as f64).round() as usize;
                let below = base
                    .nodes()
                    .iter()
                    .position(|&at| max_norm(sub(at, xi)) < 1e-9);
                nodes.push((
                    below.expect("a complete element has every lattice point"),
                    step,
                ));
            }
        }
        Ok(Self { cell_type, nodes })
    }
}

/// The node at step `s` above node `n` of the base is `s * stride + n`.
struct Sweep {
    degree: usize,
    layers: usize,
    stride: usize,
    simplices: bool,
}

impl Sweep {
    /// The swept elements, and the range of those that each element of `list` gave.
    fn elements(&self, list: &CellList) -> Result<(CellList, Vec<Range<u32>>), MeshError> {
        let (mut swept, mut ranges) = (CellList::default(), Vec::new());
        let (mut patterns, mut nodes) = (BTreeMap::new(), Vec::new());
        for element in 0..list.len() {
            let (base, below) = (list.cell_type(element), list.nodes(element));
            let mut order = Vec::from_iter(0..base.shape().vertices().len());
            order.sort_by_key(|&vertex| below[vertex]);
            let key = (base, order);
            if !patterns.contains_key(&key) {
                patterns.insert(
                    key.clone(),
                    Pattern::new(base, self.degree, self.simplices, &key.1)?,
                );
            }
            let (pattern, first) = (&patterns[&key], swept.len() as u32);
            for layer in 0..self.layers {
                for piece in pattern.nodes.chunks(pattern.cell_type.node_count()) {
                    let node = |&(local, step): &(usize, usize)| {
                        self.above(below[local], layer * self.degree + step)
                    };
                    nodes.clear();
                    nodes.extend(piece.iter().map(node));
                    swept.push(swept.len() as u64, pattern.cell_type, &nodes);
                }
            }
            ranges.push(first..swept.len() as u32);
        }
        Ok((swept, ranges))
    }

    fn above(&self, node: u32, step: usize) -> u32 {
        (step * self.stride) as u32 + node
    }
}

fn extrude(mesh: &MeshData, extrusion: &Extrusion, ends: [&str; 2]) -> Result<Source, MeshError> {
    check_increasing("the levels of the extrusion", &extrusion.levels)?;
    if extrusion.layers == 0 {
        return refuse("the extrusion has 0 layers; it needs at least 1".to_owned());
    }
    let (dim, degree) = (mesh.cell_dim(), geometry_degree(mesh));
    let base = with_degree(mesh, degree)?;
    let layers = extrusion.layers.saturating_mul(extrusion.levels.len() - 1);
    let (stride, simplices) = (base.points.len(), extrusion.simplices);
    let pieces = base.cells.len() * if simplices { dim + 1 } else { 1 };
    let steps = layers.saturating_mul(degree);
    check_size(
        steps.saturating_add(1).saturating_mul(stride),
        layers.saturating_mul(pieces),
    )?;
    let sweep = Sweep {
        degree,
        layers,
        stride,
        simplices,
    };

    let mut source = Source::default();
    for level in subdivide(&extrusion.levels, extrusion.layers * degree) {
        source
            .points
            .extend(base.points.iter().copied().map(|mut x| {
                x[mesh.space_dim()] = level;
                x
            }));
    }
    let mut ranges = vec![Vec::new(); dim + 1];
    (source.cells, ranges[dim]) = sweep.elements(&base.cells)?;
    for below in 0..dim {
        (source.tagged[below + 1], ranges[below]) = sweep.elements(&base.tagged[below])?;
    }
    for (&facet, &cell) in &base.seen_from {
        let (facets, cells) = (
            &ranges[dim - 1][facet as usize],
            &ranges[dim][cell as usize],
        );
        for facet in facets.clone() {
            let layer = (facet - facets.start) as usize / (facets.len() / layers);
            let vertices = source.tagged[dim].vertices(facet as usize);
            let has = |&cell: &u32| {
                vertices
                    .iter()
                    .all(|v| source.cells.nodes(cell as usize).contains(v))
            };
            let cell = cells.clone().skip(layer * (cells.len() / layers)).find(has);
            source.seen_from.extend(cell.map(|cell| (facet, cell)));
        }
    }
    carry_groups(&base, &mut source, &sweep, &ranges);

    let ends = extrusion
        .ends
        .as_ref()
        .map_or(ends, |ends| [&*ends[0], &*ends[1]]);
    for (name, step) in ends.into_iter().zip([0, steps]) {
        if source
            .groups
            .iter()
            .any(|group| group.dim == dim && group.name == name)
        {
            return refuse(format!(
                "there is already a group of facets \"{name}\"; give the ends other names with `Extrusion::ends`"
            ));
        }
        let tag = |cell: usize| {
            let nodes = base
                .cells
                .nodes(cell)
                .iter()
                .map(|&node| sweep.above(node, step));
            source.tag(base.cells.cell_type(cell), &Vec::from_iter(nodes))
        };
        let members = (0..base.cells.len()).map(tag).collect();
        source.add_group(dim, name, members);
    }
    Ok(source)
}

fn carry_groups(base: &Source, source: &mut Source, sweep: &Sweep, ranges: &[Vec<Range<u32>>]) {
    let mut is_between = vec![false; base.points.len()];
    for cell in 0..base.cells.len() {
        for &node in &base.cells.nodes(cell)[base.cells.vertices(cell).len()..] {
            is_between[node as usize] = true;
        }
    }
    for group in base.groups.iter().filter(|group| group.dim < ranges.len()) {
        let nodes = || {
            group
                .members
                .iter()
                .map(|&element| base.tagged[0].nodes(element as usize)[0])
        };
        let (dim, members) = if group.dim == 0 && nodes().any(|node| is_between[node as usize]) {
            let steps = 0..=sweep.layers * sweep.degree;
            let above = steps.flat_map(|step| nodes().map(move |node| sweep.above(node, step)));
            (
                0,
                above
                    .map(|node| source.tag(CellType::Vertex, &[node]))
                    .collect(),
            )
        } else {
            let swept = group
                .members
                .iter()
                .flat_map(|&element| ranges[group.dim][element as usize].clone());
            (group.dim + 1, swept.collect())
        };
        source.groups.push(Group {
            dim,
            members,
            ..group.clone()
        });
    }
    source.groups.sort_by_key(|group| (group.dim, group.number));
}
