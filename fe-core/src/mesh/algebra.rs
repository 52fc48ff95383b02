//! Regions made from other regions.

use std::sync::Arc;

use super::{
    Cells, EntitySet, Facets, InteriorFacets, LocalEntity, MeshData, MeshError,
    regions::{same_mesh, sorted_set},
};

pub(super) fn non_empty<T, L: AsRef<[T]>>(items: L, reason: &str) -> Result<L, MeshError> {
    if items.as_ref().is_empty() {
        let reason = reason.to_owned();
        return Err(MeshError::EmptySelection { reason });
    }
    Ok(items)
}

/// The items whose keys are among `others` if `common`, or else those whose keys are not.
fn sift<T: Copy>(
    items: &[T],
    others: &[T],
    key: impl Fn(T) -> u32,
    common: bool,
) -> Result<Vec<T>, MeshError> {
    let others = sorted_set(others.iter().map(|&item| key(item)).collect());
    let keep = |&item: &T| others.binary_search(&key(item)).is_ok() == common;
    let reason = match common {
        true => "the two regions have nothing in common",
        false => "the second region holds all of the first, so that their difference is nothing",
    };
    non_empty(
        items.iter().copied().filter(keep).collect::<Vec<_>>(),
        reason,
    )
}

impl MeshData {
    fn number_of(&self, dim: usize, entity: LocalEntity) -> u32 {
        self.entities(dim).of_cell(entity.position as usize)[usize::from(entity.index)]
    }
}

/// Any region as entities of one dimension, each once.
pub(super) struct Members<'a> {
    mesh: &'a Arc<MeshData>,
    dim: usize,
    pub entities: Vec<LocalEntity>,
}

impl Members<'_> {
    /// The numbers of the entities of a dimension on each member, with repeats, in order.
    fn parts(&self, dim: usize) -> Vec<u32> {
        let mut numbers = Vec::new();
        for entity in &self.entities {
            let position = entity.position as usize;
            let shape = self.mesh.layout().shape(position);
            let whole = shape.entities(self.dim)[usize::from(entity.index)];
            let parts = shape
                .entities(dim)
                .iter()
                .zip(self.mesh.entities(dim).of_cell(position));
            let within = parts.filter(|(part, _)| part.iter().all(|v| whole.contains(v)));
            numbers.extend(within.map(|(_, &number)| number));
        }
        numbers.sort_unstable();
        numbers
    }

    fn set(&self, dim: usize, numbers: Vec<u32>, reason: &str) -> Result<EntitySet, MeshError> {
        Ok(EntitySet::of_numbers(
            self.mesh,
            dim,
            &non_empty(numbers, reason)?,
        ))
    }

    fn closure(&self, dim: usize) -> Result<EntitySet, MeshError> {
        let reason = ["the region has no vertices", "the region has no edges"][dim];
        self.set(dim, self.parts(dim), reason)
    }

    fn nodes(&self) -> Result<EntitySet, MeshError> {
        let nodes = self.mesh.nodes_on(self.dim, &self.entities);
        Ok(EntitySet::of_nodes(
            self.mesh,
            non_empty(nodes, "the region has no nodes")?,
        ))
    }

    fn rim_dim(&self) -> Result<usize, MeshError> {
        self.dim
            .checked_sub(1)
            .ok_or_else(|| MeshError::InvalidSelection {
                reason:
                    "points have no boundary and no interface; use `intersection` for those that \
                     two regions share"
                        .to_owned(),
            })
    }

    fn boundary(&self) -> Result<EntitySet, MeshError> {
        let dim = self.rim_dim()?;
        let parts = self.parts(dim);
        let alone = parts.chunk_by(|a, b| a == b).filter(|run| run.len() == 1);
        self.set(
            dim,
            alone.map(|run| run[0]).collect(),
            "the region is closed, so it has no boundary",
        )
    }

    fn interface(&self, other: &Self) -> Result<EntitySet, MeshError> {
        same_mesh(self.mesh, other.mesh)?;
        same_kind(self.dim, other.dim)?;
        let dim = self.rim_dim()?;
        let number = |entity| self.mesh.number_of(self.dim, entity);
        if let Ok(common) = sift(&self.entities, &other.entities, number, true) {
            let cell = self.mesh.label_at(common[0].position as usize);
            let reason = format!(
                "the two regions overlap, at cell {cell}; take the `difference` of one from the \
                 other before their interface"
            );
            return Err(MeshError::InvalidSelection { reason });
        }
        let shared = sift(&self.parts(dim), &other.parts(dim), |number| number, true);
        self.set(
            dim,
            shared.unwrap_or_default(),
            "the two regions do not meet",
        )
    }
}

fn same_kind(first: usize, second: usize) -> Result<(), MeshError> {
    if first != second {
        let reason = "one region holds edges and the other vertices; convert the edges with \
                      `vertices()` or `nodes()`";
        return Err(MeshError::InvalidSelection {
            reason: reason.to_owned(),
        });
    }
    Ok(())
}

impl Cells {
    fn members(&self) -> Members<'_> {
        let whole = |&position| LocalEntity { position, index: 0 };
        let entities = self.positions().iter().map(whole).collect();
        Members {
            mesh: self.mesh(),
            dim: self.mesh().cell_dim(),
            entities,
        }
    }

    fn sift(&self, other: &Self, common: bool) -> Result<Self, MeshError> {
        let positions = sift(self.positions(), other.positions(), |p| p, common)?;
        Ok(Self::new(self.mesh(), positions))
    }

    /// The facets with both their sides among these cells.
    pub fn interior_facets(&self) -> Result<InteriorFacets, MeshError> {
        let facets = InteriorFacets::within(self)?;
        non_empty(facets.pairs(), "no two cells of the region are neighbours")?;
        Ok(facets)
    }
}

