//! Vectors, matrices, and the exchange of shared entries.

use std::ptr::{null, null_mut};

use weakform::space::CsrMatrix;

use super::{Handle, Index, call, ffi, index};
use crate::Result;
use crate::world::World;

/// Asks PETSc to work out a size.
const DECIDE: Index = -1;

/// A product this small beside its terms is rounding.
const ROUNDING: f64 = 1e-13;

/// The ranks that hold an object together.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scope {
    All(World),
    Own,
}

impl Scope {
    pub(super) fn comm(self) -> ffi::MPI_Comm {
        use mpi::raw::AsRaw;
        match self {
            Self::All(world) => world.comm().as_raw(),
            Self::Own => mpi::topology::SimpleCommunicator::self_comm().as_raw(),
        }
    }
}

/// A vector, of which this rank holds consecutive entries.
#[derive(Debug)]
pub(crate) struct Vector(pub(super) Handle<ffi::_p_Vec>);

impl Vector {
    /// From this rank's entries, which come in blocks.
    pub fn new(scope: Scope, values: &[f64], block: usize) -> Result<Self> {
        let (len, block) = (index(values.len() as u64)?, block as Index);
        // SAFETY: the vector is created before it is used, and PETSc checks the sizes.
        let mut vector = unsafe {
            let vector = Handle::new(|v| call!(VecCreate(scope.comm(), v)))?;
            call!(VecSetSizes(vector.0, len, DECIDE))?;
            call!(VecSetBlockSize(vector.0, block))?;
            call!(VecSetType(vector.0, c"standard".as_ptr()))?;
            Self(vector)
        };
        vector.change(|entries| entries.copy_from_slice(values))?;
        Ok(vector)
    }

    /// Another reference to a vector that PETSc passes to a callback.
    ///
    /// # Safety
    ///
    /// It must be a vector.
    pub(super) unsafe fn lent(vector: ffi::Vec) -> Result<Self> {
        // SAFETY: the caller vouches for it, and the handle gives this reference back.
        unsafe { call!(PetscObjectReference(vector.cast()))? };
        Ok(Self(Handle(vector)))
    }

    pub(super) fn raw(&self) -> ffi::Vec {
        self.0.0
    }

    /// A vector of zeros with the same layout.
    pub fn like(&self) -> Result<Self> {
        // SAFETY: both are vectors.
        unsafe {
            let vector = Handle::new(|v| call!(VecDuplicate(self.raw(), v)))?;
            call!(VecZeroEntries(vector.0))?;
            Ok(Self(vector))
        }
    }

    fn len(&self) -> Result<usize> {
        let mut len = 0;
        // SAFETY: it is a vector.
        unsafe { call!(VecGetLocalSize(self.raw(), &raw mut len))? };
        Ok(len as usize)
    }

    /// This rank's entries.
    pub fn values(&self) -> Result<Vec<f64>> {
        let (mut values, mut first) = (vec![0.0; self.len()?], null());
        // SAFETY: the array has `len` entries until it is restored, and may be null if that is 0.
        unsafe {
            call!(VecGetArrayRead(self.raw(), &raw mut first))?;
            if !values.is_empty() {
                first.copy_to_nonoverlapping(values.as_mut_ptr(), values.len());
            }
            call!(VecRestoreArrayRead(self.raw(), &raw mut first))?;
        }
        Ok(values)
    }

    /// Changes this rank's entries.
    pub fn change(&mut self, change: impl FnOnce(&mut [f64])) -> Result<()> {
        let (len, mut first) = (self.len()?, null_mut());
        // SAFETY: as in `values`, and nothing else reaches the array meanwhile.
        unsafe {
            call!(VecGetArray(self.raw(), &raw mut first))?;
            change(match len {
                0 => &mut [],
                _ => std::slice::from_raw_parts_mut(first, len),
            });
            call!(VecRestoreArray(self.raw(), &raw mut first))
        }
    }

    pub(super) fn norm(&self) -> Result<f64> {
        let mut norm = 0.0;
        // SAFETY: it is a vector.
        unsafe { call!(VecNorm(self.raw(), ffi::NORM_2, &raw mut norm))? };
        Ok(norm)
    }
}

/// Moves values between a vector and each rank's local unknowns, shared ones included.
#[derive(Debug)]
pub(crate) struct Scatter {
    handle: Handle<ffi::_p_PetscSF>,
    len: usize,
}

impl Scatter {
    /// `numbers` has the entry of `vector` for each local unknown.
    pub fn new(vector: &Vector, numbers: &[Index]) -> Result<Self> {
        let (len, count) = (numbers.len(), index(numbers.len() as u64)?);
        let (local, copy) = (
            Vector::new(Scope::Own, &vec![0.0; len], 1)?,
            ffi::PETSC_COPY_VALUES,
        );
        // SAFETY: `count` numbers are copied, and PETSc checks them against the vector.
        let handle = unsafe {
            let own = Scope::Own.comm();
            let set =
                Handle::new(|s| call!(ISCreateGeneral(own, count, numbers.as_ptr(), copy, s)))?;
            Handle::new(|s| {
                call!(VecScatterCreate(
                    vector.raw(),
                    set.0,
                    local.raw(),
                    null_mut(),
                    s
                ))
            })?
        };
        Ok(Self { handle, len })
    }

    /// The value of each local unknown.
    pub fn spread(&self, vector: &Vector) -> Result<Vec<f64>> {
        let local = Vector::new(Scope::Own, &vec![0.0; self.len], 1)?;
        self.run(vector, &local, ffi::INSERT_VALUES, ffi::SCATTER_FORWARD)?;
        local.values()
    }

