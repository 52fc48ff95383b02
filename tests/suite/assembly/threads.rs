//! Results and errors do not depend on the number of threads.

use weakform::prelude::*;

use super::meshes::{Random, bent};
use super::{jumps, mass, value};

#[residual_form]
fn nonlinear(u: Scalar, v: Scalar, w: Point) -> f64 {
    u.exp() * dot(grad(u), grad(v)) + w.x[0].sin() * v
}

#[functional]
fn jump_squared(w: InteriorFacetPoint, f: Scalar) -> Scalar {
    dot(jump(grad(f)), jump(grad(f)))
}

fn same_for_any_threads<T: PartialEq + Send>(work: impl Fn() -> T + Sync) -> T {
    let run = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(&work)
    };
    let serial = run(1);
    for threads in [2, 3, 8] {
        assert!(run(threads) == serial, "{threads} threads differ from one");
    }
    serial
}

#[test]
fn results_are_equal_to_the_bit() {
    same_for_any_threads(|| {
        let mesh = bent::<3>(CellType::Tetrahedron4, 7);
        let space = Space::scalar(&mesh, Lagrange(2)).unwrap();
        let u = space.function(Random(3).numbers(space.len())).unwrap();
        let form = nonlinear::<3>() + jumps::<3>() + mass::<3>(2.0).on(mesh.boundary());
        let quantity = value::<3>(&u) + jump_squared::<3>(&u);
        let mut numbers = form.tangent(&u).unwrap().data().to_vec();
        numbers.extend(form.residual(&u).unwrap());
        numbers.extend(quantity.integrate_by_cell(&mesh).unwrap());
        numbers.push(quantity.integrate(&mesh).unwrap());
        numbers.into_iter().map(f64::to_bits).collect::<Vec<_>>()
    });
}

#[test]
fn the_same_fault_is_reported() {
    let message = same_for_any_threads(|| {
        let space = Space::scalar(&bent::<2>(CellType::Triangle3, 40), Lagrange(1)).unwrap();
        let root = |x: [f64; 2]| (30.0 * x[0] * x[1]).cos().sqrt();
        mass::<2>(root).assemble(&space).unwrap_err().to_string()
    });
    assert!(message.contains("not finite"), "{message}");
}
