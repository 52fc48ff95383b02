//! Selecting regions of a mesh, by group or by position.

use std::sync::Arc;

use super::{
    Cells, EntitySet, Facets, GroupId, InteriorFacets, LocalEntity, Mesh, MeshData, MeshError,
    Side,
    geometry::{Vec3, add_scaled, dot, max_norm, sub, truncate},
    groups::Occurrence,
};

impl<const D: usize> Mesh<D> {
    /// All the cells.
    pub fn all_cells(&self) -> Cells {
        Cells::all(self.data())
    }

    /// The cells of a group, by name or number.
    pub fn cells<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<Cells, MeshError> {
        Cells::of_group(self.data(), group.into())
    }

    /// The cells whose centre, the mean of their vertices, satisfies the condition.
    pub fn cells_where(&self, condition: impl Fn([f64; D]) -> bool) -> Result<Cells, MeshError> {
        cells_where(self.data(), &|x| condition(truncate(x)))
    }

    /// The facets that belong to one cell only. A closed curve or surface has none.
    pub fn boundary(&self) -> Facets {
        Facets::boundary_of(self.data())
    }

    /// The facets of a group, by name or number.
    ///
    /// Normals point out of the mesh on its boundary. On an interior facet they follow the tagged
    /// element: by the right-hand rule for a face, to the right of a segment, along x for a point.
    pub fn facets<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<Facets, MeshError> {
        Facets::of_group(self.data(), group.into())
    }

    /// The facets of the boundary whose vertices all satisfy the condition.
    /// Compare coordinates with [`near`](MeshData::near), not with `==`.
    pub fn facets_where(&self, condition: impl Fn([f64; D]) -> bool) -> Result<Facets, MeshError> {
        facets_where(self.data(), &|x| condition(truncate(x)))
    }

    /// The facets between two cells. A facet where three or more meet is an error.
    pub fn interior_facets(&self) -> Result<InteriorFacets, MeshError> {
        InteriorFacets::all(self.data())
    }

    /// The interior facets whose vertices all satisfy the condition.
    ///
    /// The plus side is the one from which the normal has its largest component positive: on the
    /// plane x = 0.5, normals point along x.
    pub fn interior_facets_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<InteriorFacets, MeshError> {
        interior_facets_where(self.data(), &|x| condition(truncate(x)))
    }

    /// The edges of a group of dimension 1, by name or number.
    pub fn edges<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<EntitySet, MeshError> {
        entities_of_group(self.data(), 1, group.into())
    }

    /// The edges whose two vertices satisfy the condition.
    pub fn edges_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<EntitySet, MeshError> {
        entities_where(self.data(), 1, &|x| condition(truncate(x)))
    }

    /// The vertices of a group of dimension 0, by name or number.
    pub fn vertices<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<EntitySet, MeshError> {
        entities_of_group(self.data(), 0, group.into())
    }

    /// The vertices that satisfy the condition.
    pub fn vertices_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<EntitySet, MeshError> {
        entities_where(self.data(), 0, &|x| condition(truncate(x)))
    }
}

type Condition<'a> = &'a dyn Fn(Vec3) -> bool;

impl Cells {
    /// The cells of a group.
    pub fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError> {
        let cells = mesh.members(mesh.cell_dim(), group)?.into_iter();
        let position_of = &mesh.layout().position_of;
        Ok(Self::new(
            mesh,
            cells.map(|cell| position_of[cell as usize]).collect(),
        ))
    }
}

impl Facets {
    /// The facets of a group, with their sides chosen as by [`Mesh::facets`].
    pub fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError> {
        let dim = mesh.cell_dim() - 1;
        let mut occurrences = mesh.occurrences(dim, group)?;
        occurrences.sort_by_key(|occurrence| occurrence.element);
        let side = |o: &Occurrence| Side {
            position: o.entity.position,
            facet: o.entity.index,
        };
        let choose = |same: &[Occurrence]| {
            let vertices = mesh.source.tagged[dim].vertices(same[0].element as usize);
            let suits = |&side: &Side| match mesh.source.seen_from.get(&same[0].element) {
                Some(&cell) => mesh.layout().cell_at[side.position as usize] == cell,
                None => same.len() == 1 || mesh.points_outward(side, vertices),
            };
            same.iter().map(side).find(suits).unwrap_or(side(&same[0]))
        };
        let facets = occurrences.chunk_by(|a, b| a.element == b.element);
        Ok(Self::new(mesh, facets.map(choose).collect()))
    }
}

