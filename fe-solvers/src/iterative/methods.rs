//! The Krylov methods as users see them, with their options.

use crate::{
    CsrMatrix, Jacobi, LinearSolver, Number, PositiveJacobi, Preconditioner, PreparedSolver,
    SharedOperator, SolveError, Structure,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Cg,
    Minres,
    Gmres { restart: usize },
    BiCgStab,
}

impl Method {
    pub const GMRES: Self = Self::Gmres { restart: 50 };

    pub fn name(self) -> &'static str {
        match self {
            Self::Cg => "CG",
            Self::Minres => "MINRES",
            Self::Gmres { .. } => "GMRES",
            Self::BiCgStab => "BiCGStab",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: Option<usize>,
    pub patience: Option<usize>,
    pub allow_singular: bool,
    /// Whether a trial has shown that the matrix is not singular.
    pub is_regular: bool,
}

impl Options {
    pub fn new(method: Method, tolerance: f64) -> Self {
        Self {
            method,
            tolerance,
            max_iterations: None,
            patience: None,
            allow_singular: false,
            is_regular: false,
        }
    }

    pub fn check(&self) -> Result<(), SolveError> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(SolveError::InvalidTolerance(self.tolerance));
        }
        let reason = if self.method == (Method::Gmres { restart: 0 }) {
            "`restart` is 0, but must be at least 1"
        } else if self.patience == Some(0) {
            "`patience` is 0, but must be at least 1"
        } else {
            return Ok(());
        };
        Err(SolveError::setup(self.method.name(), reason))
    }
}

macro_rules! krylov_method {
    ($(#[$doc:meta])* $name:ident, $default:ident, $method:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<P = $default> {
            options: Options,
            preconditioner: P,
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl $name {
            #[doc = concat!("The method with its default options, and [`", stringify!($default), "`].")]
            pub fn new() -> Self {
                let options = Options::new($method, 1e-10);
                Self { options, preconditioner: $default }
            }
        }

        impl<P> $name<P> {
            /// Replaces the [`Preconditioner`].
            #[must_use]
            pub fn preconditioner<Q>(self, preconditioner: Q) -> $name<Q> {
                $name { options: self.options, preconditioner }
            }

            /// The residual to reach, relative to the right-hand side. The default is `1e-10`.
            #[must_use]
            pub fn tolerance(mut self, tolerance: f64) -> Self {
                self.options.tolerance = tolerance;
                self
            }

            /// The limit on iterations. The default is twice the number of unknowns, and at
            /// least 1000.
            #[must_use]
            pub fn max_iterations(mut self, limit: usize) -> Self {
                self.options.max_iterations = Some(limit);
                self
            }

            /// Gives up with [`SolveError::Stalled`] if so many iterations fail to halve the
            /// residual. The default is 1000 more than a tenth of the unknowns; CG and MINRES,
            /// which may stand still until their last step, get 1000 more than the unknowns.
            #[must_use]
            pub fn patience(mut self, iterations: usize) -> Self {
                self.options.patience = Some(iterations);
                self
            }

            /// Accepts a matrix that leaves a constant free, such as the level of a pressure.
            /// The result is then one of many solutions.
            #[must_use]
            pub fn allow_singular(mut self) -> Self {
                self.options.allow_singular = true;
                self
            }
        }

        impl<T: Number, P: Preconditioner<T>> LinearSolver<T> for $name<P> {
            fn prepare(
                &self,
                matrix: &CsrMatrix<T>,
            ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
                self.prepare_with(matrix, &())
            }

            fn prepare_with(
                &self,
                matrix: &CsrMatrix<T>,
                structure: &dyn Structure,
            ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
                super::compiled::prepare_krylov(matrix, structure, &self.preconditioner, self.options)
            }

            fn prepare_operator(
                &self,
                operator: SharedOperator<T>,
                structure: &dyn Structure,
            ) -> Result<Box<dyn PreparedSolver<T>>, SolveError> {
                super::compiled::prepare_krylov_operator(operator, structure, &self.preconditioner, self.options)
            }
        }
    };
}

krylov_method! {
    /// Conjugate gradients, for symmetric (if complex, Hermitian) positive definite matrices and
    /// preconditioners.
    ///
    /// It needs far less memory than a factorisation, but sees less: a singular system that has
    /// solutions is refused only if a constant is the free mode.
    ConjugateGradient, Jacobi, Method::Cg
}

krylov_method! {
    /// The minimal residual method, for symmetric (if complex, Hermitian) matrices that may be
    /// indefinite. The preconditioner must be positive definite, and the same at every call.
    Minres, PositiveJacobi, Method::Minres
}

krylov_method! {
    /// Restarted flexible GMRES, for any regular matrix. The preconditioner may change from call
    /// to call, as an inner iteration does.
    Gmres, Jacobi, Method::GMRES
}

krylov_method! {
    /// Stabilised biconjugate gradients, for any regular matrix. It needs less memory than
    /// [`Gmres`], and fails more often. An iteration applies matrix and preconditioner twice.
    BiCgStab, Jacobi, Method::BiCgStab
}

impl<P> Gmres<P> {
    /// The iterations between restarts, each of which stores two vectors. The default is 50.
    #[must_use]
    pub fn restart(mut self, restart: usize) -> Self {
        self.options.method = Method::Gmres { restart };
        self
    }
}
