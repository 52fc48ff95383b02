//! Problems in three dimensions, whose fronts are large.

use super::DIRECT;
use crate::direct::Factors;
use crate::direct::analysis::Analysis;
use crate::direct::cholesky;
use crate::direct::lu::LuFactors;
use crate::direct::ordering::{Nodes, Ordering, Pattern};
use crate::testing::*;
use crate::*;

/// A definite matrix with the pattern of trilinear elements on a cube of `side³` nodes.
fn cube(side: usize, fields: usize) -> CsrMatrix {
    let near = |i: usize| i.saturating_sub(1)..side.min(i + 2);
    let size = side.pow(3) * fields;
    let mut all = Vec::new();
    for i in 0..size {
        let [x, y, z] = [1, side, side * side].map(|stride| i / fields / stride % side);
        for (y, z) in near(y).flat_map(|y| near(z).map(move |z| (y, z))) {
            let first = |x: usize| fields * (x + side * (y + side * z));
            all.extend((first(near(x).start)..first(near(x).end)).map(|j| (i, j, -1.0)));
        }
        all.push((i, i, 28.0 * fields as f64));
    }
    sparse(size, all)
}

#[test]
fn dissection_is_chosen_where_it_saves_work() {
    let graph = Pattern::graph(&cube(20, 3));
    let by_degree = Ordering::minimum_degree(&graph).unwrap().multiplications;
    assert!(Ordering::new(&graph).unwrap().multiplications < 0.6 * by_degree);
}

#[test]
fn a_dissection_orders_separate_parts_and_dense_rows() {
    let (part, n) = (cube(8, 2), 1024);
    let both = entries(&part).flat_map(|(i, j, a)| [(i, j, a), (n + i, n + j, a)]);
    let mean = (0..n).flat_map(|i| [(i, 2 * n, 0.01), (2 * n, i, 0.01)]);
    let alone = [(2 * n, 2 * n, 9.0), (2 * n + 1, 2 * n + 1, 1.0)];
    let matrix = sparse(2 * n + 2, both.chain(mean).chain(alone));
    let graph = Pattern::graph(&matrix);
    let mut analysis = Analysis::with_ordering(&graph, Nodes::new(&graph).dissect(&graph).unwrap());
    let exact: Vec<f64> = (0..matrix.rows()).map(scatter).collect();
    let cholesky = cholesky::factorise(&matrix, &mut analysis).unwrap();
    let lu = LuFactors::new(&matrix, &mut analysis).unwrap();
    for factors in [&*cholesky, &lu as &dyn Factors<f64>] {
        let mut x = times(&matrix, &exact);
        factors.solve(&mut x);
        assert_close(&x, &exact, 1e-12);
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let matrix = cube(12, 3);
    let exact: Vec<f64> = (0..matrix.rows()).map(scatter).collect();
    let rhs = times(&matrix, &exact);
    for solver in &DIRECT[1..] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.build()
                .unwrap()
                .install(|| solver.solve(&matrix, &rhs).unwrap())
        });
        assert_close(&one.x, &exact, 1e-12);
        assert!(one.x == three.x, "{}", one.report.method);
    }
}
