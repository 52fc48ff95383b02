use super::*;

fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-13 * expected.abs(),
        "{found} is not {expected}"
    );
}

#[test]
fn every_pair_gives_the_other_constants() -> Result<(), ElasticError> {
    // E, ν, λ, μ, K. The second material is auxetic.
    for [e, nu, lambda, mu, bulk] in [[7.5, 0.25, 3.0, 3.0, 5.0], [6.0, -0.5, -3.0, 6.0, 1.0]] {
        for material in [
            Isotropic::from_young_poisson(e, nu)?,
            Isotropic::from_young_shear(e, mu)?,
            Isotropic::from_lame(lambda, mu)?,
            Isotropic::from_bulk_shear(bulk, mu)?,
        ] {
            assert_close(material.young(), e);
            assert_close(material.poisson(), nu);
            assert_close(material.lambda(), lambda);
            assert_close(material.mu(), mu);
            assert_close(material.bulk(), bulk);
            assert_close(material.plane_stress_lambda(), e * nu / (1.0 - nu * nu));
        }
    }
    Ok(())
}

#[test]
fn isotropic_stiffnesses_are_those_of_hookes_law() -> Result<(), ElasticError> {
    let (e, nu) = (210.0, 0.3);
    let material = Isotropic::from_young_poisson(e, nu)?;
    let compliance = Matrix6::from_fn(|i, j| match (i < 3 && j < 3, i == j) {
        (true, true) => 1.0 / e,
        (true, false) => -nu / e,
        (false, true) => 2.0 * (1.0 + nu) / e,
        (false, false) => 0.0,
    });
    assert!((material.stiffness() * compliance - Matrix6::identity()).amax() < 1e-14);

    let pattern = |a: f64| Matrix3::new(a, nu, 0.0, nu, a, 0.0, 0.0, 0.0, (a - nu) / 2.0);
    let stress = e / (1.0 - nu * nu) * pattern(1.0);
    let strain = e / ((1.0 + nu) * (1.0 - 2.0 * nu)) * pattern(1.0 - nu);
    for (found, expected) in [
        (material.plane_stress_stiffness(), stress),
        (material.plane_strain_stiffness(), strain),
        (plane_stress_stiffness(&material.stiffness())?, stress),
        (plane_strain_stiffness(&material.stiffness())?, strain),
    ] {
        assert!(
            (found - expected).amax() < 1e-12,
            "{found} is not {expected}"
        );
    }
    Ok(())
}

#[test]
fn plane_stress_keeps_the_compliance_in_the_plane() -> Result<(), ElasticError> {
    let compliance = Matrix6::from_fn(|i, j| 1.0 / (1 + i + j) as f64) + Matrix6::identity();
    let reduced = plane_stress_stiffness(&compliance.try_inverse().unwrap())?;
    let product = reduced * block(&compliance, [0, 1, 5], [0, 1, 5]);
    assert!((product - Matrix3::identity()).amax() < 1e-14);
    Ok(())
}

#[test]
fn impossible_constants_are_refused() {
    for nu in [0.5, 0.7, -1.0, f64::NAN] {
        let result = Isotropic::from_young_poisson(1.0, nu);
        assert!(
            matches!(result, Err(ElasticError::Poisson { .. })),
            "{result:?}"
        );
    }
    assert_eq!(
        Isotropic::from_young_shear(3.0, 1.0),
        Err(ElasticError::Poisson { value: 0.5 })
    );
    for bad in [0.0, -1.0, f64::INFINITY, f64::NAN] {
        for (result, name) in [
            (Isotropic::from_young_poisson(bad, 0.3), "Young's modulus"),
            (Isotropic::from_young_shear(bad, 1.0), "Young's modulus"),
            (Isotropic::from_young_shear(1.0, bad), "the shear modulus"),
            (Isotropic::from_lame(1.0, bad), "the shear modulus"),
            (Isotropic::from_lame(bad - 2.0, 3.0), "the bulk modulus"),
            (Isotropic::from_bulk_shear(bad, 1.0), "the bulk modulus"),
            (Isotropic::from_bulk_shear(1.0, bad), "the shear modulus"),
        ] {
            let message = result.unwrap_err().to_string();
            assert!(message.starts_with(name), "{message}");
        }
    }
}

#[test]
fn impossible_stiffnesses_are_refused() {
    for (entry, value, error) in [
        (
            (4, 2),
            f64::NAN,
            ElasticError::NonFinite { row: 4, column: 2 },
        ),
        (
            (0, 1),
            0.3,
            ElasticError::NotSymmetric { row: 0, column: 1 },
        ),
        ((3, 3), 0.0, ElasticError::NotPositiveDefinite),
        ((0, 0), -1.0, ElasticError::NotPositiveDefinite),
    ] {
        let mut stiffness = Matrix6::identity();
        stiffness[entry] = value;
        assert_eq!(plane_stress_stiffness(&stiffness), Err(error.clone()));
        assert_eq!(plane_strain_stiffness(&stiffness), Err(error));
    }
}
