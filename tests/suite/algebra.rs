//! Sums and multiples of forms, and their values on functions.

use crate::common::*;
use weakform::nalgebra::Vector2;
use weakform::{Result, prelude::*};

#[bilinear_form]
fn normal_flux(u: Scalar, v: Scalar, w: FacetPoint) -> f64 {
    dot(grad(u), w.n) * v
}

#[bilinear_form]
fn mean_product(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    avg(u) * avg(v)
}

#[functional]
fn gradient(w: Point, u: Scalar) -> Vector {
    grad(u)
}

/// vᴴA u
fn product(matrix: &CsrMatrix<Complex64>, u: &[Complex64], v: &[Complex64]) -> Complex64 {
    matrix
        .iter()
        .map(|(a, (i, j))| v[i as usize].conj() * a * u[j as usize])
        .sum()
}

#[test]
fn terms_keep_their_regions_and_factors() -> Result<()> {
    struct Model {
        a: BilinearForm<2>,
    }
    let mesh = square(2);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let (one, x) = (space.interpolate(|_| 1.0)?, space.interpolate(|x| x[0])?);
    let (m, half) = (mass(1.0), mesh.cells_where(|x| x[0] <= 0.5)?);
    let mut model = Model {
        a: 8.0 * m.on(&half) - (&m + &m).on(mesh.facets("right")?) / 4.0,
    };
    close(model.a.evaluate(&x, &one)?, 1.0 - 0.5);
    model.a += -&m * 2.0;
    model.a -= normal_flux().on(mesh.facets("left")?) - mean_product();
    let interior = 1.0 + 2.0_f64.sqrt();
    close(model.a.evaluate(&x, &one)?, 0.5 - 1.0 + 1.0 + interior);
    close(model.a.evaluate(&one, &x)?, 0.5 - 1.0 + interior);

    let sides = ["left", "right"].map(|name| mesh.facets(name).unwrap());
    let sum: LinearForm<2> = sides.iter().map(|side| source(3.0).on(side)).sum();
    close(sum.evaluate(&one)?, 6.0);
    close(sum.assemble(&space)?.iter().sum(), 6.0);
    Ok(())
}

#[test]
fn the_test_function_is_conjugated() -> Result<()> {
    let space = Space::scalar(&square(2), Lagrange(2))?;
    let u = space.interpolate(|[x, y]| Complex64::new(x * x, y))?;
    let v = space.interpolate(|[x, y]| Complex64::new(1.0 + y, 2.0 * x))?;
    // ∫ (x² + iy) (1 + y − 2ix)
    let expected = Complex64::new(1.0, 1.0 / 3.0);
    close((mass(1.0).evaluate(&u, &v)? - expected).norm(), 0.0);
    close(
        (source(1.0).evaluate(&v)? - Complex64::new(1.5, -1.0)).norm(),
        0.0,
    );

    let a = Complex64::new(2.0, 1.0) * normal_flux() + laplace();
    let expected = product(&a.assemble(&space)?, u.values(), v.values());
    close((a.evaluate(&u, &v)? - expected).norm(), 0.0);
    close((a.to_residual().evaluate(&u, &v)? - expected).norm(), 0.0);
    Ok(())
}

#[test]
fn functionals_by_cell_follow_the_users_numbering() -> Result<()> {
    let points = [[3.0], [0.0], [1.0], [7.0]];
    let mesh = Mesh::new(&points, CellType::Segment2, &[0, 3, 1, 2, 0, 2])?;
    let x = total(|[x]: [f64; 1]| x);
    for (found, expected) in [
        (x.integrate_by_cell(&mesh)?, [20.0, 0.5, 4.0]),
        (x.average_by_cell(&mesh)?, [5.0, 0.5, 2.0]),
        (
            x.on(mesh.boundary()).integrate_by_cell(&mesh)?,
            [7.0, 0.0, 0.0],
        ),
    ] {
        assert_eq!(found.len(), 3);
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| close(found, expected));
    }
    fails(
        x.on(mesh.boundary()).average_by_cell(&mesh),
        &["`total`", "facets"],
    );
    Ok(())
}

#[test]
fn a_constant_is_its_own_average_on_curved_cells() -> Result<()> {
    for average in total(3.0).average_by_cell(reference::<2>("disk_coarse"))? {
        close(average, 3.0);
    }
    for average in total(3.0).average_by_cell(reference::<3>("sphere_tri6"))? {
        within(average, 3.0, 1e-6);
    }
    Ok(())
}

#[test]
fn a_functional_has_values_up_to_the_edge_of_its_region() -> Result<()> {
    let mesh = square(4);
    for (side, outside) in [(1.0, 0.4), (-1.0, 0.6)] {
        let half = mesh.cells_where(|x| side * (x[0] - 0.5) >= 0.0)?;
        let u = Space::scalar_on(&mesh, &half, Lagrange(2))?.interpolate(|[x, y]| x * y)?;
        for flux in [gradient(&u).placed(), gradient(&u).on(&half)] {
            close(
                (flux.at(&mesh, [0.5, 0.3])? - Vector2::new(0.3, 0.5)).norm(),
                0.0,
            );
            fails(flux.at(&mesh, [outside, 0.3]), &["outside the region"]);
            fails(
                flux.at(&mesh, [2.0, 0.3]),
                &["(2.0, 0.3)", "outside the mesh"],
            );
        }
        close(gradient(&u).on(&half).integrate(&mesh)?.x, 0.25);
        fails(gradient(&u).integrate(&mesh), &["`u`", "not defined"]);
    }
    Ok(())
}

#[test]
fn the_zero_form_is_zero() -> Result<()> {
    let mesh = square(1);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    assert!(
        BilinearForm::<2>::zero()
            .assemble(&space)?
            .data()
            .iter()
            .all(|&a| a == 0.0)
    );
    let zero = Functional::<2, Vector>::zero();
    assert_eq!(zero.integrate(&mesh)?, Vector2::zeros());
    assert_eq!(zero.average_by_cell(&mesh)?, [Vector2::zeros(); 2]);
    assert_eq!(zero.at(&mesh, [0.5, 0.5])?, Vector2::zeros());
    Ok(())
}

#[test]
fn things_of_another_mesh_are_refused() -> Result<()> {
    let (mesh, other) = (square(2), square(2));
    let (space, foreign) = (
        Space::scalar(&mesh, Lagrange(1))?,
        Space::scalar(&other, Lagrange(1))?,
    );
    let words = ["another mesh"];
    fails(laplace().on(other.all_cells()).assemble(&space), &words);
    fails(source(foreign.zero()).assemble(&space), &words);
    fails(laplace().assemble_between(&space, &foreign), &words);
    fails(laplace().evaluate(&space.zero(), &foreign.zero()), &words);
    fails(total(foreign.zero()).integrate(&mesh), &words);
    fails(total(foreign.zero()).at(square(5), [0.9, 0.9]), &words);
    fails(
        total(ByCell::new(&other, &[1.0; 8])?).integrate(&mesh),
        &words,
    );
    fails(
        total(QuadratureState::zeros(&other, 1)?).integrate(&mesh),
        &words,
    );
    Ok(())
}
