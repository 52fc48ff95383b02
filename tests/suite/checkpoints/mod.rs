//! Checkpoints: what comes back, and that a restart ends where the first run does.

mod bytes;
mod format;

use crate::assembly::meshes::Random;
use crate::common::{fails, scratch, square};
use crate::elements::definitions::Means;
use crate::elements::meshes::assortment;
use crate::elements::{Entry, list};
use fe_core::internal::*;
use weakform::forms::mass;
use weakform::mesh::MeshData;
use weakform::{Result, prelude::*};

fn through_file<const D: usize>(checkpoint: &Checkpoint<D>, name: &str) -> Result<Checkpoint<D>> {
    checkpoint.write(scratch(name))?;
    Checkpoint::read(scratch(name))
}

/// The file as a release with another numbering sees it: its hints mean something else.
fn with_wrong_hints<const D: usize>(name: &str) -> Result<Checkpoint<D>> {
    let mut records = bytes::parse(&std::fs::read(scratch(name))?);
    for (key, _, bytes) in records.iter_mut().flat_map(|record| &mut record.arrays) {
        if key.ends_with("hint") {
            bytes.rotate_left(8);
        }
    }
    std::fs::write(scratch(name), bytes::file(1, &records))?;
    Checkpoint::read(scratch(name))
}

fn random<const D: usize, K>(space: &Space<D, K>, seed: u64) -> Result<Function<D, K>> {
    Ok(space.function(Random(seed).numbers(space.len()))?)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], what: &str) {
    assert_eq!(found.len(), expected.len());
    // The unknowns are about 1, and the bases of high degree lose a few digits.
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9;
    assert!(found.iter().zip(expected).all(is_near), "{what}");
}

/// Saves a function, and the same numbers as a stepper's residual.
fn survives<const D: usize, K>(
    mesh: &Mesh<D>,
    space: impl Fn(&Mesh<D>) -> Result<Space<D, K>>,
    file: &str,
    what: &str,
) -> Result<()> {
    let u = random(&space(mesh)?, 1)?;
    let mut state = weakform::time::State::default();
    state.fields.insert("residual".to_owned(), u.clone());
    let checkpoint = Checkpoint::new(mesh).with_function("u", &u)?;
    let saved = through_file(&checkpoint.with_stepper("s", &state)?, file)?;
    let load = |saved: &Checkpoint<D>, space| -> Result<[Vec<f64>; 2]> {
        let residual = saved.stepper("s", space)?.fields["residual"].clone();
        Ok([saved.function("u", space)?, residual].map(Function::into_values))
    };
    let again = space(saved.mesh())?;
    assert_eq!(load(&saved, &again)?, [u.values(); 2], "{what}");
    for values in load(&with_wrong_hints(file)?, &again)? {
        assert_near(&values, u.values(), what);
    }
    Ok(())
}

fn family_survives<const D: usize>(mesh: &Mesh<D>, entry: &Entry, what: &str) -> Result<()> {
    let space = |mesh: &Mesh<D>| Ok(Space::vector(mesh, entry.clone())?);
    survives(mesh, space, "family.wfc", what)
}

#[test]
fn every_family_comes_back_to_the_bit_and_without_its_numbering() -> Result<()> {
    for (name, mesh) in assortment() {
        let highest = if mesh.cell_dim() == 3 { 2 } else { 6 };
        let is_wanted = |entry: &&Entry| entry.fits(&mesh) && entry.order <= highest;
        for entry in list().iter().filter(is_wanted) {
            let what = &format!("{entry:?} on {name}");
            match &mesh {
                AnyMesh::D1(mesh) => family_survives(mesh, entry, what)?,
                AnyMesh::D2(mesh) => family_survives(mesh, entry, what)?,
                AnyMesh::D3(mesh) => family_survives(mesh, entry, what)?,
            }
        }
    }
    Ok(())
}

#[test]
fn fields_on_regions_on_facets_and_global_ones_come_back() -> Result<()> {
    let mesh = crate::assembly::meshes::turned::<3, 3>(CellType::Prism6, 2, |x| x);
    let space = |mesh: &Mesh<3>| {
        let half = mesh.cells_where(|[x, ..]| x < 0.5)?;
        Ok(Space::mixed((
            &Space::matrix_on(mesh, &half, Lagrange(3))?,
            &Space::vector_on_facets(mesh, &half.boundary(), Lagrange(3))?,
            &Space::scalar_on_facets(mesh, &mesh.boundary(), Discontinuous(0))?,
            &Space::global_vector(mesh)?,
        ))?)
    };
    survives(&mesh, space, "homes.wfc", "prisms")?;
    let rows = |mesh: &Mesh<2>| Ok(Space::matrix(mesh, BrezziDouglasMarini(2))?);
    survives(&square(2), rows, "homes.wfc", "rows in H(div)")?;
    let ends = |mesh: &Mesh<1>| {
        Ok(Space::scalar_on_facets(
            mesh,
            &mesh.boundary(),
            Lagrange(1),
        )?)
    };
    survives(&Mesh::interval(0.0, 1.0, 3)?, ends, "homes.wfc", "ends")
}

