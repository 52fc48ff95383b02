//! The choice of a scheme.

use super::TimeError;
use super::error::{require, require_positive};

/// A scheme for stepping in time. Its parameters are checked when a stepper starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method(pub(super) Scheme);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scheme {
    Theta(f64),
    Bdf2,
    Newmark(Newmark),
    Adaptive(Adaptive),
}

/// The weights `alpha_m` and `alpha_f` are those of the old inertia and the old forces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Newmark {
    pub beta: f64,
    pub gamma: f64,
    pub alpha_m: f64,
    pub alpha_f: f64,
    /// The spectral radius at infinity, if the rest was derived from it.
    radius: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Adaptive {
    pub explicit: bool,
    pub relative: f64,
    pub absolute: f64,
}

impl Method {
    /// The theta method for first-order problems: forward Euler at 0, Crank–Nicolson at ½ and
    /// backward Euler at 1. It is of second order at ½, and stable for any step from ½ on.
    pub fn theta(theta: f64) -> Self {
        Self(Scheme::Theta(theta))
    }

    /// The theta method at 1: of first order, and strongly damping.
    pub fn backward_euler() -> Self {
        Self::theta(1.0)
    }

    /// The theta method at ½. It hardly damps the fast modes of rough data.
    pub fn crank_nicolson() -> Self {
        Self::theta(0.5)
    }

    /// The backward difference formula of second order, for first-order problems. It damps fast
    /// modes, is of second order from the first step on, and lets the step change.
    pub fn bdf2() -> Self {
        Self(Scheme::Bdf2)
    }

    /// Newmark's method for second-order problems. It is of second order at γ = ½, and stable for
    /// any step if 2β ≥ γ.
    pub fn newmark(beta: f64, gamma: f64) -> Self {
        Self(Scheme::Newmark(Newmark {
            beta,
            gamma,
            alpha_m: 0.0,
            alpha_f: 0.0,
            radius: None,
        }))
    }

    /// Newmark's method with β = ¼ and γ = ½, which conserves the energy of a linear problem.
    pub fn average_acceleration() -> Self {
        Self::newmark(0.25, 0.5)
    }

    /// Newmark's method with β = 0 and γ = ½, which is explicit. The step must be below 2/ω for
    /// the highest frequency ω.
    pub fn central_difference() -> Self {
        Self::newmark(0.0, 0.5)
    }

    /// The generalised-alpha method of Chung and Hulbert, for second-order problems. It is of
    /// second order, and multiplies the fastest modes by `radius`, from 0 to 1, in each step.
    pub fn generalised_alpha(radius: f64) -> Self {
        let alpha_m = (2.0 * radius - 1.0) / (radius + 1.0);
        let alpha_f = radius / (radius + 1.0);
        let shift = alpha_f - alpha_m;
        Self(Scheme::Newmark(Newmark {
            beta: 0.25 * (1.0 + shift).powi(2),
            gamma: 0.5 + shift,
            alpha_m,
            alpha_f,
            radius: Some(radius),
        }))
    }

    /// An implicit Runge–Kutta method of order 4 that chooses its steps, for first-order problems,
    /// stiff or not. The estimated error of a step stays below `absolute + relative * |u|` in
    /// each unknown that has mass.
    pub fn adaptive(relative: f64, absolute: f64) -> Self {
        Self(Scheme::Adaptive(Adaptive {
            explicit: false,
            relative,
            absolute,
        }))
    }

    /// Like [`adaptive`](Self::adaptive), by the explicit method of Dormand and Prince, of order 5.
    /// It solves only with the mass, but needs very many steps on a stiff problem.
    pub fn adaptive_explicit(relative: f64, absolute: f64) -> Self {
        Self(Scheme::Adaptive(Adaptive {
            explicit: true,
            relative,
            absolute,
        }))
    }
}

impl Scheme {
    /// Checks the parameters, and that the problem is of the scheme's `order`.
    pub fn check(self, order: usize) -> Result<(), TimeError> {
        let fraction = |name, x| require(name, x, (0.0..=1.0).contains(&x), "from 0 to 1");
        match self {
            Self::Theta(theta) => fraction("theta", theta)?,
            Self::Bdf2 => {}
            Self::Newmark(method) => {
                let Newmark { beta, gamma, .. } = method;
                fraction("the spectral radius", method.radius.unwrap_or(1.0))?;
                require("beta", beta, beta >= 0.0, "at least 0")?;
                let allowed = "at least 0.5, or every oscillation grows";
                require("gamma", gamma, gamma >= 0.5, allowed)?;
            }
            Self::Adaptive(Adaptive {
                relative, absolute, ..
            }) => {
                let holds = (0.0..1.0).contains(&relative);
                require(
                    "the relative tolerance",
                    relative,
                    holds,
                    "from 0 to below 1",
                )?;
                require_positive("the absolute tolerance", absolute)?;
            }
        }
        match (self, order) {
            (Self::Newmark(_), 1) => Err(TimeError::Unsuitable(
                "Newmark's method and generalised-alpha need a second-order problem; for a \
                 first-order one use the theta method, BDF2 or an adaptive method",
            )),
            (Self::Newmark(_), _) | (_, 1) => Ok(()),
            _ => Err(TimeError::Unsuitable(
                "this method needs a first-order problem; use Newmark's method or \
                 generalised-alpha, or make the velocity a second field",
            )),
        }
    }

    /// Whether any step is stable. An unknown without mass is infinitely fast, and needs that.
    pub fn is_unconditionally_stable(self) -> bool {
        match self {
            Self::Theta(theta) => theta >= 0.5,
            Self::Bdf2 => true,
            Self::Newmark(method) => method.radius.is_some() || 2.0 * method.beta >= method.gamma,
            Self::Adaptive(method) => !method.explicit,
        }
    }
}
