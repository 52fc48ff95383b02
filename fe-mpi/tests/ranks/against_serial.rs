//! The same programs, distributed and serial.

use fe_mpi::{Result, print_once};
use weakform::forms::{
    advection, diffusion, elasticity, facet_mass, laplace, mass, neo_hookean, pressure, source,
    stokes,
};
use weakform::prelude::*;

use crate::data;

#[functional]
fn outflow(w: FacetPoint) -> f64 {
    dot(w.x, w.n)
}

#[functional]
fn normal(w: FacetPoint) -> Vector {
    w.n
}

#[functional]
fn total(w: Point, f: Scalar) -> f64 {
    f
}

#[residual_form]
fn bratu(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v)) - 3.0 * u.exp() * v
}

/// Runs a block with the serial names and with the distributed ones, and compares its numbers.
/// What the two spell differently goes through the given macros.
macro_rules! compare {
    ($what:expr, $refine:ident, $integrate:ident, $body:block) => {{
        #[allow(unused)]
        let expected: Vec<f64> = {
            macro_rules! $refine {
                ($mesh:expr) => {
                    $mesh.refine()?.into_mesh()
                };
            }
            macro_rules! $integrate {
                ($mesh:expr, $f:expr) => {
                    $f.integrate(&$mesh)?
                };
            }
            $body
        };
        #[allow(unused)]
        let found: Vec<f64> = {
            use fe_mpi::{Constraints, Mesh, Space, read_mesh, solve, solve_nonlinear};
            macro_rules! $refine {
                ($mesh:expr) => {
                    $mesh.refine()?
                };
            }
            macro_rules! $integrate {
                ($mesh:expr, $f:expr) => {
                    $mesh.integrate(&$f)?
                };
            }
            $body
        };
        print_once!("{}", $what);
        for (a, b) in found.iter().zip(&expected) {
            assert!(
                (a - b).abs() <= 1e-8 * b.abs() + 1e-13,
                "{}: {found:?} is not {expected:?}",
                $what
            );
        }
    }};
}

/// An unsymmetric problem with terms on the boundary, which shows any node that is matched wrongly.
fn file<const D: usize>(name: &str, degree: usize, refinements: usize) -> Result<()> {
    compare!(name, refine, integrate, {
        let mut mesh: Mesh<D> = read_mesh(data(name))?;
        for _ in 0..refinements {
            mesh = refine!(mesh);
        }
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        let k = space.interpolate(|x: [f64; D]| 2.0 + x[0].sin())?;
        let a = (diffusion(&k) + advection([0.3; D]) + mass(1.0) + facet_mass(2.0))
            .degree(2 * degree + 1);
        let f = source(|x: [f64; D]| x[D - 1].cos()).degree(2 * degree);
        let u = solve(&a, &f, &Constraints::new(&space))?;
        let size = [mesh.cell_count() as f64, space.len() as f64];
        [
            &size[..],
            &[
                u.integral()?,
                u.h1_seminorm()?,
                integrate!(mesh, outflow().degree(4)),
            ],
        ]
        .concat()
    });
    Ok(())
}

/// Every group keeps its measure and its normals, also when refined.
fn groups<const D: usize>(name: &str) -> Result<()> {
    let whole: Mesh<D> = read_mesh(data(name))?;
    compare!(format!("groups of {name}"), refine, integrate, {
        let coarse: Mesh<D> = read_mesh(data(name))?;
        let mut numbers = Vec::new();
        for mesh in [coarse.clone(), refine!(coarse)] {
            let space = Space::scalar(&mesh, Lagrange(2))?;
            for group in whole.groups() {
                let (name, free) = (group.name(), Constraints::new(&space));
                let fixed = if group.dim() == D {
                    numbers.push(integrate!(mesh, total(1.0).on(mesh.cells(name)?)));
                    continue;
                } else if group.dim() + 1 == D {
                    numbers.extend(integrate!(mesh, normal().on(mesh.facets(name)?)).iter());
                    free.fix(mesh.facets(name)?, 1.0)?
                } else if group.dim() == 1 {
                    free.fix(mesh.edges(name)?, 1.0)?
                } else {
                    free.fix(mesh.vertices(name)?, 1.0)?
                };
                let a = (laplace() + mass(1.0)).degree(5);
                numbers.push(solve(&a, &LinearForm::zero(), &fixed)?.integral()?);
            }
        }
        numbers
    });
    Ok(())
}

