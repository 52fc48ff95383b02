//! Identities that hold for any function of a space, on cells that meet in every orientation.

use super::*;
use crate::assembly::meshes::{bent, shear, turned};
use crate::common::{close, fails, square, within};
use weakform::{Result, forms};

#[bilinear_form]
fn normal_jumps(u: Vector, v: Vector, w: InteriorFacetPoint, normal: f64, tangential: f64) -> f64 {
    let across = dot(jump(u), w.n) * dot(jump(v), w.n);
    normal * across + tangential * (dot(jump(u), jump(v)) - across)
}

#[linear_form]
fn outflow(v: Vector, w: FacetPoint) -> f64 {
    dot(v, w.n)
}

#[functional]
fn on_facets(w: InteriorFacetPoint, u: Vector) -> f64 {
    dot(u, u)
}

/// Checks the matrix against the form on two functions and against the norms, which are computed
/// apart from assembly, and each instruction set against the others.
fn check_cells<const D: usize>(space: &Space<D, Vector>, inside: [f64; D]) -> Result<()> {
    let (u, v) = (random(space, 1), random(space, 2));
    let full = product([0.0, 0.0, 1.0]).degree(12);
    within(full.evaluate(&u, &u)?, u.h1_norm()?.powi(2), 1e-6);

    let form = product([0.3, 0.5, 1.0]) + forms::vector_advection([0.7; D]);
    let expected = form.evaluate(&u, &v)?;
    for set in InstructionSet::available() {
        let mut assembler = Assembler::new(space).instructions(set);
        let matrix = assembler.assemble(&form)?;
        within(sandwich(v.values(), matrix, u.values()), expected, 1e-10);
    }
    let action = form.to_residual().residual(&u)?;
    let pairs = action.iter().zip(v.values());
    within(pairs.map(|(a, v)| a * v).sum(), expected, 1e-10);

    let found = u.gradient_at(inside)?;
    let assembled = gradient(&u).at(space.mesh(), inside)?;
    assert!((found - assembled).norm() < 1e-11 * found.norm());
    if space.mesh().cell_dim() == D {
        for b in 0..D {
            let at = |step: f64| {
                u.at(std::array::from_fn(|a| {
                    inside[a] + step * f64::from(a == b)
                }))
            };
            let slope = (at(1e-6)? - at(-1e-6)?) / 2e-6;
            assert!((slope - found.column(b)).norm() < 1e-7 * found.norm());
        }
    }
    Ok(())
}

fn check_facets<const D: usize>(space: &Space<D, Vector>, is_div: bool) -> Result<()> {
    let (u, kept) = (random(space, 3), f64::from(is_div));
    let (continuous, free) = (
        normal_jumps(kept, 1.0 - kept),
        normal_jumps(1.0 - kept, kept),
    );
    let size = free.evaluate(&u, &u)?;
    assert!(size > 1e-3 && continuous.evaluate(&u, &u)?.abs() < 1e-13 * size);
    let matrix = normal_jumps(1.0, 1.0).assemble(space)?;
    close(sandwich(u.values(), &matrix, u.values()), size);
    if is_div {
        let divergence = gradient(&u).integrate(space.mesh())?.trace();
        let (load, values) = (outflow().assemble(space)?, u.values());
        let flux = load.iter().zip(values).map(|(a, u)| a * u).sum();
        within(divergence, flux, 1e-10);
    }
    Ok(())
}

fn check<const D: usize>(mesh: Mesh<D>) -> Result<()> {
    for (space, is_div) in vector_spaces(&mesh) {
        check_cells(&space, std::array::from_fn(|a| [0.31, 0.43, 0.17][a]))?;
        check_facets(&space, is_div)?;
    }
    Ok(())
}

#[test]
fn piola_maps_hold_in_the_plane() -> Result<()> {
    check::<2>(turned(CellType::Triangle3, 5, shear::<2>))?;
    check::<2>(turned(CellType::Quadrilateral4, 6, shear::<2>))?;
    check::<2>(bent(CellType::Triangle6, 3))?;
    check::<2>(bent(CellType::Quadrilateral4, 3))?;
    check::<2>(bent(CellType::Quadrilateral9, 3))
}

#[test]
fn piola_maps_hold_in_space() -> Result<()> {
    check::<3>(turned(CellType::Tetrahedron4, 2, shear::<3>))?;
    check::<3>(bent(CellType::Tetrahedron10, 2))?;
    check::<3>(bent(CellType::Hexahedron8, 2))
}

