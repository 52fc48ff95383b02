//! What goes wrong, on one rank or on all.

use fe_mpi::{Error, Result, prelude::*, rank};
use weakform::forms::{diffusion, laplace, source, stokes};

#[bilinear_form]
fn jumps(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    jump(u) * jump(v)
}

/// Every rank gets an error with these words, and can go on.
#[track_caller]
fn refused<T>(result: Result<T>, words: &[&str]) {
    let message = result.err().expect("an error").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

pub fn run(name: &str) -> Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [3.0, 1.0], [6, 2], CellType::Triangle3)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    match (name, rank()) {
        ("error", 1) => return Err(Error::other("out of coffee")),
        ("panic", 1) => panic!("out of coffee"),
        _ => {}
    }
    let u = solve(&laplace(), &source(1.0), &fixed)?;

    refused(mesh.facets("wall"), &["wall", "left"]);
    refused(mesh.facets_where(|[x, _]| x == 1.0), &["no facet"]);
    refused(
        Space::vector(&mesh, RaviartThomas(1)),
        &["RaviartThomas", "not distributed"],
    );
    refused(
        solve(&jumps(), &source(1.0), &fixed),
        &["jumps", "interior facets"],
    );
    let point = source(1.0).at_point([0.5, 0.5]);
    refused(solve(&laplace(), &point, &fixed), &["source", "at a point"]);
    refused(u.write("u.vtu"), &["u.vtu", "pvtu"]);
    refused(u.write("no such folder/u.pvtu"), &["no such folder"]);
    refused(u.at([4.0, 0.5]), &["outside"]);
    refused(Constraints::new(&space).fix([0.1, 0.1], 0.0), &["node"]);
    // Only the last rank has these cells.
    let broken = diffusion(|[x, _]: [f64; 2]| (2.5 - x).sqrt());
    refused(solve(&broken, &source(1.0), &fixed), &["diffusion", "cell"]);
    let free = Constraints::new(&space);
    refused(solve(&laplace(), &LinearForm::zero(), &free), &["singular"]);
    let flow = Space::mixed((
        &Space::vector(&mesh, Lagrange(2))?,
        &Space::scalar(&mesh, Lagrange(1))?,
    ))?;
    let closed = Constraints::new(&flow).fix_part::<0>(mesh.boundary(), [0.0; 2])?;
    refused(
        solve(&stokes(1.0), &LinearForm::zero(), &closed),
        &["singular"],
    );
    refused(
        Mesh::grid([0.0], [1.0], [0], CellType::Segment2),
        &["division"],
    );
    Ok(())
}
