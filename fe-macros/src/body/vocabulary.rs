//! The functions and methods that the macros know by name.

pub const DERIVATIVES: &str = "grad div curl hess";
pub const PINNED: &str = "cross curl voigt_strain voigt_stress";
pub const SIDES: &str = "jump avg plus minus";
/// The operators by their number of arguments.
pub const OPERATORS: [&str; 3] = [
    "identity",
    "grad div curl hess jump avg plus minus sym skew dev trace transpose det inverse cofactor norm \
     voigt_strain voigt_stress from_voigt_strain from_voigt_stress",
    "dot inner outer cross",
];
/// The operators whose result can still be differentiated.
pub const REARRANGING: &str = "identity grad hess jump avg plus minus transpose";
/// The methods of `f64` and `Complex64` by their number of arguments.
pub const METHODS: [&str; 3] = [
    "abs sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh \
     signum floor ceil round round_ties_even trunc fract recip sin_cos to_degrees to_radians \
     is_nan is_finite is_infinite is_sign_negative is_sign_positive re im conj arg norm_sqr",
    "powi powf powc atan2 hypot log max min copysign div_euclid rem_euclid midpoint",
    "mul_add clamp",
];
/// Methods that give a plain count, whatever they are called on.
pub const COUNTS: &str = "len nrows ncols count is_empty";
/// Methods of slices, `Vec` and iterators that change their receiver, besides those named `.._mut`.
pub const CHANGING: &str = "swap reverse fill fill_with rotate_left rotate_right copy_from_slice clone_from_slice copy_within \
                        push insert extend extend_from_slice pop remove swap_remove clear truncate resize drain next";

/// Methods that change a `Cell`, a `RefCell` or a `Mutex`, which need not be `mut`.
pub const CHANGING_WITHIN: &str = "set replace update borrow_mut lock";

pub fn among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

pub fn among_arity(names: &[&str; 3], name: &str, arguments: usize) -> bool {
    names.get(arguments).is_some_and(|names| among(names, name))
}
