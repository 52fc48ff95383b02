//! Finite elements on reference cells.
//!
//! A [`Family`] gives an [`Element`] for each shape of cell: a basis, and the vertex, edge, face
//! or interior that each function belongs to. Cells that share an entity share its functions.
//!
//! To add a family, state its [`Polynomials`] and its [`Dof`]s in a [`Definition`]. The basis, the
//! continuity, and what happens when two cells see an entity in different orders follow from these.

mod argyris;
mod arrangement;
mod brezzi_douglas_marini;
mod bubble;
mod crouzeix_raviart;
mod definition;
mod discontinuous;
mod dof;
mod enriched;
mod error;
mod frame;
mod hermite;
mod lagrange;
mod moments;
mod morley;
mod nedelec;
mod orientation;
mod polynomials;
mod raviart_thomas;
mod serendipity;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use nalgebra::DMatrix;

use crate::reference::{Basis, CellShape};

pub use argyris::Argyris;
pub(crate) use arrangement::{Arrangement, DofSet};
pub use brezzi_douglas_marini::BrezziDouglasMarini;
pub use bubble::Bubble;
pub use crouzeix_raviart::CrouzeixRaviart;
pub use definition::Definition;
pub use discontinuous::Discontinuous;
pub use dof::{Direction, Dof, Quantity};
pub use enriched::{Enriched, Mini};
pub use error::ElementError;
pub(crate) use frame::{Derivative, Frame};
pub use hermite::Hermite;
pub use lagrange::Lagrange;
pub use morley::Morley;
pub use nedelec::Nedelec;
pub(crate) use orientation::{Orientation, Turn};
pub use polynomials::Polynomials;
pub use raviart_thomas::RaviartThomas;
pub use serendipity::Serendipity;

/// A kind of finite element, such as [`Lagrange`] of some degree.
pub trait Family: Debug + Send + Sync + 'static {
    /// The element on cells of a shape, or why there is none.
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError>;
}

/// How a function û on the reference cell becomes a function u on a cell whose map has the
/// derivative J.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mapping {
    /// u = û, a scalar.
    Identity,
    /// u = J⁻ᵀ û, which keeps tangential components. On a curve or a surface, J (JᵀJ)⁻¹ û.
    Covariant,
    /// u = J û / |det J|, which keeps outward fluxes, also on a clockwise cell. On a curve or a
    /// surface the divisor is √det(JᵀJ).
    Contravariant,
}

/// What the functions of two cells agree on along the facet between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Continuity {
    /// Nothing: L².
    Discontinuous,
    /// Only the degrees of freedom that they share.
    Nonconforming,
    /// The normal component: H(div).
    Normal,
    /// The tangential components: H(curl).
    Tangential,
    /// The value: H¹.
    Value,
    /// The value and the gradient: H².
    Gradient,
}

impl Continuity {
    /// What holds between cells of both kinds.
    pub(crate) fn weaker(self, other: Self) -> Self {
        if self as u8 <= other as u8 {
            self
        } else {
            other
        }
    }
}

/// The basis functions on one reference cell, and the entities that they belong to.
///
/// Functions are ordered by entity: vertices, edges, faces, interior, each in the order of
/// [`CellShape::entities`]. An element is made by [`Definition::build`].
#[derive(Debug)]
pub struct Element {
    name: String,
    degree: usize,
    mapping: Mapping,
    continuity: Continuity,
    /// Indexed by reference component.
    bases: Vec<Basis>,
    points: Vec<[f64; 3]>,
    nodal: bool,
    dofs: Arrangement,
    /// Indexed by [`Orientation::index`].
    turns: Vec<Turn>,
}

impl Element {
    /// The family, as it is written in a program.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The reference cell.
    pub fn shape(&self) -> CellShape {
        self.dofs.cell
    }

    /// The degree of the smallest Lagrange space that holds every component of every function.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The number of basis functions.
    #[expect(clippy::len_without_is_empty, reason = "an element is never empty")]
    pub fn len(&self) -> usize {
        self.bases[0].len()
    }

