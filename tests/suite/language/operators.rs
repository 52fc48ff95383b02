use super::*;
use weakform::nalgebra::{Matrix2, SMatrix, Vector2, Vector6};

/// Holds a functional of the vectors `b`, `c` and the matrices `m`, `n` against nalgebra.
macro_rules! agree {
    (|$b:ident, $c:ident, $m:ident, $n:ident| $($shape:ident: $body:expr => $wanted:expr;)*) => {$({
        #[functional(dim = 3)]
        #[allow(unused_variables)]
        fn form(w: Point, $b: Vector, $c: Vector, $m: Matrix, $n: Matrix) -> $shape {
            $body
        }
        let found = form(Jet::new(B).grad(N), C, M, N).integrand(Point::at(X)).unwrap();
        let error = weakform::nalgebra::Normed::norm(&(found - $wanted));
        assert!(error < 1e-13, "{} gives {found}", stringify!($body));
    })*};
}

#[test]
fn tensor_algebra_agrees_with_nalgebra() {
    let one = Matrix3::identity();
    agree! { |b, c, m, n|
        Vector: 2.0 * b - c / 4.0 + -b => B - C / 4.0;
        Vector: m * b + dot(c, n) + dot(n, c) => M * B + N.transpose() * C + N * C;
        Vector: cross(b, c) => B.cross(&C);
        Vector: m[1] + vector![m[0][2], n[(2, 1)], 1.5] => M.row(1).transpose() + Vector3::new(M[(0, 2)], N[(2, 1)], 1.5);
        Matrix: m * n - transpose(dot(n, m)) => M * N - (N * M).transpose();
        Matrix: outer(b, c) + 3.0 * identity() => B * C.transpose() + 3.0 * one;
        Matrix: sym(m) + 2.0 * skew(m) => 1.5 * M - 0.5 * M.transpose();
        Matrix: dev(m) => M - M.trace() / 3.0 * one;
        Matrix: inverse(m) => M.try_inverse().unwrap();
        Matrix: cofactor(m) => M.determinant() * M.try_inverse().unwrap().transpose();
        Matrix: M * n + m * N - M => 2.0 * M * N - M;
        Matrix: matrix![b[0], 0.0, 1.0; c[1], b[2], 0.0; 0.0, 0.0, 2.0] => Matrix3::new(B[0], 0.0, 1.0, C[1], B[2], 0.0, 0.0, 0.0, 2.0);
        Matrix: from_voigt_strain(voigt_strain(m)) + from_voigt_stress(voigt_stress(n)) => M.symmetric_part() + N.symmetric_part();
        Matrix: grad(b) => N;
        Vector: grad(b[1]) + curl(b) => N.row(1).transpose() + Vector3::new(N[(2, 1)] - N[(1, 2)], N[(0, 2)] - N[(2, 0)], N[(1, 0)] - N[(0, 1)]);
        Vector: (dot(b, c) + inner(m, n) + trace(n) + det(m) + norm(n) + div(b)) * c => (B.dot(&C) + M.dot(&N) + 2.0 * N.trace() + M.determinant() + N.norm()) * C;
        Vector: b.cross(&c) * (m.determinant() + b.dot(&C) + m.transpose().trace()) => B.cross(&C) * (M.determinant() + B.dot(&C) + M.trace());
        Vector: Vector3::new(b[2], 0.0, dot([1.0, 2.0, 3.0], c)) => Vector3::new(B[2], 0.0, C[0] + 2.0 * C[1] + 3.0 * C[2]);
    }
}

#[test]
fn voigt_vectors_have_the_documented_order() {
    #[functional(dim = 3)]
    fn strain(w: Point, m: Matrix) -> Vector<6> {
        voigt_strain(m)
    }
    #[functional(dim = 2)]
    fn stress(w: Point, m: Matrix) -> Vector<3> {
        voigt_stress(m)
    }
    let shear = |i, j| M[(i, j)] + M[(j, i)];
    let wanted = Vector6::new(
        M[(0, 0)],
        M[(1, 1)],
        M[(2, 2)],
        shear(1, 2),
        shear(0, 2),
        shear(0, 1),
    );
    assert_eq!(strain(M).integrand(Point::at(X)).unwrap(), wanted);
    let plane = stress([[1.0, 3.0], [3.0, 2.0]])
        .integrand(Point::at([0.0; 2]))
        .unwrap();
    assert_eq!(plane, Vector3::new(1.0, 2.0, 3.0));
}

