//! The attributes, each with a form to copy. Their pages end with the lines from `fe-macros`.

/// Makes a form of `fn(u, v, w, coefficients..) -> f64`, linear in the trial function `u` and in
/// the test function `v`. It assembles to a matrix.
///
/// ```
/// use weakform::prelude::*;
///
/// #[bilinear_form]
/// fn conduction(u: Scalar, v: Scalar, w: Point, k: Scalar) -> f64 {
///     k * dot(grad(u), grad(v))
/// }
///
/// let space = Space::scalar(&Mesh::interval(0.0, 1.0, 1)?, Lagrange(1))?;
/// assert_eq!(conduction(3.0).assemble(&space)?.data(), [3.0, -3.0, -3.0, 3.0]);
/// # Ok::<(), weakform::Error>(())
/// ```
///
#[doc(inline)]
pub use fe_macros::bilinear_form;

/// Makes a form of `fn(v, w, coefficients..) -> f64`, linear in the test function `v`. It
/// assembles to a vector.
///
/// ```
/// use weakform::prelude::*;
///
/// #[linear_form]
/// fn pressure(v: Vector, w: FacetPoint, p: Scalar) -> f64 {
///     -p * dot(w.n, v)
/// }
///
/// let mesh = Mesh::rectangle([0.0; 2], [2.0, 1.0], [4, 2], CellType::Triangle3)?;
/// let load = pressure(5.0).on(mesh.facets("top")?).assemble(&Space::vector(&mesh, Lagrange(1))?)?;
/// assert!((load.iter().sum::<f64>() + 10.0).abs() < 1e-12);
/// # Ok::<(), weakform::Error>(())
/// ```
///
#[doc(inline)]
pub use fe_macros::linear_form;

/// Makes a form of `fn(u, v, w, coefficients..) -> f64`, any function of the unknown `u` and linear
/// in the test function `v`. Its tangent comes by automatic differentiation.
///
/// ```
/// use weakform::prelude::*;
///
/// #[residual_form]
/// fn reaction(u: Scalar, v: Scalar, w: Point, f: Scalar) -> f64 {
///     dot(grad(u), grad(v)) + (u.exp() - f) * v
/// }
///
/// let space = Space::scalar(&Mesh::interval(0.0, 1.0, 4)?, Lagrange(1))?;
/// let u = solve_nonlinear(&reaction(2.0), &space.zero(), &Constraints::new(&space))?;
/// assert!((u.at([0.5])? - 2.0_f64.ln()).abs() < 1e-10);
/// # Ok::<(), weakform::Error>(())
/// ```
///
#[doc(inline)]
pub use fe_macros::residual_form;

/// Makes a form of `fn(u, w, coefficients..) -> f64`, any function of the unknown `u`. Its residual
/// and its tangent come by automatic differentiation.
///
/// ```
/// use weakform::prelude::*;
///
/// #[energy_form]
/// fn area(u: Scalar, w: Point) -> f64 {
///     (1.0 + dot(grad(u), grad(u))).sqrt()
/// }
///
/// let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [4, 4], CellType::Triangle3)?;
/// let space = Space::scalar(&mesh, Lagrange(1))?;
/// let wire = Constraints::new(&space).fix(mesh.boundary(), |[x, _]: [f64; 2]| 0.75 * x)?;
/// let film = solve_nonlinear(&area(), &space.zero(), &wire)?;
/// assert!((area().value(&film)? - 1.25).abs() < 1e-10);
/// # Ok::<(), weakform::Error>(())
/// ```
///
#[doc(inline)]
pub use fe_macros::energy_form;

/// Makes a form of `fn(w, coefficients..)`, which returns an `f64`, a `Vector` or a `Matrix`. It can
/// be integrated, averaged by cell, or evaluated at a point.
///
/// ```
/// use weakform::prelude::*;
///
/// #[functional]
/// fn flux(w: Point, t: Scalar, k: Scalar) -> Vector {
///     -k * grad(t)
/// }
///
/// let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [4, 4], CellType::Triangle3)?;
/// let t = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, _]| 3.0 * x)?;
/// assert!((flux(&t, 2.0).integrate(&mesh)?[0] + 6.0).abs() < 1e-12);
/// # Ok::<(), weakform::Error>(())
/// ```
///
#[doc(inline)]
pub use fe_macros::functional;

/// Makes a function or a method callable from forms and other helpers.
///
/// Parameters of type `Scalar`, `Vector` and `Matrix` take known fields. Those marked `Linear<..>`
/// take the trial or the test function too, and the result, marked likewise, must be linear in
/// them jointly.
///
/// ```
/// use weakform::prelude::*;
///
/// #[form_fn]
/// fn stress(strain: Linear<Matrix>, lambda: Scalar, mu: Scalar) -> Linear<Matrix> {
///     2.0 * mu * strain + lambda * trace(strain) * identity()
/// }
///
/// #[bilinear_form]
/// fn elasticity(u: Vector, v: Vector, w: Point, lambda: Scalar, mu: Scalar) -> f64 {
///     inner(stress(sym(grad(u)), lambda, mu), grad(v))
/// }
///
/// let steel: BilinearForm<3, Vector> = elasticity(121e9, 81e9).into();
/// ```
///
#[doc(inline)]
pub use fe_macros::form_fn;
