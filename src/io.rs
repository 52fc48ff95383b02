//! Mesh and result files.
//!
//! [`read_mesh`] and [`read_any_mesh`] read Gmsh, Medit, VTK and Abaqus files with their groups.
//! [`write_mesh`] writes a mesh with its groups, markers and data, as MSH 4.1 or VTU.
//! [`Results`] writes fields of any degree for ParaView, and [`TimeSeries`] a sequence of them.
//! [`read_matrix`] and [`write_matrix`] exchange matrices in the Matrix Market format.

pub use fe_io::{
    CheckpointError, FilePosition, MeshFormat, ReadError, Results, TimeSeries, WriteError,
    read_any_mesh, read_matrix, read_mesh, read_vector, write_matrix, write_mesh, write_mesh_as,
    write_vector,
};
