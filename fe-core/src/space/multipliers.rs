//! Spaces on facets, and global unknowns.

use super::function::plain;
use super::sample::View;
use super::{Function, Number, Numbering, Space, SpaceError, check_mesh};
use crate::dofs::{ABSENT, DofMap, OnFacets, project};
use crate::element::Family;
use crate::mesh::{Cells, Facets, Mesh, Side};
use crate::shape::{Scalar, Shape, Vector};

macro_rules! constructors {
    ($($shape:ident: $on_facets:ident, $global:ident, $what:literal;)*) => {$(
        impl<const D: usize> Space<D, $shape> {
            #[doc = concat!("[`new_on_facets`](Self::new_on_facets) for a ", $what, " field.")]
            pub fn $on_facets(
                mesh: &Mesh<D>,
                facets: &Facets,
                family: impl Family,
            ) -> Result<Self, SpaceError> {
                Self::new_on_facets(mesh, facets, family)
            }

            #[doc = concat!("[`global`](Self::global) for one ", $what, ".")]
            pub fn $global(mesh: &Mesh<D>) -> Result<Self, SpaceError> {
                Self::global(mesh)
            }
        }
    )*};
}
constructors! {
    Scalar: scalar_on_facets, global_scalar, "scalar";
    Vector: vector_on_facets, global_vector, "vector";
}

impl<const D: usize, K: Shape> Space<D, K> {
    /// The space of a field that lives on facets, of the boundary or inside: a Lagrange multiplier.
    ///
    /// The family is [`Lagrange`](crate::element::Lagrange) or
    /// [`Discontinuous`](crate::element::Discontinuous), and gives the element on each facet. In a
    /// form the field is zero on other facets. Using it in cells, or its derivatives, is an error.
    pub fn new_on_facets(
        mesh: &Mesh<D>,
        facets: &Facets,
        family: impl Family,
    ) -> Result<Self, SpaceError> {
        check_mesh(mesh.data(), facets.mesh(), "the region")?;
        let dofs = number(facets, &family)?;
        Ok(Self::with(mesh, Numbering::new(vec![(dofs, K::EXTENTS)])?))
    }

    /// The space of the fields that are the same all over the mesh, with one unknown for each
    /// component: the multiplier of a zero mean, say. [`Function::value`] reads one.
    ///
    /// [`interpolate`](Self::interpolate) evaluates its closure at one point of the mesh.
    pub fn global(mesh: &Mesh<D>) -> Result<Self, SpaceError> {
        let dofs = DofMap::global(mesh.data())?;
        Ok(Self::with(mesh, Numbering::new(vec![(dofs, K::EXTENTS)])?))
    }

    /// The facets where the field lives, if it lives on facets.
    pub fn facets(&self) -> Option<&Facets> {
        Some(&self.fields()[0].dofs.on_facets()?.facets)
    }
}

fn number(facets: &Facets, family: &dyn Family) -> Result<DofMap, SpaceError> {
    let refuse = |reason| SpaceError::FacetSpace { reason };
    if facets.is_empty() {
        return Err(refuse(
            "there are none, as the region is closed and has no boundary".into(),
        ));
    }
    let mesh = facets
        .to_mesh()
        .map_err(|error| refuse(error.to_string()))?;
    let own = DofMap::new(&Cells::all(&mesh), family)?;
    let home = OnFacets::new(facets, own).ok_or_else(|| {
        refuse(format!(
            "{family:?} is not given by values at points; use Lagrange or Discontinuous"
        ))
    })?;
    Ok(DofMap::of_facets(home)?)
}

impl<const D: usize, K: Shape, T: Number> Function<D, K, T> {
    /// The value of a function of a [global](Space::global) space. For any other, an error.
    pub fn value(&self) -> Result<K::Plain<D, T>, SpaceError> {
        if !self.space().fields()[0].dofs.is_global() {
            return Err(SpaceError::NotGlobal);
        }
        Ok(plain::<D, K, T>(bytemuck::cast_slice(self.values())))
    }
}

/// As [`View::at_nodes`], for the nodes of the mesh that has the facets.
pub(super) fn at_nodes(home: &OnFacets, view: &View) -> (Vec<f64>, Vec<bool>) {
    let (mesh, width) = (home.facets.mesh(), view.width());
    let layout = mesh.layout();
    let mut values = vec![0.0; mesh.node_count() * width];
    let mut counts = vec![0_u32; mesh.node_count()];
    let own_positions = &home.own.mesh().layout().position_of;
    for (side, &own) in home.facets.sides().iter().zip(own_positions) {
        let cell_type = layout.cell_type(side.position as usize);
        let shape = cell_type.shape();
        for (&point, &xi) in (layout.nodes(side.position as usize).iter()).zip(cell_type.nodes()) {
            let on_facet = project(shape, side.facet, xi);
            let nearest = shape.embed(shape.facets()[usize::from(side.facet)], on_facet);
            let node = layout.node_at[point as usize] as usize;
            // The nodes of a cell are a tenth or more from any facet that they are not on.
            if (0..3).all(|a| (nearest[a] - xi[a]).abs() < 1e-3) {
                counts[node] += 1;
                let value = view.value_in(own as usize, on_facet);
                for (mean, value) in values[node * width..].iter_mut().zip(value) {
                    *mean += (value - *mean) / f64::from(counts[node]);
                }
            }
        }
    }
    (values, counts.iter().map(|&count| count > 0).collect())
}

/// The nodes of a field on a cell or on its facets, each once.
pub(super) fn cell_nodes(dofs: &DofMap, position: usize) -> Vec<u32> {
    let mut nodes = dofs.cell_nodes(position).to_vec();
    nodes.retain(|&node| node != ABSENT);
    if let Some(home) = dofs.on_facets() {
        let facets = dofs.mesh().layout().cell_type(position).shape().facets();
        let position = position as u32;
        for facet in 0..facets.len() as u8 {
            nodes.extend(home.nodes(Side { position, facet }));
        }
        nodes.sort_unstable();
        nodes.dedup();
    }
    nodes
}
