//! Each ready-made form against an integral in closed form, on the unit square or cube.
//!
//! `reference_forms` has further checks of several, and `tangents` of the derivatives.

use weakform::Result;
use weakform::forms::*;
use weakform::nalgebra::{Matrix3, Matrix6, Vector3, Vector6};
use weakform::prelude::*;

use crate::common::close;

struct Square {
    mesh: Mesh<2>,
    /// x² and x + 2y.
    f: Function<2>,
    g: Function<2>,
    /// (xy, x) and (y, 3x + y).
    u: Function<2, Vector>,
    v: Function<2, Vector>,
}

fn square() -> Result<Square> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [3, 2], CellType::Triangle3)?;
    let scalars = Space::scalar(&mesh, Lagrange(2))?;
    let vectors = Space::vector(&mesh, Lagrange(2))?;
    Ok(Square {
        mesh,
        f: scalars.interpolate(|[x, _]| x * x)?,
        g: scalars.interpolate(|[x, y]| x + 2.0 * y)?,
        u: vectors.interpolate(|[x, y]| [x * y, x])?,
        v: vectors.interpolate(|[x, y]| [y, 3.0 * x + y])?,
    })
}

/// The displacement with this constant gradient, on the unit box.
fn homogeneous<const D: usize>(
    cell_type: CellType,
    gradient: [[f64; D]; D],
) -> Result<Function<D, Vector>> {
    let space = Space::vector(
        &Mesh::grid([0.0; D], [1.0; D], [1; D], cell_type)?,
        Lagrange(1),
    )?;
    Ok(space.interpolate(|x| gradient.map(|row| (0..D).map(|j| row[j] * x[j]).sum::<f64>()))?)
}

/// vᵀA u.
fn assembled<const D: usize, U, V, W>(
    form: BilinearForm<D, U, V, W>,
    u: &Function<D, U>,
    v: &Function<D, V>,
) -> Result<f64> {
    let matrix = form.assemble_between(u.space(), v.space())?;
    Ok(matrix
        .iter()
        .map(|(a, (i, j))| v.values()[i as usize] * a * u.values()[j as usize])
        .sum())
}

#[test]
fn masses() -> Result<()> {
    let Square { mesh, f, g, u, v } = square()?;
    close(assembled(mass(2.0), &f, &g)?, 7.0 / 6.0);
    // ∫ u_j v_i is [[1/6, 1/4], [2/3, 5/4]], with a row for each i.
    close(assembled(vector_mass(2.0), &u, &v)?, 17.0 / 6.0);
    close(
        assembled(matrix_mass([[6.0, 8.0], [15.0, 4.0]]), &u, &v)?,
        18.0,
    );
    // At x = 1, f g = 1 + 2y, u = (y, 1) and v = (y, 3 + y).
    let right = mesh.facets("right")?;
    close(assembled(facet_mass(2.0).on(&right), &f, &g)?, 4.0);
    close(assembled(facet_vector_mass(6.0).on(&right), &u, &v)?, 23.0);
    close(assembled(non_penetration(6.0).on(&right), &u, &v)?, 2.0);
    // The top adds ∫ x (3x + 1) and the bottom ∫ 3x².
    close(assembled(non_penetration(6.0), &u, &v)?, 2.0 + 9.0 + 6.0);
    Ok(())
}

#[test]
fn diffusion_and_advection() -> Result<()> {
    let Square { f, g, u, v, .. } = square()?;
    // ∇f = (2x, 0), ∇g = (1, 2), ∇u = [[y, x], [1, 0]], ∇v = [[0, 1], [3, 1]].
    close(assembled(laplace(), &f, &g)?, 1.0);
    close(assembled(diffusion(&f), &f, &g)?, 0.5);
    close(
        assembled(anisotropic_diffusion([[1.0, 2.0], [3.0, 4.0]]), &f, &g)?,
        7.0,
    );
    close(assembled(vector_laplace(), &u, &v)?, 3.5);
    close(assembled(advection([3.0, 5.0]), &f, &g)?, 5.0);
    close(
        assembled(transposed_advection([3.0, 5.0]), &f, &g)?,
        13.0 / 3.0,
    );
    // (b · ∇) u = (3y + 5x, 3).
    close(assembled(vector_advection([3.0, 5.0]), &u, &v)?, 8.25);
    Ok(())
}

#[test]
fn loads() -> Result<()> {
    let Square { mesh, f, g, v, .. } = square()?;
    let right = mesh.facets("right")?;
    close(source(&f).evaluate(&g)?, 7.0 / 12.0);
    close(vector_source([2.0, 5.0]).evaluate(&v)?, 11.0);
    close(facet_source(3.0).on(&right).evaluate(&g)?, 6.0);
    close(traction([2.0, 4.0]).on(&right).evaluate(&v)?, 15.0);
    // −p ∫ div v.
    close(pressure(3.0).evaluate(&v)?, -3.0);
    Ok(())
}