    /// How the functions are carried to a cell.
    pub fn mapping(&self) -> Mapping {
        self.mapping
    }

    /// What neighbouring cells agree on.
    pub fn continuity(&self) -> Continuity {
        self.continuity
    }

    /// Whether the degrees of freedom are the values at [`points`](Self::points), and turning an
    /// entity only reorders them.
    pub(crate) fn is_nodal(&self) -> bool {
        self.nodal
    }

    /// The highest derivative in a degree of freedom: 0, 1 or 2.
    pub(crate) fn dof_order(&self) -> usize {
        self.dofs.order
    }

    /// The basis functions of a scalar element: the first of [`components`](Self::components).
    pub fn basis(&self) -> &Basis {
        &self.bases[0]
    }

    /// Each reference component of the basis functions: one for [`Mapping::Identity`], and
    /// otherwise one for each dimension of the cell.
    pub fn components(&self) -> &[Basis] {
        &self.bases
    }

    /// The space that the functions span.
    pub fn polynomials(&self) -> Polynomials {
        Polynomials::of_bases(self.shape(), self.degree, &self.bases)
    }

    /// The degrees of freedom on each entity of a shape.
    pub fn dofs(&self, entity: CellShape) -> &[Dof] {
        &self.dofs.on(entity).dofs
    }

    /// For each function, the reference point where its degree of freedom is taken; for a moment,
    /// the centre of its entity.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The functions that belong to an entity, without those of its own edges and vertices.
    pub(crate) fn entity_dofs(&self, dim: usize, index: usize) -> Range<usize> {
        self.dofs.ranges[dim][index].clone()
    }

    /// The functions that belong to a facet or to its edges and vertices, in ascending order. They
    /// determine what the [`continuity`](Self::continuity) names; a discontinuous element has none.
    pub(crate) fn facet_dofs(&self, facet: usize) -> &[usize] {
        &self.dofs.closures[facet]
    }

    /// Whether both have the same functions and degrees of freedom, in the same order.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.mapping == other.mapping && self.bases == other.bases && self.dofs == other.dofs
    }

    pub(crate) fn arrangement(&self) -> &Arrangement {
        &self.dofs
    }

    /// How the functions of an edge or a face relate to those that all cells agree on.
    pub(crate) fn turn(&self, orientation: Orientation) -> &Turn {
        &self.turns[orientation.index()]
    }

    /// An element to keep the place of this one on a shape that the family was not asked for.
    pub(crate) fn stand_in(&self, shape: CellShape) -> Result<Arc<Self>, ElementError> {
        if self.nodal && self.continuity == Continuity::Value {
            return Lagrange(self.degree.clamp(1, Lagrange::max_degree(shape))).element(shape);
        }
        let zero = Basis::combinations(shape, 0, DMatrix::zeros(1, 1));
        Ok(Arc::new(Self {
            name: self.name.clone(),
            degree: 0,
            bases: vec![zero; self.bases.len()],
            points: vec![shape.centroid()],
            dofs: Arrangement::new(shape, BTreeMap::from([(shape, vec![Dof::default()])])),
            turns: vec![Turn::default(); Orientation::COUNT],
            ..*self
        }))
    }
}

/// Builds the element of one of this module's families once. `build` receives the family's name.
fn cached(
    family: &dyn Debug,
    shape: CellShape,
    build: impl FnOnce(String) -> Result<Element, ElementError>,
) -> Result<Arc<Element>, ElementError> {
    type Slot = Arc<OnceLock<Result<Arc<Element>, ElementError>>>;
    static CACHE: Mutex<BTreeMap<(String, CellShape), Slot>> = Mutex::new(BTreeMap::new());

    let name = format!("{family:?}");
    // The lock is released before building, so that a high degree holds up no other element.
    let slot = {
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(cache.entry((name.clone(), shape)).or_default())
    };
    slot.get_or_init(|| build(name).map(Arc::new)).clone()
}
