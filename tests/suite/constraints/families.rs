//! Constraints on H(div), H(curl), nonconforming and discontinuous elements, and point loads.

use super::{arbitrary, distance, scrambled, turn};
use crate::common::{close, fails, square};
use weakform::Result;
use weakform::element::Family;
use weakform::forms::{laplace, mass, neo_hookean, source, stokes, vector_source};
use weakform::nalgebra::{Rotation2, Vector2, Vector3};
use weakform::prelude::*;

#[test]
fn piola_elements_take_their_own_trace() -> Result<()> {
    let mesh = scrambled(&square(3).map_points(|x| turn(0.5, x))?)?;
    let side = mesh.facets_where(|x| mesh.near(turn(-0.5, x)[0], 0.0))?;
    let field = |[x, y]: [f64; 2]| Vector2::new(1.0 + x - 2.0 * y, 3.0 * x + y);
    let [normal, tangent] = [[-1.0, 0.0], [0.0, 1.0]].map(|d| Vector2::from(turn(0.5, d)));
    let flux = Constraints::new(&Space::vector(&mesh, RaviartThomas(2))?);
    let circulation = Constraints::new(&Space::vector(&mesh, Nedelec(2))?);
    let known = Space::vector(&mesh, Lagrange(1))?.interpolate(field)?;
    for (fixed, direction) in [
        (flux.clone().fix(&side, field)?, normal),
        (flux.clone().fix(&side, &known)?, normal),
        (
            flux.clone().fix_normal(&side, |x| field(x).dot(&normal))?,
            normal,
        ),
        (circulation.clone().fix(&side, field)?, tangent),
        (circulation.clone().fix_tangential(&side, &known)?, tangent),
    ] {
        assert_eq!(fixed.constrained_count(), 6);
        for x in [0.1, 0.45, 0.8].map(|y| turn(0.5, [0.0, y])) {
            close(
                arbitrary(&fixed).at(x)?.dot(&direction),
                field(x).dot(&direction),
            );
        }
    }
    fails(flux.clone().fix_tangential(&side, field), &["fix_normal"]);
    fails(flux.clone().fix_component(&side, 1, 0.0), &["fix_normal"]);
    fails(flux.rigid(&side), &["values at nodes"]);
    fails(circulation.slip(&side), &["fix_tangential"]);
    Ok(())
}

#[test]
fn piola_elements_are_periodic_in_a_scrambled_box() -> Result<()> {
    fn check(mesh: &Mesh<3>, family: impl Family, is_flux: bool, free: usize) -> Result<()> {
        let mut fixed = Constraints::new(&Space::vector(mesh, family)?);
        for a in 0..3 {
            let side = |at| mesh.facets_where(|x| mesh.near(x[a], at));
            let shift = |x: [f64; 3]| std::array::from_fn(|b| x[b] + f64::from(a == b));
            fixed = fixed.periodic(side(0.0)?, side(1.0)?, shift)?;
        }
        assert_eq!(fixed.free_count(), free);
        let u = arbitrary(&fixed);
        for (a, [s, t]) in (0..3).flat_map(|a| [[0.1, 0.3], [0.9, 0.2], [0.6, 0.8]].map(|x| (a, x)))
        {
            let at = |end: f64| u.at(std::array::from_fn(|b| [end, s, t][(b + 3 - a) % 3]));
            let (jump, normal) = (at(1.0)? - at(0.0)?, Vector3::ith(a, 1.0));
            let gap = if is_flux {
                jump.dot(&normal).abs()
            } else {
                jump.cross(&normal).norm()
            };
            assert!(gap < 1e-9, "{gap}");
        }
        Ok(())
    }
    // On a torus of 8 cubes there are 56 edges, 96 faces and 48 tetrahedra.
    let cube = |cell_type| Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], cell_type);
    let mesh = scrambled(&cube(CellType::Tetrahedron4)?)?;
    check(&mesh, Nedelec(1), false, 56)?;
    check(&mesh, Nedelec(3), false, 3 * 56 + 6 * 96 + 3 * 48)?;
    check(&mesh, RaviartThomas(2), true, 3 * 96 + 3 * 48)?;
    check(&mesh, BrezziDouglasMarini(1), true, 3 * 96)?;
    check(&cube(CellType::Hexahedron8)?, Nedelec(1), false, 24)?;
    check(&cube(CellType::Hexahedron8)?, RaviartThomas(1), true, 24)
}

#[test]
fn piola_elements_turn_with_the_map() -> Result<()> {
    let mesh = scrambled(&square(3))?;
    let side = |a: usize| mesh.facets_where(|x| x[a] == 0.0);
    let rotation = Rotation2::new(std::f64::consts::FRAC_PI_2);
    for (space, a) in [
        (Space::vector(&mesh, RaviartThomas(2))?, 0),
        (Space::vector(&mesh, Nedelec(2))?, 1),
    ] {
        let none = Constraints::new(&space);
        let u = arbitrary(&none.periodic_with(
            side(1)?,
            side(0)?,
            |[x, y]| [-y, x],
            -2.0,
            [3.0, 3.0],
        )?);
        for s in [0.1, 0.6] {
            close(
                u.at([0.0, s])?[a],
                3.0 - 2.0 * (rotation * u.at([s, 0.0])?)[a],
            );
        }
    }
    Ok(())
}