#[test]
fn flow() -> Result<()> {
    let Square {
        f: p, g: q, u, v, ..
    } = square()?;
    let (trial, test) = (Function::join((&u, &p))?, Function::join((&v, &q))?);
    // div u = y and div v = 1.
    let (q_div_u, p_div_v) = (11.0 / 12.0, 1.0 / 3.0);
    close(assembled(divergence(), &u, &q)?, q_div_u);
    close(
        assembled(stokes_coupling(), &trial, &test)?,
        -q_div_u - p_div_v,
    );
    close(
        assembled(stokes(2.0), &trial, &test)?,
        7.0 - q_div_u - p_div_v,
    );
    close(
        vector_source([2.0, 5.0]).in_part::<0>().evaluate(&test)?,
        11.0,
    );
    // (u · ∇) u = (xy² + x², xy).
    let convected = 1.0 / 8.0 + 1.0 / 6.0 + 2.0 / 3.0;
    close(convection().evaluate(&u, &v)?, convected);
    close(
        convection().in_part::<0>().evaluate(&trial, &test)?,
        convected,
    );
    Ok(())
}

#[test]
fn elasticity_in_the_plane() -> Result<()> {
    let u = homogeneous(CellType::Triangle3, [[1.0, 2.0], [3.0, 4.0]])?;
    let v = u
        .space()
        .interpolate(|[x, y]| [2.0 * x - y, 4.0 * x + 7.0 * y])?;
    let (strain_u, strain_v) = (Vector3::new(1.0, 4.0, 5.0), Vector3::new(2.0, 7.0, 3.0));
    let material = Isotropic::from_young_poisson(7.0, 0.3)?;
    let (lambda, mu) = (material.lambda(), material.mu());
    let general = Matrix3::from_fn(|i, j| (1 + i * i + 5 * j + i * j) as f64);
    for (form, stiffness) in [
        (elasticity(lambda, mu), material.plane_strain_stiffness()),
        (plane_strain(lambda, mu), material.plane_strain_stiffness()),
        (plane_stress(lambda, mu), material.plane_stress_stiffness()),
        (plane_voigt_elasticity(general), general),
    ] {
        close(
            assembled(form, &u, &v)?,
            strain_v.dot(&(stiffness * strain_u)),
        );
    }
    Ok(())
}

#[test]
fn elasticity_in_space() -> Result<()> {
    let gradient = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]];
    let u = homogeneous(CellType::Hexahedron8, gradient)?;
    let v = u
        .space()
        .interpolate(|[x, y, z]| [2.0 * x - y, 7.0 * y + 3.0 * z, 11.0 * x - 4.0 * z])?;
    let strain_u = Vector6::new(1.0, 5.0, 9.0, 14.0, 10.0, 6.0);
    let strain_v = Vector6::new(2.0, 7.0, -4.0, 3.0, 11.0, -1.0);
    let material = Isotropic::from_young_poisson(7.0, 0.3)?;
    let general = Matrix6::from_fn(|i, j| (1 + i * i + 5 * j + i * j) as f64);
    for (form, stiffness) in [
        (
            elasticity(material.lambda(), material.mu()),
            material.stiffness(),
        ),
        (voigt_elasticity(general), general),
    ] {
        close(
            assembled(form, &u, &v)?,
            strain_v.dot(&(stiffness * strain_u)),
        );
    }
    Ok(())
}

#[test]
fn energies_depend_on_the_principal_stretches() -> Result<()> {
    let (lambda, mu) = (1.3, 0.7);
    let expected = |stretches: &[f64]| {
        let strains = || {
            stretches
                .iter()
                .map(|stretch| (stretch * stretch - 1.0) / 2.0)
        };
        let (trace, squares) = (
            strains().sum::<f64>(),
            strains().map(|e| e * e).sum::<f64>(),
        );
        let log_j = stretches.iter().product::<f64>().ln();
        [
            lambda / 2.0 * trace * trace + mu * squares,
            mu * (trace - log_j) + lambda / 2.0 * log_j * log_j,
        ]
    };
    // Stretches by 1.5, 0.5 and 2 along the axes, then a turn about z whose cosine is 0.8.
    let plane = homogeneous(CellType::Triangle3, [[0.2, -0.3], [0.9, -0.6]])?;
    let [svk, neo] = expected(&[1.5, 0.5]);
    close(saint_venant_kirchhoff(lambda, mu).value(&plane)?, svk);
    close(neo_hookean(lambda, mu).value(&plane)?, neo);

    let gradient = [[0.2, -0.3, 0.0], [0.9, -0.6, 0.0], [0.0, 0.0, 1.0]];
    let solid = homogeneous(CellType::Tetrahedron4, gradient)?;
    let [svk, neo] = expected(&[1.5, 0.5, 2.0]);
    close(saint_venant_kirchhoff(lambda, mu).value(&solid)?, svk);
    close(neo_hookean(lambda, mu).value(&solid)?, neo);
    Ok(())
}

#[test]
fn neo_hookean_refuses_a_cell_turned_inside_out() -> Result<()> {
    let u = homogeneous(CellType::Triangle3, [[-2.0, 0.0], [0.0, 0.0]])?;
    let energy = neo_hookean(0.0, 1.0);
    assert!(energy.value(&u).unwrap_err().is_non_finite());
    assert!(energy.residual(&u).unwrap_err().is_non_finite());
    Ok(())
}
