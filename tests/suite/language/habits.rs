//! Patterns, borrows and macros, which must mean in a form what they mean elsewhere.

use super::*;

#[track_caller]
fn assert_gives(functional: Functional<3, Scalar, Point>, wanted: f64) {
    assert_close(functional.integrand(Point::at(X)).unwrap(), wanted);
}

#[test]
fn a_fragment_of_a_macro_keeps_its_precedence() {
    macro_rules! scaled {
        ($sum:expr, $negative:expr) => {
            #[functional]
            fn form(w: Point) -> f64 {
                $sum * 2.0 * w.x[0] + vector![$sum * 3.0, w.x[1]][0] + $negative.powi(2)
            }
        };
    }
    scaled!(1.0 + 4.0, -U);
    assert_gives(form(), 10.0 * X[0] + 15.0 + U * U);
}

#[test]
fn a_borrowed_component_changes_in_place() {
    #[functional]
    fn form(w: Point) -> f64 {
        let (mut a, mut b) = (w.x, 2.0 * w.x);
        std::mem::swap(&mut a[0], &mut b[1]);
        let mut rows = [[w.x[0], w.x[1]], [w.x[2], w.x[0]]];
        rows[1].swap(0, 1);
        if rows[1][0] > rows[1][1] {
            (rows[0][0], rows[0][1]) = (rows[0][1], rows[0][0]);
            b[1] += a.iter().sum::<f64>();
        }
        a[0] + 10.0 * b[1] + 100.0 * rows[1][0] + 1000.0 * rows[0][0]
    }
    let [x, y, z] = X;
    assert_gives(
        form(),
        2.0 * y + 10.0 * (x + 3.0 * y + z) + 100.0 * x + 1000.0 * y,
    );
}

#[test]
fn a_vector_comes_apart_in_a_pattern_or_a_loop() {
    #[functional]
    fn form(w: Point) -> f64 {
        let [x, _, z] = w.x;
        let [_, row, _] = outer(w.x, w.x);
        let [mut product, shift] = [x - z, row[2]];
        for component in w.x {
            product *= component;
        }
        product + shift + w.x.norm_squared() * w.x.normalize()[1]
    }
    let [x, y, z] = X;
    assert_gives(
        form(),
        (x - z) * x * y * z + y * z + Vector3::from(X).norm() * y,
    );
    let error = form().integrand(Point::at([x, y])).unwrap_err();
    assert!(error.to_string().contains("2 components apart"), "{error}");
}

#[test]
fn a_range_contains_a_field() {
    #[functional]
    fn form(w: Point, low: f64, high: f64) -> f64 {
        let open = if (low..high).contains(&w.x[0]) {
            1.0
        } else {
            0.0
        };
        let closed = if (low..=high).contains(&w.x[0]) {
            2.0
        } else {
            0.0
        };
        open + closed + if (low..).contains(&w.x[0]) { 4.0 } else { 0.0 }
    }
    assert_gives(form(X[0], 1.0), 7.0);
    assert_gives(form(0.0, X[0]), 6.0);
    assert_gives(form(0.0, 0.1), 4.0);
    assert_gives(form(0.5, 1.0), 0.0);
}

#[test]
fn a_bounded_loop_returns_on_a_field() {
    #[functional]
    fn root(w: Point) -> f64 {
        let (mut x, mut steps) = (1.0, 0);
        loop {
            if (x * x - w.x[1]).abs() < 1e-15 {
                return x;
            }
            x = 0.5 * (x + w.x[1] / x);
            steps += 1;
            if steps == 20 {
                return f64::NAN;
            }
        }
    }
    assert_gives(root(), X[1].sqrt());
}

#[test]
fn iterators_test_fields_and_keep_their_indices_plain() {
    #[functional]
    fn form(w: Point, limit: f64) -> f64 {
        let mut sum = 0.0;
        for (k, x) in (1..).zip(w.x) {
            sum += k as f64 * x;
        }
        for (k, x) in w.x.iter().enumerate().skip(2) {
            sum += k as f64 * x;
        }
        if w.x.iter().all(|&x| x < limit) {
            sum += 10.0;
        }
        if (0..3).any(|k| w.x[k] < limit) {
            sum += 100.0;
        }
        sum
    }
    let sum = X[0] + 2.0 * X[1] + 5.0 * X[2];
    assert_gives(form(-1.0), sum);
    assert_gives(form(0.5), sum + 100.0);
    assert_gives(form(1.0), sum + 110.0);
}