#[test]
fn a_plain_voigt_stiffness_multiplies_a_strain() {
    #[bilinear_form(dim = 3)]
    fn form(u: Vector, v: Vector, w: Point, stiffness: SMatrix<f64, 6, 6>) -> f64 {
        dot(stiffness * voigt_strain(grad(u)), voigt_strain(grad(v)))
    }
    let shear_only = SMatrix::from_diagonal(&Vector6::new(2.0, 2.0, 2.0, 1.0, 1.0, 1.0));
    assert_close(
        vector_form(form(shear_only)),
        2.0 * M.symmetric_part().dot(&N),
    );
}

#[test]
fn plane_operators() {
    #[functional(dim = 2)]
    fn form(w: Point, s: Scalar, b: Vector, m: Matrix) -> Vector {
        curl(s) + (curl(b) + cross(b, w.x) + det(m)) * (inverse(m) * b)
    }
    let (b, m) = (Vector2::new(0.4, -1.1), Matrix2::new(2.0, 0.3, -0.8, 1.5));
    let found = form(Jet::new(0.0).grad([5.0, 7.0]), Jet::new(b).grad(m), m)
        .integrand(Point::at([1.0, 2.0]))
        .unwrap();
    let factor = (-0.8 - 0.3) + (0.4 * 2.0 + 1.1) + m.determinant();
    assert!(
        (found - Vector2::new(7.0, -5.0) - factor * m.try_inverse().unwrap() * b).norm() < 1e-13
    );
}

#[test]
fn second_derivatives() {
    #[functional]
    fn form(w: Point, s: Scalar) -> Matrix {
        hess(s) + div(grad(s)) * grad(grad(s))
    }
    let hessian = M.symmetric_part();
    let found = form(Jet::new(0.0).hess(hessian))
        .integrand(Point::at(X))
        .unwrap();
    assert!((found - (1.0 + M.trace()) * hessian).norm() < 1e-13);
}

#[test]
fn the_methods_of_f64_give_what_they_give_on_numbers() {
    macro_rules! same {
        (|$a:ident, $b:ident| $($body:expr;)*) => {$({
            #[functional]
            fn form(w: Point, $a: Scalar, $b: Scalar) -> f64 {
                $body
            }
            let plain = |$a: f64, $b: f64| $body;
            for (a, b) in [(0.3, 1.7), (0.8, 2.5)] {
                assert_close(form(a, b).integrand(Point::at([0.0])).unwrap(), plain(a, b));
            }
        })*};
    }
    same! { |a, b|
        a.sin() + 2.0 * b.cos() + 3.0 * a.tan() + 4.0 * a.asin() + 5.0 * a.acos() + 6.0 * b.atan() + 7.0 * a.atan2(-b);
        a.sinh() + 2.0 * b.cosh() + 3.0 * a.tanh() + 4.0 * a.asinh() + 5.0 * b.acosh() + 6.0 * a.atanh();
        a.exp() + 2.0 * b.exp2() + 3.0 * a.exp_m1() + 4.0 * b.ln() + 5.0 * a.ln_1p() + 6.0 * b.log2() + 7.0 * a.log10() + a.log(b);
        a.sqrt() + 2.0 * b.cbrt() + 3.0 * a.powi(-3) + 4.0 * b.powf(a) + 5.0 * 2.0f64.powf(a) + 6.0 * a.hypot(b) + b.recip();
        (-b).abs() + 2.0 * a.max(0.5) + 3.0 * b.min(2.0) + 4.0 * b.clamp(a, 2.0) + 5.0 * (-a).signum() + 6.0 * a.copysign(-b);
        b.floor() + 2.0 * b.ceil() + 4.0 * b.round() + 8.0 * b.round_ties_even() + 16.0 * (-b).trunc() + (-a).fract();
        -b % a + 2.0 * (-b).rem_euclid(a) + 3.0 * b.div_euclid(-a) + a.mul_add(b, 1.0) + a.to_degrees() + b.to_radians() + a.midpoint(b);
        f64::sin(a) + f64::max(a, b) * b.sin_cos().1;
        if a.is_finite() && !b.is_nan() && (-a).is_sign_negative() { a } else { b };
    }
}

#[test]
fn complex_arithmetic() {
    #[functional(complex)]
    fn form(w: Point, z: Scalar, k: Complex64) -> Complex64 {
        let wave = (Complex64::I * k * w.x[0]).exp();
        wave / z
            + z.conj().sqrt()
            + Complex64::new(z.im(), z.abs())
            + z.arg() * norm(vector![z, 1.0])
    }
    let (z, k) = (Complex64::new(0.6, -1.2), Complex64::new(3.0, 0.1));
    let wave = (Complex64::I * k * 0.4).exp();
    let wanted = wave / z
        + z.conj().sqrt()
        + Complex64::new(z.im, z.norm())
        + z.arg() * (z.norm_sqr() + 1.0).sqrt();
    assert!((form(z, k).integrand(Point::at([0.4])).unwrap() - wanted).norm() < 1e-14);
}
