//! Variables, loops, branches and closures.

use super::*;

/// Compiles each body twice, as a form and as a plain function, and compares them on both sides of
/// every branch. `u` and `v` are the values, and `du` and `dv` the gradients.
macro_rules! as_in_plain_rust {
    (|$u:ident, $v:ident, $du:ident, $dv:ident, $x:ident, $flag:ident| $($name:ident $body:block)*) => {$(
        #[test]
        #[allow(unused_variables, clippy::needless_late_init, clippy::redundant_closure)]
        fn $name() {
            #[bilinear_form]
            fn form($u: Scalar, $v: Scalar, w: Point, $flag: bool) -> f64 {
                let ($du, $dv, $x) = (grad($u), grad($v), w.x);
                $body
            }
            fn plain($u: f64, $v: f64, $du: Vector3<f64>, $dv: Vector3<f64>, $x: Vector3<f64>, $flag: bool) -> f64 $body
            for x in [[0.2, 0.1, 0.9], [0.2, 0.8, 0.3], [0.7, 0.1, 0.4], [0.9, 0.6, 0.8]] {
                for flag in [false, true] {
                    assert_close(scalar_form_at(x, form(flag)), plain(U, V, GRAD_U, GRAD_V, x.into(), flag));
                }
            }
        }
    )*};
}

as_in_plain_rust! { |u, v, du, dv, x, flag|
    a_sum_starts_at_zero {
        let mut sum = 0.0;
        for i in 0..x.len() {
            sum += (i + 1) as f64 * du[i] * dv[i];
        }
        sum
    }
    a_variable_learns_late_in_a_loop_that_it_holds_a_field {
        let (mut previous, mut current): (f64, f64) = (1.0, 1.0);
        let mut total: f64 = 0.0;
        for _ in 0..4 {
            total += previous * u;
            (previous, current) = (current, current * x[0] + previous);
        }
        total * v
    }
    a_product_grows_in_a_straight_line {
        let mut term = 2.0;
        term *= u;
        term *= v;
        let mut sum = 0.0;
        sum += term;
        sum -= du[0] * v;
        sum
    }
    a_zero_that_was_changed_is_no_zero {
        let mut k = 0.0;
        k += 2.0;
        k += x[0];
        k * u * v
    }
    a_branch_on_position {
        if x[0] < 0.5 { u * v } else { 0.0 }
    }
    branches_nest_and_chain {
        let k = if x[0] < 0.5 && x[1] >= 0.5 {
            1.0
        } else if !(x[2] > 0.5 || flag) {
            if x[0] <= 0.7 { x[1] } else { 3.0 }
        } else {
            x[2] * 5.0
        };
        k * u * v
    }
    a_branch_assigns_only_where_it_holds {
        let (mut k, mut sum, mut inside) = (1.0, u * v, false);
        if x[0] < 0.5 {
            let mut local = 2.0;
            if x[1] < 0.5 {
                local += 1.0;
                inside = true;
            } else {
                k = 7.0;
            }
            sum += local * du[0] * v;
        }
        if inside { k * sum } else { -k * sum }
    }
    a_variable_is_set_in_each_arm {
        let k;
        if x[1] > 0.5 {
            k = 2.0;
        } else {
            k = x[0];
        }
        k * u * v
    }
    a_branch_gives_a_tuple {
        let (a, b) = if x[0] < 0.5 { (1.0, u) } else { (x[1], 0.0) };
        a * b * v + u * v
    }
    a_plain_branch_mixes_numbers_and_fields {
        let k = if flag { 2.0 } else { x[0] };
        let upwind = match u8::from(flag) + 1 {
            0 => unreachable!(),
            1 => 0.0,
            _ => du[1],
        };
        (k * u + upwind) * v
    }
    returns_leave_lane_by_lane {
        if x[0] > 0.8 {
            return 0.0;
        }
        for i in 0..3 {
            if x[i] > 0.75 {
                return du[i] * v;
            }
        }
        if flag {
            return 5.0 * u * v;
        }
        let k = if x[2] < 0.0 { return u * dv[0] } else { 2.0 };
        k * u * v
    }
    a_plain_condition_guards_an_index {
        let i = if flag { 2 } else { 3 };
        if i < x.len() && x[i] > 0.5 { u * v } else { du[0] * v }
    }
    a_closure_takes_the_trial_and_the_test_function {
        let k = 2.0 * x[0];
        let scaled = |a: f64, b: f64| -> f64 { k * a + b };
        let k = 100.0;
        scaled(u, du[0]) * scaled(v, dv[1]) + k * u * v
    }
    a_closure_changes_a_variable {
        let mut sum = 0.0;
        let mut add = |i: usize| sum += du[i] * dv[2 - i];
        add(0);
        if x[0] < 0.5 {
            add(1);
        }
        sum
    }
    a_plain_closure_stays_plain {
        let square = |a: f64| a * a;
        let weights = [1.0, 2.0].map(square);
        square(weights[1]) * u * v
    }
    iterators_sum_and_fold {
        let along = |i: usize| du[i] * dv[i];
        let first: f64 = (0..3).map(along).sum();
        let second = du.iter().zip(dv.iter()).map(|(a, b)| a * b).sum::<f64>();
        let third = dv.iter().enumerate().fold(0.0, |sum, (i, d)| sum + (i + 1) as f64 * d * u);
        let largest = x.iter().map(|a| a * 2.0).fold(0.0, f64::max);
        first + 2.0 * second + third + largest * x.iter().product::<f64>() * u * v
    }
    arrays_hold_fields {
        let mut flux = [0.0; 3];
        for i in 0..3 {
            flux[i] = x[i] * du[i];
        }
        let weights = [x[0], 2.0, 0.0];
        let tests: [f64; 3] = std::array::from_fn(|i| weights[i] * dv[i]);
        let mut sum = 0.0;
        for (a, b) in flux.into_iter().zip(tests) {
            sum += a * b;
        }
        sum
    }
    a_local_iteration_runs_a_fixed_number_of_times {
        const STEPS: usize = 30;
        let mut root = 1.0;
        for _ in 0..STEPS {
            let error: f64 = root * root - x[0];
            if error.abs() > 1e-3 {
                root -= error / (2.0 * root);
            }
        }
        root * u * v
    }
}

