//! Interpolation, and what is asked of a function.

use super::*;
use crate::assembly::meshes::{bent, shear, turned};
use crate::common::{close, fails, scratch, square};
use weakform::Result;

fn sheared() -> Mesh<2> {
    turned(CellType::Triangle3, 3, shear::<2>)
}

/// Each scalar family, with the degree of the polynomials that it holds.
fn scalar_spaces(mesh: &Mesh<2>) -> Result<Vec<(Space<2>, i32)>> {
    let fits = |entry: &Entry| !entry.is_vector() && entry.order > 0 && entry.fits(mesh);
    let space = |entry: Entry| Ok((Space::scalar(mesh, entry.clone())?, entry.order as i32 - 1));
    list().into_iter().filter(fits).map(space).collect()
}

#[test]
fn polynomials_are_interpolated_and_carried_exactly() -> Result<()> {
    let mesh = sheared();
    let refinement = mesh.refine_cells([0, 7])?;
    for (space, degree) in scalar_spaces(&mesh)? {
        let base = |[x, y]: [f64; 2]| 0.4 + 0.5 * x - 0.3 * y;
        let f = |x| base(x).powi(degree);
        let slope =
            |x| [0.5, -0.3].map(|c| c * f64::from(degree) * base(x).powi(degree.max(1) - 1));
        let u = space.interpolate(f)?;
        assert!(u.h1_error(f, slope)? < 1e-11, "{space:?}");
        assert!(
            refinement.carry(&u)?.h1_error(f, slope)? < 1e-11,
            "{space:?}"
        );
        for (node, value) in u.at_nodes().into_iter().enumerate() {
            assert!((value.unwrap() - f(mesh.point(node).unwrap())).abs() < 1e-12);
        }
    }
    Ok(())
}

#[test]
fn nested_spaces_keep_their_functions_under_refinement() -> Result<()> {
    fn check<const D: usize>(mesh: Mesh<D>) -> Result<()> {
        let refinement = mesh.refine()?;
        for (space, _) in vector_spaces(&mesh) {
            let coarse = random(&space, 1);
            let fine = refinement.carry(&coarse)?;
            for x in [[0.31, 0.43, 0.17], [0.62, 0.21, 0.77]] {
                let x = std::array::from_fn(|a| x[a]);
                assert!((fine.at(x)? - coarse.at(x)?).norm() < 1e-9 * coarse.at(x)?.norm());
            }
        }
        Ok(())
    }
    check::<2>(bent(CellType::Triangle6, 2))?;
    check::<2>(bent(CellType::Quadrilateral4, 2))?;
    check::<3>(turned(CellType::Tetrahedron4, 1, shear::<3>))?;
    check::<3>(bent(CellType::Hexahedron8, 2))
}

#[test]
fn a_mixed_function_is_interpolated_and_taken_apart() -> Result<()> {
    let mesh = sheared();
    let flux = Space::vector(&mesh, BrezziDouglasMarini(1))?;
    let space = Space::mixed((&flux, &Space::scalar(&mesh, Discontinuous(1))?))?;
    let field = |[x, y]: [f64; 2]| [1.0 + x - y, 2.0 * x + 3.0 * y];
    let (q, u) = space.interpolate(|x| (field(x), x[0]))?.split();
    assert!(q.h1_error(field, |_| [[1.0, -1.0], [2.0, 3.0]])? < 1e-12);
    assert!(u.l2_error(|x| x[0])? < 1e-13);
    let second = q.component(1)?;
    assert!(second.l2_error(|x| field(x)[1])? < 1e-13);
    assert_eq!(second.space(), &flux.component_space());
    close(q.integral()?.y, second.integral()?);
    fails(
        space.interpolate(|x| ([f64::NAN; 2], x[0])),
        &["not finite"],
    );
    Ok(())
}

#[test]
fn what_a_family_cannot_do_is_an_error() -> Result<()> {
    let mesh = square(2);
    fails(Space::scalar(&mesh, Nedelec(1)), &["Nedelec(1)", "scalar"]);
    fails(
        Space::<2, Vector<3>>::new(&mesh, RaviartThomas(1)),
        &["RaviartThomas(1)", "3"],
    );
    let torn = random(&Space::vector(&mesh, Discontinuous(1))?, 1);
    fails(mesh.displace(&torn), &["tear"]);
    let curved = Space::vector(&bent::<2>(CellType::Triangle6, 2), Nedelec(1))?;
    fails(curved.zero().component(0), &["component", "project"]);
    Ok(())
}

#[test]
fn a_mesh_is_displaced_by_any_continuous_function() -> Result<()> {
    let mesh = sheared();
    let shift = |[x, y]: [f64; 2]| [0.1 * x * y, 0.05 * x * x];
    let moved = mesh.displace(&Space::vector(&mesh, Argyris)?.interpolate(shift)?)?;
    for node in 0..mesh.node_count() {
        let (x, y) = (mesh.point(node).unwrap(), moved.point(node).unwrap());
        assert!((0..2).all(|a| (x[a] + shift(x)[a] - y[a]).abs() < 1e-13));
    }
    Ok(())
}

#[test]
fn a_file_shows_each_cell_with_its_own_values() -> Result<()> {
    let (mesh, path) = (
        bent::<2>(CellType::Triangle3, 2),
        scratch("every_family.vtu"),
    );
    let q = random(&Space::vector(&mesh, RaviartThomas(1))?, 1);
    let u = random(&Space::scalar(&mesh, Discontinuous(0))?, 2);
    Function::join((&q, &u))?.write_named(&path, &["q", "u"])?;
    let file: Mesh<2> = read_mesh(&path)?;
    assert_eq!(file.node_count(), 3 * mesh.cell_count());
    // The file's cells share no node, so a continuous element can hold what jumps.
    let q_read = Function::from_point_data(&Space::vector(&file, Lagrange(1))?, "q")?;
    let by_cell = file.cell_data("u")?.values();
    for cell in 0..mesh.cell_count() {
        assert_eq!(by_cell[cell], u.values()[u.space().cell_unknowns(cell)?[0]]);
    }
    for x in [[0.31, 0.43], [0.62, 0.21], [0.1, 0.8]] {
        assert!((q_read.at(x)? - q.at(x)?).norm() < 1e-12);
    }
    Ok(())
}