    /// Adds every rank's shares to `vector`.
    pub fn add(&self, shares: &[f64], vector: &mut Vector) -> Result<()> {
        let local = Vector::new(Scope::Own, &shares[..self.len], 1)?;
        self.run(&local, vector, ffi::ADD_VALUES, ffi::SCATTER_REVERSE)
    }

    fn run(
        &self,
        from: &Vector,
        to: &Vector,
        how: ffi::InsertMode,
        way: ffi::ScatterMode,
    ) -> Result<()> {
        // SAFETY: PETSc checks the lengths of the vectors against those of the scatter.
        unsafe {
            call!(VecScatterBegin(
                self.handle.0,
                from.raw(),
                to.raw(),
                how,
                way
            ))?;
            call!(VecScatterEnd(self.handle.0, from.raw(), to.raw(), how, way))
        }
    }
}

/// A square sparse matrix, of which this rank holds consecutive rows.
#[derive(Debug)]
pub(crate) struct Matrix(Handle<ffi::_p_Mat>);

impl Matrix {
    /// Makes room in each own row for so many entries in the own columns, and in the others.
    pub fn new(scope: Scope, block: usize, room: [&[Index]; 2]) -> Result<Self> {
        assert_eq!(room[0].len(), room[1].len());
        let (rows, [own, other]) = (index(room[0].len() as u64)?, room.map(<[_]>::as_ptr));
        // SAFETY: both lists have a count for each row. Only the call for the actual type acts.
        unsafe {
            let matrix = Handle::new(|m| call!(MatCreate(scope.comm(), m)))?;
            call!(MatSetSizes(matrix.0, rows, rows, DECIDE, DECIDE))?;
            call!(MatSetBlockSize(matrix.0, block as Index))?;
            call!(MatSetType(matrix.0, c"aij".as_ptr()))?;
            call!(MatSeqAIJSetPreallocation(matrix.0, 0, own))?;
            call!(MatMPIAIJSetPreallocation(matrix.0, 0, own, 0, other))?;
            Ok(Self(matrix))
        }
    }

    pub(super) fn raw(&self) -> ffi::Mat {
        self.0.0
    }

    /// Makes this the sum of every rank's matrix, whose unknowns have these global numbers.
    pub fn fill(&self, local: &CsrMatrix, numbers: &[Index]) -> Result<()> {
        // SAFETY: it is a matrix.
        unsafe { call!(MatZeroEntries(self.raw()))? };
        let mut columns = Vec::new();
        for (row, number) in local.outer_iterator().zip(numbers) {
            columns.clear();
            columns.extend(row.indices().iter().map(|&j| numbers[j as usize]));
            let (count, values) = (columns.len() as Index, row.data().as_ptr());
            // SAFETY: one row has `count` columns and values, and PETSc checks the numbers.
            unsafe {
                call!(MatSetValues(
                    self.raw(),
                    1,
                    number,
                    count,
                    columns.as_ptr(),
                    values,
                    ffi::ADD_VALUES
                ))?;
            }
        }
        // SAFETY: it is a matrix.
        unsafe {
            call!(MatAssemblyBegin(self.raw(), ffi::MAT_FINAL_ASSEMBLY))?;
            call!(MatAssemblyEnd(self.raw(), ffi::MAT_FINAL_ASSEMBLY))
        }
    }

    pub(super) fn times(&self, x: &Vector) -> Result<Vector> {
        let y = x.like()?;
        // SAFETY: PETSc checks the sizes.
        unsafe { call!(MatMult(self.raw(), x.raw(), y.raw()))? };
        Ok(y)
    }

    /// Whether the image of a mode is only rounding, beside that of the mode times noise.
    pub fn annihilates(&self, mode: &Vector) -> Result<bool> {
        let noise = mode.like()?;
        // SAFETY: the vectors are alike, and the product may replace a factor.
        unsafe {
            call!(VecSetRandom(noise.raw(), null_mut()))?;
            call!(VecPointwiseMult(noise.raw(), noise.raw(), mode.raw()))?;
        }
        Ok(self.times(mode)?.norm()? < ROUNDING * self.times(&noise)?.norm()?)
    }

    /// Tells multigrid of the rigid motions of nodes with these coordinates, a block for each.
    pub fn set_rigid_modes(&self, coordinates: &Vector) -> Result<()> {
        // SAFETY: PETSc checks the size of the blocks, and takes its own reference.
        unsafe {
            let modes = Handle::new(|m| call!(MatNullSpaceCreateRigidBody(coordinates.raw(), m)))?;
            call!(MatSetNearNullSpace(self.raw(), modes.0))
        }
    }

    /// Tells multigrid of modes of little energy, which must be orthonormal.
    pub fn set_modes(&self, scope: Scope, modes: &[Vector]) -> Result<()> {
        let modes: Vec<_> = modes.iter().map(Vector::raw).collect();
        let (count, first) = (modes.len() as Index, modes.as_ptr());
        // SAFETY: there are `count` vectors, to which PETSc takes its own references.
        unsafe {
            let modes = Handle::new(|m| {
                call!(MatNullSpaceCreate(
                    scope.comm(),
                    ffi::PETSC_FALSE,
                    count,
                    first,
                    m
                ))
            })?;
            call!(MatSetNearNullSpace(self.raw(), modes.0))
        }
    }
}
