//! The numbering of degrees of freedom.
//!
//! A [`DofMap`] numbers the *nodes* of one family, one for each basis function; these are not the
//! nodes of the mesh. A [`Field`] puts one or more unknowns at each of them.

mod fit;
mod functionals;
mod home;
mod numbering;
mod on_facets;
mod points;
#[cfg(test)]
mod tests;
mod transformation;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::element::{Continuity, Element, ElementError, Family, Mapping};
use crate::mesh::{Cells, MeshData, Side};

pub use functionals::{Functionals, Measured, Sample};
use home::Home;
pub(crate) use on_facets::{OnFacets, project};
pub use transformation::Transformation;

/// Stands for every node of a cell that lies outside a [`DofMap`]'s support.
pub const ABSENT: u32 = u32::MAX;

/// The nodes of one family on a mesh, or on a region of its cells. Cloning is cheap.
///
/// Nodes are numbered as the mesh's layout first visits them, so that
/// neighbours are close in memory. Function `i` of a cell belongs to entry `i` of
/// [`cell_nodes`](Self::cell_nodes). The numbering absorbs the relative orientation of cells as
/// far as a permutation can, and [`transformation`](Self::transformation) does the rest.
#[derive(Clone)]
pub struct DofMap(Arc<Inner>);

struct Inner {
    home: Home,
    support: Cells,
    /// Indexed by block.
    elements: Vec<Arc<Element>>,
    /// The blocks that have a cell in the support.
    occupied: Vec<usize>,
    len: usize,
    /// Indexed by block. `None` if the nodes are the layout's own points.
    nodes: Option<Vec<Vec<u32>>>,
    points: OnceLock<Vec<[f64; 3]>>,
    /// For each position, a bit for each facet whose shared normal points into the cell. Empty if
    /// no degree of freedom has a normal.
    inward: Vec<u8>,
    /// Indexed by block.
    patches: Vec<functionals::Patches>,
    transformations: transformation::Transformations,
}

impl DofMap {
    /// Numbers the nodes of a family on the cells of `support`.
    ///
    /// # Errors
    ///
    /// If the family does not fit a cell of the support, or there are too many nodes.
    pub fn new(support: &Cells, family: &dyn Family) -> Result<Self, ElementError> {
        let mesh = support.mesh();
        let layout = mesh.layout();
        let (elements, occupied) = fit::elements(support, family)?;
        let mut is_layout = support.is_all();
        // Shared nodes count once for each cell: a bound that is known before any allocation.
        let mut bound = 0;
        for (block, element) in layout.blocks.iter().zip(&elements) {
            bound += element.len() as u64 * block.positions.len() as u64;
            is_layout &= element.len() == block.cell_type.node_count()
                && (0..element.shape().vertices().len())
                    .all(|v| element.entity_dofs(0, v) == (v..v + 1))
                && block.cell_type == block.cell_type.linear();
        }
        if bound > u64::from(ABSENT) {
            return Err(ElementError::TooManyDofs {
                family: format!("{family:?}"),
                cells: mesh.cell_count(),
            });
        }
        let (len, nodes) = if is_layout {
            (layout.points.len(), None)
        } else {
            let (len, nodes) = numbering::number(support, &elements);
            (len, Some(nodes))
        };
        let mut inner = Inner {
            home: Home::Cells,
            support: support.clone(),
            inward: fit::inward_normals(support, &elements)?,
            patches: (elements.iter())
                .map(|element| functionals::Patches::new(element))
                .collect(),
            elements,
            occupied,
            len,
            nodes,
            points: OnceLock::new(),
            transformations: transformation::Transformations::default(),
        };
        inner.transformations = transformation::Transformations::new(&inner)?;
        Ok(Self(Arc::new(inner)))
    }

    /// The elements on the cells of the support, one for each type of cell.
    pub fn elements(&self) -> impl Iterator<Item = &Arc<Element>> {
        self.0.occupied.iter().map(|&block| self.element(block))
    }

    /// The family, as it is written in a program.
    pub fn family(&self) -> &str {
        let dofs = self.on_facet_mesh().unwrap_or(self);
        dofs.element(dofs.0.occupied[0]).name()
    }

    /// How functions are carried from the reference cell.
    pub fn mapping(&self) -> Mapping {
        self.element(self.0.occupied[0]).mapping()
    }

    /// What neighbouring cells agree on.
    pub fn continuity(&self) -> Continuity {
        if !matches!(self.0.home, Home::Cells) {
            return Continuity::Value;
        }
        let first = self.element(self.0.occupied[0]).continuity();
        let all = self.elements().map(|element| element.continuity());
        all.fold(first, Continuity::weaker)
    }

    /// Whether a function has one value on each facet.
    pub fn is_continuous(&self) -> bool {
        matches!(self.continuity(), Continuity::Value | Continuity::Gradient)
    }

