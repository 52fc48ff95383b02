//! What weakform's other crates need, and its users do not.
//!
//! `weakform` exports this crate's public modules whole, but not this one. The methods below are
//! private to their types, and reach the other crates through traits: `use fe_core::internal::*`.
//! Their indices are not checked.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::assembly::{Coefficient, Given, PointValues, Term};
use crate::coefficient::QuadratureState;
use crate::dofs::Field;
use crate::element::Element;
use crate::form::Form;
use crate::kernel::Kernel;
use crate::mesh::{
    AnyMesh, Cells, DataArray, EntitySet, Facets, Group, GroupId, InteriorFacets, Markers, Mesh,
    MeshBuilder, MeshData, MeshError, Position,
};
use crate::reference::{Basis, CellShape, CellType};
use crate::shape::Shape;
use crate::simd::{InstructionSet, Job};
use crate::space::{Function, Number, Space};

pub use crate::form::internal::*;
pub use crate::mesh::internal::*;
pub use crate::reference::internal::*;
pub use crate::shape::internal::*;
pub use crate::space::internal::*;

/// The form of a kernel, as an attribute's constructor makes it.
pub fn form_of<const D: usize, A, W, T>(
    kernel: Kernel,
    coefficients: Vec<Coefficient>,
) -> Form<D, A, W, T> {
    Form::from_kernel(kernel, coefficients)
}

/// Declares traits whose methods call the type's own of the same name. Generics are in brackets.
macro_rules! forward {
    ($($trait:ident for [$($generics:tt)*] $type:ty {
        $(fn $name:ident $([$($own:tt)*])? ($($argument:ident: $kind:ty),* $(,)?) $(-> $result:ty)?;)*
    })*) => {$(
        #[allow(missing_docs, reason = "the type's own methods have the documentation")]
        pub trait $trait: Sized {
            $(fn $name $(<$($own)*>)? ($($argument: $kind),*) $(-> $result)?;)*
        }

        #[allow(clippy::needless_arbitrary_self_type, reason = "`self` is parsed as an argument")]
        impl<$($generics)*> $trait for $type {
            $(
                #[inline]
                fn $name $(<$($own)*>)? ($($argument: $kind),*) $(-> $result)? {
                    <$type>::$name($($argument),*)
                }
            )*
        }
    )*};
}

