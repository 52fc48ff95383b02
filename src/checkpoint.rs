//! Saving a computation, and going on with it later.

use std::fmt;
use std::path::Path;

use fe_core::coefficient::QuadratureState;
use fe_core::internal::*;
use fe_core::mesh::Mesh;
use fe_core::shape::Shape;
use fe_core::space::{Function, Number, Space};
use fe_io::internal::{Archive, Meaning, Unknowns};
use num_complex::Complex64;

use crate::Result;
use crate::time::State;

/// The field of a stepper's state that holds a linear form, and not a function.
const RESIDUAL: &str = "residual";

/// A mesh with its groups and markers, and named functions, quadrature states, steppers and
/// numbers: all that a restart needs, for one file.
///
/// Each `with_` method copies the values. It refuses a name that is taken, a value that is not
/// finite, and anything on another mesh. To load something, make its space as it was, on
/// [`mesh`](Self::mesh) or on an equal mesh. Any other space is an error.
#[derive(Clone)]
pub struct Checkpoint<const D: usize> {
    mesh: Mesh<D>,
    archive: Archive,
}

impl<const D: usize> Checkpoint<D> {
    /// A checkpoint that holds a mesh, with its groups, markers and data.
    pub fn new(mesh: &Mesh<D>) -> Self {
        Self {
            mesh: mesh.clone(),
            archive: Archive::new(mesh.data()),
        }
    }

    /// Adds the time, which is the number named `time`.
    pub fn with_time(self, time: f64) -> Result<Self> {
        self.with_number("time", time)
    }

    /// Adds a number, such as a load factor or the count of steps.
    pub fn with_number(mut self, name: &str, value: f64) -> Result<Self> {
        self.archive.add_number(name, value)?;
        Ok(self)
    }

    /// Adds a function of any space: real or complex, mixed, on a region or on facets.
    pub fn with_function<K, T: Number>(
        mut self,
        name: &str,
        function: &Function<D, K, T>,
    ) -> Result<Self> {
        (self.archive).add_function(name, Unknowns::with_values(function))?;
        Ok(self)
    }

    /// Adds values at quadrature points.
    pub fn with_quadrature_state<S: Shape>(
        mut self,
        name: &str,
        state: &QuadratureState<D, S>,
    ) -> Result<Self> {
        (self.archive).add_state(name, state.point_values(), S::EXTENTS)?;
        Ok(self)
    }

    /// Adds the [`state`](crate::time::Stepper::state) of a stepper.
    pub fn with_stepper<K>(mut self, name: &str, state: &State<Function<D, K>>) -> Result<Self> {
        self.archive.add_stepper(name, &state.numbers)?;
        for (entry, field) in &state.fields {
            let meaning = match entry.as_str() {
                RESIDUAL => Meaning::Load,
                _ => Meaning::Function,
            };
            let field = Unknowns::with_values(field);
            (self.archive).add_stepper_field([name, entry], field, meaning)?;
        }
        Ok(self)
    }

    /// Writes the file, and waits until it is on the disk. An earlier file of that name stays whole
    /// until the new one is. The usual extension is `.wfc`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.archive.write(path.as_ref())?)
    }

    /// Reads a file.
    ///
    /// # Errors
    ///
    /// If it is truncated, damaged, from a later release, or has a mesh of another dimension.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (archive, mesh) = Archive::read(path.as_ref())?;
        Ok(Self { mesh, archive })
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The kind and the name of each thing that was added. The kinds are `number`, `function`,
    /// `quadrature state` and `stepper`.
    pub fn contents(&self) -> Vec<(&'static str, &str)> {
        self.archive.contents()
    }

    /// The time that was added, or else that of the first stepper.
    pub fn time(&self) -> Result<f64> {
        Ok(self.archive.time()?)
    }

    /// A number.
    pub fn number(&self, name: &str) -> Result<f64> {
        Ok(self.archive.number(name)?)
    }

    /// A real function, in a space like the one that it had.
    pub fn function<K>(&self, name: &str, space: &Space<D, K>) -> Result<Function<D, K>> {
        self.load(name, space)
    }

    /// Like [`function`](Self::function), for one that may be complex.
    pub fn complex_function<K>(
        &self,
        name: &str,
        space: &Space<D, K>,
    ) -> Result<Function<D, K, Complex64>> {
        self.load(name, space)
    }

    /// Values at quadrature points. `like` has the region and the degree that they had.
    pub fn quadrature_state<S: Shape>(
        &self,
        name: &str,
        like: &QuadratureState<D, S>,
    ) -> Result<QuadratureState<D, S>> {
        let values = self.archive.state(name, like.point_values(), S::EXTENTS)?;
        let mut state = like.clone();
        state.values_mut().copy_from_slice(&values);
        Ok(state)
    }

    /// The state of a stepper, for [`Transient::resume`](crate::time::Transient::resume).
    pub fn stepper<K>(&self, name: &str, space: &Space<D, K>) -> Result<State<Function<D, K>>> {
        let unknowns = Unknowns::of::<D, K, f64>(space);
        let (numbers, fields) = self.archive.stepper(name, unknowns)?;
        let mut state = State::default();
        (state.numbers, state.fields) = (numbers, fields);
        Ok(state.try_map(|values: &Vec<f64>| space.function(values.clone()))?)
    }

    fn load<K, T: Number>(&self, name: &str, space: &Space<D, K>) -> Result<Function<D, K, T>> {
        let reals = (self.archive).function(name, Unknowns::of::<D, K, T>(space))?;
        Ok(space.function(Unknowns::numbers(&reals))?)
    }
}

impl<const D: usize> fmt::Debug for Checkpoint<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.archive.fmt(f)
    }
}
