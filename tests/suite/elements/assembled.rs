//! Every family in spaces, forms and solves, against the plain evaluation.

use std::array::from_fn;
use weakform::element::{Continuity, Family};
use weakform::prelude::*;
use weakform::{Result, forms};

use super::meshes::{GRIDS, affine, assortment};
use super::plain::{Plain, Waves};
use super::{Entry, list};
use crate::every_family::{product, sandwich};

/// Whether a family's matrices on this mesh are small enough to assemble hundreds of.
fn is_small(entry: &Entry, mesh: &AnyMesh) -> bool {
    entry
        .element(mesh.cell_type(0).unwrap().shape())
        .unwrap()
        .len()
        <= 64
}

/// ∫ |u|² + |Du|², where D is the gradient, the curl or the divergence, by the assembled matrix.
fn energy<const D: usize>(mesh: &Mesh<D>, entry: Entry, u: &[f64], degree: usize) -> Result<f64> {
    let vectors = |weights| -> Result<_> {
        let space = Space::vector(mesh, entry.clone())?;
        Ok(product(weights).degree(degree).assemble(&space)?)
    };
    let matrix = match entry.continuity {
        Continuity::Normal => vectors([1.0, 0.0, 0.0])?,
        Continuity::Tangential => vectors([0.0, 2.0, 0.0])?,
        _ => {
            let form = forms::mass(1.0).degree(degree) + forms::laplace().degree(degree);
            form.assemble(&Space::scalar(mesh, entry)?)?
        }
    };
    Ok(sandwich(u, &matrix, u))
}

#[test]
fn matrices_give_the_energy_of_the_plain_functions() -> Result<()> {
    const DEGREE: usize = 5;
    for (name, mesh) in assortment() {
        for entry in list()
            .into_iter()
            .filter(|e| e.fits(&mesh) && is_small(e, &mesh))
        {
            // On a surface the skew part of the gradient holds curvature as well as the curl.
            if entry.continuity == Continuity::Tangential && mesh.cell_dim() < mesh.space_dim() {
                continue;
            }
            let name = format!("{entry:?} on {name}");
            let u = Plain::arbitrary(&entry.on(&mesh).unwrap());
            let terms = (u.everywhere(DEGREE).into_iter())
                .map(|(u, weight)| weight * (u.value.norm_squared() + u.derivative.norm_squared()));
            let expected: f64 = terms.sum();
            let found = match &mesh {
                AnyMesh::D1(mesh) => energy(mesh, entry, &u.values, DEGREE)?,
                AnyMesh::D2(mesh) => energy(mesh, entry, &u.values, DEGREE)?,
                AnyMesh::D3(mesh) => energy(mesh, entry, &u.values, DEGREE)?,
            };
            // Far from the origin, cells that are affine to rounding are taken to be so exactly.
            assert!(
                (found / expected - 1.0).abs() < 1e-8,
                "{name}: {found} and {expected}"
            );
        }
    }
    Ok(())
}

/// The unknowns of the interpolant and of the L² projection.
fn approximate<const D: usize>(mesh: &Mesh<D>, entry: Entry, f: Waves) -> Result<[Vec<f64>; 2]> {
    let component = move |x: [f64; D], c| f.read(from_fn(|a| *x.get(a).unwrap_or(&0.0)), c, 0);
    let degree = 2 * entry.element(mesh.cell_type(0).unwrap().shape())?.degree();
    Ok(if entry.is_vector() {
        let f = move |x: [f64; D]| -> [f64; D] { from_fn(|c| component(x, c)) };
        let (space, load) = (
            Space::vector(mesh, entry)?,
            forms::vector_source(f).degree(degree),
        );
        let projection = solve(&forms::vector_mass(1.0), &load, &Constraints::new(&space))?;
        [space.interpolate(f)?, projection].map(Function::into_values)
    } else {
        let f = move |x: [f64; D]| component(x, 0);
        let (space, load) = (Space::scalar(mesh, entry)?, forms::source(f).degree(degree));
        let projection = solve(&forms::mass(1.0), &load, &Constraints::new(&space))?;
        [space.interpolate(f)?, projection].map(Function::into_values)
    })
}

#[test]
fn interpolation_and_projection_reproduce_polynomials_at_any_scale() -> Result<()> {
    for (shape, size) in GRIDS
        .into_iter()
        .flat_map(|shape| [(shape, 1.0), (shape, 1e-7)])
    {
        let mesh = affine(shape, size);
        for entry in list() {
            if entry.order == 0 || !entry.fits(&mesh) || !is_small(&entry, &mesh) {
                continue;
            }
            let (name, dofs) = (format!("{entry:?}"), entry.on(&mesh).unwrap());
            let waves = Waves::new(&dofs, Some(entry.order - 1), size);
            let both = match &mesh {
                AnyMesh::D1(mesh) => approximate(mesh, entry, waves),
                AnyMesh::D2(mesh) => approximate(mesh, entry, waves),
                AnyMesh::D3(mesh) => approximate(mesh, entry, waves),
            };
            let name = format!("{name} on {shape} cells of size {size}");
            for values in both.unwrap_or_else(|error| panic!("{name}: {error}")) {
                let dofs = dofs.clone();
                let error = waves.distance(&Plain { dofs, values }, 6);
                assert!(error < 1e-10, "{name}: {error}");
            }
        }
    }
    Ok(())
}
