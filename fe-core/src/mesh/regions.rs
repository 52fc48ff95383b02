//! Sets of cells and of facets. Each is a cheap handle that knows its mesh.

use std::{fmt, sync::Arc};

use super::data::get_or_build;
use super::{EntitySet, MeshData, MeshError, Side, cell_list::vertex_set};

pub(super) fn same_mesh(a: &Arc<MeshData>, b: &Arc<MeshData>) -> Result<(), MeshError> {
    if Arc::ptr_eq(a, b) {
        Ok(())
    } else {
        Err(MeshError::DifferentMeshes)
    }
}

pub(super) fn sorted_set<T: Ord>(mut items: Vec<T>) -> Arc<[T]> {
    items.sort_unstable();
    items.dedup();
    items.into()
}

/// A set of cells, never empty.
#[derive(Clone)]
pub struct Cells {
    mesh: Arc<MeshData>,
    /// `None` for the whole mesh.
    subset: Option<Arc<[u32]>>,
}

impl Cells {
    /// All the cells of a mesh.
    pub(crate) fn all(mesh: &Arc<MeshData>) -> Self {
        Self {
            mesh: mesh.clone(),
            subset: None,
        }
    }

    pub(super) fn new(mesh: &Arc<MeshData>, positions: Vec<u32>) -> Self {
        let subset = Some(sorted_set(positions)).filter(|set| set.len() < mesh.cell_count());
        Self {
            mesh: mesh.clone(),
            subset,
        }
    }

    /// No cells: the share of a rank, or the support of a field on facets.
    pub(crate) fn none(mesh: &Arc<MeshData>) -> Self {
        Self::new(mesh, Vec::new())
    }

    /// The cells at these positions of the layout, unless there are none.
    pub(crate) fn at_positions(mesh: &Arc<MeshData>, positions: Vec<u32>) -> Option<Self> {
        let exist = positions.iter().all(|&p| (p as usize) < mesh.cell_count());
        (exist && !positions.is_empty()).then(|| Self::new(mesh, positions))
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.subset
            .as_ref()
            .map_or(self.mesh.cell_count(), |set| set.len())
    }

    /// The positions of the cells, in increasing order.
    pub(crate) fn positions(&self) -> &[u32] {
        let all = || (0..self.mesh.cell_count() as u32).collect();
        match &self.subset {
            Some(positions) => positions,
            None => self.mesh.all_positions.get_or_init(all),
        }
    }

    /// The user's indices of the cells, in the order of their positions.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = usize> {
        let cell_at = &self.mesh.layout().cell_at;
        self.positions()
            .iter()
            .map(|&position| cell_at[position as usize] as usize)
    }

    /// Whether these are all the cells of the mesh.
    pub fn is_all(&self) -> bool {
        self.subset.is_none()
    }

    /// Whether the cell at a position is one of these.
    pub(crate) fn contains(&self, position: usize) -> bool {
        let find = |set: &Arc<[u32]>| set.binary_search(&(position as u32)).is_ok();
        position < self.mesh.cell_count() && self.subset.as_ref().is_none_or(find)
    }

    /// The cells that are in either set.
    pub fn union(&self, other: &Self) -> Result<Self, MeshError> {
        same_mesh(&self.mesh, &other.mesh)?;
        Ok(Self::new(
            &self.mesh,
            [self.positions(), other.positions()].concat(),
        ))
    }

    /// The facets with exactly one side among these cells, seen from that side, so that normals
    /// point out of the region. A closed curve or surface has none.
    pub fn boundary(&self) -> Facets {
        let sides = match self.is_all() {
            true => get_or_build(&self.mesh.boundary, || self.lone_sides()).clone(),
            false => self.lone_sides(),
        };
        Facets::new(&self.mesh, sides)
    }

    /// The sides of the facets that only one of these cells has.
    fn lone_sides(&self) -> Vec<Side> {
        let facets = self.mesh.entities(self.mesh.cell_dim() - 1);
        let sides = || self.positions().iter().flat_map(|&p| facets.sides(p));
        let mut counts = vec![0u8; facets.len()];
        sides().for_each(|(_, facet)| counts[facet] = counts[facet].saturating_add(1));
        let mut alone = Vec::new();
        sides()
            .filter(|&(_, facet)| counts[facet] == 1)
            .for_each(|(side, _)| alone.push(side));
        alone
    }

    /// The facets between these cells, the plus side, and others, the minus side.
    pub fn interface(&self, other: &Self) -> Result<InteriorFacets, MeshError> {
        same_mesh(&self.mesh, &other.mesh)?;
        let mesh = &self.mesh;
        let (mut plus, mut minus) = (
            vec![false; mesh.cell_count()],
            vec![false; mesh.cell_count()],
        );
        for &position in other.positions() {
            minus[position as usize] = true;
        }
        for position in self.positions().iter().map(|&p| p as usize) {
            if minus[position] {
                return Err(MeshError::OverlappingRegions {
                    cell: mesh.label_at(position),
                });
            }
            plus[position] = true;
        }
        let mut pairs = Vec::new();
        for sides in mesh.facet_sides().iter() {
            let mut pluses = sides.iter().filter(|side| plus[side.position as usize]);
            let mut minuses = sides.iter().filter(|side| minus[side.position as usize]);
            if let (Some(&plus), Some(&minus)) = (pluses.next(), minuses.next()) {
                if pluses.next().or(minuses.next()).is_some() {
                    return Err(mesh.not_two_sided(plus));
                }
                pairs.push([plus, minus]);
            }
        }
        if pairs.is_empty() {
            let reason = "the two regions share no facet; if they touch, merge their coincident \
                          nodes in the mesh generator";
            return Err(MeshError::EmptySelection {
                reason: reason.to_owned(),
            });
        }
        Ok(InteriorFacets::new(mesh, pairs))
    }
}