#[test]
fn mini_and_crouzeix_raviart_carry_a_uniform_stream() -> Result<()> {
    let mesh = square(3).map_points(|x| turn(0.5, x))?;
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    let (top, bottom) = (mesh.facets("top")?, mesh.facets("bottom")?);
    let stream = turn(0.5, [2.0, 0.0]);
    for (velocity, pressure) in [
        (
            Space::vector(&mesh, Mini)?,
            Space::scalar(&mesh, Lagrange(1))?,
        ),
        (
            Space::vector(&mesh, CrouzeixRaviart)?,
            Space::scalar(&mesh, Discontinuous(0))?,
        ),
    ] {
        let fixed = Constraints::new(&Space::mixed((&velocity, &pressure))?)
            .on_part::<0>(|u| u.slip(&top)?.fix(&bottom, stream))?
            .periodic(&left, &right, |[x, y]| {
                let [a, b] = turn(0.5, [1.0, 0.0]);
                [x + a, y + b]
            })?
            .relate(&[(velocity.len(), 1.0)], 4.0)?;
        let (u, p) = solve(&stokes(1.0), &LinearForm::zero(), &fixed)?.split();
        assert!(u.l2_error(|_| stream)? < 1e-12 && p.l2_error(|_| 4.0)? < 1e-11);
    }
    Ok(())
}

#[test]
fn a_discontinuous_field_has_no_boundary_values() -> Result<()> {
    let mesh = square(2);
    let none = || Constraints::new(&Space::scalar(&mesh, Discontinuous(1)).unwrap());
    fails(none().fix(mesh.boundary(), 0.0), &["Nitsche"]);
    fails(none().fix([0.5, 0.5], 0.0), &["several values"]);
    let (left, right) = (mesh.facets("left")?, mesh.facets("right")?);
    fails(
        none().periodic(left, right, |[x, y]| [x + 1.0, y]),
        &["Nitsche"],
    );
    assert_eq!(none().fix(mesh.all_cells(), 0.0)?.free_count(), 0);
    Ok(())
}

#[test]
fn a_point_load_is_the_value_of_the_test_function() -> Result<()> {
    let (mesh, x) = (
        Mesh::disk([0.0; 2], 1.0, 2, CellType::Triangle6)?,
        [0.71, -0.62],
    );
    let (force, load) = (
        Vector2::new(2.0, -3.0),
        vector_source([2.0, -3.0]).at_point(x),
    );
    for space in [
        Space::vector(&mesh, Lagrange(3))?,
        Space::vector(&mesh, Nedelec(2))?,
    ] {
        let v = arbitrary(&Constraints::new(&space));
        let vector = (2.0 * &load).assemble(&space)?;
        let work: f64 = vector.iter().zip(v.values()).map(|(b, v)| b * v).sum();
        close(work, 2.0 * force.dot(&v.at(x)?));
        close(load.evaluate(&v)?, force.dot(&v.at(x)?));
    }
    let space = Space::scalar_on(&mesh, &mesh.cells_where(|x| x[0] < 0.1)?, Lagrange(1))?;
    for x in [x, [2.0, 0.0], [f64::NAN; 2]] {
        fails(
            source(1.0).at_point(x).assemble(&space),
            &["`source`", "outside"],
        );
    }
    Ok(())
}

#[test]
fn point_loads_and_springs_enter_a_solve() -> Result<()> {
    // A bar on a spring of stiffness 4, pulled by 3 at a point between nodes.
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 4)?, Lagrange(1))?;
    let a = laplace() + mass(4.0).at_point([0.0]);
    let u = solve(&a, &source(3.0).at_point([0.6]), &Constraints::new(&space))?;
    assert!(distance(&u, &space.interpolate(|[x]| 0.75 + 3.0 * x.min(0.6))?) < 1e-13);

    let mesh = square(2);
    let space = Space::vector(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 2])?;
    let energy = neo_hookean(2.0, 1.0) - vector_source([0.0, 0.05]).at_point([0.9, 0.8]);
    let u = solve_nonlinear(&energy, &space.zero(), &fixed)?;
    let total = fixed
        .reactions_of(&energy, &u)?
        .total(mesh.facets("left")?)?;
    assert!((total - Vector2::new(0.0, -0.05)).norm() < 1e-9);
    Ok(())
}

#[test]
fn the_rounding_of_a_mesh_locks_nothing() -> Result<()> {
    for noise in [1e-12, 1e-9, 1e-7] {
        let shake =
            |x: &[f64], a: usize| x[a] + noise * (37.0 * x[0] + 91.0 * x[1] + 53.0 * x[a]).sin();
        let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], CellType::Tetrahedron4)?
            .map_points(|x| [0, 1, 2].map(|a| shake(&x, a)))?;
        let mut fixed = Constraints::new(&Space::vector(&mesh, Nedelec(2))?);
        for a in 0..3 {
            let side = |at| mesh.facets_where(|x| mesh.near(x[a], at));
            let shift = |x: [f64; 3]| std::array::from_fn(|b| x[b] + f64::from(a == b));
            fixed = fixed.periodic(side(0.0)?, side(1.0)?, shift)?;
        }
        assert_eq!(fixed.free_count(), 2 * 56 + 2 * 96);

        // A rigid side that slips can still slide.
        let mesh = square(8).map_points(|x| [0, 1].map(|a| shake(&x, a)))?;
        let top = mesh.facets("top")?;
        let fixed = Constraints::new(&Space::vector(&mesh, Lagrange(1))?);
        assert_eq!(fixed.slip(&top)?.rigid(&top)?.constrained_count(), 17);
    }
    Ok(())
}
