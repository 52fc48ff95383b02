//! Every mistake that the types of a form can find, with the words that the compiler says for it.

use super::Fault;

/// Holds for a role that is no new mistake. For a mistake it asks `T` for a trait that nothing
/// implements, whose message the compiler then prints.
pub trait Passes<T = Expression> {}

pub struct Expression;

macro_rules! faults {
    ($($name:ident $(<$($size:ident),*>)? breaks $law:ident: $message:tt, $label:tt $(, $note:tt)*;)*) => {$(
        pub struct $name $(<$(const $size: usize),*>)?;

        #[diagnostic::on_unimplemented(message = $message, label = $label $(, note = $note)*)]
        pub trait $law $(<$(const $size: usize),*>)? {}

        impl<T: $law $(<$($size),*>)? $($(, const $size: usize)*)?> Passes<T> for Fault<$name $(<$($size),*>)?> {}
    )*};
}

// Linearity.
faults! {
    TrialTwice breaks OneTrialFactor:
        "this product is not linear in the trial function", "both factors depend on the trial function",
        "for a nonlinear problem use `#[residual_form]`, or pass one factor as a coefficient";
    TestTwice breaks OneTestFactor:
        "this product is not linear in the test function", "both factors depend on the test function",
        "each term must hold the test function exactly once";
    FunctionOfTrial breaks LinearInTrial:
        "this is not linear in the trial function", "a nonlinear function of the trial function",
        "for a nonlinear problem use `#[residual_form]`, or pass a known function as a coefficient";
    FunctionOfTest breaks LinearInTest:
        "this is not linear in the test function", "a nonlinear function of the test function",
        "the test function may only be differentiated, scaled and added";
    OverTrial breaks TrialNotInDivisor:
        "this quotient is not linear in the trial function", "the divisor depends on the trial function",
        "for a nonlinear problem use `#[residual_form]`, or pass the divisor as a coefficient";
    OverTest breaks TestNotInDivisor:
        "this quotient is not linear in the test function", "the divisor depends on the test function",
        "the test function may only be differentiated, scaled and added";
    BranchOnTrial breaks TrialNotCompared:
        "a condition on the trial function is not linear in it", "this depends on the trial function",
        "for a nonlinear problem use `#[residual_form]`, or test a known function passed as a coefficient";
    BranchOnTest breaks TestNotCompared:
        "a condition on the test function is not linear in it", "this depends on the test function",
        "a condition may depend on `w` and on coefficients";
    TermLacksTrial breaks TrialInEveryTerm:
        "one of these terms lacks the trial function", "only one term depends on the trial function",
        "move known terms to a `#[linear_form]`, or write the whole equation as a `#[residual_form]`";
    TermLacksTest breaks TestInEveryTerm:
        "one of these terms lacks the test function", "only one term depends on the test function",
        "each term must hold the test function exactly once; are parentheses missing?";
    TermLacksBoth breaks BothInEveryTerm:
        "one of these terms lacks the trial and the test function", "only one term depends on them",
        "each term of a bilinear form holds each exactly once; are parentheses missing?";
    TrialPlusTest breaks TrialAndTestMultiplied:
        "one of these terms lacks the test function, and the other the trial function", "the two are never multiplied",
        "each term of a bilinear form is a product of both";
    LacksTrial breaks HoldsTrial:
        "this integrand lacks the trial function", "it depends on the test function only",
        "a load or a source is a `#[linear_form]`";
    LacksTest breaks HoldsTest:
        "this integrand lacks the test function", "it does not depend on the test function",
        "multiply by the test function; an integral without one is a `#[functional]` or an `#[energy_form]`";
    LacksBoth breaks HoldsBoth:
        "this integrand lacks the trial and the test function", "it depends on neither",
        "a branch that adds nothing is `0.0`; an integral of known fields is a `#[functional]`";
    Reassigned breaks KeepsItsFactors:
        "this variable holds the trial or the test function at one time, but not at another",
        "this differs from the variable's other values",
        "in a loop or a branch a variable keeps its kind: start a sum at `0.0`, and give a product a new `let`";
}

// Helpers.
faults! {
    NotLinear breaks LinearInArguments:
        "this is not linear in the helper's `Linear` arguments", "a nonlinear use of such an argument",
        "drop `Linear` from the signature; the helper then takes known fields, or the unknown of a nonlinear form";
    TermLacksLinear breaks ArgumentInEveryTerm:
        "one of these terms lacks the helper's `Linear` arguments", "only one term depends on them",
        "a linear helper has no constant term; add that term where the helper is called";
    LacksLinear breaks HoldsArgument:
        "this result is declared `Linear`, but does not depend on a `Linear` argument", "it depends on no such argument",
        "mark the argument as in `fn stress(e: Linear<Matrix>) -> Linear<Matrix>`";
    UndeclaredLinear breaks DeclaredLinear:
        "this result depends on a `Linear` argument, but is not declared `Linear`", "it is linear in an argument",
        "mark the result as in `fn stress(e: Linear<Matrix>) -> Linear<Matrix>`";
    ArgumentNotLinear breaks KnownArgument:
        "the helper is not declared linear in this argument", "this depends on the trial or the test function",
        "if the helper is linear in it, declare it as in `fn stress(e: Linear<Matrix>) -> Linear<Matrix>`";
}

