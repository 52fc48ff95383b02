//! Uniform and local refinement.
//!
//! Either kind first makes a [`Plan`], which gives each cell a pattern of children in its
//! reference coordinates. Nodes, groups and functions all follow from the plan.

mod bisect;
mod carry;
mod error;
mod marking;
mod nodes;
mod pattern;
mod plan;
mod tags;

use std::{fmt, ops::Range, sync::Arc};

pub(super) use bisect::Bisection;
pub use carry::Carry;
pub use error::RefineError;
pub use marking::{MarkedCells, mark_dorfler};

use super::{
    Cells, Facets, Mesh, MeshData, MeshError,
    access::check_index,
    geometry::{Vec3, pad, truncate},
    groups::facet_element,
    validate,
};
use plan::Plan;

impl<const D: usize> Mesh<D> {
    /// Halves every edge, which cuts each cell into 2, 4 or 8 of its own type.
    /// A mesh with pyramids is an error.
    pub fn refine(&self) -> Result<Refinement<D>, RefineError> {
        Relation::new(self.data(), Plan::uniform(self)?, Vec::new()).map(Refinement::new)
    }

    /// Bisects the marked cells, and as many others as it takes to leave no hanging node.
    /// The mesh must consist of segments, triangles or tetrahedra.
    ///
    /// The refined mesh remembers which edge of each cell is next, so that shapes do not
    /// degenerate however often this is repeated.
    pub fn refine_cells(&self, marked: impl MarkedCells) -> Result<Refinement<D>, RefineError> {
        let (plan, bisections) = bisect::bisect(self, &marked.marked_in(self.data())?)?;
        Relation::new(self.data(), plan, bisections).map(Refinement::new)
    }
}

/// A refined mesh, and how it lies in the coarse one. Cloning is cheap.
///
/// The refined mesh has the groups, markers, data and curved geometry of the coarse one. Coarse
/// nodes keep their indices and labels. Cells are numbered anew, in the order of their parents.
///
/// ```
/// use fe_core::{element::Lagrange, mesh::Mesh, reference::CellType, space::Space};
///
/// let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [2, 2], CellType::Triangle3)?;
/// let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[x, y]| x * y)?;
/// let refinement = mesh.refine()?;
/// assert_eq!(refinement.mesh().facets("left")?.len(), 4);
/// assert!(refinement.carry(&u)?.l2_error(|[x, y]| x * y)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Refinement<const D: usize> {
    mesh: Mesh<D>,
    pub(crate) relation: Relation,
}

impl<const D: usize> Refinement<D> {
    fn new(relation: Relation) -> Self {
        let mesh = Mesh(relation.fine.clone());
        Self { mesh, relation }
    }

    /// The refined mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The refined mesh alone, which does not keep the coarse one alive.
    pub fn into_mesh(self) -> Mesh<D> {
        self.mesh
    }

    /// For each fine cell, the index of the coarse cell that holds it.
    pub fn parents(&self) -> &[usize] {
        &self.relation.plan.parents
    }

    /// The indices of the fine cells in a coarse one; a cell that was not cut has one child.
    pub fn children(&self, parent: usize) -> Result<Range<usize>, MeshError> {
        let parent = check_index("cell", parent, self.relation.coarse.cell_count())?;
        Ok(self.relation.plan.children(parent))
    }

    /// The same function, space, region, markers or piecewise constants on the refined mesh.
    ///
    /// A function is evaluated in each parent and interpolated in its children. The spaces are
    /// nested unless nodes were snapped, so that changes it by rounding only. Facets keep their
    /// sides, and with them their normals.
    pub fn carry<C: Carry<D>>(&self, coarse: &C) -> Result<C, C::Error> {
        coarse.carried(self)
    }

    /// Gives each fine cell the value of its parent. Both lists are in their mesh's own order.
    pub fn carry_by_cell<V: Clone>(&self, values: &[V]) -> Result<Vec<V>, RefineError> {
        let (found, cells) = (values.len(), self.relation.coarse.cell_count());
        if found != cells {
            return Err(RefineError::Length { found, cells });
        }
        Ok(self.parents().iter().map(|&p| values[p].clone()).collect())
    }

