//! Automatic derivatives against central differences, at random states on distorted meshes.

use weakform::prelude::*;
use weakform::{Result, forms};

use crate::distortion::{Random, distorted};

#[allow(dead_code, clippy::duplicate_mod, reason = "only its forms are used")]
#[path = "../../examples/hyperelasticity.rs"]
mod hyperelasticity;
#[allow(dead_code, clippy::duplicate_mod, reason = "only its forms are used")]
#[path = "../../examples/navier_stokes.rs"]
mod navier_stokes;

/// The nodal values of a state are this small, so that as a displacement it folds no cell.
const AMPLITUDE: f64 = 0.02;
/// Relative to the state. Truncation and rounding are then both near 1e-10.
const STEP: f64 = 1e-4;
const TOLERANCE: f64 = 1e-7;

#[residual_form]
fn minimal_surface(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v)) / (1.0 + dot(grad(u), grad(u))).sqrt()
}

/// Not symmetric, with a coefficient's gradient and a branch on the unknown. The branches join
/// smoothly, as a difference across them needs.
#[residual_form]
fn reaction(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
    let rate = if u > 0.0 {
        u + (20.0 * u).powi(3)
    } else {
        u * (30.0 * u).cos()
    };
    (k * u).exp() * dot(grad(u), grad(v)) + (rate + u * dot(grad(k), grad(u)) * w.x[0]) * v
}

#[residual_form]
fn radiation(u: Scalar, v: Scalar, w: FacetPoint) -> f64 {
    (1.0 + u).powi(4) * v + dot(grad(u), w.n).tanh() * (v + w.h * dot(grad(v), w.n))
}

#[residual_form]
fn follower_pressure(u: Vector, v: Vector, w: FacetPoint, p: Scalar) -> f64 {
    p * dot(cofactor(identity() + grad(u)) * w.n, v)
}

#[energy_form]
fn surface_tension(u: Vector, w: FacetPoint) -> f64 {
    let f = identity() + grad(u);
    det(f) * norm(transpose(inverse(f)) * w.n) + (10.0 * dot(u, w.n)).cosh()
}

/// It treats the two sides differently, so that an exchange of them shows.
#[residual_form]
fn kink(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    let (ahead, behind) = (dot(plus(grad(u)), w.n), dot(minus(grad(u)), w.n));
    (ahead + 2.0 * behind).sin() * (dot(jump(grad(v)), w.n) + avg(v)) * w.h
        + avg(u).exp() * ahead * behind * dot(minus(grad(v)), w.n)
}

#[energy_form]
fn crease(u: Vector, w: InteriorFacetPoint) -> f64 {
    let kink = jump(grad(u)) * w.n;
    (1.0 + dot(kink, kink)).sqrt() * w.h + dot(avg(u), plus(grad(u)) * w.n) * minus(div(u))
}

#[energy_form]
fn incompressible((u, p): (Vector, Scalar), w: Point, mu: Scalar) -> f64 {
    let f = identity() + grad(u);
    0.5 * mu * inner(f, f) - (1.0 + 10.0 * p) * det(f).ln() + p * dot(grad(p), u)
}

