//! Diagonal masses.

use super::*;
use crate::common::*;
use weakform::forms::{facet_mass, vector_mass};
use weakform::time::lumped_mass;

#[test]
fn quadratic_triangles_need_the_scaled_diagonal() -> Result<()> {
    let space = Space::scalar(&square(1), Lagrange(2))?;
    fails(
        lumped_mass(&mass(1.0), &space, Lumping::RowSums),
        &["not positive", "ScaledDiagonal"],
    );
    let lumped = lumped_mass(&mass(2.0), &space, Lumping::ScaledDiagonal)?;
    // A cell of unit mass gives 3/57 to each vertex and 16/57 to each edge.
    let mut shares = lumped.data().to_vec();
    shares.sort_by(f64::total_cmp);
    for (share, expected) in shares.iter().zip([3, 3, 6, 6, 16, 16, 16, 16, 32]) {
        close(57.0 * share, expected.into());
    }
    Ok(())
}

#[test]
fn lumping_keeps_the_total_and_refuses_what_has_no_meaning() -> Result<()> {
    let mesh = square(3);
    for lumping in [Lumping::RowSums, Lumping::ScaledDiagonal] {
        let space = Space::scalar(&mesh, Lagrange(3))?;
        let surface = lumped_mass(&facet_mass(2.0).on(mesh.facets("top")?), &space, lumping)?;
        close(surface.data().iter().sum(), 2.0);
        assert_eq!(surface.data().iter().filter(|&&m| m != 0.0).count(), 10);
        fails(lumped_mass(&mass(-1.0), &space, lumping), &["not positive"]);
        let edges = Space::vector(&mesh, Nedelec(1))?;
        fails(
            lumped_mass(&vector_mass(1.0), &edges, lumping),
            &["values at nodes"],
        );
    }
    Ok(())
}

#[test]
fn central_differences_with_a_lumped_mass_are_exact_at_the_limit() -> Result<()> {
    let space = line(10, 1)?;
    let mut stepper = Transient::second_order(&mass(1.0), &held(&space)?)?
        .lumped(Lumping::RowSums)?
        .stiffness(&laplace())?
        .start(Method::central_difference(), &arch(&space)?, 0.1)?;
    let reports = stepper.advance_to(7.3)?;
    assert!(reports.iter().all(|report| report.linear.is_none()));
    close(
        stepper.solution().at([0.5])?,
        (7.3 * std::f64::consts::PI).cos(),
    );
    Ok(())
}
