//! What every public type promises, and ordinary mistakes that must not panic.

use std::fmt::Debug;

use crate::common::{fails, laplace, mass, source, square, total};
use weakform::prelude::*;
use weakform::{Result, Spectrum, coefficient, form, io, mesh, solvers, space};

fn shared<T: Debug + Send + Sync>() {}

fn error<T: std::error::Error + Send + Sync + 'static>() {}

macro_rules! each {
    ($check:ident: $($type:ty),*) => { $($check::<$type>();)* };
}

/// It is enough that this compiles.
const _: fn() = || {
    each!(shared: Mesh<2>, AnyMesh, Cells, Facets, InteriorFacets, mesh::EntitySet, Markers<f64>,
        mesh::MeshBuilder, Refinement<3>, Mesher, Outline, Space<2>, Function<3, Vector, Complex64>,
        Constraints<2, (Vector, Scalar)>, space::Reactions<2>, BilinearForm<2>, LinearForm<2>,
        ResidualForm<3>, EnergyForm<3>, Functional<1>, Assembler<2>, MatrixFree<3>, ByCell<f64>,
        ByRegion<f64>, QuadratureState<2>, Probe<2>, Table, Checkpoint<2>, Results, TimeSeries,
        Spectrum<2>, Newton, Eigen, Method, Auto, Multigrid, ConjugateGradient, solvers::SolveReport,
        Box<dyn LinearSolver>, Box<dyn PreparedSolver>);
    each!(error: weakform::Error, mesh::MeshError, space::SpaceError, form::FormError,
        coefficient::CoefficientError, io::ReadError, io::WriteError, solvers::SolveError,
        solvers::NewtonError, solvers::EigenError, solvers::TimeError);
};

#[test]
fn what_belongs_to_another_mesh_is_refused() -> Result<()> {
    let (mesh, other) = (square(2), square(3));
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let (u, foreign) = (space.zero(), Space::scalar(&other, Lagrange(1))?.zero());
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    let residual = laplace() - source(1.0);

    fails(mass(&foreign).assemble(&space), &["mesh"]);
    fails(laplace().on(other.all_cells()).assemble(&space), &["mesh"]);
    fails(
        laplace().assemble_between(&space, foreign.space()),
        &["mesh"],
    );
    fails(laplace().evaluate(&u, &foreign), &["mesh"]);
    fails(total(&foreign).integrate(&mesh), &["mesh"]);
    fails(total(&foreign).project(&space), &["mesh"]);
    fails(MatrixFree::new(&mass(&foreign), &fixed), &["mesh"]);
    fails(Space::mixed((&space, foreign.space())), &["mesh"]);
    fails(fixed.clone().fix(other.boundary(), 0.0), &["mesh"]);
    fails(mesh.boundary().union(&other.boundary()), &["mesh"]);
    fails(Results::new(&mesh).field("u", &foreign), &["mesh"]);
    fails(
        Checkpoint::new(&mesh).with_function("u", &foreign),
        &["mesh"],
    );
    fails(Probe::at(&mesh, &[[0.5; 2]])?.sample(&foreign), &["mesh"]);
    fails(mesh.refine()?.carry(&foreign), &["mesh"]);
    fails(u.add_scaled(1.0, &foreign), &["space"]);
    fails(fixed.impose(&foreign), &["space"]);
    fails(solve_nonlinear(&residual, &foreign, &fixed), &["space"]);
    fails(
        Assembler::new(&space).tangent(&residual, &foreign),
        &["space"],
    );
    let heat = Transient::first_order(&mass(1.0), &fixed)?;
    fails(heat.start(Method::bdf2(), &foreign, 0.1), &["space"]);
    Ok(())
}

#[test]
fn a_wrong_length_is_refused() -> Result<()> {
    let mesh = square(2);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    let (matrix, short) = (mass(1.0).assemble(&space)?, [1.0; 7]);

    fails(space.function(short.to_vec()), &["7", "9"]);
    fails(fixed.reduce(&matrix, &short), &["7", "9"]);
    fails(fixed.expand(&short), &["7", "1"]);
    fails(fixed.reduce_matrix(&CsrMatrix::<f64>::eye(7)), &["7", "9"]);
    fails(solve_assembled(&matrix, &short, &fixed, &Auto), &["7", "9"]);
    fails(Auto.prepare(&matrix)?.solve(&short), &["7", "9"]);
    fails(Gmres::new().solve(&matrix, &short), &["7", "9"]);
    fails(ByCell::new(&mesh, &short), &["7", "8"]);
    fails(Results::new(&mesh).cell_data("k", &short), &["7", "8"]);
    fails(space.unknown(9), &["9"]);
    fails(space.cell_unknowns(8), &["8"]);
    Ok(())
}
