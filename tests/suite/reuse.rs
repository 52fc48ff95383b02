//! One assembler for many matrices.

use crate::common::*;
use weakform::{Result, prelude::*};

#[bilinear_form]
fn gradient_jump(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    dot(jump(grad(u)), jump(grad(v)))
}

#[energy_form]
fn quartic(u: Scalar, w: Point) -> f64 {
    u.powi(4) / 12.0
}

#[track_caller]
fn same(found: &CsrMatrix, expected: &CsrMatrix) {
    assert!(
        (found - expected)
            .data()
            .iter()
            .all(|entry| entry.abs() < 1e-13)
    );
}

#[test]
fn any_form_refills_the_same_storage() -> Result<()> {
    let mesh = square(3);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let mut assembler = Assembler::new(&space);
    let storage = assembler.assemble(&laplace())?.indices().as_ptr();
    for time in [1.0, 2.0] {
        let form = mass(move |x: [f64; 2]| time * x[0]).on(mesh.facets("top")?);
        let matrix = assembler.assemble(&form)?;
        assert_eq!(matrix.indices().as_ptr(), storage);
        close(matrix.data().iter().sum(), 0.5 * time);
    }
    fails(
        assembler.assemble(&mass(f64::NAN)),
        &["`mass`", "not finite"],
    );

    let u = space.interpolate(|_| 3.0)?;
    let tangent = assembler.tangent(&quartic(), &u)?;
    assert_eq!(tangent.indices().as_ptr(), storage);
    same(tangent, &mass(9.0).assemble(&space)?);
    close(assembler.residual(&quartic(), &u)?.iter().sum(), 9.0);

    let other = Space::scalar(&mesh, Lagrange(1))?.zero();
    fails(assembler.tangent(&quartic(), &other), &["another space"]);
    Ok(())
}

#[test]
fn the_pattern_grows_across_facets_and_keeps_what_it_had() -> Result<()> {
    let mesh = square(4);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let cuts = [
        gradient_jump().on(mesh.interior_facets_where(|x| x[0] == 0.25)?),
        gradient_jump().on(mesh.interior_facets_where(|x| x[0] == 0.75)?),
    ];
    let mut assembler = Assembler::new(&space);
    let mut sizes = Vec::new();
    for form in [
        &laplace().placed(),
        &cuts[0],
        &cuts[1],
        &cuts[0],
        &laplace().placed(),
    ] {
        let matrix = assembler.assemble(form)?;
        same(matrix, &form.assemble(&space)?);
        sizes.push(matrix.nnz());
    }
    assert!(sizes[0] < sizes[1] && sizes[1] < sizes[2], "{sizes:?}");
    assert_eq!(sizes[2..], [sizes[2]; 3]);
    Ok(())
}

#[test]
fn each_instruction_set_can_be_chosen() -> Result<()> {
    let mesh = square(3);
    let (trial, test) = (
        Space::scalar(&mesh, Lagrange(2))?,
        Space::scalar(&mesh, Lagrange(1))?,
    );
    let expected = laplace().assemble_between(&trial, &test)?;
    for set in InstructionSet::available() {
        let mut assembler = Assembler::between(&trial, &test).instructions(set);
        same(assembler.assemble(&laplace())?, &expected);
        let vector = assembler.vector(&source(2.0))?;
        assert_eq!(vector.len(), 16);
        close(vector.iter().sum(), 2.0);
    }
    Ok(())
}