#[test]
fn piola_maps_hold_on_a_curved_surface() -> Result<()> {
    let lift = |[x, y]: [f64; 2]| [x, y, 0.3 * x * x - 0.2 * x * y];
    let mesh = turned(CellType::Triangle6, 3, lift);
    let (x, y) = (0.31, 0.43);
    for (space, is_div) in vector_spaces(&mesh) {
        check_cells(&space, lift([x, y]))?;
        check_facets(&space, is_div)?;
        let u = random(&space, 1);
        let slope = (u.at(lift([x + 1e-6, y]))? - u.at(lift([x - 1e-6, y]))?) / 2e-6;
        let tangent = weakform::nalgebra::Vector3::new(1.0, 0.0, 0.6 * x - 0.2 * y);
        assert!((u.gradient_at(lift([x, y]))? * tangent - slope).norm() < 1e-7 * slope.norm());
    }
    Ok(())
}

#[test]
fn trial_and_test_functions_may_have_different_maps() -> Result<()> {
    let mesh: Mesh<2> = turned(CellType::Triangle3, 5, shear::<2>);
    let spaces = [
        Space::vector(&mesh, RaviartThomas(2))?,
        Space::vector(&mesh, Nedelec(2))?,
        Space::vector(&mesh, Lagrange(1))?,
    ];
    let form = product([0.3, 0.5, 1.0]);
    for (trial, test) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (&spaces[a], &spaces[b])) {
        let (u, v) = (random(trial, 1), random(test, 2));
        let matrix = form.assemble_between(trial, test)?;
        close(
            sandwich(v.values(), &matrix, u.values()),
            form.evaluate(&u, &v)?,
        );
    }
    Ok(())
}

#[test]
fn spaces_on_different_regions_may_have_opposite_normals() -> Result<()> {
    let mesh = square(4);
    let test = Space::vector(&mesh, RaviartThomas(1))?;
    for sign in [1.0, -1.0] {
        let half = mesh.cells_where(|[x, _]| sign * (x - 0.5) > -1e-9)?;
        let trial = Space::vector_on(&mesh, &half, RaviartThomas(1))?;
        let (u, v) = (
            trial.interpolate(|_| [1.0, 2.0])?,
            test.interpolate(|[x, y]| [x, y])?,
        );
        let matrix = forms::vector_mass(1.0).assemble_between(&trial, &test)?;
        close(sandwich(v.values(), &matrix, u.values()), 0.75 + sign / 8.0);
    }
    Ok(())
}

#[test]
fn each_row_of_a_matrix_is_mapped() -> Result<()> {
    #[energy_form]
    fn complementary(s: Matrix, w: Point) -> f64 {
        s[0][1] * s[1][0] + dot(div(s), div(s))
    }
    let mesh = turned(CellType::Triangle3, 3, |x: [f64; 2]| x);
    let stress = |[x, y]: [f64; 2]| [[x, 2.0 * y], [3.0 * x, 1.0 + y]];
    let s = Space::matrix(&mesh, BrezziDouglasMarini(1))?.interpolate(stress)?;
    assert!(s.l2_error(stress)? < 1e-13);
    close(s.component(2)?.integral()?, 1.5);
    close(complementary().value(&s)?, 1.5 + 9.0 + 16.0);
    close(
        sandwich(s.values(), &complementary().tangent(&s)?, s.values()),
        53.0,
    );
    Ok(())
}

#[test]
fn complex_forms_and_functions_are_mapped() -> Result<()> {
    #[bilinear_form(complex, dim = 2)]
    fn lossy(u: Vector, v: Vector, w: Point, k: Complex64) -> Complex64 {
        curl(u) * curl(v) + k * dot(u, v)
    }
    let space = Space::vector(&turned(CellType::Triangle3, 3, |x: [f64; 2]| x), Nedelec(1))?;
    let (k, z) = (Complex64::new(2.0, 3.0), Complex64::new(1.0, -2.0));
    let u = space.interpolate(|[x, y]| [-y * z, x * z])?;
    let expected = z.norm_sqr() * (4.0 + k * 2.0 / 3.0);
    assert!((lossy(k).evaluate(&u, &u)? - expected).norm() < 1e-12);
    let (matrix, values) = (lossy(k).assemble(&space)?, u.values());
    let terms = matrix
        .iter()
        .map(|(a, (i, j))| values[i as usize].conj() * a * values[j as usize]);
    assert!((terms.sum::<Complex64>() - expected).norm() < 1e-12);
    assert!((u.at([0.3, 0.6])?.x + 0.6 * z).norm() < 1e-13);
    assert!((u.gradient_at([0.3, 0.6])?[(1, 0)] - z).norm() < 1e-13);
    Ok(())
}

