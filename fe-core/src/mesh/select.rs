//! Selecting regions of a mesh, by group or by position.

use std::{collections::BTreeMap, f64::consts::PI, sync::Arc};

use super::{
    Cells, EntitySet, Facets, GroupId, InteriorFacets, Mesh, MeshData, MeshError, Side,
    geometry::{
        Jacobian, Vec3, add_scaled, combine, cross, dot, max_norm, recentre, sub, truncate,
    },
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
        EntitySet::of_group(self.data(), 1, group.into())
    }

    /// The edges whose two vertices satisfy the condition.
    pub fn edges_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<EntitySet, MeshError> {
        entities_where(self.data(), 1, &|x| condition(truncate(x)))
    }

    /// The nodes of a group of dimension 0, by name or number: its vertices, and any other nodes
    /// of curved cells that it lists, as a node set of Abaqus does.
    pub fn vertices<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<EntitySet, MeshError> {
        EntitySet::of_group(self.data(), 0, group.into())
    }

    /// The vertices that satisfy the condition.
    pub fn vertices_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<EntitySet, MeshError> {
        entities_where(self.data(), 0, &|x| condition(truncate(x)))
    }

    /// The nodes of cells that satisfy the condition: vertices, mid-side nodes and the like.
    pub fn nodes_where(
        &self,
        condition: impl Fn([f64; D]) -> bool,
    ) -> Result<EntitySet, MeshError> {
        nodes_where(self.data(), &|x| condition(truncate(x)))
    }

    /// The facets of the boundary that face a direction: see [`Facets::facing`].
    pub fn facets_facing(&self, direction: [f64; D], angle: f64) -> Result<Facets, MeshError> {
        self.boundary().facing(direction, angle)
    }
}

type Condition<'a> = &'a dyn Fn(Vec3) -> bool;

impl Cells {
    /// The cells of a group.
    pub(crate) fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError> {
        let cells = mesh.members(mesh.cell_dim(), group)?.into_iter();
        let position_of = &mesh.layout().position_of;
        Ok(Self::new(
            mesh,
            cells.map(|cell| position_of[cell as usize]).collect(),
        ))
    }
}

impl Facets {
    /// Those of these facets whose normal, at their centre, is within `angle` radians of
    /// `direction`. An angle of 0 allows for rounding, and for a millionth of a radian.
    pub fn facing<const D: usize>(
        &self,
        direction: [f64; D],
        angle: f64,
    ) -> Result<Self, MeshError> {
        facing(self, &direction, angle)
    }

    /// The facets of a group, with their sides chosen as by [`Mesh::facets`].
    pub(crate) fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError> {
        let sides = Self::tagged_sides(mesh, group)?.into_iter();
        Ok(Self::new(mesh, sides.map(|(_, side)| side).collect()))
    }

    /// Each tagged element of a group, with its side.
    pub(crate) fn tagged_sides(
        mesh: &MeshData,
        group: GroupId,
    ) -> Result<Vec<(u32, Side)>, MeshError> {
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
        Ok(facets.map(|same| (same[0].element, choose(same))).collect())
    }
}

impl EntitySet {
    fn of_group(mesh: &Arc<MeshData>, dim: usize, group: GroupId) -> Result<Self, MeshError> {
        if dim == mesh.cell_dim() {
            return Cells::of_group(mesh, group)?.edges();
        }
        if dim == 1 {
            let occurrences = mesh.occurrences(dim, group)?;
            return Ok(Self::new(
                mesh,
                dim,
                occurrences.iter().map(|o| o.entity).collect(),
            ));
        }
        let (list, members) = (&mesh.source.tagged[0], mesh.members(0, group)?);
        let node = |&element: &u32| list.nodes(element as usize)[0];
        let set = Self::of_nodes(mesh, members.iter().map(node));
        let used = set.node_indices();
        let mut detached = members
            .iter()
            .filter(|e| used.binary_search(&(node(e) as usize)).is_err());
        match detached.next() {
            None => Ok(set),
            Some(element) => Err(MeshError::DetachedElement {
                group: group.to_string(),
                kind: "nodes",
                element: list.label(*element as usize),
                vertices: mesh.source.labels_of(&[node(element)]),
                count: 1 + detached.count(),
            }),
        }
    }
}

fn facing(facets: &Facets, direction: &[f64], angle: f64) -> Result<Facets, MeshError> {
    let mesh = facets.mesh();
    let given: Vec3 = std::array::from_fn(|i| direction.get(i).copied().unwrap_or(0.0));
    let wanted = given.map(|c| c / max_norm(given));
    if direction.len() != mesh.space_dim() || !wanted.iter().all(|c| c.is_finite()) {
        let dim = mesh.space_dim();
        let reason =
            format!("the direction is {direction:?}; give {dim} finite components, not all zero");
        return Err(MeshError::InvalidSelection { reason });
    }
    if !(0.0..=PI).contains(&angle) {
        let reason = format!(
            "the angle is {angle:?}; give radians from 0 to π, such as `30f64.to_radians()`"
        );
        return Err(MeshError::InvalidSelection { reason });
    }
    let (mut tables, mut least) = (BTreeMap::new(), PI);
    let mut sides = facets.sides().to_vec();
    sides.retain(|side| {
        let (position, facet) = (side.position as usize, usize::from(side.facet));
        let cell_type = mesh.layout().cell_type(position);
        let shape = cell_type.shape();
        let table = tables.entry((cell_type, facet)).or_insert_with(|| {
            let corners = shape.facets()[facet].iter();
            let centre = mean(corners.map(|&v| shape.vertices()[usize::from(v)]));
            cell_type.basis().tabulate(&[centre], 1)
        });
        let mut x: Vec<_> = mesh.layout().coordinates(position).collect();
        let rounding = recentre(&mut x);
        let jacobian = Jacobian::at(shape.dim(), table, 0, &x);
        let normal = combine(&shape.facet_normal(facet), &jacobian.inverse());
        let sine = cross(normal, wanted);
        let found = dot(sine, sine).sqrt().atan2(dot(normal, wanted));
        least = least.min(found);
        found <= angle + 1e-6 + rounding / jacobian.height()
    });
    if sides.is_empty() {
        let reason = format!(
            "no facet has its normal within {angle} radians of {direction:?}; the closest is \
             {least:.3e} radians from it"
        );
        return Err(MeshError::EmptySelection { reason });
    }
    Ok(Facets::new(mesh, sides))
}

fn nodes_where(mesh: &Arc<MeshData>, condition: Condition) -> Result<EntitySet, MeshError> {
    let nodes = mesh.layout().node_at.iter().copied();
    let set = EntitySet::of_nodes(
        mesh,
        nodes.filter(|&n| condition(mesh.points()[n as usize])),
    );
    if set.is_empty() {
        return Err(nothing_satisfies(mesh, "no node satisfies the condition"));
    }
    Ok(set)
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
    forward(&facets)
}

/// The same facets, each with the plus side from which its normal faces forward.
pub(super) fn forward(facets: &InteriorFacets) -> Result<InteriorFacets, MeshError> {
    let mesh = facets.mesh();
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
