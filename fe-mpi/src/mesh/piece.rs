//! Some cells of a mesh with their groups, as a message.

use fe_core::internal::*;
use rustc_hash::FxHashMap;
use weakform::mesh::{MeshBuilder, MeshData};
use weakform::reference::CellType;

use super::PRIVATE;

/// Words: whether it is a stand-in; the nodes; the elements of each dimension; the groups; and the
/// cells from which tagged facets are seen. Each list starts with its length.
pub(super) struct Piece(pub Vec<u64>);

/// What a rank gets of a mesh.
#[derive(Clone, Default)]
pub(super) struct Share {
    /// By dimension, cells or tagged elements in increasing order.
    pub elements: [Vec<u32>; 4],
    /// Tagged facets, each with the cell from which it is seen.
    pub sides: Vec<[u32; 2]>,
}

/// Cuts pieces from a mesh.
pub(super) struct Cutter<'a> {
    mesh: &'a MeshData,
    /// The elements below the dimension of the cells.
    pub tagged: [Vec<(u64, CellType, &'a [u32])>; 3],
}

impl<'a> Cutter<'a> {
    pub fn new(mesh: &'a MeshData) -> Self {
        let tagged = |dim| {
            mesh.elements(dim)
                .take_while(|_| dim < mesh.cell_dim())
                .collect()
        };
        Self {
            mesh,
            tagged: [0, 1, 2].map(tagged),
        }
    }

    fn element(&self, dim: usize, index: usize) -> (u64, CellType, &'a [u32]) {
        let mesh = self.mesh;
        match dim == mesh.cell_dim() {
            true => (
                mesh.label_of(index),
                mesh.type_of(index),
                mesh.nodes_of(index),
            ),
            false => self.tagged[dim][index],
        }
    }

    /// `number` gives the global number of a node. A share without cells gets a stand-in.
    pub fn cut(&self, mut share: Share, number: impl Fn(usize) -> u64) -> Piece {
        let (mesh, cell_dim) = (self.mesh, self.mesh.cell_dim());
        let is_idle = share.elements[cell_dim].is_empty();
        if is_idle {
            share = Share::default();
            share.elements[cell_dim].push(0);
        }
        let (mut nodes, mut known, mut rest) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (dim, elements) in share.elements.iter().enumerate() {
            rest.push(elements.len() as u64);
            for &index in elements {
                let (label, cell_type, own) = self.element(dim, index as usize);
                rest.extend([label, cell_type as u64]);
                rest.extend(own.iter().map(|&node| {
                    *known.entry(node).or_insert_with(|| {
                        nodes.push(node as usize);
                        nodes.len() as u64 - 1
                    })
                }));
            }
        }
        let place =
            |dim: usize, index| Some(share.elements.get(dim)?.binary_search(index).ok()? as u64);
        rest.push(mesh.groups().len() as u64);
        for group in mesh.groups() {
            rest.extend([group.dim() as u64, group.number() as u64]);
            list(&mut rest, group.name().chars().map(u64::from));
            let members = mesh.element_indices(group);
            let own = share.elements[group.dim()]
                .iter()
                .zip(0..)
                .filter(|_| !is_idle);
            list(
                &mut rest,
                own.filter(|(e, _)| members.binary_search(e).is_ok())
                    .map(|(_, k)| k),
            );
        }
        let sides = share.sides.iter().filter_map(|[facet, cell]| {
            Some(place(cell_dim - 1, facet)? << 32 | place(cell_dim, cell)?)
        });
        list(&mut rest, sides);

        let mut words = vec![u64::from(is_idle), nodes.len() as u64];
        for node in nodes {
            words.extend([
                if is_idle { PRIVATE } else { number(node) },
                mesh.label_of_node(node),
            ]);
            words.extend(mesh.points()[node].map(f64::to_bits));
        }
        words.append(&mut rest);
        Piece(words)
    }
}

fn list(words: &mut Vec<u64>, items: impl Iterator<Item = u64>) {
    let start = words.len();
    words.push(0);
    words.extend(items);
    words[start] = (words.len() - start - 1) as u64;
}

impl Piece {
    pub fn is_idle(&self) -> bool {
        self.0[0] != 0
    }

    /// The mesh, and the global number of each of its nodes.
    pub fn unpack(self) -> (MeshBuilder, Vec<u64>) {
        let mut words = self.0.into_iter().skip(1);
        let mut next = || words.next().expect("a piece is whole");
        let (mut builder, mut numbers, mut nodes) = (MeshBuilder::new(), Vec::new(), Vec::new());
        for _ in 0..next() {
            numbers.push(next());
            builder.add_node(next(), [(); 3].map(|()| f64::from_bits(next())));
        }
        for _dim in 0..4 {
            for _ in 0..next() {
                let (label, code) = (next(), next());
                let cell_type = CellType::ALL.iter().find(|&&t| t as u64 == code);
                let cell_type = *cell_type.expect("all ranks run one program");
                nodes.clear();
                nodes.extend((0..cell_type.node_count()).map(|_| next() as u32));
                builder.add_element(label, cell_type, &nodes, &[]);
            }
        }
        for _ in 0..next() {
            let (dim, number) = (next() as usize, next() as i64);
            let name: String = (0..next())
                .filter_map(|_| char::from_u32(next() as u32))
                .collect();
            let members = (0..next()).map(|_| next() as u32).collect();
            builder.add_group(dim, number, &name, members);
        }
        for _ in 0..next() {
            let pair = next();
            builder.see_from((pair >> 32) as u32, pair as u32);
        }
        (builder, numbers)
    }
}
