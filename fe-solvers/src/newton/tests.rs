use crate::testing::*;
use crate::*;

#[derive(Debug)]
enum Failure {
    Newton(NewtonError),
    Undefined,
    Fatal,
}

impl From<NewtonError> for Failure {
    fn from(error: NewtonError) -> Self {
        Self::Newton(error)
    }
}

type Evaluation = Result<(Vec<f64>, CsrMatrix), Failure>;

/// A function that returns residual and tangent together.
struct Problem<F> {
    function: F,
    last: Vec<f64>,
    tangent: CsrMatrix,
}

impl<F: Fn(&[f64]) -> Evaluation> NonlinearProblem for Problem<F> {
    type Error = Failure;

    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<(), Failure> {
        self.last = x.to_vec();
        let (values, tangent) = (self.function)(x)?;
        residual.copy_from_slice(&values);
        self.tangent = tangent;
        Ok(())
    }

    fn tangent(&mut self, x: &[f64]) -> Result<&CsrMatrix, Failure> {
        assert_eq!(x, self.last, "the tangent must follow the residual");
        Ok(&self.tangent)
    }

    fn is_inadmissible(&self, error: &Failure) -> bool {
        matches!(error, Failure::Undefined)
    }
}

/// Solves, and checks the promises that hold for every problem.
fn run(
    newton: &Newton,
    start: &[f64],
    function: impl Fn(&[f64]) -> Evaluation,
) -> Result<(Vec<f64>, NewtonReport), Failure> {
    let mut problem = Problem {
        function,
        last: Vec::new(),
        tangent: CsrMatrix::eye(0),
    };
    let mut x = start.to_vec();
    let report = newton
        .solve(&mut problem, &mut x)
        .inspect_err(|_| assert!(x == start || x[0].is_nan()))?;
    assert_eq!(x, problem.last);
    assert_eq!(report.residuals.len(), report.iterations + 1);
    assert_eq!(report.step_lengths.len(), report.iterations);
    Ok((x, report))
}

fn scalar(
    start: f64,
    function: impl Fn(f64) -> (f64, f64),
) -> Result<(f64, NewtonReport), Failure> {
    let (x, report) = run(&Newton::new(), &[start], |x| {
        let (value, slope) = function(x[0]);
        Ok((vec![value], dense([[slope]])))
    })?;
    Ok((x[0], report))
}

/// A bar fixed at one end and pulled at the other. `law` gives the stress and its slope.
fn pulled(load: f64, law: impl Fn(f64) -> (f64, f64)) -> impl Fn(&[f64]) -> Evaluation {
    move |x| {
        let n = x.len();
        let (mut residual, mut entries) = (vec![0.0; n], Vec::new());
        for c in 0..n {
            let (stress, slope) = law((x[c] - if c > 0 { x[c - 1] } else { 0.0 }) * n as f64);
            let k = slope * n as f64;
            residual[c] += stress;
            entries.push((c, c, k));
            if c > 0 {
                residual[c - 1] -= stress;
                entries.extend([(c - 1, c - 1, k), (c - 1, c, -k), (c, c - 1, -k)]);
            }
        }
        residual[n - 1] -= load;
        Ok((residual, sparse(n, entries)))
    }
}

fn stretched(cells: usize, strain: f64) -> Vec<f64> {
    (1..=cells)
        .map(|i| strain * i as f64 / cells as f64)
        .collect()
}

fn neo_hooke(strain: f64) -> (f64, f64) {
    let f = 1.0 + strain;
    (f - 1.0 / f + f.ln() / f, 1.0 + (2.0 - f.ln()) / (f * f))
}

#[test]
fn a_linear_problem_takes_one_step_and_its_solution_none() {
    let problem = pulled(0.7, |e| (2.1e11 * e, 2.1e11));
    let (x, report) = run(&Newton::new(), &[0.0; 30], &problem).unwrap();
    assert_close(&x, &stretched(30, 0.7 / 2.1e11), 1e-13);
    assert_eq!((report.iterations, report.residuals[0]), (1, 0.7));
    assert_eq!(run(&Newton::new(), &x, &problem).unwrap().1.iterations, 0);
}

#[test]
fn units_change_neither_the_accuracy_nor_the_steps() {
    let mut counts = Vec::new();
    for (force, length) in [(1.0, 1.0), (1e20, 1e-9), (1e-30, 1e12), (1e-150, 1e-150)] {
        let law = |e: f64| {
            (
                force * neo_hooke(e / length).0,
                force / length * neo_hooke(e / length).1,
            )
        };
        let (x, report) = run(
            &Newton::new(),
            &[0.0; 20],
            pulled(force * neo_hooke(0.8).0, law),
        )
        .unwrap();
        assert_close(&x, &stretched(20, 0.8 * length), 1e-13);
        counts.push(report.iterations);
    }
    assert!(
        counts.iter().all(|&count| count == counts[0] && count <= 6),
        "{counts:?}"
    );
}