/// A set of facets, each seen from one side; normals point out of that side's cell.
///
/// It is empty only if it is the boundary of a closed curve or surface.
#[derive(Clone)]
pub struct Facets {
    mesh: Arc<MeshData>,
    sides: Arc<[Side]>,
}

impl Facets {
    /// The facets of a mesh that have only one side.
    pub(crate) fn boundary_of(mesh: &Arc<MeshData>) -> Self {
        Cells::all(mesh).boundary()
    }

    pub(super) fn new(mesh: &Arc<MeshData>, sides: Vec<Side>) -> Self {
        Self {
            mesh: mesh.clone(),
            sides: sorted_set(sides),
        }
    }

    /// The number of facets.
    pub fn len(&self) -> usize {
        self.sides.len()
    }

    /// One side of each facet, in increasing order.
    pub(crate) fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// Those of these facets whose side satisfies a condition.
    pub(crate) fn filter(&self, keep: impl Fn(Side) -> bool) -> Self {
        let sides = self.sides.iter().copied();
        Self::new(&self.mesh, sides.filter(|&side| keep(side)).collect())
    }

    /// The side opposite to `side`, if its facet has exactly two.
    pub(crate) fn other_side(&self, side: Side) -> Option<Side> {
        match *self.mesh.sides_with(side) {
            [first, second] => Some(if first == side { second } else { first }),
            _ => None,
        }
    }

    /// The same facets with both their sides; the plus side is the one in this set. A facet of
    /// the boundary among them is an error.
    pub fn interior(&self) -> Result<InteriorFacets, MeshError> {
        let pair = |&side: &Side| match self.other_side(side) {
            Some(other) => Ok([side, other]),
            None => Err(self.mesh.not_two_sided(side)),
        };
        let pairs = self.sides.iter().map(pair).collect::<Result<_, _>>()?;
        Ok(InteriorFacets::new(&self.mesh, pairs))
    }

    /// The facets that are in either set. One that is in both keeps its side in `self`.
    pub fn union(&self, other: &Self) -> Result<Self, MeshError> {
        same_mesh(&self.mesh, &other.mesh)?;
        let sides = [self.sides(), other.sides()].concat();
        Ok(Self::new(
            &self.mesh,
            once_per_facet(&self.mesh, sides, |&side| side),
        ))
    }
}

/// Keeps the first of the items that lie on the same facet.
fn once_per_facet<T>(mesh: &MeshData, mut items: Vec<T>, side: impl Fn(&T) -> Side) -> Vec<T> {
    let key = |item: &T| vertex_set(mesh.side_vertices(side(item)));
    items.sort_by_cached_key(key);
    items.dedup_by_key(|item| key(item));
    items
}