/// All that a mesh shows of itself.
fn description(mesh: &MeshData) -> String {
    let mut text = format!("{:?} {:?}", mesh.points(), mesh.stored_markers());
    let labels: Vec<_> = (0..mesh.node_count())
        .map(|n| mesh.node_label(n).unwrap())
        .collect();
    text += &format!("{labels:?} {:?}", mesh.chosen_sides());
    let mut arrays = mesh.all_point_data().to_vec();
    for dim in 0..4 {
        text += &format!("{:?}", Vec::from_iter(mesh.elements(dim)));
        arrays.extend_from_slice(mesh.element_data(dim));
    }
    for array in arrays {
        text += &format!("{array:?} {:?}", array.values());
    }
    for group in mesh.groups() {
        text += &format!("{group:?} {:?}", mesh.element_indices(group));
    }
    text
}

fn mesh_survives<const D: usize>(mesh: &Mesh<D>) -> Result<Mesh<D>> {
    let saved = through_file(&Checkpoint::new(mesh), "mesh.wfc")?;
    assert_eq!(description(saved.mesh()), description(mesh));
    Ok(saved.mesh().clone())
}

#[test]
fn a_mesh_comes_back_whole_and_is_refined_as_it_would_have_been() -> Result<()> {
    use crate::assembly::meshes::file;
    mesh_survives(&file::<2>("square_periodic_nodedata_v41.msh"))?;
    mesh_survives(&file::<2>("duo_tri_quad_ascii.vtu"))?;
    mesh_survives(&file::<3>("pipe_hex20_assembly.inp"))?;
    let flat = square(2).map_points(|[x, y]| [x, y, 0.0])?;
    let mut markers = Markers::on_facets(&flat);
    let sides = flat.cells_where(|[x, ..]| x > 0.5)?.boundary();
    markers.set(&sides, "a \"wall\"\n".to_owned())?;
    mesh_survives(&flat.with_markers("kind", &markers)?)?;

    let mut mesh = crate::assembly::meshes::bent::<3>(CellType::Tetrahedron4, 2);
    let mut restarted = mesh.clone();
    for round in 0..5 {
        let marked = Vec::from_iter((round..mesh.cell_count()).step_by(5));
        mesh = mesh.refine_cells(&marked)?.into_mesh();
        restarted = mesh_survives(&restarted.refine_cells(&marked)?.into_mesh())?;
    }
    assert_eq!(description(&restarted), description(&mesh));
    Ok(())
}

#[residual_form]
fn yielding(u: Scalar, v: Scalar, w: Point, plastic: Scalar) -> f64 {
    (u - plastic).clamp(-0.2, 0.2) * v + 0.1 * dot(grad(u), grad(v))
}

#[functional]
fn flow(w: Point, u: Scalar, plastic: Scalar) -> f64 {
    u - (u - plastic).clamp(-0.2, 0.2)
}

/// The solution and the memory after some more steps, from the start or from a checkpoint.
fn run(saved: &Checkpoint<2>, method: Method, order: usize, steps: usize) -> Result<Checkpoint<2>> {
    let mesh = saved.mesh();
    let space = Space::scalar(mesh, Lagrange(3))?;
    let wall = Constraints::new(&space).fix(mesh.facets("left")?, 0.0)?;
    let mut plastic = QuadratureState::zeros(mesh, 6)?;
    let problem = match order {
        1 => Transient::first_order(&mass(1.0), &wall)?,
        _ => Transient::second_order(&mass(1.0), &wall)?,
    };
    let mut stepper = if saved.contents().is_empty() {
        let start = space.interpolate(|[x, y]| x * (1.0 + y))?;
        (problem.residual(&yielding(&plastic))?).start(method, &start, 0.01)?
    } else {
        plastic = saved.quadrature_state("plastic", &plastic)?;
        let state = saved.stepper("motion", &space)?;
        (problem.residual(&yielding(&plastic))?).resume(method, &state)?
    };
    for _ in 0..steps {
        stepper.step()?;
        plastic.update(&flow(stepper.solution(), &plastic))?;
        stepper.set_residual(&yielding(&plastic));
    }
    assert!(plastic.values().iter().any(|&value| value > 0.1));
    Checkpoint::new(mesh)
        .with_quadrature_state("plastic", &plastic)?
        .with_stepper("motion", &stepper.state())
}

