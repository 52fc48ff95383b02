//! Operators without a matrix, against the assembled matrix and against closed forms.

use crate::assembly::meshes::Random;
use crate::common::{fails, square, within};
use crate::elements::{list, meshes};
use crate::every_family::product;
use weakform::forms::{
    advection, diffusion, elasticity, facet_mass, laplace, mass, neo_hookean, source, stokes,
    vector_source,
};
use weakform::prelude::*;
use weakform::reference::CellShape;
use weakform::solvers::Operator;
use weakform::{Error, Number, Result};

#[bilinear_form]
fn bending(u: Scalar, v: Scalar, w: Point) -> f64 {
    inner(hess(u), hess(v)) + w.x[0] * hess(u)[0][1] * v
}

#[bilinear_form]
fn interior_penalty(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    jump(u) * jump(v) / w.h - dot(avg(grad(u)), w.n) * jump(v) + plus(u) * minus(v)
}

#[bilinear_form]
fn multiplier((u, p): (Scalar, Scalar), (v, q): (Scalar, Scalar), w: Point) -> f64 {
    p * v + 2.0 * u * q + p * q
}

#[track_caller]
fn assert_near<T: Number>(found: &[T], expected: &[T], what: &str) {
    let size = |a: T| Into::<Complex64>::into(a).norm();
    let scale = expected.iter().fold(0.0, |m, &a| size(a).max(m));
    assert_eq!(found.len(), expected.len());
    for (&a, &b) in found.iter().zip(expected) {
        assert!(size(a - b) <= 1e-11 * scale, "{what}: {a} is not {b}");
    }
}

/// Products, the diagonal and a projection are those of the reduced matrix.
#[track_caller]
fn assert_acts_as<T: Number>(operator: &dyn Operator<T>, matrix: &CsrMatrix<T>, what: &str) {
    let len = matrix.rows();
    let reals = Random(7).numbers(2 * len);
    let x = Vec::from_iter(
        reals
            .chunks(2)
            .map(|z| T::narrow(Complex64::new(z[0], z[1]))),
    );
    let (mut found, mut expected) = (x.clone(), x.clone());
    operator.apply(&x, &mut found).unwrap();
    matrix.apply(&x, &mut expected).unwrap();
    assert_near(&found, &expected, what);
    let diagonal = matrix.diagonal().unwrap();
    assert_near(&operator.diagonal().unwrap(), &diagonal, what);

    // Unknown i takes a share of coarse unknown i mod 3.
    let starts = (0..=len as u32).collect();
    let columns = (0..len as u32).map(|i| i % 3).collect();
    let p = CsrMatrix::new((len, 3), starts, columns, reals[..len].to_vec());
    let (mut found, mut expected) = ([T::default(); 9], [T::default(); 9]);
    for (&a, (i, j)) in matrix.iter() {
        let (i, j) = (i as usize, j as usize);
        expected[i % 3 * 3 + j % 3] += a * (reals[i] * reals[j]);
    }
    for (&a, (i, j)) in operator.project(&p).unwrap().iter() {
        found[(3 * i + j) as usize] = a;
    }
    assert_near(&found, &expected, what);
}

macro_rules! assert_operator {
    ($form:expr, $fixed:expr, $what:expr) => {{
        let (form, fixed) = (&$form, &$fixed);
        let matrix = fixed.reduce_matrix(&form.assemble(fixed.space())?)?;
        assert_acts_as(&MatrixFree::new(form, fixed)?, &matrix, $what);
    }};
}

fn every_family_on<const D: usize>(mesh: &Mesh<D>, name: &str) -> Result<usize> {
    let highest = if mesh.cell_dim() == 3 { 3 } else { 6 };
    let families = list()
        .into_iter()
        .filter(|e| e.fits(mesh) && e.order <= highest);
    let mut count = 0;
    for family in families {
        let what = &format!("{family:?} on {name}");
        if family.is_vector() {
            let free = Constraints::new(&Space::vector(mesh, family)?);
            assert_operator!(product([1.0, 0.5, 0.25]), free, what);
        } else {
            let free = Constraints::new(&Space::scalar(mesh, family)?);
            let k = |x: [f64; D]| 2.0 + x[0].sin();
            let form = diffusion(k) + advection([0.5; D]) + mass(3.0);
            assert_operator!(form, free, what);
        }
        count += 1;
    }
    Ok(count)
}

