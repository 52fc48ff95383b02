//! Conditions imposed by a multiplier on facets.

use crate::assembly::meshes::{bent, shear, turned};
use crate::common::{close, fails, square, within};
use weakform::forms::*;
use weakform::{Result, prelude::*};

/// ∫_Γ λ v + μ u, for the fields (u, λ).
fn coupling<const D: usize>() -> BilinearForm<D, (Scalar, Scalar)> {
    (facet_mass(1.0).in_block::<0, 1>() + facet_mass(1.0).in_block::<1, 0>()).placed()
}

/// A multiplier in the space of traces imposes the interpolated value exactly.
fn agrees_with_the_strong_condition<const D: usize>(mesh: &Mesh<D>, degree: usize) -> Result<()> {
    let space = Space::scalar(mesh, Lagrange(degree))?;
    let g = space.interpolate(|x| (x[0] + 2.0 * x[D - 1]).sin())?;
    let (a, l) = (laplace() + advection([1.5; D]), source(2.0));
    let strong = solve(&a, &l, &Constraints::new(&space).fix(mesh.boundary(), &g)?)?;

    let traces = Space::scalar_on_facets(mesh, &mesh.boundary(), Lagrange(degree))?;
    let free = Constraints::new(&Space::mixed((&space, &traces))?);
    let load = l.in_part::<0>() + facet_source(&g).in_part::<1>();
    let (u, lambda) = solve(&(a.in_part::<0>() + coupling()), &load, &free)?.split();
    within(u.add_scaled(-1.0, &strong)?.h1_norm()?, 0.0, 1e-9);

    // The multiplier does the work of the reactions on any function.
    let reaction = (a - l).evaluate(&strong, &g)?;
    within(facet_source(&lambda).evaluate(&g)?, -reaction, 1e-9);
    Ok(())
}

#[test]
fn a_multiplier_agrees_with_the_strong_condition_for_an_unsymmetric_form() -> Result<()> {
    use CellType::*;
    agrees_with_the_strong_condition(&bent::<1>(Segment3, 5), 3)?;
    for (cell_type, degree) in [(Triangle3, 1), (Triangle6, 4), (Quadrilateral4, 2)] {
        agrees_with_the_strong_condition(&bent::<2>(cell_type, 3), degree)?;
    }
    agrees_with_the_strong_condition(&Mesh::disk([0.0; 2], 1.0, 2, Triangle10)?, 3)?;
    for (cell_type, degree) in [(Tetrahedron4, 4), (Hexahedron20, 3), (Prism6, 3)] {
        agrees_with_the_strong_condition(&bent::<3>(cell_type, 2), degree)?;
    }
    agrees_with_the_strong_condition(&Mesh::ball([0.0; 3], 1.0, 1, Tetrahedron10)?, 2)
}

#[test]
fn the_multiplier_is_the_flux() -> Result<()> {
    let mesh = square(3);
    let exact = |[x, y]: [f64; 2]| x * (1.0 + y) + y;
    let left = mesh.facets("left")?;
    let rest = mesh.boundary().difference(&left)?;
    let space = Space::mixed((
        &Space::scalar(&mesh, Lagrange(3))?,
        &Space::scalar_on_facets(&mesh, &left, Lagrange(3))?,
    ))?;
    // Where the other sides hold u, the multiplier has no equation, and is given its value.
    let fixed = Constraints::new(&space)
        .fix_part::<0>(&rest, exact)?
        .fix_part::<1>(&rest, |[_, y]: [f64; 2]| 1.0 + y)?;
    assert_eq!(fixed.constrained_count(), 28 + 2);
    let a = laplace().in_part::<0>() + coupling();
    let (u, lambda) = solve(&a, &facet_source(exact).in_part::<1>(), &fixed)?.split();
    close(u.l2_error(exact)?, 0.0);
    // λ = −∇u · n, with n = (−1, 0).
    within(lambda.l2_error(|[_, y]| 1.0 + y)?, 0.0, 1e-10);
    Ok(())
}

#[test]
fn a_vector_multiplier_is_the_traction() -> Result<()> {
    let mesh = square(3);
    let space = Space::mixed((
        &Space::vector(&mesh, Lagrange(2))?,
        &Space::vector_on_facets(&mesh, &mesh.facets("left")?, Discontinuous(0))?,
    ))?;
    let hold = facet_vector_mass(1.0);
    let a = elasticity(0.0, 1.0).in_part::<0>() + hold.in_block::<0, 1>() + hold.in_block::<1, 0>();
    let pull = traction([3.0, 0.0]).on(mesh.facets("right")?);
    let (u, lambda) = solve(&a, &pull.in_part::<0>(), &Constraints::new(&space))?.split();
    close(u.l2_error(|[x, _]| [1.5 * x, 0.0])?, 0.0);
    close(lambda.l2_error(|_| [3.0, 0.0])?, 0.0);
    Ok(())
}