#[test]
fn a_tangent_is_the_derivative_of_its_residual() -> Result<()> {
    let space = Space::vector(&bent::<2>(CellType::Triangle6, 2), BrezziDouglasMarini(2))?;
    let (u, du, v) = (random(&space, 1), random(&space, 2), random(&space, 3));
    let form = forms::convection();
    // The residual is quadratic, so a central difference of any step is exact.
    let at = |step| -> Result<f64> { Ok(form.evaluate(&u.add_scaled(step, &du)?, &v)?) };
    let found = sandwich(v.values(), &form.tangent(&u)?, du.values());
    within(found, (at(1.0)? - at(-1.0)?) / 2.0, 1e-10);
    Ok(())
}

#[test]
fn a_function_that_may_jump_needs_a_side() -> Result<()> {
    let mesh = square(2);
    for space in [
        Space::vector(&mesh, RaviartThomas(1))?,
        Space::vector(&mesh, Nedelec(1))?,
        Space::vector(&mesh, Discontinuous(1))?,
        Space::vector(&mesh, CrouzeixRaviart)?,
        Space::vector(&mesh, Morley)?,
    ] {
        let u = random(&space, 1);
        fails(on_facets(&u).integrate(&mesh), &["`u`", "two values"]);
    }
    let u = Space::vector(&mesh, Mini)?.interpolate(|_| [1.0, 0.0])?;
    close(on_facets(&u).integrate(&mesh)?, 2.0 + 2.0 * 2f64.sqrt());
    Ok(())
}

#[test]
fn second_derivatives_of_a_mapped_vector_are_refused() -> Result<()> {
    #[linear_form]
    fn bending(v: Vector, w: Point) -> f64 {
        trace(hess(v[0]))
    }
    let space = Space::vector(&square(1), Nedelec(2))?;
    fails(
        bending().assemble(&space),
        &["`bending`", "second derivative of `v`"],
    );
    Ok(())
}

#[test]
fn both_sides_of_a_facet_agree() -> Result<()> {
    #[functional]
    fn traces(w: InteriorFacetPoint, u: Scalar) -> Vector<3> {
        vector![jump(u) * jump(u), avg(u), 1.0]
    }
    let of = |mesh: &Mesh<2>| -> Result<_> {
        let u = Space::scalar(mesh, Discontinuous(2))?.interpolate(|[x, _]| x * x)?;
        Ok(traces(&u).integrate(mesh)?)
    };
    let plain = of(&crossed([0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4]))?;
    close(plain[1], 8f64.sqrt() / 3.0);
    close(plain[2], 8f64.sqrt());
    assert!(of(crossed(SHUFFLED).refine()?.mesh())?[0] < 1e-28);
    Ok(())
}

#[test]
fn edge_elements_do_not_need_sorted_vertices() -> Result<()> {
    let coarse = crossed(SHUFFLED);
    for mesh in [
        coarse.refine()?.into_mesh(),
        coarse.refine_cells([1])?.into_mesh(),
        coarse,
    ] {
        let project = |space: Space<2, Vector>, f: fn([f64; 2]) -> [f64; 2]| -> Result<_> {
            let (mass, load) = (forms::vector_mass(1.0), forms::vector_source(f));
            let u = solve(&mass, &load, &Constraints::new(&space))?;
            assert!(u.l2_error(f)? < 1e-13);
            Ok(gradient(&u).integrate(&mesh)?)
        };
        let turning = project(Space::vector(&mesh, Nedelec(1))?, |[x, y]| [-y, x])?;
        close(turning[(1, 0)] - turning[(0, 1)], 2.0);
        close(
            project(Space::vector(&mesh, RaviartThomas(1))?, |x| x)?.trace(),
            2.0,
        );
    }
    Ok(())
}

const SHUFFLED: [usize; 12] = [4, 3, 2, 1, 4, 0, 0, 3, 4, 2, 4, 1];

/// The unit square, cut along its diagonals.
fn crossed(cells: [usize; 12]) -> Mesh<2> {
    let nodes = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]];
    Mesh::new(&nodes, CellType::Triangle3, &cells).unwrap()
}