/// A set of facets with two sides each, plus and minus; normals point from plus to minus.
///
/// It is empty only if it is the whole interior of a mesh in which no cells are neighbours.
#[derive(Clone)]
pub struct InteriorFacets {
    mesh: Arc<MeshData>,
    pairs: Arc<[[Side; 2]]>,
}

impl InteriorFacets {
    /// All the facets of a mesh that are not on its boundary; plus is the side with the lower
    /// position. A facet with three sides or more is an error.
    pub(crate) fn all(mesh: &Arc<MeshData>) -> Result<Self, MeshError> {
        Self::matching(mesh, |_| true)
    }

    /// The facets with both sides in a region.
    pub(crate) fn within(region: &Cells) -> Result<Self, MeshError> {
        let inside = |side: &Side| region.contains(side.position as usize);
        let mut pairs = Vec::new();
        for sides in region.mesh.facet_sides().iter() {
            let mut sides = sides.iter().copied().filter(inside);
            match (sides.next(), sides.next(), sides.next()) {
                (Some(plus), Some(minus), None) => pairs.push([plus, minus]),
                (Some(side), _, Some(_)) => return Err(region.mesh.not_two_sided(side)),
                _ => {}
            }
        }
        Ok(Self::new(&region.mesh, pairs))
    }

    pub(super) fn matching(
        mesh: &Arc<MeshData>,
        keep: impl Fn(Side) -> bool,
    ) -> Result<Self, MeshError> {
        let mut pairs = Vec::new();
        for sides in mesh
            .facet_sides()
            .iter()
            .filter(|s| s.len() > 1 && keep(s[0]))
        {
            pairs.push(sides.try_into().map_err(|_| mesh.not_two_sided(sides[0]))?);
        }
        Ok(Self::new(mesh, pairs))
    }

    pub(super) fn new(mesh: &Arc<MeshData>, pairs: Vec<[Side; 2]>) -> Self {
        Self {
            mesh: mesh.clone(),
            pairs: sorted_set(pairs),
        }
    }

    /// The number of facets.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// The plus and the minus side of each facet, in increasing order.
    pub(crate) fn pairs(&self) -> &[[Side; 2]] {
        &self.pairs
    }

    /// The facets as seen from their plus sides, with the same normals.
    pub fn plus(&self) -> Facets {
        Facets::new(&self.mesh, self.pairs.iter().map(|pair| pair[0]).collect())
    }

    /// The facets as seen from their minus sides, with the opposite normals.
    pub fn minus(&self) -> Facets {
        Facets::new(&self.mesh, self.pairs.iter().map(|pair| pair[1]).collect())
    }

    /// The facets that are in either set. One that is in both keeps its sides in `self`.
    pub fn union(&self, other: &Self) -> Result<Self, MeshError> {
        same_mesh(&self.mesh, &other.mesh)?;
        let pairs = [self.pairs(), other.pairs()].concat();
        Ok(Self::new(
            &self.mesh,
            once_per_facet(&self.mesh, pairs, |pair| pair[0]),
        ))
    }
}

macro_rules! region {
    ($($name:ident),*) => {$(
        impl $name {
            /// The mesh that the set belongs to.
            pub(crate) fn mesh(&self) -> &Arc<MeshData> {
                &self.mesh
            }

            /// Whether the set holds nothing.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish()
            }
        }
    )*};
}
region!(Cells, Facets, InteriorFacets, EntitySet);

impl MeshData {
    /// All the sides of the facet that has this one.
    pub(super) fn sides_with(&self, side: Side) -> &[Side] {
        let facets = self
            .entities(self.cell_dim() - 1)
            .of_cell(side.position as usize);
        self.facet_sides()
            .of_facet(facets[usize::from(side.facet)] as usize)
    }

    /// The user's indices of a facet's vertices.
    pub(super) fn side_vertices(&self, side: Side) -> impl Iterator<Item = u32> {
        self.entity_vertices(self.cell_dim() - 1, side.entity())
    }

    fn not_two_sided(&self, side: Side) -> MeshError {
        let vertices = self
            .source
            .labels_of(&self.side_vertices(side).collect::<Vec<_>>());
        let sides = self.sides_with(side).iter();
        let mut cells: Vec<_> = sides.map(|s| self.label_at(s.position as usize)).collect();
        cells.sort_unstable();
        match cells[..] {
            [cell] => MeshError::NotInterior { cell, vertices },
            _ => MeshError::NonManifold { cells, vertices },
        }
    }
}