/// Two fields, each on half of a box, are joined into the solution on the whole of it.
fn joins_two_halves<const D: usize>(cell_type: CellType, degree: usize) -> Result<()> {
    let mesh = turned::<D, D>(cell_type, 2, |x| x);
    let (left, right) = (
        mesh.cells_where(|x| x[0] <= 0.5)?,
        mesh.cells_where(|x| x[0] >= 0.5)?,
    );
    let cut = left.interface(&right)?.plus();
    let space = Space::mixed((
        &Space::scalar_on(&mesh, &left, Lagrange(degree))?,
        &Space::scalar_on(&mesh, &right, Lagrange(degree))?,
        &Space::scalar_on_facets(&mesh, &cut, Lagrange(degree))?,
    ))?;
    let (a, l) = (
        laplace() + mass(1.0),
        source(|x: [f64; D]| x[0] + x[D - 1].powi(2)).degree(8),
    );
    let form = a.in_part::<0>() + a.in_part::<1>() + coupling().in_parts::<0, 2>()
        - coupling().in_parts::<1, 2>();
    let load = l.in_part::<0>() + l.in_part::<1>();
    let (first, second, _) = solve(&form, &load, &Constraints::new(&space))?.split();
    let whole = solve(
        &a,
        &l,
        &Constraints::new(&Space::scalar(&mesh, Lagrange(degree))?),
    )?;
    for part in [first, second] {
        let difference = (source(&part) - source(&whole)).assemble(part.space())?;
        difference
            .iter()
            .for_each(|&entry| within(entry, 0.0, 1e-10));
    }
    Ok(())
}

#[test]
fn a_multiplier_on_an_interface_joins_two_regions() -> Result<()> {
    joins_two_halves::<1>(CellType::Segment2, 2)?;
    joins_two_halves::<2>(CellType::Triangle3, 3)?;
    joins_two_halves::<3>(CellType::Tetrahedron4, 4)?;
    joins_two_halves::<3>(CellType::Hexahedron8, 3)
}

#[bilinear_form(dim = 2)]
fn hybrid((u, lambda): (Scalar, Scalar), (v, mu): (Scalar, Scalar), w: InteriorFacetPoint) -> f64 {
    minus(lambda) * jump(v) + plus(mu) * jump(u)
}

#[test]
fn a_multiplier_on_all_interior_facets_gives_crouzeix_raviart() -> Result<()> {
    let mesh = turned::<2, 2>(CellType::Triangle3, 4, shear);
    let (a, l) = (laplace() + mass(1.0), source(|[x, y]: [f64; 2]| x * y));
    let space = Space::mixed((
        &Space::scalar(&mesh, Discontinuous(1))?,
        &Space::scalar_on_facets(&mesh, &mesh.interior_facets()?.plus(), Discontinuous(0))?,
    ))?;
    let free = Constraints::new(&space);
    let u = solve(&(a.in_part::<0>() + hybrid()), &l.in_part::<0>(), &free)?.part::<0>();
    let expected = solve(
        &a,
        &l,
        &Constraints::new(&Space::scalar(&mesh, CrouzeixRaviart)?),
    )?;
    close(u.l2_error(|x| expected.at(x).unwrap())?, 0.0);
    Ok(())
}

#[test]
fn a_multiplier_meets_only_the_cells_at_its_facets() -> Result<()> {
    let mesh = square(4);
    let space = Space::mixed((
        &Space::scalar(&mesh, Lagrange(2))?,
        &Space::scalar_on_facets(&mesh, &mesh.boundary(), Discontinuous(0))?,
    ))?;
    let matrix = coupling().assemble(&space)?;
    for row in space.range::<1>() {
        assert_eq!(matrix.outer_view(row).unwrap().nnz(), 6 + 1);
    }
    // A second assembly starts from zero.
    let mut assembler = Assembler::new(&space);
    assembler.assemble(&coupling())?;
    assert_eq!(assembler.assemble(&coupling())?, &matrix);
    Ok(())
}

#[test]
fn a_multiplier_in_cells_and_its_derivatives_are_refused() -> Result<()> {
    let mesh = square(2);
    let traces = Space::scalar_on_facets(&mesh, &mesh.facets("top")?, Lagrange(1))?;
    fails(
        laplace().assemble(&traces),
        &["`laplace`", "derivative", "lives on facets"],
    );
    let in_cells = mass(1.0).on(mesh.all_cells());
    fails(in_cells.assemble(&traces), &["`mass`", "over cells", "`u`"]);
    let cells = Space::scalar(&mesh, Lagrange(1))?;
    fails(
        source(traces.zero()).assemble(&cells),
        &["`f`", "not defined"],
    );
    fails(
        facet_source(traces.zero()).assemble(&cells),
        &["`g`", "not defined"],
    );
    Ok(())
}