#[residual_form]
fn backflow((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: FacetPoint) -> f64 {
    dot(u, w.n) * dot(u, v) * 30.0 + (20.0 * p).sin() * dot(v, w.n) + q * p * dot(u, u).exp()
}

#[residual_form]
fn stabilisation((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: InteriorFacetPoint) -> f64 {
    let speed = (0.01 + dot(avg(u), avg(u))).sqrt();
    speed * dot(jump(grad(p)), jump(grad(q))) + plus(p) * jump(div(u)) * minus(div(v))
}

#[residual_form]
fn boussinesq(
    (u, p, t): (Vector, Scalar, Scalar),
    (v, q, s): (Vector, Scalar, Scalar),
    w: Point,
) -> f64 {
    (-10.0 * t).exp() * inner(grad(u), grad(v)) - p * div(v) - q * div(u)
        + t * t * v[0]
        + (dot(u, grad(t)) - inner(grad(u), grad(u))) * s
        + dot(grad(t), grad(s))
}

fn random<const D: usize, K>(space: &Space<D, K>, seed: u64) -> Result<Function<D, K>> {
    let mut random = Random(seed);
    Ok(space.function(
        (0..space.len())
            .map(|_| AMPLITUDE * random.signed())
            .collect(),
    )?)
}

/// A state, a direction, and the states one step ahead and one behind.
fn probe<const D: usize, K>(space: &Space<D, K>) -> Result<[Function<D, K>; 4]> {
    let (u, direction) = (random(space, 1)?, random(space, 2)?);
    let (ahead, behind) = (
        u.add_scaled(STEP, &direction)?,
        u.add_scaled(-STEP, &direction)?,
    );
    Ok([u, direction, ahead, behind])
}

fn check_residual<const D: usize, K>(
    form: impl Into<ResidualForm<D, K>>,
    space: &Space<D, K>,
) -> Result<()> {
    let form = form.into();
    let [u, direction, ahead, behind] = probe(space)?;
    let mut derivative = vec![0.0; space.len()];
    for (entry, (i, j)) in &form.tangent(&u)? {
        derivative[i as usize] += entry * direction.values()[j as usize];
    }
    let size = derivative
        .iter()
        .fold(0.0, |size, entry| entry.abs().max(size));
    assert!(size > 0.0, "{form:?} has no tangent");
    let (ahead, behind) = (form.residual(&ahead)?, form.residual(&behind)?);
    for (i, found) in derivative.into_iter().enumerate() {
        let expected = (ahead[i] - behind[i]) / (2.0 * STEP);
        assert!(
            (found - expected).abs() <= TOLERANCE * size,
            "{form:?} on {:?}, {}: {found} is not {expected}",
            space.mesh().cell_type(0).unwrap(),
            space.unknown(i)?,
        );
    }
    Ok(())
}

fn check_energy<const D: usize, K>(
    form: impl Into<EnergyForm<D, K>>,
    space: &Space<D, K>,
) -> Result<()> {
    let form = form.into();
    let [u, direction, ahead, behind] = probe(space)?;
    let gradient = form.residual(&u)?;
    let terms = || gradient.iter().zip(direction.values()).map(|(r, d)| r * d);
    let (found, size) = (terms().sum::<f64>(), terms().map(f64::abs).sum::<f64>());
    let expected = (form.value(&ahead)? - form.value(&behind)?) / (2.0 * STEP);
    assert!(
        (found - expected).abs() < TOLERANCE * size,
        "{form:?} on {:?}: {found} is not {expected}",
        space.mesh().cell_type(0).unwrap(),
    );
    check_residual(form.to_residual(), space)
}

struct Spaces<const D: usize> {
    scalar: Space<D>,
    vector: Space<D, Vector>,
    mixed: Space<D, (Vector, Scalar)>,
}

impl<const D: usize> Spaces<D> {
    fn new(cell_type: CellType, degree: usize) -> Result<Self> {
        let mesh = distorted(cell_type, 2)?;
        let vector = Space::vector(&mesh, Lagrange(degree))?;
        let mixed = Space::mixed((&vector, &Space::scalar(&mesh, Lagrange(1))?))?;
        Ok(Self {
            scalar: Space::scalar(&mesh, Lagrange(degree))?,
            vector,
            mixed,
        })
    }
}

fn varying<const D: usize>(x: [f64; D]) -> f64 {
    1.0 + x[0] * x[D - 1]
}

/// Runs a check on straight and curved cells, simplices and boxes, in two and three dimensions.
macro_rules! on_all_meshes {
    ($check:ident) => {{
        $check(&Spaces::<2>::new(CellType::Triangle3, 1)?)?;
        $check(&Spaces::<2>::new(CellType::Triangle6, 2)?)?;
        $check(&Spaces::<2>::new(CellType::Quadrilateral4, 2)?)?;
        $check(&Spaces::<3>::new(CellType::Tetrahedron4, 2)?)?;
        $check(&Spaces::<3>::new(CellType::Hexahedron8, 1)?)
    }};
}

#[test]
fn ready_made_forms() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        check_energy(forms::saint_venant_kirchhoff(varying, 0.7), &spaces.vector)?;
        check_energy(forms::neo_hookean(1.3, varying), &spaces.vector)?;
        check_residual(forms::convection(), &spaces.vector)?;
        check_residual(forms::convection().in_part::<0>(), &spaces.mixed)
    }
    on_all_meshes!(check)
}