// Shapes.
faults! {
    VectorIntegrand breaks IntegrandIsNoVector:
        "the integrand must be a scalar, but this is a vector", "a vector",
        "`dot(a, b)` makes a scalar of two vectors";
    MatrixIntegrand breaks IntegrandIsNoMatrix:
        "the integrand must be a scalar, but this is a matrix", "a matrix",
        "`inner(a, b)` makes a scalar of two matrices; `*` and `dot` give the matrix product";
    VectorForScalar breaks ScalarNotVector: "expected a scalar, found a vector", "a vector",
        "take a component with `[i]`, or use `dot` or `norm`";
    MatrixForScalar breaks ScalarNotMatrix: "expected a scalar, found a matrix", "a matrix",
        "take a component with `[i][j]`, or use `inner`, `trace`, `det` or `norm`";
    ScalarForVector breaks VectorNotScalar: "expected a vector, found a scalar", "a scalar",
        "the zero vector is `Vector::zeros()`";
    MatrixForVector breaks VectorNotMatrix: "expected a vector, found a matrix", "a matrix";
    ScalarForMatrix breaks MatrixNotScalar: "expected a matrix, found a scalar", "a scalar",
        "multiply by `identity()`; the zero matrix is `Matrix::zeros()`";
    VectorForMatrix breaks MatrixNotVector: "expected a matrix, found a vector", "a vector";
    ScalarPlusVector breaks NoScalarPlusVector:
        "cannot add or subtract a scalar and a vector", "the terms differ in shape";
    ScalarPlusMatrix breaks NoScalarPlusMatrix:
        "cannot add or subtract a scalar and a matrix", "the terms differ in shape",
        "to add to the diagonal, multiply the scalar by `identity()`";
    VectorPlusMatrix breaks NoVectorPlusMatrix:
        "cannot add or subtract a vector and a matrix", "the terms differ in shape";
    VectorTimesVector breaks NoVectorTimesVector:
        "`*` does not multiply two vectors", "both factors are vectors",
        "use `dot(a, b)` for a scalar, or `outer(a, b)` for a matrix";
    VectorTimesMatrix breaks NoVectorTimesMatrix:
        "`*` does not multiply a vector by a matrix on its right", "a vector times a matrix",
        "write `m * b`, or `dot(b, m)` for the product with the transpose; (b·∇)u is `grad(u) * b`";
    OverTensor breaks ScalarDivisor:
        "cannot divide by a vector or a matrix", "the divisor is not a scalar",
        "divide by its `norm`, or multiply by its `inverse`";
    DotWithScalar breaks DotOfTensors:
        "`dot` cannot multiply a scalar with a vector or a matrix", "only one factor is a scalar",
        "use `*` to scale; or is a `grad` or a `div` missing?";
    InnerOfUnlike breaks InnerOfLike:
        "`inner` needs two scalars, two vectors or two matrices", "the factors differ in shape",
        "the gradient of a scalar is a vector, and that of a vector is a matrix";
    NeedsVectors breaks OfTwoVectors:
        "`outer` and `cross` need two vectors", "a factor is not a vector";
    NeedsMatrix breaks OfMatrix:
        "this operator needs a matrix", "its argument is a scalar or a vector",
        "the gradient of a `Vector` field is a matrix; that of a `Scalar` field is a vector";
    NeedsVoigt breaks OfVoigtVector:
        "a vector in Voigt notation has 1, 3 or 6 components", "its argument is not such a vector";
    NeedsScalars breaks OfScalars:
        "this function or comparison needs scalars", "a vector or a matrix is given",
        "take a component with `[i]`, or the length with `norm`";
    ThirdRank breaks AtMostMatrix:
        "this derivative would have three or more indices", "the result is more than a matrix",
        "differentiate one row or component at a time, as in `hess(u[0])`";
    DivOfScalar breaks DivOfTensor:
        "`div` needs a vector or a matrix, but this is a scalar", "the divergence of a scalar",
        "declare the field as `Vector`, or use `grad`";
    CurlOfMatrix breaks CurlOfVector:
        "`curl` needs a vector, or a scalar in the plane", "the curl of something else";
    CrossSize breaks TwoOrThreeDimensions:
        "`cross` and `curl` exist in 2 and 3 dimensions only", "in another dimension";
    TooLarge breaks AtMostThreeRows:
        "this operator needs a matrix of at most 3 rows", "the matrix is larger";
    IndexedScalar breaks IndexOfTensor:
        "a scalar has no components", "this indexes a scalar",
        "the gradient of a scalar has one index, and that of a vector two";
    IndexPastEnd<N> breaks IndexBelow:
        "this index is past the end: there are {N} components", "out of range", "indices count from 0";
    IndexPastSpace breaks IndexWithinSpace:
        "this index is past the end: space has at most 3 dimensions", "out of range", "indices count from 0";
    Sizes<A, B> breaks SameSize:
        "the sizes {A} and {B} do not match", "vectors or matrices of different sizes",
        "`Vector` and `Matrix` have the size that `dim` gives";
    NeedsDim<N> breaks PinnedSize:
        "a vector or matrix of size {N} meets one whose size is the dimension of the mesh", "this holds in one dimension only",
        "pin the dimension in the attribute, as in `(dim = {N})`, or pass the value as a `Vector` or `Matrix` coefficient";
    OperatorNeedsDim breaks PinnedDimension:
        "the shape of this result depends on the dimension", "the dimension is not known here",
        "`cross`, `curl` and Voigt notation need `(dim = 2)` or `(dim = 3)` in the attribute";
}

// Other mistakes.
faults! {
    NoNormal breaks HasNormal:
        "a `Point` has no normal", "`n` exists on facets only", "declare `w: FacetPoint` or `w: InteriorFacetPoint`";
    Integer breaks FloatingPoint:
        "an integer cannot be combined with a field", "this holds an integer", "write `2.0` for `2`, or convert with `as f64`";
    NeedsComplex breaks ComplexForm:
        "a complex number in a real form", "this is complex", "add `complex` to the attribute, as in `#[bilinear_form(complex)]`";
}