fn entities_of_group(
    mesh: &Arc<MeshData>,
    dim: usize,
    group: GroupId,
) -> Result<EntitySet, MeshError> {
    let occurrences = if dim == mesh.cell_dim() {
        let cells = Cells::of_group(mesh, group)?;
        let whole = |&position| LocalEntity { position, index: 0 };
        cells.positions().iter().map(whole).collect()
    } else {
        mesh.occurrences(dim, group)?
            .iter()
            .map(|o| o.entity)
            .collect()
    };
    Ok(EntitySet::new(mesh, dim, occurrences))
}

fn mean(points: impl Iterator<Item = Vec3>) -> Vec3 {
    let (sum, count) = points.fold(([0.0; 3], 0.0), |(sum, n), x| {
        (add_scaled(sum, 1.0, x), n + 1.0)
    });
    sum.map(|sum| sum / count)
}

fn centre(mesh: &MeshData, position: u32) -> Vec3 {
    let (layout, position) = (mesh.layout(), position as usize);
    mean(
        layout
            .coordinates(position)
            .take(layout.shape(position).vertices().len()),
    )
}

fn cells_where(mesh: &Arc<MeshData>, condition: Condition) -> Result<Cells, MeshError> {
    let all = 0..mesh.cell_count() as u32;
    let positions: Vec<u32> = all.filter(|&p| condition(centre(mesh, p))).collect();
    if positions.is_empty() {
        return Err(nothing_satisfies(
            mesh,
            "the centre of no cell satisfies the condition",
        ));
    }
    Ok(Cells::new(mesh, positions))
}

fn holds_on(mesh: &MeshData, side: Side, condition: Condition) -> bool {
    mesh.side_vertices(side)
        .all(|node| condition(mesh.points()[node as usize]))
}

fn facets_where(mesh: &Arc<MeshData>, condition: Condition) -> Result<Facets, MeshError> {
    let mut sides = Facets::boundary_of(mesh).sides().to_vec();
    sides.retain(|&side| holds_on(mesh, side, condition));
    if sides.is_empty() {
        let what = "no facet of the boundary satisfies the condition at all its vertices";
        return Err(nothing_satisfies(mesh, what));
    }
    Ok(Facets::new(mesh, sides))
}

fn interior_facets_where(
    mesh: &Arc<MeshData>,
    condition: Condition,
) -> Result<InteriorFacets, MeshError> {
    let facets = InteriorFacets::matching(mesh, |side| holds_on(mesh, side, condition))?;
    if facets.is_empty() {
        let what = "no interior facet satisfies the condition at all its vertices";
        return Err(nothing_satisfies(mesh, what));
    }
    let plus = |&[first, second]: &[Side; 2]| {
        if faces_forward(mesh, first) {
            first
        } else {
            second
        }
    };
    Facets::new(mesh, facets.pairs().iter().map(plus).collect()).interior()
}

/// Whether the largest component of a side's outward normal is positive. Of components that are
/// equal but for rounding, as on a diagonal, the first counts.
fn faces_forward(mesh: &MeshData, side: Side) -> bool {
    let x: Vec<Vec3> = mesh
        .side_vertices(side)
        .map(|n| mesh.points()[n as usize])
        .collect();
    let reject = |v: Vec3, from: Vec3| add_scaled(v, -dot(v, from) / dot(from, from), from);
    // The way from the cell's centre to the facet, less its components along the facet.
    let mut normal = sub(mean(x.iter().copied()), centre(mesh, side.position));
    if x.len() > 1 {
        let tangent = sub(x[1], x[0]);
        normal = reject(normal, tangent);
        if x.len() > 2 {
            normal = reject(normal, reject(sub(x[2], x[0]), tangent));
        }
    }
    let largest = normal.iter().find(|c| c.abs() >= 0.999 * max_norm(normal));
    largest.is_some_and(|&c| c > 0.0)
}

fn entities_where(
    mesh: &Arc<MeshData>,
    dim: usize,
    condition: Condition,
) -> Result<EntitySet, MeshError> {
    let marked: Vec<bool> = mesh.layout().points.iter().map(|&x| condition(x)).collect();
    let occurrences = mesh.entities_within(dim, &marked);
    if occurrences.is_empty() {
        let what = [
            "no vertex satisfies the condition",
            "no edge satisfies the condition at both ends",
        ];
        return Err(nothing_satisfies(mesh, what[dim]));
    }
    Ok(EntitySet::new(mesh, dim, occurrences))
}

fn nothing_satisfies(mesh: &MeshData, what: &str) -> MeshError {
    let [lower, upper] = [&mesh.bounds.lower, &mesh.bounds.upper].map(|x| &x[..mesh.space_dim()]);
    let reason = format!(
        "{what}; the mesh spans {lower:?} to {upper:?}; compare coordinates with \
         `mesh.near(a, b)`, not with `==`"
    );
    MeshError::EmptySelection { reason }
}
