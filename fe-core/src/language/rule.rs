//! The shape that each operation gives, for every shape of its operands.

use super::extent::Match;
use super::fault::*;
use super::role::first_of;
use super::tensor::Unknown;
use super::{Extent, Fault, Known, Rank0, Rank1, Rank2, Role, Tensor, Value};
use crate::shape::Size;

/// The operation `Op` on this shape and on `B`. An operation of one operand has a scalar as `B`,
/// and a derivative has the vector ∇.
pub trait Rule<Op, B = Rank0> {
    type Shape: Tensor;
    type Verdict: Role;
}

/// The result of `Op` on the shapes `A` and `B`, in the role `R`.
pub type Outcome<C, Op, A, B, R> =
    Value<C, <A as Rule<Op, B>>::Shape, <R as Role>::Under<<A as Rule<Op, B>>::Verdict>>;

/// One line of a table. The sizes are `A` and `B` on the left, `K` and `L` on the right. The result
/// is `!mistake`, a shape, or `by` a size that has its own table; sizes that must agree follow it.
macro_rules! rule {
    ($op:ident scalar $($rest:tt)*) => { rule!(@right $op [] Rank0, $($rest)*); };
    ($op:ident vector $($rest:tt)*) => { rule!(@right $op [A] Rank1<A>, $($rest)*); };
    ($op:ident matrix $($rest:tt)*) => { rule!(@right $op [A B] Rank2<A, B>, $($rest)*); };
    ($op:ident $size:literal $result:tt) => { rule!(@result $op [] Size<$size>, Rank0, $result); };
    (@right $op:ident [$($n:ident)*] $a:ty, $(scalar)? [$($result:tt)*]) => { rule!(@result $op [$($n)*] $a, Rank0, [$($result)*]); };
    (@right $op:ident [$($n:ident)*] $a:ty, vector $result:tt) => { rule!(@result $op [$($n)* K] $a, Rank1<K>, $result); };
    (@right $op:ident [$($n:ident)*] $a:ty, matrix $result:tt) => { rule!(@result $op [$($n)* K L] $a, Rank2<K, L>, $result); };
    (@result $op:ident [$($n:ident)*] $a:ty, $b:ty, [!$mistake:ty]) => {
        impl<$($n: Extent),*> Rule<$op, $b> for $a {
            type Shape = Unknown;
            type Verdict = Fault<$mistake>;
        }
    };
    (@result $op:ident [$($n:ident)*] $a:ty, $b:ty, [by $size:ident in $table:ident $(, $x:ident = $y:ident)*]) => {
        impl<$($n: Extent),*> Rule<$op, $b> for $a where $size: Rule<$table>, $($x: Match<$y>),* {
            type Shape = <$size as Rule<$table>>::Shape;
            type Verdict = first_of!($(<$x as Match<$y>>::Verdict,)* <$size as Rule<$table>>::Verdict);
        }
    };
    (@result $op:ident [$($n:ident)*] $a:ty, $b:ty, [$shape:ty $(, $x:ident = $y:ident)*]) => {
        impl<$($n: Extent),*> Rule<$op, $b> for $a where $($x: Match<$y>),* {
            type Shape = $shape;
            type Verdict = first_of!($(<$x as Match<$y>>::Verdict),*);
        }
    };
}

macro_rules! tables {
    ($($op:ident { $($($($operand:ident)+)|+ => $result:tt)* })*) => {$(
        pub struct $op;
        $($(rule!($op $($operand)+ $result);)+)*
    )*};
}

macro_rules! size_tables {
    ($($op:ident { $($($size:literal)+ => $result:tt)* })*) => {$(
        pub struct $op;
        $($(rule!($op $size $result);)+)*
    )*};
}