#[test]
fn forms_of_the_examples() -> Result<()> {
    let plane = Spaces::<2>::new(CellType::Triangle6, 2)?;
    check_residual(navier_stokes::navier_stokes(0.001), &plane.mixed)?;
    for degree in [1, 2] {
        let solid = Spaces::<3>::new(CellType::Tetrahedron4, degree)?;
        check_energy(
            hyperelasticity::saint_venant_kirchhoff(1.3, 0.7),
            &solid.vector,
        )?;
        check_energy(hyperelasticity::neo_hookean(1.3, 0.7), &solid.vector)?;
    }
    Ok(())
}

#[test]
fn on_cells() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        check_residual(minimal_surface(), &spaces.scalar)?;
        check_residual(
            reaction(spaces.scalar.interpolate(varying)?),
            &spaces.scalar,
        )
    }
    check(&Spaces::<1>::new(CellType::Segment2, 3)?)?;
    on_all_meshes!(check)
}

#[test]
fn on_the_boundary() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        check_residual(radiation(), &spaces.scalar)?;
        check_residual(follower_pressure(varying), &spaces.vector)?;
        check_energy(surface_tension(), &spaces.vector)?;
        check_residual(
            minimal_surface().on(spaces.scalar.mesh().boundary()),
            &spaces.scalar,
        )
    }
    on_all_meshes!(check)
}

#[test]
fn on_interior_facets() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        check_residual(kink(), &spaces.scalar)?;
        check_energy(crease(), &spaces.vector)
    }
    on_all_meshes!(check)
}

#[test]
fn of_mixed_fields() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        check_energy(incompressible(varying), &spaces.mixed)?;
        check_residual(backflow(), &spaces.mixed)?;
        check_residual(stabilisation(), &spaces.mixed)?;
        let three = Space::mixed((&spaces.vector, &spaces.mixed.part::<1>(), &spaces.scalar))?;
        check_residual(boussinesq(), &three)
    }
    on_all_meshes!(check)
}

#[test]
fn of_sums_with_linear_and_bilinear_forms() -> Result<()> {
    fn check<const D: usize>(spaces: &Spaces<D>) -> Result<()> {
        let mesh = spaces.scalar.mesh();
        let (half, side) = (
            mesh.cells_where(|x| x[0] < 0.5)?,
            mesh.facets_where(|x| x[0] < 0.2)?,
        );
        let scalar = 2.0 * minimal_surface().on(&half) - forms::advection([0.7; D])
            + radiation().on(&side)
            - 0.5 * kink()
            - forms::source(varying);
        check_residual(scalar, &spaces.scalar)?;
        let energy = forms::neo_hookean(1.3, 0.7) + 0.3 * surface_tension().on(&side)
            - forms::pressure(varying)
            - 2.0 * forms::vector_source([0.4; D]).on(&half);
        check_energy(energy.clone(), &spaces.vector)?;
        let moving = energy + 3.0 * forms::vector_advection([0.7; D]) - follower_pressure(0.2);
        check_residual(moving, &spaces.vector)?;
        let flow = forms::stokes(0.01) + forms::convection().in_part::<0>() + backflow()
            - forms::vector_source([0.4; D]).in_part::<0>();
        check_residual(flow, &spaces.mixed)
    }
    on_all_meshes!(check)
}