impl Facets {
    fn members(&self) -> Members<'_> {
        let entities = self.sides().iter().map(|side| side.entity()).collect();
        Members {
            mesh: self.mesh(),
            dim: self.mesh().cell_dim() - 1,
            entities,
        }
    }

    fn sift(&self, other: &Self, common: bool) -> Result<Self, MeshError> {
        let mesh = self.mesh();
        let number = |side: super::Side| mesh.number_of(mesh.cell_dim() - 1, side.entity());
        Ok(Self::new(
            mesh,
            sift(self.sides(), other.sides(), number, common)?,
        ))
    }

    /// The cells from which these facets are seen.
    pub fn cells(&self) -> Result<Cells, MeshError> {
        let positions: Vec<_> = self.sides().iter().map(|side| side.position).collect();
        Ok(Cells::new(
            self.mesh(),
            non_empty(positions, "there are no facets")?,
        ))
    }
}

impl InteriorFacets {
    fn members(&self) -> Members<'_> {
        let entities = self.pairs().iter().map(|pair| pair[0].entity()).collect();
        Members {
            mesh: self.mesh(),
            dim: self.mesh().cell_dim() - 1,
            entities,
        }
    }

    fn sift(&self, other: &Self, common: bool) -> Result<Self, MeshError> {
        let mesh = self.mesh();
        let number =
            |[side, _]: [super::Side; 2]| mesh.number_of(mesh.cell_dim() - 1, side.entity());
        Ok(Self::new(
            mesh,
            sift(self.pairs(), other.pairs(), number, common)?,
        ))
    }

    /// The cells on either side of these facets.
    pub fn cells(&self) -> Result<Cells, MeshError> {
        self.plus().cells()?.union(&self.minus().cells()?)
    }
}

impl EntitySet {
    pub(super) fn members(&self) -> Members<'_> {
        let (mesh, dim) = (self.mesh(), self.dim());
        let mut entities = self.occurrences().to_vec();
        entities.sort_by_cached_key(|&entity| mesh.number_of(dim, entity));
        entities.dedup_by_key(|entity| mesh.number_of(dim, *entity));
        Members {
            mesh,
            dim,
            entities,
        }
    }

    /// What tells members apart: the index of a node, or the number of an edge.
    fn keys(&self) -> Vec<u32> {
        match self.dim() {
            0 => self
                .node_indices()
                .iter()
                .map(|&node| node as u32)
                .collect(),
            _ => self.members().parts(1),
        }
    }

    fn with_keys(&self, keys: Vec<u32>) -> Self {
        match self.dim() {
            0 => Self::of_nodes(self.mesh(), keys),
            _ => Self::of_numbers(self.mesh(), 1, &keys),
        }
    }

    fn sift(&self, other: &Self, common: bool) -> Result<Self, MeshError> {
        same_kind(self.dim(), other.dim())?;
        Ok(self.with_keys(sift(&self.keys(), &other.keys(), |key| key, common)?))
    }

    /// What is in either set. Both must hold edges, or both vertices.
    pub fn union(&self, other: &Self) -> Result<Self, MeshError> {
        same_mesh(self.mesh(), other.mesh())?;
        same_kind(self.dim(), other.dim())?;
        Ok(self.with_keys([self.keys(), other.keys()].concat()))
    }

    /// The nodes in the set, or all those on its edges.
    pub fn nodes(&self) -> Result<Self, MeshError> {
        match self.dim() {
            0 => Ok(self.clone()),
            _ => self.members().nodes(),
        }
    }
}

macro_rules! algebra {
    ($($name:ident),*) => {$(
        impl $name {
            /// What is in both regions. Facets keep their sides in `self`.
            pub fn intersection(&self, other: &Self) -> Result<Self, MeshError> {
                same_mesh(self.mesh(), other.mesh())?;
                self.sift(other, true)
            }

            /// What is in this region and not in the other.
            pub fn difference(&self, other: &Self) -> Result<Self, MeshError> {
                same_mesh(self.mesh(), other.mesh())?;
                self.sift(other, false)
            }

            /// The vertices of the region, those on its boundary included.
            pub fn vertices(&self) -> Result<EntitySet, MeshError> {
                self.members().closure(0)
            }
        }
    )*};
}
algebra!(Cells, Facets, InteriorFacets, EntitySet);

macro_rules! parts {
    ($($name:ident),*) => {$(
        impl $name {
            /// The edges of the region, those on its boundary included.
            pub fn edges(&self) -> Result<EntitySet, MeshError> {
                self.members().closure(1)
            }

            /// All the nodes of the region: vertices, mid-side nodes and the like.
            pub fn nodes(&self) -> Result<EntitySet, MeshError> {
                self.members().nodes()
            }
        }
    )*};
}
parts!(Cells, Facets, InteriorFacets);

macro_rules! rims {
    ($($name:ident),*) => {$(
        impl $name {
            /// The rim: the edges that lie on only one of these faces, or the ends of these edges.
            /// It is an error if there is none.
            pub fn boundary(&self) -> Result<EntitySet, MeshError> {
                self.members().boundary()
            }

            /// The edges along which two regions of faces meet, or the vertices at which two
            /// regions of edges do. The regions must not overlap.
            pub fn interface(&self, other: &Self) -> Result<EntitySet, MeshError> {
                self.members().interface(&other.members())
            }
        }
    )*};
}
rims!(Facets, InteriorFacets, EntitySet);
