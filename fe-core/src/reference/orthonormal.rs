//! Orthonormal functions on the reference cells, and the Gauss points that come from them.

use std::f64::consts::PI;

use super::CellShape;
use super::jet::Jet;

/// `w^n p_n(x / w)` for n up to `degree`, where the Jacobi polynomials `p_n` are orthonormal on
/// the unit interval with the weight `(1 - x)^alpha`.
///
/// The recurrence never divides by `w`, so collapsed coordinates have no singular point.
fn jacobi(alpha: usize, degree: usize, x: Jet, w: Jet) -> Vec<Jet> {
    let a = alpha as f64;
    let t = x * 2.0 - w;
    let w_squared = w * w;
    let mut p = vec![Jet::ONE, (t * (a + 2.0) + w * a) * 0.5];
    for k in 2..=degree {
        let n = k as f64;
        let m = 2.0 * n + a;
        let first = (t * (m * (m - 2.0)) + w * (a * a)) * p[k - 1] * (m - 1.0);
        let second = w_squared * p[k - 2] * (2.0 * (n + a - 1.0) * (n - 1.0) * m);
        p.push((first - second) / (2.0 * n * (n + a) * (m - 2.0)));
    }
    p.truncate(degree + 1);
    for (n, p) in p.iter_mut().enumerate() {
        *p = *p * ((2 * n + alpha + 1) as f64).sqrt();
    }
    p
}

/// An orthonormal basis of the Lagrange space of a degree. `visit` receives each function at `xi`
/// with its degree in each collapsed coordinate.
///
/// The pyramid's space is rational: polynomials alone cannot be bilinear on the base and linear
/// on the four triangles.
pub(super) fn modes(
    shape: CellShape,
    degree: usize,
    xi: &[Jet],
    visit: &mut dyn FnMut([usize; 3], Jet),
) {
    let dim = shape.dim();
    let [x, y, z] = std::array::from_fn(|a| if a < dim { xi[a] } else { Jet::ZERO });
    let one = Jet::ONE;
    if let Some(base) = shape.extruded_from() {
        let along = jacobi(0, degree, xi[dim - 1], one);
        modes(base, degree, xi, &mut |mut index, mode| {
            for (k, &p) in along.iter().enumerate() {
                index[dim - 1] = k;
                visit(index, mode * p);
            }
        });
    } else if shape == CellShape::Pyramid {
        let w = one - z;
        // The gradient at the apex depends on the direction of approach: take that of the axis.
        let at_apex = w.value().abs() < f64::EPSILON;
        let collapse = |x| {
            if at_apex {
                Jet::constant(0.5)
            } else {
                x * w.recip()
            }
        };
        let [scaled_x, scaled_y] = [x, y].map(|x| jacobi(0, degree, x, w));
        let [plain_x, plain_y] = [x, y].map(|x| jacobi(0, degree, collapse(x), one));
        for i in 0..=degree {
            for j in 0..=degree {
                let (m, across) = if i >= j {
                    (i, scaled_x[i] * plain_y[j])
                } else {
                    (j, plain_x[i] * scaled_y[j])
                };
                for (k, p) in jacobi(2 * m + 2, degree - m, z, one)
                    .into_iter()
                    .enumerate()
                {
                    visit([i, j, k], across * p);
                }
            }
        }
    } else {
        let factor = |axis: usize, used: usize, x, w| {
            if axis < dim {
                jacobi(2 * used + axis, degree - used, x, w)
            } else {
                vec![one]
            }
        };
        for (i, p) in factor(0, 0, x, one - y - z).into_iter().enumerate() {
            for (j, q) in factor(1, i, y, one - z).into_iter().enumerate() {
                for (k, r) in factor(2, i + j, z, one).into_iter().enumerate() {
                    visit([i, j, k], p * q * r);
                }
            }
        }
    }
}

/// The `count` points and weights of the Gauss rule on the unit interval for the weight
/// `(1 - x)^alpha`.
pub(super) fn gauss_jacobi(alpha: usize, count: usize) -> Vec<(f64, f64)> {
    let at = |x| jacobi(alpha, count, Jet::coordinate(0, x), Jet::ONE);
    let points = roots(count, alpha == 0, |x| {
        let p = at(x)[count].0;
        (p[0], p[1])
    });
    let weight = |x| {
        1.0 / at(x)[..count]
            .iter()
            .map(|p| p.value().powi(2))
            .sum::<f64>()
    };
    points.into_iter().map(|x| (x, weight(x))).collect()
}

/// The `degree + 1` Gauss-Lobatto-Legendre points on the unit interval.
pub(super) fn gauss_lobatto(degree: usize) -> Vec<f64> {
    if degree == 0 {
        return vec![0.5];
    }
    let inner = roots(degree - 1, true, |x| {
        let p = jacobi(0, degree, Jet::coordinate(0, x), Jet::ONE)[degree].0;
        (p[1], p[4])
    });
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}

/// The ascending roots of a polynomial that has all `count` of them in the unit interval, given
/// its value and slope.
///
/// Newton's method converges monotonically to the least root of such a polynomial from any point
/// to its left. Dividing out the roots already found makes each in turn the least.
fn roots(count: usize, symmetric: bool, polynomial: impl Fn(f64) -> (f64, f64)) -> Vec<f64> {
    let mut roots: Vec<f64> = Vec::with_capacity(count);
    for k in 0..count {
        let mirror = count - 1 - k;
        if symmetric && mirror <= k {
            roots.push(if mirror == k {
                0.5
            } else {
                1.0 - roots[mirror]
            });
            continue;
        }
        // The roots are almost evenly spaced in this angle: go half a gap beyond the last.
        let mut x = roots.last().map_or(0.0, |last| {
            let angle = (1.0 - 2.0 * last).acos() + 0.5 * PI / (count + 2) as f64;
            0.5 * (1.0 - angle.cos())
        });
        for _ in 0..100 {
            let (value, slope) = polynomial(x);
            let poles: f64 = roots.iter().map(|root| 1.0 / (x - root)).sum();
            let step = value / (slope - value * poles);
            x -= step;
            if step.abs() <= f64::EPSILON {
                break;
            }
        }
        roots.push(x);
    }
    roots
}
