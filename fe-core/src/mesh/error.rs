//! What can be wrong with a mesh or a selection.

use crate::reference::CellType;

/// A fault in a mesh or in a selection. Cells and nodes are named by their labels: the file's
/// numbers, or indices from 0 for a mesh made from arrays.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// There is no element of dimension one or more.
    #[error(
        "the mesh has no cells; in Gmsh, generate the mesh before saving it, and put the \
         surfaces or volumes in a physical group"
    )]
    NoCells,
    /// The indices would overflow.
    #[error("the mesh has more than {limit} {what}; split it into parts")]
    #[non_exhaustive]
    TooLarge {
        /// Cells or nodes.
        what: &'static str,
        /// The most that a mesh can have.
        limit: usize,
    },
    /// The flat array of nodes ends inside a cell.
    #[error(
        "{len} node indices do not make whole {cell_type:?} cells of {} nodes each; check the \
         cell type and the array", .cell_type.node_count()
    )]
    #[non_exhaustive]
    ArrayLength {
        /// The length of the array.
        len: usize,
        /// The type of its cells.
        cell_type: CellType,
    },
    /// An element has the wrong number of nodes for its type.
    #[error(
        "element {element} lists {found} nodes, but a {cell_type:?} has {}; check its type",
        .cell_type.node_count()
    )]
    #[non_exhaustive]
    NodeCount {
        /// The element's label.
        element: u64,
        /// Its type.
        cell_type: CellType,
        /// How many nodes it lists.
        found: usize,
    },
    /// An element refers to a node past the last.
    #[error(
        "element {element} refers to node index {index}, but there are only {count} nodes; \
         indices count from 0"
    )]
    #[non_exhaustive]
    MissingNode {
        /// The element's label.
        element: u64,
        /// The index that it gives.
        index: usize,
        /// The number of nodes.
        count: usize,
    },
    /// A cell lists a node twice.
    #[error(
        "cell {cell} lists node {node} twice; correct its nodes, or give a collapsed cell the \
         type of its true shape"
    )]
    #[non_exhaustive]
    RepeatedNode {
        /// The cell's label.
        cell: u64,
        /// The node's label.
        node: u64,
    },
    /// A coordinate is NaN or infinite.
    #[error("node {node} has a coordinate that is {value}; every coordinate must be finite")]
    #[non_exhaustive]
    NonFiniteCoordinate {
        /// The node's label.
        node: u64,
        /// The coordinate.
        value: f64,
    },
    /// Two cells have the same vertices.
    #[error("cells {first} and {second} have the same vertices; remove one of them")]
    #[non_exhaustive]
    DuplicateCell {
        /// The label of the earlier cell.
        first: u64,
        /// The label of the later cell.
        second: u64,
    },
    /// A cell has no length, area or volume, to within the rounding of its coordinates.
    #[error(
        "cell {cell} is flat: its nodes {nodes:?} span zero {}; remove the cell or move its nodes",
        ["length", "area", "volume"][.dim.saturating_sub(1).min(2)]
    )]
    #[non_exhaustive]
    FlatCell {
        /// The cell's label.
        cell: u64,
        /// Its dimension.
        dim: usize,
        /// The labels of its nodes.
        nodes: Vec<u64>,
    },
    /// The determinant of a cell's map changes sign inside it.
    #[error(
        "cell {cell} is folded (det J changes sign inside it); check that its nodes {nodes:?} are \
         in Gmsh's order, and that it is not concave or too strongly curved"
    )]
    #[non_exhaustive]
    FoldedCell {
        /// The cell's label.
        cell: u64,
        /// The labels of its nodes.
        nodes: Vec<u64>,
    },
    /// Moving the nodes turned one of two neighbours over.
    #[error(
        "moving the nodes turned cell {cell} over, so that it overlaps its neighbour \
         {neighbour}; move them less, or use a map that is one-to-one"
    )]
    #[non_exhaustive]
    Tangled {
        /// The label of the cell that was turned over.
        cell: u64,
        /// The label of a neighbour that was not.
        neighbour: u64,
    },
    /// The mesh does not fit in the space asked for.
    #[error("the mesh needs {needed} dimensions, not {asked}: {reason}; use `Mesh<{needed}>`")]
    #[non_exhaustive]
    Dimension {
        /// The dimension of the mesh's type.
        asked: usize,
        /// The least dimension that holds the mesh.
        needed: usize,
        /// Which cell or node does not fit.
        reason: String,
    },
    /// The arguments of a generator describe no mesh.
    #[error("cannot generate the mesh: {reason}")]
    #[non_exhaustive]
    CannotGenerate {
        /// What is wrong, and what is allowed.
        reason: String,
    },
    /// The outlines given to the mesher describe no domain.
    #[error(transparent)]
    Outline(#[from] super::OutlineError),
    /// No group of the dimension asked for has this name or number.
    #[error("the mesh has no group of {kind} {group}; {hint}")]
    #[non_exhaustive]
    UnknownGroup {
        /// The name or number asked for.
        group: String,
        /// Cells, facets, edges or vertices.
        kind: &'static str,
        /// The groups that there are.
        hint: String,
    },
    /// A group of this dimension already has the name.
    #[error("the mesh already has a group of {kind} named \"{name}\"; choose another name")]
    #[non_exhaustive]
    GroupExists {
        /// The name.
        name: String,
        /// Cells, facets, edges or vertices.
        kind: &'static str,
    },
    /// No markers are attached under this name.
    #[error("the mesh has no markers named \"{name}\"; those that it has are {known:?}")]
    #[non_exhaustive]
    UnknownMarkers {
        /// The name asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// Attached markers have values of another type than the one asked for.
    #[error(
        "the markers \"{name}\" hold the value {value:?}, which is no `{asked}`; ask for the type \
         with which they were attached, or for `String`"
    )]
    #[non_exhaustive]
    MarkerType {
        /// The name of the markers.
        name: String,
        /// A value that does not fit, as text.
        value: String,
        /// The type asked for.
        asked: &'static str,
    },
    /// Markers were used with a region of another dimension.
    #[error(
        "the markers lie on entities of dimension {markers}, but the region has dimension \
         {region}; cells, facets, edges and vertices each need markers of their own"
    )]
    #[non_exhaustive]
    MarkerDimension {
        /// The dimension of the marked entities.
        markers: usize,
        /// The dimension of the region.
        region: usize,
    },
    /// The mesh has no point data, or no cell data, of this name.
    #[error("the mesh has no {kind} data named \"{name}\"; its {kind} data are {known:?}")]
    #[non_exhaustive]
    UnknownData {
        /// The name asked for.
        name: String,
        /// Point or cell.
        kind: &'static str,
        /// The names that there are.
        known: Vec<String>,
    },
    /// Point or cell data do not suit the mesh or their use.
    #[error("cannot use the array \"{name}\": {reason}")]
    #[non_exhaustive]
    InvalidData {
        /// The array's name.
        name: String,
        /// The cause and the remedy.
        reason: String,
    },
    /// A selection holds nothing.
    #[error("the selection is empty: {reason}")]
    EmptySelection {
        /// What was asked for, and what to try.
        reason: String,
    },
    /// A cell or a node does not exist.
    #[error(
        "there is no {what} of index {index}: there are {count}, counted from 0; for a number in \
         the file, `{what}_with_label` gives the index"
    )]
    #[non_exhaustive]
    OutOfRange {
        /// "cell" or "node".
        what: &'static str,
        /// The index given.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// The arguments of a selection make no sense.
    #[error("cannot make the selection: {reason}")]
    #[non_exhaustive]
    InvalidSelection {
        /// What is wrong, and what is allowed.
        reason: String,
    },
    /// A group holds an element that is not part of any cell.
    #[error(
        "element {element} of group {group}, with vertices {vertices:?}, is not among the {kind} \
         of the cells ({count} of the group's elements are not); embed it in the meshed domain, \
         merge coincident nodes, or select by position"
    )]
    #[non_exhaustive]
    DetachedElement {
        /// The group's name or number.
        group: String,
        /// Facets, edges or vertices.
        kind: &'static str,
        /// The label of the first such element.
        element: u64,
        /// The labels of its vertices.
        vertices: Vec<u64>,
        /// How many such elements the group has.
        count: usize,
    },
    /// A facet of the boundary is among those that should have two sides.
    #[error(
        "the facet with vertices {vertices:?} of cell {cell} is on the boundary, so it has no \
         second side; select interior facets only"
    )]
    #[non_exhaustive]
    NotInterior {
        /// The label of the facet's cell.
        cell: u64,
        /// The labels of the facet's vertices.
        vertices: Vec<u64>,
    },
    /// A facet that should have two sides has three or more.
    #[error(
        "cells {cells:?} all meet at the facet with vertices {vertices:?}, so it has no plus and \
         minus side; leave it out with `interior_facets_where`, or use `Cells::interface`"
    )]
    #[non_exhaustive]
    NonManifold {
        /// The labels of the cells.
        cells: Vec<u64>,
        /// The labels of the facet's vertices.
        vertices: Vec<u64>,
    },
    /// The two regions of an interface share a cell.
    #[error("cell {cell} is in both regions; an interface lies between regions that share no cell")]
    #[non_exhaustive]
    OverlappingRegions {
        /// The label of a shared cell.
        cell: u64,
    },
    /// A region was used with another mesh than its own.
    #[error(
        "the region or group belongs to another mesh; select it again from this one (a moved or \
         regrouped copy is a new mesh)"
    )]
    DifferentMeshes,
}
