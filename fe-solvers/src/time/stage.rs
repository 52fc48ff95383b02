//! The equations that every scheme comes down to.

use super::equations::{Weights, check_finite};
use super::error::StageError;
use super::{Evolution, StepReport, TimeError, add, is_zero, plus, scaled};
use crate::{
    CsrMatrix, Newton, NewtonError, NonlinearProblem, PreparedSolver, SolveError, Structure,
    linear, matrix,
};

/// With `weights` = [m, c, k], the equations for the change δ of the free unknowns:
///
/// Rᵀ(m M + c C) R δ + k r(base + R δ, time) + known = 0
pub struct Stage<'s> {
    pub time: f64,
    pub weights: Weights,
    /// Obeys the constraints at `time`.
    pub base: &'s [f64],
    pub known: &'s [f64],
    /// Newton's method starts from its free unknowns.
    pub guess: &'s [f64],
}

/// A problem, with the solver of its last stage.
pub struct System<'a> {
    pub problem: Evolution<'a>,
    /// For each free unknown, the order of its highest derivative in the equations.
    pub orders: Vec<usize>,
    /// The work done in the present step.
    pub report: StepReport,
    newton: Newton,
    structure: Box<dyn Structure>,
    solver: Option<Box<dyn PreparedSolver>>,
    held: Held,
}

/// What the solver stands for.
enum Held {
    Nothing,
    Matrix(Weights, CsrMatrix),
    /// A lumped mass, which needs no solver.
    Diagonal(Weights, Vec<f64>),
    /// A tangent near the solution of the last stage.
    Tangent(Weights),
}

impl<'a> System<'a> {
    pub fn new(mut problem: Evolution<'a>, orders: Vec<usize>) -> Self {
        let mut newton = problem.newton.clone();
        if let Some(solver) = problem.linear_solver.take() {
            newton = newton.linear_solver(solver);
        }
        Self {
            structure: std::mem::replace(&mut problem.structure, Box::new(())),
            problem,
            orders,
            report: StepReport::default(),
            newton,
            solver: None,
            held: Held::Nothing,
        }
    }

    /// Solves for δ.
    pub fn solve(&mut self, stage: &Stage) -> Result<Vec<f64>, TimeError> {
        let (time, weights) = (stage.time, stage.weights);
        check_finite(time, stage.known)?;
        let mut rhs = scaled(-1.0, stage.known);
        if weights[2] != 0.0 {
            if self.problem.force.is_some() {
                return self.solve_nonlinear(stage);
            }
            add(
                &mut rhs,
                -weights[2],
                &self.problem.residual(time, stage.base)?,
            );
        }
        self.solve_linear(weights, time, stage.base, &rhs)
    }

    /// Solves with the matrix of these weights: that of the last stage if it had them, and else a
    /// new one, whose tangent is taken at `u`.
    pub fn solve_linear(
        &mut self,
        weights: Weights,
        time: f64,
        u: &[f64],
        rhs: &[f64],
    ) -> Result<Vec<f64>, TimeError> {
        match self.held {
            Held::Matrix(held, _) | Held::Diagonal(held, _) | Held::Tangent(held)
                if held == weights => {}
            _ => {
                self.held = Held::Nothing;
                let matrix = self.problem.matrix(weights, time, u)?;
                self.hold(weights, matrix)
                    .map_err(|error| self.failure(time, error))?;
            }
        }
        self.solve_held(time, rhs)
    }

    /// A solver for a matrix that is not that of a stage.
    pub fn prepare(&self, matrix: &CsrMatrix) -> Result<Box<dyn PreparedSolver>, SolveError> {
        self.newton.prepare(None, matrix, &*self.structure)
    }

    /// Makes an error speak of all unknowns, not only the free ones.
    pub fn renumbered(&self, error: SolveError) -> SolveError {
        error.renumbered(|row| self.problem.reduction.free.get(row).copied().unwrap_or(row))
    }

    /// Drops the old residual of the equations without a derivative, which hold at each time.
    pub fn differential_part(&self, residual: &[f64]) -> Vec<f64> {
        let keep = |(&r, &order): (&f64, &usize)| if order == 0 { 0.0 } else { r };
        residual.iter().zip(&self.orders).map(keep).collect()
    }