#[test]
fn a_field_too_small_to_show_in_a_norm_converges_too() {
    for first in [1.0, 2e9] {
        let (x, _) = run(&Newton::new(), &[first, 5e-12], |x| {
            Ok((
                vec![x[0] - 2e9, x[1] * x[1] - 1e-24],
                dense([[1.0, 0.0], [0.0, 2.0 * x[1]]]),
            ))
        })
        .unwrap();
        assert_close(&[x[0] / 2e9, x[1] / 1e-12], &[1.0; 2], 1e-10);
    }
}

/// A stiff rod, turned by a torque against a weak spring. The first step stretches it.
#[test]
fn the_line_search_lets_the_residual_rise() {
    let rod = |x: &[f64]| {
        let rows = [
            [2e4 * x[0], 2e4 * x[1]],
            [-x[1], x[0]].map(|a| a / (x[0] * x[0] + x[1] * x[1])),
        ];
        Ok((
            vec![
                1e4 * (x[0] * x[0] + x[1] * x[1] - 1.0),
                x[1].atan2(x[0]) - 1.2,
            ],
            dense(rows),
        ))
    };
    let (x, report) = run(&Newton::new(), &[1.0, 0.0], rod).unwrap();
    assert_close(&x, &[1.2_f64.cos(), 1.2_f64.sin()], 1e-14);
    assert!(report.residuals[1] > 1e3 * report.residuals[0]);
    assert_eq!(
        report,
        run(&Newton::new().line_search(false), &[1.0, 0.0], rod)
            .unwrap()
            .1
    );
}

#[test]
fn the_line_search_rescues_problems_on_which_full_steps_fail() {
    type Function = fn(f64) -> (f64, f64);
    let cases: [(f64, Function, f64); 6] = [
        (
            10.0,
            |x| ((x - 1.0).atan(), 1.0 / (1.0 + (x - 1.0).powi(2))),
            1.0,
        ),
        (0.0, |x| (x.exp() - 1e3, x.exp()), 1e3_f64.ln()),
        (1e-6, |x| (x.powi(3) - 8.0, 3.0 * x * x), 2.0),
        (
            5.0,
            |x| (x / x.hypot(1.0) - 0.6, x.hypot(1.0).powi(-3)),
            0.75,
        ),
        // Full steps cycle between two points with the same tangent, which is not noise.
        (
            40.0,
            |x| {
                (
                    x + 30.0 * (x - 1.0).tanh() - 1.0,
                    1.0 + 30.0 / (x - 1.0).cosh().powi(2),
                )
            },
            1.0,
        ),
        (
            3.0,
            |x| ((x - 1.0).tanh(), 1.0 - (x - 1.0).tanh().powi(2)),
            1.0,
        ),
    ];
    for (start, function, root) in cases {
        let (x, report) = scalar(start, function).unwrap();
        assert_close(&[x], &[root], 1e-13);
        assert!(report.step_lengths.iter().any(|&length| length < 1.0));
    }
}

#[test]
fn steps_back_from_inadmissible_points() {
    let (x, report) = run(
        &Newton::new(),
        &[0.0; 10],
        pulled(neo_hooke(-0.8).0, neo_hooke),
    )
    .unwrap();
    assert_close(&x, &stretched(10, -0.8), 1e-13);
    assert!(report.step_lengths[0] < 1.0);

    let logarithm = |error: fn() -> Failure| {
        move |x: &[f64]| {
            if x[0] > 0.0 {
                Ok((vec![x[0].ln()], dense([[1.0 / x[0]]])))
            } else {
                Err(error())
            }
        }
    };
    let newton = Newton::new();
    assert_close(
        &run(&newton, &[20.0], logarithm(|| Failure::Undefined))
            .unwrap()
            .0,
        &[1.0],
        1e-14,
    );
    assert!(matches!(
        run(&newton, &[-1.0], logarithm(|| Failure::Undefined)),
        Err(Failure::Undefined)
    ));
    assert!(matches!(
        run(&newton, &[20.0], logarithm(|| Failure::Fatal)),
        Err(Failure::Fatal)
    ));
}

/// `1 + strain` rounds to 1e-16 however small the strain, so a relative 1e-10 is out of reach.
#[test]
fn stops_at_rounding_error_that_the_solution_does_not_explain() {
    for strain in [1e-5, 1e-7, 1e-9, 1e-12, 1e-17] {
        let load = 3.0 * strain - 2.5 * strain * strain;
        let (x, report) = run(&Newton::new(), &[0.0; 50], pulled(load, neo_hooke)).unwrap();
        assert!((x[49] - strain).abs() < 2e-15, "{strain}: {}", x[49]);
        assert!(report.iterations <= 6, "{strain}: {report:?}");
    }
}

#[test]
fn an_ill_conditioned_problem_converges() {
    let (x, _) = run(
        &Newton::new(),
        &vec![0.0; 100_000],
        pulled(neo_hooke(0.3).0, neo_hooke),
    )
    .unwrap();
    assert_close(&x, &stretched(100_000, 0.3), 1e-10);
}