fn grids() -> Result<()> {
    // The last two leave ranks without cells.
    for (cell_type, divisions) in [
        (CellType::Tetrahedron4, [3, 2, 3]),
        (CellType::Prism6, [2, 3, 1]),
        (CellType::Hexahedron27, [2, 1, 1]),
        (CellType::Hexahedron8, [1, 1, 1]),
    ] {
        compare!(
            format!("{divisions:?} of {cell_type:?}"),
            refine,
            integrate,
            {
                let mesh = refine!(Mesh::cuboid(
                    [0.0, 1.0, 0.0],
                    [2.0, 2.0, 1.0],
                    divisions,
                    cell_type
                )?);
                let space = Space::vector(&mesh, Lagrange(2))?;
                let fixed = Constraints::new(&space)
                    .fix(mesh.facets("left")?, |[_, y, _]: [f64; 3]| {
                        [0.1 * y, 0.0, 0.0]
                    })?;
                let fixed = fixed.fix_component(mesh.facets_where(|x| x[2] < 1e-9)?, 0, 0.2)?;
                let stiff = mesh.cells_where(|x| x[0] > 1.0)?;
                let soft = mesh.cells_where(|x| x[0] <= 1.0)?;
                let a = elasticity(2.0, ByRegion::new([(&stiff, 3.0), (&soft, 1.0)])?);
                let u = solve(&a, &pressure(0.1).on(mesh.facets("top")?), &fixed)?;
                let tip = u.at([2.0, 1.5, 0.5])?;
                vec![
                    space.len() as f64,
                    u.l2_norm()?,
                    tip[0],
                    tip[2],
                    integrate!(mesh, outflow()),
                ]
            }
        );
    }
    // Two cells, whatever the ranks.
    let whole = || {
        Ok(Mesh::rectangle(
            [0.0; 2],
            [1.0; 2],
            [1, 1],
            CellType::Triangle3,
        )?)
    };
    let space = fe_mpi::Space::scalar(&fe_mpi::Mesh::distribute(whole)?, Lagrange(6))?;
    let exact = |[x, y]: [f64; 2]| x.powi(4) - 6.0 * (x * y).powi(2) + y.powi(4);
    let fixed = fe_mpi::Constraints::new(&space).fix(space.mesh().boundary(), exact)?;
    let u = fe_mpi::solve(&laplace(), &LinearForm::zero(), &fixed)?;
    assert!(space.len() == 49 && u.l2_error(exact)? < 1e-10);
    u.write_named(format!("two cells <{}>.pvtu", fe_mpi::ranks()), &["a&b"])
}

fn mixed_and_nonlinear() -> Result<()> {
    compare!("Stokes, waves and Bratu", refine, integrate, {
        let mesh: Mesh<2> = refine!(read_mesh(data("reference/square.msh"))?);
        let (velocity, level) = (
            Space::vector(&mesh, Lagrange(3))?,
            Space::scalar(&mesh, Lagrange(2))?,
        );
        let space = Space::mixed((&velocity, &level))?;
        let fixed = Constraints::new(&space).fix_part::<0>(mesh.boundary(), [0.0; 2])?;
        let fixed =
            fixed.fix_part::<0>(mesh.facets("top")?, |[x, _]: [f64; 2]| [x * (1.0 - x), 0.0])?;
        let fixed = fixed.fix_part::<1>([0.0, 0.0], 1.0)?;
        let flow = solve(&stokes(0.1), &LinearForm::zero(), &fixed)?;
        let (u, p) = (flow.part::<0>(), flow.part::<1>());

        let held = Constraints::new(&level).fix(mesh.boundary(), 0.1)?;
        // This is indefinite, so conjugate gradients give way to a factorisation.
        let wave = solve(&(laplace() - mass(300.0)), &source(&p), &held)?;
        let heat = solve_nonlinear(&bratu().degree(6), &level.zero(), &held)?;
        vec![
            u.l2_norm()?,
            integrate!(mesh, total(&p)),
            wave.l2_norm()?,
            heat.integral()?,
        ]
    });
    compare!("hyperelasticity", refine, integrate, {
        let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [4; 3], CellType::Hexahedron8)?;
        let space = Space::vector(&mesh, Lagrange(1))?;
        let fixed = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 3])?;
        let fixed = fixed.fix(mesh.facets("right")?, [-0.3, 0.2, 0.0])?;
        let u = solve_nonlinear(&neo_hookean(2.0, 1.0), &space.zero(), &fixed)?;
        vec![u.l2_norm()?, u.h1_seminorm()?]
    });
    Ok(())
}