forward! {
    QuadratureStateInternals for [const D: usize, S: Shape] QuadratureState<D, S> {
        fn point_values(self: &Self) -> &PointValues;
    }
    FormInternals for [const D: usize, A, W, T] Form<D, A, W, T> {
        fn terms(self: &Self) -> &[Term];
        fn cast[const E: usize, B, X, N](self: Self) -> Form<E, B, X, N>;
    }
    MeshBuilderInternals for [] MeshBuilder {
        fn decode_nodes(self: &mut Self, count: usize, label: u64, decode: impl Fn(usize, &mut [[f64; 3]]) + Sync) -> bool;
        fn decode_elements(self: &mut Self, cell_type: CellType, most: usize, groups: &[i64], decode: impl Fn(usize, &mut [u64], &mut [u32]) -> usize + Sync) -> usize;
        fn add_element_runs(self: &mut Self, dim: usize, name: &str, runs: Vec<(f64, usize)>);
        fn pad_data(self: &mut Self);
        fn keep_space_dim(self: &mut Self, dim: usize);
        fn element_label(self: &Self, dim: usize, element: usize) -> u64;
        fn see_from(self: &mut Self, element: u32, cell: u32);
        fn add_markers(self: &mut Self, name: &str, dim: usize, values: Vec<String>, entries: Vec<(u32, u32)>);
        fn add_group(self: &mut Self, dim: usize, number: i64, name: &str, members: Vec<u32>);
        fn set_bisections(self: &mut Self, cell_dim: usize, bytes: &[[u8; 7]]) -> bool;
        fn renumber_group(self: &mut Self, dim: usize, from: i64, to: i64) -> bool;
    }
    MeshDataInternals for [] MeshData {
        fn closest(self: &Self, x: [f64; 3], reach: f64, allowed: &dyn Fn(usize) -> bool) -> Option<Closest>;
        fn label_at(self: &Self, position: usize) -> u64;
        fn layout(self: &Self) -> &Layout;
        fn entities(self: &Self, dim: usize) -> &Entities;
        fn facet_sides(self: &Self) -> &FacetSides;
        fn elements(self: &Self, dim: usize) -> impl Iterator<Item = (u64, CellType, &[u32])> + Clone;
        fn element_count(self: &Self, dim: usize) -> usize;
        fn element_data(self: &Self, dim: usize) -> &[DataArray];
        fn element_indices['a](self: &Self, group: &'a Group) -> &'a [u32];
        fn bisections(self: &Self) -> Vec<[u8; 7]>;
        fn chosen_sides(self: &Self) -> &BTreeMap<u32, u32>;
        fn stored_markers(self: &Self) -> &[StoredMarkers];
        fn type_of(self: &Self, cell: usize) -> CellType;
        fn nodes_of(self: &Self, cell: usize) -> &[u32];
        fn label_of(self: &Self, cell: usize) -> u64;
        fn label_of_node(self: &Self, node: usize) -> u64;
    }
    PositionInternals for [] Position {
        fn new(x: [f64; 3], dim: usize) -> Self;
    }
    CellsInternals for [] Cells {
        fn none(mesh: &Arc<MeshData>) -> Self;
        fn at_positions(mesh: &Arc<MeshData>, positions: Vec<u32>) -> Option<Self>;
        fn positions(self: &Self) -> &[u32];
        fn contains(self: &Self, position: usize) -> bool;
        fn all(mesh: &Arc<MeshData>) -> Self;
        fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError>;
        fn mesh(self: &Self) -> &Arc<MeshData>;
    }
    FacetsInternals for [] Facets {
        fn boundary_of(mesh: &Arc<MeshData>) -> Self;
        fn sides(self: &Self) -> &[Side];
        fn filter(self: &Self, keep: impl Fn(Side) -> bool) -> Self;
        fn other_side(self: &Self, side: Side) -> Option<Side>;
        fn tagged_sides(mesh: &MeshData, group: GroupId) -> Result<Vec<(u32, Side)>, MeshError>;
        fn of_group(mesh: &Arc<MeshData>, group: GroupId) -> Result<Self, MeshError>;
        fn mesh(self: &Self) -> &Arc<MeshData>;
    }
    InteriorFacetsInternals for [] InteriorFacets {
        fn pairs(self: &Self) -> &[[Side; 2]];
        fn all(mesh: &Arc<MeshData>) -> Result<Self, MeshError>;
        fn mesh(self: &Self) -> &Arc<MeshData>;
    }
    InstructionSetInternals for [] InstructionSet {
        fn run[J: Job](self: Self, job: J) -> J::Output;
    }
    FunctionInternals for [const D: usize, K, T: Number] Function<D, K, T> {
        fn views(self: &Self) -> impl Iterator<Item = View<'_>>;
        fn given(self: &Self) -> Given<'_>;
    }
    PlainFunctionInternals for [const D: usize, K: Shape, T: Number] Function<D, K, T> {
        fn view(self: &Self) -> View<'_>;
    }
    SpaceInternals for [const D: usize, K] Space<D, K> {
        fn fields(self: &Self) -> &[Field];
        fn shapes(self: &Self) -> &[Extents];
    }
    CellShapeInternals for [] CellShape {
        fn entity_shape(self: Self, dim: usize, index: usize) -> Self;
        fn embed(self: Self, local_vertices: &[u8], xi: [f64; 3]) -> [f64; 3];
        fn facet_normal(self: Self, facet: usize) -> [f64; 3];
    }
    BasisInternals for [] Basis {
        fn tabulate(self: &Self, points: &[[f64; 3]], order: usize) -> Table;
    }
    ElementInternals for [] Element {
        fn is_nodal(self: &Self) -> bool;
        fn dof_order(self: &Self) -> usize;
        fn entity_dofs(self: &Self, dim: usize, index: usize) -> Range<usize>;
    }
    MeshInternals for [const D: usize] Mesh<D> {
        fn data(self: &Self) -> &Arc<MeshData>;
    }
    AnyMeshInternals for [] AnyMesh {
        fn data(self: &Self) -> &Arc<MeshData>;
    }
    EntitySetInternals for [] EntitySet {
        fn mesh(self: &Self) -> &Arc<MeshData>;
    }
    MarkersInternals for [T] Markers<T> {
        fn mesh(self: &Self) -> &Arc<MeshData>;
    }
}