    /// Moves the new nodes on some facets of the *coarse* mesh, to put them on the true boundary.
    /// A move that folds a cell or turns it over is an error.
    pub fn snap_facets(
        self,
        facets: &Facets,
        mut project: impl FnMut([f64; D]) -> [f64; D],
    ) -> Result<Self, RefineError> {
        let nodes = self.relation.nodes_on(facets)?;
        let project = &mut |x| pad(project(truncate(x)));
        self.relation.snap(nodes, project).map(Self::new)
    }

    /// Moves the new nodes in some cells of the *coarse* mesh, to put them on the true curve or
    /// surface.
    pub fn snap_cells(
        self,
        cells: &Cells,
        mut project: impl FnMut([f64; D]) -> [f64; D],
    ) -> Result<Self, RefineError> {
        let nodes = self.relation.nodes_in(cells)?;
        let project = &mut |x| pad(project(truncate(x)));
        self.relation.snap(nodes, project).map(Self::new)
    }
}

impl<const D: usize> fmt::Debug for Refinement<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refinement")
            .field("coarse", &self.relation.coarse)
            .field("fine", &self.relation.fine)
            .finish()
    }
}

/// A [`Refinement`] without its dimension in the type.
#[derive(Clone)]
pub(crate) struct Relation {
    pub coarse: Arc<MeshData>,
    pub fine: Arc<MeshData>,
    plan: Arc<Plan>,
}

impl Relation {
    fn new(
        coarse: &Arc<MeshData>,
        plan: Plan,
        bisections: Vec<Bisection>,
    ) -> Result<Self, RefineError> {
        let mut source = nodes::subdivide(coarse, &plan)?;
        tags::inherit(coarse, &plan, &mut source);
        source.bisections = bisections;
        Ok(Self {
            coarse: coarse.clone(),
            fine: MeshData::new(coarse.space_dim(), source)?.into(),
            plan: plan.into(),
        })
    }

    fn check(&self, mesh: &Arc<MeshData>, what: &'static str) -> Result<(), RefineError> {
        check_mesh(&self.coarse, mesh, what)
    }

    /// The fine nodes on coarse facets, with repeats.
    fn nodes_on(&self, facets: &Facets) -> Result<Vec<u32>, RefineError> {
        let (mut nodes, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
        for side in self.facets(facets)?.sides() {
            let cell = self.fine.layout().cell_at[side.position as usize] as usize;
            let (_, local) = known
                .entry((self.fine.type_of(cell), side.facet))
                .or_insert_with_key(|&(cell_type, facet)| facet_element(cell_type, facet.into()));
            nodes.extend(local.iter().map(|&node| self.fine.nodes_of(cell)[node]));
        }
        Ok(nodes)
    }

    /// The fine nodes in coarse cells, with repeats.
    fn nodes_in(&self, cells: &Cells) -> Result<Vec<u32>, RefineError> {
        let cells = self.cells(cells, "the region")?;
        let nodes = cells.indices().flat_map(|cell| self.fine.nodes_of(cell));
        Ok(nodes.copied().collect())
    }

    fn snap(
        self,
        mut nodes: Vec<u32>,
        project: &mut dyn FnMut(Vec3) -> Vec3,
    ) -> Result<Self, RefineError> {
        nodes.retain(|&node| node as usize >= self.coarse.node_count());
        nodes.sort_unstable();
        nodes.dedup();
        let mut source = self.fine.source.clone();
        for node in nodes {
            source.points[node as usize] = project(source.points[node as usize]);
        }
        let fine = MeshData::new(self.fine.space_dim(), source)?;
        validate::check_untangled(&self.fine, &fine)?;
        let fine = fine.into();
        Ok(Self { fine, ..self })
    }
}

fn check_mesh(
    coarse: &Arc<MeshData>,
    other: &Arc<MeshData>,
    what: &'static str,
) -> Result<(), RefineError> {
    if Arc::ptr_eq(coarse, other) {
        Ok(())
    } else {
        Err(RefineError::OtherMesh { what })
    }
}