    /// Whether every node holds the value at its [point](Self::points), and no cell has a
    /// [`transformation`](Self::transformation).
    pub fn is_nodal(&self) -> bool {
        self.elements().all(|element| element.is_nodal())
    }

    /// The matrix that turns the [mapped](Mapping) reference functions of the cell at a position
    /// into the functions of its [nodes](Self::cell_nodes). `None` if they are the same, or if the
    /// cell is outside the support.
    #[inline]
    pub fn transformation(&self, position: usize) -> Option<&Transformation> {
        self.0.transformations.of(position)
    }

    /// Whether any cell has a [`transformation`](Self::transformation).
    pub fn has_transformations(&self) -> bool {
        !self.0.transformations.is_empty()
    }

    /// The degree of freedom of each [node](Self::cell_nodes) of the cell at a position, in
    /// physical terms. Cells that share a node give the same functional for it.
    pub fn functionals(&self, position: usize) -> Functionals {
        Functionals::new(&self.0, position)
    }

    /// The mesh.
    pub fn mesh(&self) -> &Arc<MeshData> {
        self.0.support.mesh()
    }

    /// The cells that have nodes.
    pub fn support(&self) -> &Cells {
        &self.0.support
    }

    /// The number of nodes.
    #[expect(clippy::len_without_is_empty, reason = "a support is never empty")]
    pub fn len(&self) -> usize {
        self.0.len
    }

    /// The element on the cells of a block of the layout. A block with no cell in the support has
    /// a stand-in with the same [`mapping`](Self::mapping).
    pub fn element(&self, block: usize) -> &Arc<Element> {
        &self.0.elements[block]
    }

    /// [`cell_nodes`](Self::cell_nodes) for each cell of a block, one after another.
    pub fn block_nodes(&self, block: usize) -> &[u32] {
        match &self.0.nodes {
            Some(nodes) => &nodes[block],
            None => &self.mesh().layout().blocks[block].nodes,
        }
    }

    /// The node of each function of the cell at a position of the layout; all [`ABSENT`] outside
    /// the support.
    pub fn cell_nodes(&self, position: usize) -> &[u32] {
        self.cell(position).1
    }

    /// The nodes on a facet, its edges and vertices included, in the order of
    /// `Element::facet_dofs`; all [`ABSENT`] if the side's cell is outside the support.
    pub fn facet_nodes(&self, side: Side) -> impl Iterator<Item = u32> + '_ {
        let (element, nodes) = self.cell(side.position as usize);
        element
            .facet_dofs(side.facet.into())
            .iter()
            .map(|&dof| nodes[dof])
    }

    /// The physical image of each node's [point](Element::points), computed when first asked for.
    pub fn points(&self) -> &[[f64; 3]] {
        match self.0.nodes {
            Some(_) => self.0.points.get_or_init(|| points::of(self)),
            None => &self.mesh().layout().points,
        }
    }

    /// Whether both number the same elements on the same cells of the same mesh, so that a vector
    /// means the same function to both.
    pub fn same_as(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || Arc::ptr_eq(self.mesh(), other.mesh())
                && a.home.same_as(&b.home)
                && a.elements
                    .iter()
                    .zip(&b.elements)
                    .all(|(a, b)| a.same_as(b))
                && (a.support.is_all() && b.support.is_all()
                    || a.support.positions() == b.support.positions())
    }

    fn cell(&self, position: usize) -> (&Element, &[u32]) {
        let layout = self.mesh().layout();
        let block = layout.block_of(position);
        let element = self.element(block);
        let start = (position - layout.blocks[block].positions.start) * element.len();
        (element, &self.block_nodes(block)[start..][..element.len()])
    }
}

impl fmt::Debug for DofMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bases: Vec<_> = self.elements().map(|e| e.basis()).collect();
        f.debug_struct("DofMap")
            .field("family", &self.family())
            .field("len", &self.len())
            .field("cells", &self.support().len())
            .field("bases", &bases)
            .finish_non_exhaustive()
    }
}

/// A scalar or vector field's share of a vector of unknowns.
///
/// The unknown of a component at a node is `offset + node * components + component`.
#[derive(Clone, Debug)]
pub struct Field {
    /// The nodes.
    pub dofs: DofMap,
    /// The number of unknowns at each node: 1 if the element is itself vector-valued.
    pub components: usize,
    /// The first unknown.
    pub offset: usize,
}

impl Field {
    /// The number of unknowns.
    #[expect(clippy::len_without_is_empty, reason = "a support is never empty")]
    pub fn len(&self) -> usize {
        self.dofs.len() * self.components
    }

    /// The number of components of the field's value.
    pub fn value_components(&self) -> usize {
        match self.dofs.mapping() {
            Mapping::Identity => self.components,
            _ => self.components * self.dofs.mesh().space_dim(),
        }
    }
}