#[test]
fn every_family_on_every_kind_of_mesh() -> Result<()> {
    for (name, mesh) in meshes::assortment() {
        let count = match &mesh {
            AnyMesh::D1(mesh) => every_family_on(mesh, &name)?,
            AnyMesh::D2(mesh) => every_family_on(mesh, &name)?,
            AnyMesh::D3(mesh) => every_family_on(mesh, &name)?,
        };
        assert!(count > 2, "{name}");
    }
    Ok(())
}

fn bent_square() -> Mesh<2> {
    let AnyMesh::D2(mesh) = meshes::distorted(CellShape::Quadrilateral, 2, 2) else {
        unreachable!("quadrilaterals fill the plane")
    };
    mesh
}

fn bent_cube() -> Mesh<3> {
    let AnyMesh::D3(mesh) = meshes::distorted(CellShape::Hexahedron, 2, 2) else {
        unreachable!("hexahedra fill space")
    };
    mesh
}

#[test]
fn sums_are_factorised_for_any_degree_rule_and_derivative() -> Result<()> {
    let plane = bent_square();
    for degree in 1..=10 {
        let free = Constraints::new(&Space::scalar(&plane, Lagrange(degree))?);
        // Fewer points than functions each way, as many, and more.
        for rule in [0, 2 * degree - 1, 2 * degree, 2 * degree + 5] {
            let form = (laplace() + bending() + mass(1.0)).degree(rule);
            assert_operator!(form, free, &format!("Q{degree}, rule {rule}"));
        }
    }
    let solid = bent_cube();
    let free = Constraints::new(&Space::scalar(&solid, Lagrange(4))?);
    assert_operator!(laplace().degree(9) + bending().degree(5), free, "Q4");
    let velocity = Space::vector(&solid, Lagrange(2))?;
    let space = Space::mixed((&velocity, &Space::scalar(&solid, Lagrange(1))?))?;
    assert_operator!(stokes(0.1), Constraints::new(&space), "Stokes");
    Ok(())
}

#[test]
fn terms_on_facets_and_regions_act_too() -> Result<()> {
    let mesh = square(6);
    let left = mesh.cells_where(|x| x[0] < 0.51)?;
    let form = laplace().on(&left) + facet_mass(2.0) + interior_penalty();
    let form = form + mass(1.0).at_point([0.3, 0.4]);
    let broken = Space::scalar(&mesh, Discontinuous(2))?;
    let continuous = Space::scalar(&mesh, Lagrange(2))?;
    assert_operator!(form, Constraints::new(&broken), "discontinuous");
    assert_operator!(form, Constraints::new(&continuous), "continuous");

    let space = Space::mixed((&continuous, &Space::global_scalar(&mesh)?))?;
    let form = multiplier() + laplace().in_part::<0>();
    assert_operator!(form, Constraints::new(&space), "a global unknown");
    let wall = mesh.facets_where(|x| x[0] < 1e-9)?;
    let space = Space::mixed((
        &continuous,
        &Space::scalar_on_facets(&mesh, &wall, Lagrange(1))?,
    ))?;
    let form = multiplier().on(&wall) + laplace().in_part::<0>();
    assert_operator!(form, Constraints::new(&space), "a multiplier");
    Ok(())
}

#[test]
fn constraints_of_every_kind_are_eliminated() -> Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [5, 4], CellType::Quadrilateral4)?;
    let [left, right, top] = ["left", "right", "top"].map(|name| mesh.facets(name).unwrap());
    let space = Space::vector(&mesh, Lagrange(3))?;
    let fixed = Constraints::new(&space).fix_component(&left, 0, 0.1)?;
    let fixed = fixed.fix(mesh.facets("bottom")?, [0.1, 0.0])?;
    assert_operator!(elasticity(2.0, 1.0), fixed, "fixed");
    let held = Constraints::new(&space)
        .fix(&left, [0.0; 2])?
        .rigid(&right)?;
    assert_operator!(elasticity(2.0, 1.0), held, "rigid");

    let space = Space::scalar(&mesh, Lagrange(3))?;
    let (phase, shift) = (Complex64::cis(0.7), |[x, y]: [f64; 2]| [x + 1.0, y]);
    let bloch = Constraints::new(&space).periodic_with(&left, &right, shift, phase, 0.0)?;
    let bloch = bloch.fix(&top, 0.0)?;
    let waves = laplace() + Complex64::new(-3.0, 2.0) * mass(1.0);
    assert_operator!(waves, bloch, "Bloch");
    Ok(())
}