#[test]
fn components_are_assigned() {
    #[bilinear_form]
    fn form(u: Vector, v: Vector, w: Point) -> f64 {
        let mut stress: Matrix = Matrix::zeros();
        let mut force = Vector::zeros();
        for i in 0..u.len() {
            for j in 0..u.len() {
                stress[i][j] = grad(u)[j][i];
                stress[(i, j)] += u[i] * w.x[j];
            }
            force[i] = u[0];
        }
        let mut weight = identity();
        weight[0][0] = 4.0;
        let drift = if w.x[0] < 0.0 {
            Vector::zeros()
        } else {
            weight * force
        };
        inner(stress, grad(v)) + dot(drift, v)
    }
    let stress = M.transpose() + B * Vector3::from(X).transpose();
    assert_close(
        vector_form(form()),
        stress.dot(&N) + B[0] * (4.0 * C[0] + C[1] + C[2]),
    );
}

#[derive(Clone, PartialEq)]
enum Model {
    Constant,
    Graded { slope: f64 },
}

/// Not `Clone`, and not cheap.
struct Material {
    model: Model,
    table: Vec<f64>,
}

impl Material {
    fn mean(&self) -> f64 {
        self.table.iter().sum::<f64>() / self.table.len() as f64
    }
}

#[test]
fn plain_parameters_are_ordinary_values() {
    #[bilinear_form]
    fn form(
        u: Scalar,
        v: Scalar,
        w: Point,
        material: Material,
        weights: &[f64],
        law: impl Fn(f64) -> f64,
        (a, b): (f64, f64),
    ) -> f64 {
        let k = match material.model {
            Model::Constant => material.mean(),
            Model::Graded { slope } => material.table[0] + slope * w.x[0],
        };
        assert!(material.model != Model::Constant || !weights.is_empty());
        k * law(weights[1]) * (a - b) * u * v
    }
    for (model, k) in [
        (Model::Constant, 2.0),
        (Model::Graded { slope: 10.0 }, 1.0 + 10.0 * X[0]),
    ] {
        let material = Material {
            model,
            table: vec![1.0, 3.0],
        };
        assert_close(
            scalar_form(form(material, &[0.0, 3.0], |t| t * t, (5.0, 4.5))),
            k * 9.0 * 0.5 * U * V,
        );
    }
}

#[test]
fn a_users_macro_computes_with_fields() {
    macro_rules! twice {
        ($a:expr) => {
            2.0 * $a
        };
    }
    #[bilinear_form]
    fn form(u: Scalar, v: Scalar, w: Point) -> f64 {
        twice!(u + w.x[0] * u) * dbg!(v)
    }
    assert_close(scalar_form(form()), 2.0 * (1.0 + X[0]) * U * V);
}