/// Each unknown has one owner, PETSc's options arrive, and the result can be written.
fn owners_and_options() -> Result<()> {
    let mesh: fe_mpi::Mesh<2> = fe_mpi::read_mesh(data("meshes/duo_two_groups_v41.msh"))?;
    let space = fe_mpi::Space::scalar(&mesh, Lagrange(2))?;
    assert!(
        space
            .global_numbers()
            .iter()
            .all(|&number| number < space.len())
    );
    assert_eq!(space.shared_count() > 0, fe_mpi::ranks() > 1);
    assert!(space.owned_count() as u64 * 2 * fe_mpi::ranks() as u64 > space.len());
    let exact = |[x, y]: [f64; 2]| x * y;
    let fixed = fe_mpi::Constraints::new(&space).fix(mesh.boundary(), exact)?;
    for (options, method) in [
        ("", "cg with gamg"),
        ("-pc_type hypre", "cg with hypre"),
        (
            "-ksp_type preonly -pc_type lu -pc_factor_mat_solver_type mumps",
            "preonly with lu",
        ),
    ] {
        let (u, report) = fe_mpi::solve_with(&laplace(), &LinearForm::zero(), &fixed, options)?;
        assert!(
            report.method == method && u.l2_error(exact)? < 1e-9,
            "{report:?}"
        );
        u.write(format!("duo{}.pvtu", fe_mpi::ranks()))?;
    }
    Ok(())
}

/// Multigrid takes far more iterations on a slender beam if it is told nothing of the rigid motions.
fn rigid_body_modes_arrive() -> Result<()> {
    macro_rules! beam {
        () => {{
            let mesh = Mesh::cuboid(
                [0.0; 3],
                [10.0, 1.0, 1.0],
                [40, 4, 4],
                CellType::Hexahedron8,
            )?;
            let space = Space::vector(&mesh, Lagrange(1))?;
            let fixed = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 3])?;
            (fixed, pressure(1.0).on(mesh.facets("top")?))
        }};
    }
    let (a, options) = (
        elasticity(2.0, 1.0),
        "-ksp_rtol 1e-8 -ksp_type cg -ksp_norm_type unpreconditioned",
    );
    let ((fixed, load), solver) = (beam!(), fe_mpi::Petsc::new(options));
    let space = fixed.space();
    let (matrix, rhs) = fixed.reduce(&a.assemble(space)?, &load.assemble(space)?)?;
    let untold = solver.solve(&matrix, &rhs)?.report.iterations;
    let serial = solve_with(&a, &load, &fixed, &solver)?.1.iterations;
    let distributed = {
        use fe_mpi::{Constraints, Mesh, Space};
        let (fixed, load) = beam!();
        fe_mpi::solve_with(&a, &load, &fixed, options)?.1.iterations
    };
    assert!(
        2 * serial.max(distributed) < untold,
        "{serial}, {distributed}, {untold}"
    );
    Ok(())
}

/// The serial solver works on each rank by itself, here inside Newton's method.
fn serial_solver() -> Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [6, 6], CellType::Quadrilateral4)?;
    let space = Space::vector(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 2])?;
    let fixed = fixed.fix(mesh.facets("right")?, [0.3, 0.1])?;
    let (energy, newton) = (
        neo_hookean(2.0, 1.0),
        Newton::new().linear_solver(fe_mpi::Petsc::default()),
    );
    let (u, _) = solve_nonlinear_with(&energy, &space.zero(), &fixed, &newton)?;
    let expected = solve_nonlinear(&energy, &space.zero(), &fixed)?;
    assert!(u.add_scaled(-1.0, &expected)?.l2_norm()? < 1e-10);
    Ok(())
}

pub fn all() -> Result<()> {
    file::<1>("meshes/bar_line2_v41.msh", 3, 1)?;
    file::<2>("meshes/arch_line3_v22.msh", 2, 1)?;
    file::<2>("meshes/duo_mixed_orientation_v41.msh", 5, 0)?;
    file::<2>("meshes/duo_tri_quad_ascii.vtu", 3, 2)?;
    file::<3>("meshes/dome_tri6_surface_v41.msh", 3, 0)?;
    file::<3>("reference/forms_tet4.msh", 4, 0)?;
    file::<3>("reference/forms_tet4.msh", 1, 2)?;
    file::<3>("meshes/slab_hex_prism_v41.msh", 3, 0)?;
    file::<3>("meshes/pipe_hex20_v41.msh", 1, 1)?;
    groups::<2>("meshes/duo_two_groups_v41.msh")?;
    groups::<2>("meshes/plate_tri3_v41.msh")?;
    groups::<3>("meshes/blocks_tet4_gmsh.mesh")?;
    grids()?;
    mixed_and_nonlinear()?;
    owners_and_options()?;
    rigid_body_modes_arrive()?;
    serial_solver()
}