#[test]
fn a_tangent_is_that_of_its_state() -> Result<()> {
    let mesh = bent_cube();
    let space = Space::vector(&mesh, Lagrange(2))?;
    let u = space.interpolate(|[x, y, z]: [f64; 3]| [0.1 * y * z, 0.2 * x * x, -0.1 * x * y])?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, [0.0; 3])?;
    let energy = neo_hookean(2.0, 1.0).degree(5);
    let matrix = fixed.reduce_matrix(&energy.tangent(&u)?)?;
    assert_acts_as(
        &MatrixFree::tangent(&energy, &u, &fixed)?,
        &matrix,
        "neo-Hookean",
    );

    let other = Constraints::new(&Space::vector(&mesh, Lagrange(1))?);
    fails(MatrixFree::tangent(&energy, &u, &other), &["the state"]);
    Ok(())
}

#[test]
fn multigrid_solves_in_a_flat_count_of_iterations() -> Result<()> {
    let solver = ConjugateGradient::new().preconditioner(Multigrid::new());
    let exact = |[x, y]: [f64; 2]| x.powi(4) + x * y;
    let mut counts = Vec::new();
    for n in [8, 32] {
        let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [n, n], CellType::Quadrilateral4)?;
        let space = Space::scalar(&mesh, Lagrange(4))?;
        let fixed = Constraints::new(&space).fix(mesh.boundary(), exact)?;
        let load = source(|[x, _]: [f64; 2]| -12.0 * x * x).assemble(&space)?;
        let (u, report) = MatrixFree::new(&laplace(), &fixed)?.solve(&load, &solver)?;
        assert!(u.l2_error(exact)? < 1e-8);
        counts.push(report.iterations);
    }
    assert!(counts[1] <= counts[0] + 2 && counts[1] < 25, "{counts:?}");

    // Degree 1 has no coarser degree.
    let mesh = Mesh::cuboid([0.0; 3], [2.0, 1.0, 1.0], [6, 3, 3], CellType::Hexahedron8)?;
    for degree in [1, 2] {
        let space = Space::vector(&mesh, Lagrange(degree))?;
        let fixed = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 3])?;
        let (a, l) = (elasticity(2.0, 1.0), vector_source([0.0, 0.0, -1.0]));
        let (u, report) = MatrixFree::new(&a, &fixed)?.solve(&l.assemble(&space)?, &solver)?;
        within(l.evaluate(&u)?, l.evaluate(&solve(&a, &l, &fixed)?)?, 1e-9);
        assert!(report.iterations < 35, "{}", report.iterations);
    }
    Ok(())
}

#[test]
fn products_are_the_same_to_the_bit_on_any_number_of_threads() -> Result<()> {
    let free = Constraints::new(&Space::scalar(&square(40), Lagrange(2))?);
    let x = Random(3).numbers(free.free_count());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(Error::other)?.install(|| -> Result<_> {
            let operator = MatrixFree::new(&(laplace() + interior_penalty()), &free)?;
            let mut y = x.clone();
            operator.apply(&x, &mut y)?;
            Ok((y, operator.diagonal()))
        })
    };
    assert!(on(1)? == on(5)?);
    Ok(())
}

#[test]
fn mistakes_are_errors() -> Result<()> {
    let space = Space::scalar(&square(4), Lagrange(2))?;
    let free = Constraints::new(&space);
    let (operator, load) = (MatrixFree::new(&laplace(), &free)?, vec![1.0; space.len()]);
    fails(
        operator.solve(&load, &ConjugateGradient::new()),
        &["singular"],
    );
    fails(operator.solve(&load, &Cholesky), &["entries", "Krylov"]);
    fails(operator.solve(&load[1..], &Gmres::new()), &["80", "81"]);
    fails(operator.apply(&load[1..], &mut load.clone()), &["80", "81"]);
    let broken = diffusion(|[x, _]: [f64; 2]| (x - 0.5).sqrt());
    fails(MatrixFree::new(&broken, &free), &["diffusion", "cell"]);
    Ok(())
}