#[test]
fn a_restart_ends_with_the_same_bits() -> Result<()> {
    let start = Checkpoint::new(&square(3));
    for (method, order) in [
        (Method::crank_nicolson(), 1),
        (Method::bdf2(), 1),
        (Method::adaptive(1e-3, 1e-3), 1),
        (Method::generalised_alpha(0.8), 2),
    ] {
        let bytes = |checkpoint: Checkpoint<2>| -> Result<Vec<u8>> {
            checkpoint.write(scratch("end.wfc"))?;
            Ok(std::fs::read(scratch("end.wfc"))?)
        };
        let halfway = through_file(&run(&start, method, order, 3)?, "halfway.wfc")?;
        assert!(halfway.time()? > 0.0);
        let restarted = bytes(run(&halfway, method, order, 3)?)?;
        let straight = bytes(run(&start, method, order, 6)?)?;
        assert!(restarted == straight, "{method:?}");
    }
    Ok(())
}

/// As if a later release had chosen other degrees of freedom.
#[test]
fn a_stepper_goes_on_in_another_basis_of_its_space() -> Result<()> {
    let (mesh, method) = (square(2), Method::crank_nicolson());
    let exact = |[x, y]: [f64; 2]| x * x - 3.0 * x * y;
    let spaces = [
        Space::scalar(&mesh, Lagrange(2))?,
        Space::scalar(&mesh, Means)?,
    ];
    let decay =
        |space| Transient::first_order(&mass(1.0), &Constraints::new(space))?.stiffness(&mass(1.0));
    for (from, to) in [(&spaces[0], &spaces[1]), (&spaces[1], &spaces[0])] {
        let mut stepper = decay(from)?.start(method, &from.interpolate(exact)?, 0.5)?;
        stepper.step()?;
        let saved = Checkpoint::new(&mesh).with_stepper("decay", &stepper.state())?;
        let mut stepper = decay(to)?.resume(method, &saved.stepper("decay", to)?)?;
        stepper.step()?;
        // Each step of u′ = -u multiplies by (1 - h / 2) / (1 + h / 2).
        assert!(stepper.solution().l2_error(|x| 0.36 * exact(x))? < 1e-13);
    }
    Ok(())
}

#[test]
fn what_does_not_match_is_refused() -> Result<()> {
    let mesh = square(2);
    let [left, right] =
        [0.25, 0.75].map(|x| mesh.cells_where(|p| (p[0] - x).abs() < 0.25).unwrap());
    let (linear, flux) = (
        Space::scalar(&mesh, Lagrange(1))?,
        Space::vector(&mesh, RaviartThomas(1))?,
    );
    let state = QuadratureState::<2>::zeros(&mesh, 2)?;
    let saved = Checkpoint::new(&mesh)
        .with_function("u", &linear.zero())?
        .with_function("flux", &flux.zero())?
        .with_function("wave", &linear.zero().to_complex())?
        .with_function("left", &Space::scalar_on(&mesh, &left, Lagrange(1))?.zero())?
        .with_quadrature_state("memory", &state)?;
    let saved = through_file(&saved, "mismatch.wfc")?;
    saved.complex_function("u", &Space::scalar(&square(2), Lagrange(1))?)?;

    let quadratic = Space::scalar(&mesh, Lagrange(2))?;
    fails(
        saved.function("u", &quadratic),
        &["Lagrange(1) with 9", "Lagrange(2) with 25"],
    );
    fails(
        saved.function("flux", &Space::vector(&mesh, Nedelec(1))?),
        &["another space"],
    );
    fails(saved.function("u", &flux), &["a scalar, not a vector"]);
    fails(
        saved.function("u", &Space::mixed((&linear, &flux))?),
        &["1 field"],
    );
    fails(
        saved.function("left", &Space::scalar_on(&mesh, &right, Lagrange(1))?),
        &["4 cells"],
    );
    fails(saved.function("wave", &linear), &["complex_function"]);
    fails(saved.function("v", &linear), &["\"v\"", "\"flux\""]);
    fails(saved.time(), &["no number named \"time\""]);
    let moved = Space::scalar(&mesh.map_points(|[x, y]| [x, y + 1e-9])?, Lagrange(1))?;
    fails(saved.function("u", &moved), &["not on the mesh"]);
    let finer = QuadratureState::<2>::zeros(&mesh, 4)?;
    fails(
        saved.quadrature_state("memory", &finer),
        &["degree 2", "degree 4"],
    );
    fails(
        Checkpoint::<3>::read(scratch("mismatch.wfc")),
        &["Checkpoint<2>"],
    );

    fails(
        saved.clone().with_function("u", &linear.zero()),
        &["already"],
    );
    fails(
        saved.clone().with_function("v", &moved.zero()),
        &["not on the mesh"],
    );
    fails(
        saved.clone().with_time(f64::NAN),
        &["\"time\"", "not finite"],
    );
    let mut broken = linear.zero();
    broken.values_mut()[0] = f64::NAN;
    fails(
        saved.clone().with_function("v", &broken),
        &["not finite at ["],
    );
    fails(saved.write(scratch("no/such/folder.wfc")), &["folder.wfc"]);
    Ok(())
}
