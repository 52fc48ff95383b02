//! Selecting what is nearest to a point.

use std::sync::Arc;

use super::{
    Cells, EntitySet, Facets, InteriorFacets, LocalEntity, Mesh, MeshData, MeshError, Side,
    geometry::{Vec3, add_scaled, cross, dot, pad, sub},
    select::forward,
};

/// Distances are measured to the nearest point of each candidate, taken as straight between its
/// vertices. Of several at the same distance, one is chosen, the same in every run. Each call
/// takes a pass over the mesh.
impl<const D: usize> Mesh<D> {
    /// The cell that holds a point, or else the one nearest to it.
    pub fn nearest_cell(&self, x: [f64; D]) -> Result<Cells, MeshError> {
        nearest_cell(self.data(), pad(x))
    }

    /// The facet of the boundary that is nearest to a point.
    pub fn nearest_facet(&self, x: [f64; D]) -> Result<Facets, MeshError> {
        let side = nearest_side(self, self.boundary().sides(), pad(x))?;
        Ok(Facets::new(self.data(), vec![side]))
    }

    /// The interior facet nearest to a point. Its normal has its largest component positive.
    pub fn nearest_interior_facet(&self, x: [f64; D]) -> Result<InteriorFacets, MeshError> {
        let inner = self.facet_sides().iter().filter(|sides| sides.len() > 1);
        let sides: Vec<_> = inner.map(|sides| sides[0]).collect();
        let side = nearest_side(self, &sides, pad(x))?;
        forward(&Facets::new(self.data(), vec![side]).interior()?)
    }

    /// The edge nearest to a point.
    pub fn nearest_edge(&self, x: [f64; D]) -> Result<EntitySet, MeshError> {
        nearest_entity(self.data(), 1, pad(x))
    }

    /// The vertex nearest to a point.
    pub fn nearest_vertex(&self, x: [f64; D]) -> Result<EntitySet, MeshError> {
        nearest_entity(self.data(), 0, pad(x))
    }
}

fn nearest_cell(mesh: &Arc<MeshData>, x: Vec3) -> Result<Cells, MeshError> {
    let position = match mesh.locate(x) {
        Some((position, _)) => position as u32,
        None if mesh.cell_dim() == mesh.space_dim() => {
            nearest_side(mesh, Facets::boundary_of(mesh).sides(), x)?.position
        }
        None => {
            let cells =
                (0..mesh.cell_count() as u32).map(|position| LocalEntity { position, index: 0 });
            nearest(mesh, mesh.cell_dim(), cells, x)?.position
        }
    };
    Ok(Cells::new(mesh, vec![position]))
}

fn nearest_side(mesh: &MeshData, sides: &[Side], x: Vec3) -> Result<Side, MeshError> {
    let found = nearest(
        mesh,
        mesh.cell_dim() - 1,
        sides.iter().map(|side| side.entity()),
        x,
    )?;
    Ok(Side {
        position: found.position,
        facet: found.index,
    })
}

fn nearest_entity(mesh: &Arc<MeshData>, dim: usize, x: Vec3) -> Result<EntitySet, MeshError> {
    let entities = mesh.entities(dim);
    // Entities are numbered as they are first met.
    let mut next = 0;
    let all = (0..mesh.cell_count() as u32).flat_map(|position| entities.sides(position));
    let firsts = all.filter(|&(_, number)| {
        let first = number == next;
        next += usize::from(first);
        first
    });
    let found = nearest(mesh, dim, firsts.map(|(side, _)| side.entity()), x)?;
    let number = entities.of_cell(found.position as usize)[usize::from(found.index)];
    Ok(EntitySet::of_numbers(mesh, dim, &[number]))
}

fn nearest(
    mesh: &MeshData,
    dim: usize,
    candidates: impl Iterator<Item = LocalEntity>,
    x: Vec3,
) -> Result<LocalEntity, MeshError> {
    if !dot(x, x).is_finite() {
        let reason = format!(
            "the point is {:?}; give finite coordinates",
            &x[..mesh.space_dim()]
        );
        return Err(MeshError::InvalidSelection { reason });
    }
    let mut corners = Vec::new();
    let measured = candidates.map(|entity| {
        corners.clear();
        let vertices = mesh.entity_vertices(dim, entity);
        corners.extend(vertices.map(|node| sub(mesh.points()[node as usize], x)));
        (squared_distance(&corners), entity)
    });
    match measured.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, entity)) => Ok(entity),
        None => Err(MeshError::EmptySelection {
            reason: "the mesh has no such facets".to_owned(),
        }),
    }
}

/// From the origin to a point, a segment, a triangle, or the two triangles of a quadrilateral.
fn squared_distance(corners: &[Vec3]) -> f64 {
    match *corners {
        [a] => dot(a, a),
        [a, b] => {
            let along = sub(b, a);
            squared_distance(&[add_scaled(
                a,
                (-dot(a, along) / dot(along, along)).clamp(0.0, 1.0),
                along,
            )])
        }
        [a, b, c] => {
            let (normal, sides) = (cross(sub(b, a), sub(c, a)), [[a, b], [b, c], [c, a]]);
            if sides
                .iter()
                .all(|&[p, q]| dot(cross(p, sub(q, p)), normal) > 0.0)
            {
                dot(a, normal).powi(2) / dot(normal, normal)
            } else {
                sides
                    .iter()
                    .map(|side| squared_distance(side))
                    .fold(f64::INFINITY, f64::min)
            }
        }
        _ => squared_distance(&corners[..3])
            .min(squared_distance(&[corners[0], corners[2], corners[3]])),
    }
}
