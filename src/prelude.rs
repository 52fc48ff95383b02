//! What most programs need: `use weakform::prelude::*;`.

pub use crate::checkpoint::Checkpoint;
pub use crate::coefficient::{ByCell, ByRegion, IntoCoefficient, QuadratureState};
pub use crate::derived::{Derive, Elastic};
pub use crate::element::{
    Argyris, BrezziDouglasMarini, Bubble, CrouzeixRaviart, Discontinuous, Enriched, Hermite,
    Lagrange, Mini, Morley, Nedelec, RaviartThomas, Serendipity,
};
pub use crate::form::{
    Assembler, BilinearForm, EnergyForm, Functional, InParts, Jet, LinearForm, Placed, ResidualForm,
};
pub use crate::io::{Results, TimeSeries, read_any_mesh, read_matrix, read_mesh, read_vector};
pub use crate::mesh::{
    AnyMesh, Cells, Diagonal, Extrusion, Facets, InteriorFacets, Markers, Mesh, Mesher, Outline,
    Refinement, mark_dorfler,
};
#[cfg(feature = "plot")]
pub use crate::plot::{Chart, ColourMap, Plottable};
pub use crate::probe::{Gradient, Location, Probe, Sample, Table, Transfer};
pub use crate::reference::CellType;
pub use crate::solvers::{
    Auto, BiCgStab, Cholesky, ConjugateGradient, Gmres, LinearSolver, Lu, Minres, Multigrid,
    Newton, PreparedSolver,
};
pub use crate::space::{Constraints, CsrMatrix, Function, Space};
pub use crate::time::{Lumping, Method, Transient};
pub use crate::vocabulary::*;
pub use crate::{
    Complex64, InstructionSet, MatrixFree, WriteFile, solve, solve_assembled, solve_nonlinear,
    solve_nonlinear_with, solve_with,
};
pub use crate::{solve_eigen, solve_eigen_assembled, solve_eigen_with, solvers::Eigen};
