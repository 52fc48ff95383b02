//! Global unknowns.

use crate::assembly::meshes::bent;
use crate::common::{close, fails, reference, square, within};
use weakform::forms::*;
use weakform::{Result, prelude::*};

/// ∫ c v + d u, for the fields (u, c).
fn mean<const D: usize>() -> BilinearForm<D, (Scalar, Scalar)> {
    (mass(1.0).in_block::<0, 1>() + mass(1.0).in_block::<1, 0>()).placed()
}

#[test]
fn a_zero_mean_settles_a_pure_neumann_problem() -> Result<()> {
    let mesh = square(4);
    let parts = (
        Space::scalar(&mesh, Lagrange(2))?,
        Space::global_scalar(&mesh)?,
    );
    let free = Constraints::new(&Space::mixed((&parts.0, &parts.1))?);
    // The source is 5 more than the flux balances, and the multiplier takes that up.
    let l = source(-2.0 + 5.0) + facet_source(2.0).on(mesh.facets("right")?);
    for a in [
        laplace().placed(),
        (laplace() + advection([0.0, 3.0])).placed(),
    ] {
        let (u, c) = solve(&(a.in_part::<0>() + mean()), &l.in_part::<0>(), &free)?.split();
        close(u.l2_error(|[x, _]| x * x - 1.0 / 3.0)?, 0.0);
        close(c.value()?, 5.0);
        close(c.at([0.7, 0.2])?, 5.0);
        close(c.integral()?, 5.0);
    }
    let unused = (laplace() + mass(1.0)).in_part::<0>();
    fails(
        solve(&unused, &l.in_part::<0>(), &free),
        &["part 1, which is global"],
    );
    let fixed = free.fix_part::<1>(mesh.all_cells(), 1.0)?;
    assert_eq!(fixed.constrained_unknowns().collect::<Vec<_>>(), [81]);
    Ok(())
}

#[test]
fn the_driven_cavity_has_a_pressure_of_zero_mean() -> Result<()> {
    let mesh = reference::<2>("square");
    let space = Space::mixed((
        &Space::vector(&mesh, Lagrange(2))?,
        &Space::scalar(&mesh, Lagrange(1))?,
        &Space::global_scalar(&mesh)?,
    ))?;
    let fixed = Constraints::new(&space)
        .fix_part::<0>(mesh.boundary(), [0.0, 0.0])?
        .fix_part::<0>(mesh.facets("top")?, |[x, _]: [f64; 2]| {
            [4.0 * x * (1.0 - x), 0.0]
        })?;
    let a = stokes(1.0).in_parts::<0, 1>() + mean().in_parts::<1, 2>();
    let (u, p, _) = solve(&a, &LinearForm::zero(), &fixed)?.split();
    // From GetFEM and scikit-fem on this mesh.
    within(u.at([0.5, 0.5])?.x, -0.1822445979, 1e-8);
    within(p.at([0.25, 0.75])?, -3.198965696, 1e-8);
    within(p.l2_norm()?.powi(2), 11.54913239, 1e-8);
    Ok(())
}

#[test]
fn a_global_vector_gives_the_force_that_holds_a_mean_displacement() -> Result<()> {
    let mesh = square(3);
    let parts = (
        Space::global_vector(&mesh)?,
        Space::vector(&mesh, Lagrange(1))?,
    );
    let space = Space::mixed((&parts.0, &parts.1))?;
    let hold = facet_vector_mass(1.0).on(mesh.facets("left")?);
    let a = vector_laplace().in_part::<1>() + hold.in_block::<0, 1>() + hold.in_block::<1, 0>();
    let l = (Complex64::I * vector_source([2.0, -3.0])).in_part::<1>();
    let solution = solve(&a, &l, &Constraints::new(&space))?;
    let force = solution.part::<0>().im();
    close(force.value()?.x, 2.0);
    close(force.value()?.y, -3.0);
    close(mesh.refine()?.carry(&force)?.value()?.y, -3.0);
    Ok(())
}

#[bilinear_form(dim = 2)]
fn across(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    plus(u) * minus(v) + 2.0 * minus(u) * minus(v)
}

/// The row of the global unknown is too long for offsets of 16 bits.
#[test]
fn assembly_is_right_and_equal_to_the_bit_for_any_threads() -> Result<()> {
    let mesh = bent::<2>(CellType::Triangle3, 130);
    let space = Space::mixed((
        &Space::scalar(&mesh, Lagrange(2))?,
        &Space::global_scalar(&mesh)?,
        &Space::scalar_on_facets(&mesh, &mesh.boundary(), Lagrange(1))?,
    ))?;
    let halves = (mesh.cells_where(|x| x[1] <= 0.5)?, mesh.all_cells());
    let cut = halves.0.interface(&halves.1.difference(&halves.0)?)?;
    let a: BilinearForm<2, (Scalar, Scalar, Scalar)> = mean().in_parts::<0, 1>()
        + mean().in_parts::<1, 2>()
        + mass(3.0).in_part::<1>()
        + across().on(&cut).in_block::<1, 0>()
        + across().on(&cut).in_part::<1>();
    let l = source(2.0).in_part::<1>() + source(1.0).in_part::<2>();
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mut assembler = Assembler::new(&space);
            assembler.assemble(&a).unwrap();
            (
                assembler.assemble(&a).unwrap().clone(),
                l.assemble(&space).unwrap(),
            )
        })
    };
    let (matrix, vector) = run(1);
    for threads in [2, 7] {
        assert!(run(threads) == (matrix.clone(), vector.clone()));
    }
    let one = space.part::<0>().interpolate(|_| 1.0)?;
    let length = facet_source(1.0).on(cut.plus()).evaluate(&one)?;
    let blocks = space.blocks(&matrix)?;
    let sum = |block: CsrMatrix| block.data().iter().sum::<f64>();
    assert!(blocks.get::<1, 0>().nnz() > 1 << 16);
    close(sum(blocks.get::<0, 1>()), 1.0);
    close(sum(blocks.get::<1, 0>()), 1.0 + 3.0 * length);
    close(sum(blocks.get::<1, 1>()), 3.0 + 3.0 * length);
    close(sum(blocks.get::<1, 2>()), 4.0);
    close(sum(blocks.get::<2, 1>()), 4.0);
    close(vector[space.range::<1>()][0], 2.0);
    close(vector[space.range::<2>()].iter().sum(), 4.0);
    Ok(())
}