    fn hold(&mut self, weights: Weights, matrix: CsrMatrix) -> Result<(), SolveError> {
        matrix::check(&matrix)?;
        let diagonal = matrix::diagonal(&matrix);
        self.held = if matrix.nnz() == diagonal.len() && !diagonal.contains(&0.0) {
            Held::Diagonal(weights, diagonal)
        } else {
            let old = self.solver.take();
            self.solver = Some(self.newton.prepare(old, &matrix, &*self.structure)?);
            Held::Matrix(weights, matrix)
        };
        self.report.matrices += 1;
        Ok(())
    }

    fn solve_held(&mut self, time: f64, rhs: &[f64]) -> Result<Vec<f64>, TimeError> {
        check_finite(time, rhs)?;
        if is_zero(rhs) {
            return Ok(rhs.to_vec());
        }
        if let Held::Diagonal(_, diagonal) = &self.held {
            return Ok(rhs.iter().zip(diagonal).map(|(b, a)| b / a).collect());
        }
        let solver = self.solver.as_ref().expect("a held matrix has a solver");
        let checked = solver.solve(rhs).and_then(|solution| {
            if let Held::Matrix(_, matrix) = &self.held {
                linear::check_solution(matrix, rhs, &solution)?;
            }
            Ok(solution)
        });
        let solution = checked.map_err(|error| self.failure(time, error))?;
        self.report.linear = Some(solution.report);
        Ok(solution.x)
    }

    fn failure(&self, time: f64, error: SolveError) -> TimeError {
        match self.renumbered(error) {
            SolveError::NonFiniteVector { .. } => TimeError::BlowUp { time },
            source => TimeError::Linear { time, source },
        }
    }

    fn solve_nonlinear(&mut self, stage: &Stage) -> Result<Vec<f64>, TimeError> {
        let time = stage.time;
        let origin = self.problem.reduction.pick(stage.base);
        let mut x = self.problem.reduction.pick(stage.guess);
        let mut equations = Equations {
            load: self.problem.load_at(time)?,
            problem: &mut self.problem,
            stage,
            origin: &origin,
            tangent: None,
        };
        self.held = Held::Nothing;
        let mut run = |x: &mut [f64]| {
            (self.newton).solve_reusing(&mut equations, x, &*self.structure, &mut self.solver)
        };
        let mut result = run(&mut x);
        // Supports that move can fold the cells beside them if the rest stays behind.
        if matches!(
            result,
            Err(StageError::Time(TimeError::Inadmissible { .. }))
        ) && x != origin
        {
            x.clone_from(&origin);
            result = run(&mut x);
        }
        if equations.tangent.is_some() && self.solver.is_some() {
            self.held = Held::Tangent(stage.weights);
        }
        match result {
            Ok(report) => self.report.newton_iterations += report.iterations,
            Err(StageError::Time(error)) => return Err(error),
            Err(StageError::Newton(mut source)) => {
                if let NewtonError::Linear { source: cause, .. } = &mut source {
                    let taken = std::mem::replace(cause, SolveError::InvalidTolerance(0.0));
                    *cause = self.renumbered(taken);
                }
                return Err(TimeError::Newton { time, source });
            }
        }
        Ok(plus(&x, -1.0, &origin))
    }
}

/// A stage in terms of the free unknowns themselves, against which Newton measures its steps.
struct Equations<'s, 'a> {
    problem: &'s mut Evolution<'a>,
    stage: &'s Stage<'s>,
    origin: &'s [f64],
    load: Vec<f64>,
    tangent: Option<CsrMatrix>,
}

impl NonlinearProblem for Equations<'_, '_> {
    type Error = StageError;

    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<(), StageError> {
        let ([m, c, k], change) = (self.stage.weights, plus(x, -1.0, self.origin));
        let u = self.problem.reduction.lift(&change, self.stage.base);
        let forces = self.problem.residual_under(&self.load, self.stage.time, &u);
        add(residual, k, &forces.map_err(StageError::Time)?);
        add(
            residual,
            1.0,
            &self.problem.weighted_inertia([m, c], &change),
        );
        add(residual, 1.0, self.stage.known);
        Ok(())
    }

    fn tangent(&mut self, x: &[f64]) -> Result<&CsrMatrix, StageError> {
        let change = plus(x, -1.0, self.origin);
        let u = self.problem.reduction.lift(&change, self.stage.base);
        let matrix = self.problem.matrix(self.stage.weights, self.stage.time, &u);
        Ok(self.tangent.insert(matrix.map_err(StageError::Time)?))
    }

    fn is_inadmissible(&self, error: &StageError) -> bool {
        matches!(error, StageError::Time(error) if error.depends_on_step())
    }
}
