//! Spaces, functions and Dirichlet conditions on a distributed mesh.

mod constraints;
mod function;
mod layout;
mod numbering;

use std::fmt;
use std::rc::Rc;

use fe_core::internal::*;
use weakform::element::Family;
use weakform::shape::{Scalar, Shape, Vector};
use weakform::space::{self as local, Part, Value};

pub use constraints::Constraints;
pub use function::Function;
pub(crate) use layout::Layout;
pub(crate) use numbering::Numbering;

use crate::{Error, Mesh, Result};

/// A finite element space on a distributed mesh. Cloning is cheap.
///
/// Methods that return a `Result` are collective.
pub struct Space<const D: usize, K = Scalar> {
    mesh: Mesh<D>,
    pub(crate) local: local::Space<D, K>,
    pub(crate) layout: Rc<Layout>,
    /// Those of the fields of a mixed space.
    parts: Vec<Rc<Layout>>,
}

impl<const D: usize> Space<D, Scalar> {
    /// The space of scalar fields.
    pub fn scalar(mesh: &Mesh<D>, family: impl Family) -> Result<Self> {
        Self::new(mesh, family)
    }
}

impl<const D: usize> Space<D, Vector> {
    /// The space of vector fields with a component for each direction of space.
    pub fn vector(mesh: &Mesh<D>, family: impl Family) -> Result<Self> {
        Self::new(mesh, family)
    }
}

impl<const D: usize, K: Shape> Space<D, K> {
    /// The space of fields of any shape. The family's unknowns must be values at points.
    pub fn new(mesh: &Mesh<D>, family: impl Family) -> Result<Self> {
        let nodal = |space: local::Space<D, K>| match &space.fields()[0].dofs {
            dofs if dofs.is_nodal() => Ok(space),
            dofs => Err(Error::NotDistributed {
                what: format!("the family `{}`", dofs.family()),
                instead: "use `Lagrange`, or a serial program",
            }),
        };
        let space = local::Space::new(mesh.local_or_stand_in(), family).map_err(Error::from);
        Self::with(
            mesh,
            mesh.part.world.agree(space.and_then(nodal))?,
            Vec::new(),
        )
    }
}

impl<const D: usize, K> Space<D, K> {
    /// The product of two to six spaces: `Space::mixed((&velocity, &pressure))`.
    pub fn mixed(parts: impl Spaces<D, K>) -> Result<Self> {
        parts.product()
    }

    fn with(mesh: &Mesh<D>, local: local::Space<D, K>, parts: Vec<Rc<Layout>>) -> Result<Self> {
        Ok(Self {
            mesh: mesh.clone(),
            layout: Rc::new(Layout::new(&mesh.part, local.fields())?),
            local,
            parts,
        })
    }

    /// The space of field `I` of a mixed space.
    pub fn part<const I: usize>(&self) -> Space<D, K::Shape>
    where
        K: Part<I>,
    {
        Space {
            mesh: self.mesh.clone(),
            local: self.local.part::<I>(),
            layout: self.parts[I].clone(),
            parts: Vec::new(),
        }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The number of unknowns on all ranks.
    #[expect(clippy::len_without_is_empty, reason = "a space is never empty")]
    pub fn len(&self) -> u64 {
        self.layout.numbering.len
    }

    /// The global number of each of this rank's unknowns. It depends on the number of ranks.
    pub fn global_numbers(&self) -> &[u64] {
        &self.layout.numbering.numbers
    }

    /// How many unknowns this rank owns.
    pub fn owned_count(&self) -> usize {
        self.layout.numbering.owned().count()
    }

    /// How many of this rank's unknowns others have too.
    pub fn shared_count(&self) -> usize {
        self.layout.numbering.shared().count()
    }

    /// The function that is zero.
    pub fn zero(&self) -> Function<D, K> {
        Function::new(self, self.local.zero())
    }

    /// The function that has the values of a closure at the nodes.
    pub fn interpolate<V: Value<D, K, Number = f64>>(
        &self,
        function: impl FnMut([f64; D]) -> V,
    ) -> Result<Function<D, K>> {
        let own = self
            .layout
            .part
            .compute(|| self.local.interpolate(function))?;
        let values = own.as_ref().map_or(&[][..], |own| own.values());
        self.function(self.layout.spread(&self.layout.owned(values)?)?)
    }

    /// The function with these local unknowns.
    pub(crate) fn function(&self, mut values: Vec<f64>) -> Result<Function<D, K>> {
        values.resize(self.local.len(), 0.0);
        let local = self.layout.part.world.agree(self.local.function(values))?;
        Ok(Function::new(self, local))
    }
}

/// A tuple of references to the spaces that make up a mixed one.
pub trait Spaces<const D: usize, K> {
    #[doc(hidden)]
    fn product(self) -> Result<Space<D, K>>;
}

macro_rules! tuples {
    ($(($($shape:ident $k:tt),*))*) => {$(
        impl<const D: usize, $($shape: Shape),*> Spaces<D, ($($shape,)*)> for ($(&Space<D, $shape>,)*) {
            fn product(self) -> Result<Space<D, ($($shape,)*)>> {
                let local = local::Space::mixed(($(&self.$k.local,)*));
                let local = self.0.layout.part.world.agree(local)?;
                Space::with(&self.0.mesh, local, vec![$(self.$k.layout.clone()),*])
            }
        }
    )*};
}
tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, E 3)
    (A 0, B 1, C 2, E 3, F 4)
    (A 0, B 1, C 2, E 3, F 4, G 5)
}

impl<const D: usize, K> Clone for Space<D, K> {
    fn clone(&self) -> Self {
        Self {
            mesh: self.mesh.clone(),
            local: self.local.clone(),
            layout: self.layout.clone(),
            parts: self.parts.clone(),
        }
    }
}

impl<const D: usize, K> fmt::Debug for Space<D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Space")
            .field("len", &self.len())
            .field("owned", &self.owned_count())
            .finish_non_exhaustive()
    }
}