tables! {
    Sum {
        scalar scalar => [Rank0]
        vector vector => [Rank1<A>, A = K]
        matrix matrix => [Rank2<A, B>, A = K, B = L]
        scalar vector | vector scalar => [!ScalarPlusVector]
        scalar matrix | matrix scalar => [!ScalarPlusMatrix]
        vector matrix | matrix vector => [!VectorPlusMatrix]
    }
    Product {
        scalar scalar => [Rank0]
        scalar vector => [Rank1<K>]
        scalar matrix => [Rank2<K, L>]
        vector scalar => [Rank1<A>]
        matrix scalar => [Rank2<A, B>]
        matrix vector => [Rank1<A>, B = K]
        matrix matrix => [Rank2<A, L>, B = K]
        vector vector => [!VectorTimesVector]
        vector matrix => [!VectorTimesMatrix]
    }
    Quotient {
        scalar scalar => [Rank0]
        vector scalar => [Rank1<A>]
        matrix scalar => [Rank2<A, B>]
        scalar vector | vector vector | matrix vector | scalar matrix | vector matrix | matrix matrix => [!OverTensor]
    }
    Dot {
        scalar scalar => [Rank0]
        vector vector => [Rank0, A = K]
        vector matrix => [Rank1<L>, A = K]
        matrix vector => [Rank1<A>, B = K]
        matrix matrix => [Rank2<A, L>, B = K]
        scalar vector | scalar matrix | vector scalar | matrix scalar => [!DotWithScalar]
    }
    Inner {
        scalar scalar => [Rank0]
        vector vector => [Rank0, A = K]
        matrix matrix => [Rank0, A = K, B = L]
        scalar vector | scalar matrix | vector scalar | vector matrix | matrix scalar | matrix vector => [!InnerOfUnlike]
    }
    Outer {
        vector vector => [Rank2<A, K>]
        scalar scalar | scalar vector | scalar matrix | vector scalar => [!NeedsVectors]
        vector matrix | matrix scalar | matrix vector | matrix matrix => [!NeedsVectors]
    }
    Cross {
        vector vector => [by A in CrossOf, A = K]
        scalar scalar | scalar vector | scalar matrix | vector scalar => [!NeedsVectors]
        vector matrix | matrix scalar | matrix vector | matrix matrix => [!NeedsVectors]
    }
    Scalars {
        scalar scalar => [Rank0]
        scalar vector | scalar matrix | vector scalar | vector vector => [!NeedsScalars]
        vector matrix | matrix scalar | matrix vector | matrix matrix => [!NeedsScalars]
    }
    // The shape on the left where the one on the right is wanted.
    Conform {
        scalar scalar => [Rank0]
        vector vector => [Rank1<K>, A = K]
        matrix matrix => [Rank2<K, L>, A = K, B = L]
        vector scalar => [!VectorForScalar]
        matrix scalar => [!MatrixForScalar]
        scalar vector => [!ScalarForVector]
        matrix vector => [!MatrixForVector]
        scalar matrix => [!ScalarForMatrix]
        vector matrix => [!VectorForMatrix]
    }
    Integrand { scalar => [Rank0] vector => [!VectorIntegrand] matrix => [!MatrixIntegrand] }
    Component { scalar => [!IndexedScalar] vector => [Rank0] matrix => [Rank1<B>] }
    Transpose { scalar | vector => [!NeedsMatrix] matrix => [Rank2<B, A>] }
    Square { scalar | vector => [!NeedsMatrix] matrix => [Rank2<A, A>, A = B] }
    Trace { scalar | vector => [!NeedsMatrix] matrix => [Rank0, A = B] }
    Determinant { scalar | vector => [!NeedsMatrix] matrix => [by A in DeterminantOf, A = B] }
    Inverse { scalar | vector => [!NeedsMatrix] matrix => [by A in InverseOf, A = B] }
    ToVoigt { scalar | vector => [!NeedsMatrix] matrix => [by A in VoigtOf, A = B] }
    FromVoigt { scalar | matrix => [!NeedsVoigt] vector => [by A in TensorOf] }
    Grad { scalar vector => [Rank1<K>] vector vector => [Rank2<A, K>] matrix vector => [!ThirdRank] }
    Hess { scalar vector => [Rank2<K, K>] vector vector | matrix vector => [!ThirdRank] }
    Div { scalar vector => [!DivOfScalar] vector vector => [Rank0, A = K] matrix vector => [Rank1<A>, B = K] }
    Curl { scalar vector => [by K in CurlOfScalar] vector vector => [by K in CrossOf, A = K] matrix vector => [!CurlOfMatrix] }
}

size_tables! {
    CrossOf { 0 => [!OperatorNeedsDim] 2 => [Rank0] 3 => [Rank1<Self>] 1 4 5 6 7 8 9 10 11 12 => [!CrossSize] }
    CurlOfScalar { 0 => [!OperatorNeedsDim] 2 => [Rank1<Self>] 1 3 => [!CurlOfMatrix] }
    DeterminantOf { 0 1 2 3 => [Rank0] 4 5 6 7 8 9 10 11 12 => [!TooLarge] }
    InverseOf { 0 1 2 3 => [Rank2<Self, Self>] 4 5 6 7 8 9 10 11 12 => [!TooLarge] }
    VoigtOf {
        0 => [!OperatorNeedsDim] 1 => [Rank1<Self>] 2 => [Rank1<Size<3>>] 3 => [Rank1<Size<6>>]
        4 5 6 7 8 9 10 11 12 => [!TooLarge]
    }
    TensorOf {
        1 => [Rank2<Self, Self>] 3 => [Rank2<Size<2>, Size<2>>] 6 => [Rank2<Size<3>, Size<3>>]
        0 2 4 5 7 8 9 10 11 12 => [!NeedsVoigt]
    }
}

/// An operand of unknown shape comes from a mistake that its role reports.
macro_rules! after_a_mistake {
    ($([$($generics:tt)*] $a:ty, $b:ty;)*) => {$(
        impl<Op, $($generics)*> Rule<Op, $b> for $a {
            type Shape = Unknown;
            type Verdict = Known;
        }
    )*};
}
after_a_mistake! {
    [B] Unknown, B;
    [] Rank0, Unknown;
    [A] Rank1<A>, Unknown;
    [A, B] Rank2<A, B>, Unknown;
}
