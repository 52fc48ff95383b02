//! Every family of elements, through every check that applies to it.
//!
//! One line of [`list`] enrols a family. The checks in `properties` use only the plain evaluation
//! of `plain`; those in `assembled` hold the spaces and the assembly against it. The tests of
//! `every_family` draw their spaces from the same list.

mod assembled;
pub mod definitions;
pub mod meshes;
mod plain;
mod properties;

use std::fmt;
use std::sync::Arc;

use fe_core::dofs::DofMap;
use fe_core::internal::*;
use weakform::element::{Continuity, Element, ElementError, Family};
use weakform::mesh::MeshData;
use weakform::prelude::*;
use weakform::reference::CellShape::{self, *};

/// From the order of a family and a shape to another family.
type Next = fn(usize, CellShape) -> Arc<dyn Family>;

/// A family, and what the literature says of it.
#[derive(Clone)]
pub struct Entry {
    family: Arc<dyn Family>,
    shapes: &'static [CellShape],
    pub continuity: Continuity,
    /// It holds all polynomials of a degree below this, which is therefore its rate in L².
    pub order: usize,
    /// Its unknowns include derivatives, so it needs affine cells that fill space.
    flat: bool,
    /// The family that holds its gradients, curls or divergences, if they form a sequence.
    next: Option<Next>,
}

const ALL: &[CellShape] = &[
    Segment,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
];
const SIMPLICES: &[CellShape] = &[Segment, Triangle, Tetrahedron];
const SIMPLICES_AND_BOXES: &[CellShape] =
    &[Segment, Triangle, Quadrilateral, Tetrahedron, Hexahedron];

pub fn list() -> Vec<Entry> {
    use Continuity::{Gradient, Nonconforming, Normal, Tangential, Value};
    let mut list = vec![
        entry(Bubble, &ALL[..6], Value, 0),
        entry(Mini, SIMPLICES, Value, 2),
        entry(Enriched(Lagrange(1), Bubble), &ALL[..6], Value, 2),
        entry(
            Enriched(Lagrange(2), Bubble),
            &[Triangle, Tetrahedron],
            Value,
            3,
        ),
        entry(CrouzeixRaviart, &[Triangle, Tetrahedron], Nonconforming, 2),
        entry(Serendipity(2), ALL, Value, 3),
        entry(Hermite, &[Segment], Gradient, 4).flat(),
        entry(Morley, &[Triangle], Nonconforming, 3).flat(),
        entry(Argyris, &[Triangle], Gradient, 6).flat(),
        entry(definitions::Means, &[Triangle, Tetrahedron], Value, 3),
        entry(definitions::EdgeSlopes, &[Triangle], Value, 4).flat(),
    ];
    for k in 0..=3 {
        list.push(entry(
            Discontinuous(k),
            ALL,
            Continuity::Discontinuous,
            k + 1,
        ));
    }
    for k in 1..=6 {
        let gradients = |order, _| Arc::new(Nedelec(order - 1)) as _;
        list.push(entry(Lagrange(k), ALL, Value, k + 1).then(gradients));
    }
    for k in 1..=4 {
        let shapes = &SIMPLICES_AND_BOXES[..if k < 4 { 5 } else { 4 }];
        let curls = |k, shape: CellShape| match shape.dim() {
            3 => Arc::new(RaviartThomas(k)) as _,
            _ => Arc::new(Discontinuous(k - 1)) as _,
        };
        list.extend([
            entry(Nedelec(k), shapes, Tangential, k).then(curls),
            entry(RaviartThomas(k), shapes, Normal, k).then(|k, _| Arc::new(Discontinuous(k - 1))),
            entry(BrezziDouglasMarini(k), SIMPLICES, Normal, k + 1)
                .then(|order, _| Arc::new(Discontinuous(order - 2))),
        ]);
    }
    list
}

fn entry(
    family: impl Family,
    shapes: &'static [CellShape],
    continuity: Continuity,
    order: usize,
) -> Entry {
    Entry {
        family: Arc::new(family),
        shapes,
        continuity,
        order,
        flat: false,
        next: None,
    }
}

impl Entry {
    fn flat(self) -> Self {
        Self { flat: true, ..self }
    }

    fn then(self, next: Next) -> Self {
        Self {
            next: Some(next),
            ..self
        }
    }

    pub fn is_vector(&self) -> bool {
        matches!(self.continuity, Continuity::Normal | Continuity::Tangential)
    }

    pub fn fits(&self, mesh: &MeshData) -> bool {
        let blocks = &mesh.layout().blocks;
        let is_flat = mesh.cell_dim() == mesh.space_dim() && blocks.iter().all(|b| b.affine);
        (is_flat || !self.flat)
            && (blocks.iter()).all(|b| self.shapes.contains(&b.cell_type.shape()))
    }

    /// The numbering, if the family should fit the mesh.
    fn on(&self, mesh: &AnyMesh) -> Option<DofMap> {
        (self.fits(mesh)).then(|| DofMap::new(&Cells::all(mesh.data()), self).unwrap())
    }
}

impl Family for Entry {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        self.family.element(shape)
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.family.fmt(f)
    }
}