#[test]
fn unloading_reaches_zero() {
    let (x, report) = run(&Newton::new(), &stretched(20, 0.3), pulled(0.0, neo_hooke)).unwrap();
    assert!(
        x.iter().all(|x| x.abs() < 1e-15) && report.iterations <= 8,
        "{report:?}"
    );
    assert!(
        scalar(0.5, |x| (0.3 * x + x * x, 0.3 + 2.0 * x))
            .unwrap()
            .0
            .abs()
            < 1e-16
    );
}

#[test]
fn a_short_step_against_a_steep_tangent_is_not_convergence() {
    // A spring that pulls away from a penalty contact which it barely touches.
    let contact = |x: f64| {
        (
            x - 0.5 + 1e14 * (x - 1.0).max(0.0),
            1.0 + 1e14 * f64::from(x >= 1.0),
        )
    };
    for start in [1.0, 1.0 + 1e-13, 2.0] {
        assert_close(&[scalar(start, contact).unwrap().0], &[0.5], 1e-14);
    }
}

#[test]
fn a_wrong_tangent_never_yields_a_wrong_solution() {
    assert_close(&[scalar(1.0, |x| (x - 2.0, 1.5)).unwrap().0], &[2.0], 1e-10);
    for slope in [-1.0, 30.0, 1e12] {
        let Err(Failure::Newton(error)) = scalar(1.0, |x| (x - 2.0, slope)) else {
            panic!("{slope}")
        };
        assert!(matches!(
            error,
            NewtonError::Stalled { .. } | NewtonError::NotConverged { .. }
        ));
    }
}

#[test]
fn failure_carries_the_history() {
    let square = |x: &[f64]| Ok((vec![x[0] * x[0] - 2.0], dense([[2.0 * x[0]]])));
    let Err(Failure::Newton(error)) = run(&Newton::new().max_iterations(2), &[1.0], square) else {
        panic!()
    };
    assert!(matches!(
        error,
        NewtonError::NotConverged { iterations: 2, .. }
    ));
    assert_close(error.residuals(), &[1.0, 0.25, 1.0 / 144.0], 1e-15);
    assert!(error.to_string().contains("1.00e0, 2.50e-1, 6.94e-3"));

    let Err(Failure::Newton(error)) = run(&Newton::new(), &[0.0], square) else {
        panic!()
    };
    assert!(matches!(
        error,
        NewtonError::Linear {
            source: SolveError::Singular { .. },
            ..
        }
    ));
    let Err(Failure::Newton(error)) = scalar(0.7, |x| (x * x + 1.0, 2.0 * x)) else {
        panic!()
    };
    assert!(error.residuals().len() > 2 && error.residuals().iter().all(|&r| r >= 1.0));
}

#[test]
fn options_take_effect() {
    let problem = pulled(neo_hooke(0.8).0, neo_hooke);
    let solve = |newton: Newton| run(&newton, &[0.0; 20], &problem);
    let full = solve(Newton::new()).unwrap().1.iterations;
    for newton in [
        Newton::new().tolerance(1e-2),
        Newton::new().absolute_tolerance(1e-2),
    ] {
        let (x, report) = solve(newton).unwrap();
        assert_close(&x, &stretched(20, 0.8), 1e-2);
        assert!(report.iterations < full);
    }
    let cg = ConjugateGradient::new();
    assert_close(
        &solve(Newton::new().linear_solver(cg.tolerance(1e-3)))
            .unwrap()
            .0,
        &stretched(20, 0.8),
        1e-10,
    );
    let chosen: Box<dyn LinearSolver> = Box::new(cg.max_iterations(1));
    let result = solve(Newton::new().linear_solver(chosen));
    assert!(matches!(
        result,
        Err(Failure::Newton(NewtonError::Linear { .. }))
    ));
}

#[test]
fn bad_input_is_named() {
    use NewtonError::*;
    let line = pulled(1.0, |e| (e, 1.0));
    assert!(matches!(
        run(&Newton::new().tolerance(f64::NAN), &[0.0], &line),
        Err(Failure::Newton(InvalidTolerance { .. }))
    ));
    assert!(matches!(
        run(&Newton::new(), &[f64::NAN], &line),
        Err(Failure::Newton(NonFiniteStart { row: 0, .. }))
    ));
    assert!(matches!(
        scalar(-1.0, |x| (x.ln(), 1.0)),
        Err(Failure::Newton(NonFiniteStart { .. }))
    ));
    assert!(matches!(
        scalar(0.0, |x| (x - 1.0, f64::NAN)),
        Err(Failure::Newton(Linear { .. }))
    ));
    let result = run(&Newton::new(), &[0.0], |_| {
        Ok((vec![1.0], CsrMatrix::eye(2)))
    });
    assert!(matches!(
        result,
        Err(Failure::Newton(Linear {
            source: SolveError::WrongSize { .. },
            ..
        }))
    ));
    assert!(
        run(&Newton::new(), &[], |_| Ok((Vec::new(), CsrMatrix::eye(0))))
            .unwrap()
            .0
            .is_empty()
    );
}
