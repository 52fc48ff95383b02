//! Finite element matrices for the tests, from a small assembler that shares nothing with fe-core.

use sprs::TriMatI;

use crate::{CsrMatrix, Number};

/// Sums the entries.
pub fn sparse<T: Number>(
    size: usize,
    entries: impl IntoIterator<Item = (usize, usize, T)>,
) -> CsrMatrix<T> {
    let mut triplets = TriMatI::<T, u32>::new((size, size));
    for (i, j, a) in entries {
        triplets.add_triplet(i, j, a);
    }
    triplets.to_csr()
}

/// Stores the entries that are not zero.
pub fn dense<T: Number, const N: usize>(rows: [[T; N]; N]) -> CsrMatrix<T> {
    sparse(
        N,
        (0..N * N)
            .map(|k| (k / N, k % N, rows[k / N][k % N]))
            .filter(|e| !e.2.is_zero()),
    )
}

pub fn entries<T: Number>(matrix: &CsrMatrix<T>) -> impl Iterator<Item = (usize, usize, T)> {
    matrix
        .iter()
        .map(|(&a, (i, j))| (i as usize, j as usize, a))
}

pub fn times<T: Number>(matrix: &CsrMatrix<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::zero(); x.len()];
    entries(matrix).for_each(|(i, j, a)| y[i] += a * x[j]);
    y
}

/// A reproducible number in (-1, 1) without a pattern.
pub fn scatter(seed: usize) -> f64 {
    ((seed as f64 + 1.0).sin() * 43758.5453).fract()
}

#[track_caller]
pub fn assert_close<T: Number>(found: &[T], expected: &[T], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let scale = expected.iter().fold(0.0, |m, x| x.abs().max(m));
    for (i, (&a, &b)) in found.iter().zip(expected).enumerate() {
        assert!(
            (a - b).abs() <= tolerance * scale,
            "entry {i} is {a:?}, not {b:?}"
        );
    }
}

/// `-u''` on the unit interval with `u(0) = 0`, by linear elements. Unknown `i` is node `i + 1`.
pub fn bar(cells: usize) -> CsrMatrix {
    let stiffness = |c: usize| 1.0 / ((c + 1) as f64 / cells as f64 - c as f64 / cells as f64);
    let cell = |c: usize| {
        let k = stiffness(c);
        [(c - 1, c - 1, k), (c - 1, c, -k), (c, c - 1, -k), (c, c, k)]
    };
    sparse(
        cells,
        (1..cells).flat_map(cell).chain([(0, 0, stiffness(0))]),
    )
}

/// A basis function at a quadrature point.
#[derive(Clone, Copy)]
pub struct Shape {
    pub field: usize,
    pub value: f64,
    pub grad: [f64; 2],
}

pub fn laplace(u: Shape, v: Shape) -> f64 {
    u.grad[0] * v.grad[0] + u.grad[1] * v.grad[1]
}

/// Fields 0 and 1 are the displacement, and Poisson's ratio is zero.
pub fn elasticity(u: Shape, v: Shape) -> f64 {
    0.5 * (f64::from(u.field == v.field) * laplace(u, v) + u.grad[v.field] * v.grad[u.field])
}

/// Fields 0 and 1 are the velocity and 2 the pressure.
pub fn stokes(viscosity: f64, u: Shape, v: Shape) -> f64 {
    match (u.field, v.field) {
        (2, 2) => 0.0,
        (2, k) => -u.value * v.grad[k],
        (k, 2) => -v.value * u.grad[k],
        (k, l) => viscosity * f64::from(k == l) * laplace(u, v),
    }
}

/// Scalar Lagrange fields of degree 1 or 2 on a rectangle of equal quadrilaterals.
pub struct Grid {
    cells: [usize; 2],
    size: [f64; 2],
    degrees: Vec<usize>,
    /// Gauss points each way.
    pub gauss: usize,
    /// For each field, the unknown at each node that is not fixed to zero.
    numbers: Vec<Vec<Option<usize>>>,
    /// The field and the position of each unknown.
    pub unknowns: Vec<(usize, [f64; 2])>,
}

impl Grid {
    /// `fixed` takes a field, and a position scaled to the unit square.
    pub fn new(
        cells: [usize; 2],
        size: [f64; 2],
        degrees: &[usize],
        fixed: impl Fn(usize, [f64; 2]) -> bool,
    ) -> Self {
        let (mut numbers, mut unknowns) = (Vec::new(), Vec::new());
        for (field, &degree) in degrees.iter().enumerate() {
            let [nx, ny] = cells.map(|n| n * degree);
            let number = |node: usize| {
                let at = [
                    (node % (nx + 1)) as f64 / nx as f64,
                    (node / (nx + 1)) as f64 / ny as f64,
                ];
                (!fixed(field, at)).then(|| {
                    unknowns.push((field, [at[0] * size[0], at[1] * size[1]]));
                    unknowns.len() - 1
                })
            };
            numbers.push((0..(nx + 1) * (ny + 1)).map(number).collect());
        }
        Self {
            cells,
            size,
            degrees: degrees.to_vec(),
            gauss: degrees[0] + 1,
            numbers,
            unknowns,
        }
    }

    /// Calls `visit(basis, x, weight)` at every quadrature point of a cell.
    fn integrate(&self, cell: usize, mut visit: impl FnMut(&[(usize, Shape)], [f64; 2], f64)) {
        let (a, b) = (0.5 / 3.0_f64.sqrt(), 0.15_f64.sqrt());
        let rule = match self.gauss {
            1 => vec![(0.5, 1.0)],
            2 => vec![(0.5 - a, 0.5), (0.5 + a, 0.5)],
            _ => vec![
                (0.5 - b, 5.0 / 18.0),
                (0.5, 4.0 / 9.0),
                (0.5 + b, 5.0 / 18.0),
            ],
        };
        let line = |degree, t: f64| match degree {
            1 => vec![(1.0 - t, -1.0), (t, 1.0)],
            _ => vec![
                ((1.0 - t) * (1.0 - 2.0 * t), 4.0 * t - 3.0),
                (4.0 * t * (1.0 - t), 4.0 - 8.0 * t),
                (t * (2.0 * t - 1.0), 4.0 * t - 1.0),
            ],
        };
        let (cx, cy) = (cell % self.cells[0], cell / self.cells[0]);
        let h = [0, 1].map(|k| self.size[k] / self.cells[k] as f64);
        for (&(s, ws), &(t, wt)) in rule.iter().flat_map(|p| rule.iter().map(move |q| (p, q))) {
            let mut basis = Vec::new();
            for (field, &degree) in self.degrees.iter().enumerate() {
                for (j, (g, dg)) in line(degree, t).into_iter().enumerate() {
                    for (i, (f, df)) in line(degree, s).into_iter().enumerate() {
                        let node =
                            (cy * degree + j) * (self.cells[0] * degree + 1) + cx * degree + i;
                        let shape = Shape {
                            field,
                            value: f * g,
                            grad: [df * g / h[0], f * dg / h[1]],
                        };
                        basis.extend(self.numbers[field][node].map(|unknown| (unknown, shape)));
                    }
                }
            }
            visit(
                &basis,
                [(cx as f64 + s) * h[0], (cy as f64 + t) * h[1]],
                ws * wt * h[0] * h[1],
            );
        }
    }

    /// The matrix of `form(u, v, x)`, with its zeros stored.
    pub fn matrix(&self, form: impl Fn(Shape, Shape, [f64; 2]) -> f64) -> CsrMatrix {
        let of_cell = |cell| {
            let mut local = Vec::new();
            self.integrate(cell, |basis, x, weight| {
                local.resize(basis.len() * basis.len(), (0, 0, 0.0));
                let pairs = basis.iter().flat_map(|v| basis.iter().map(move |u| (v, u)));
                for (entry, (&(i, v), &(j, u))) in local.iter_mut().zip(pairs) {
                    *entry = (i, j, entry.2 + weight * form(u, v, x));
                }
            });
            local
        };
        sparse(
            self.unknowns.len(),
            (0..self.cells[0] * self.cells[1]).flat_map(of_cell),
        )
    }

    /// The vector of `form(v, x)`.
    pub fn vector(&self, form: impl Fn(Shape, [f64; 2]) -> f64) -> Vec<f64> {
        let mut vector = vec![0.0; self.unknowns.len()];
        for cell in 0..self.cells[0] * self.cells[1] {
            self.integrate(cell, |basis, x, weight| {
                basis
                    .iter()
                    .for_each(|&(i, v)| vector[i] += weight * form(v, x));
            });
        }
        vector
    }

    pub fn interpolate(&self, function: impl Fn(usize, [f64; 2]) -> f64) -> Vec<f64> {
        self.unknowns
            .iter()
            .map(|&(field, x)| function(field, x))
            .collect()
    }
}

/// A structure that knows the field of each unknown, and nothing else.
pub struct InFields(pub Vec<u32>);

impl crate::Structure for InFields {
    fn parts(&self) -> Option<Vec<u32>> {
        Some(self.0.clone())
    }
}

/// Hides the entries of a matrix, and its diagonal unless the flag is set.
pub struct MatrixFree(pub CsrMatrix, pub bool);

impl crate::Operator for MatrixFree {
    fn size(&self) -> usize {
        self.0.rows()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) -> Result<(), crate::SolveError> {
        self.0.apply(x, y)
    }

    fn diagonal(&self) -> Option<Vec<f64>> {
        self.1.then(|| crate::matrix::diagonal(&self.0))
    }
}

/// The values of [`scatter`], as a solution in which every mode is present.
pub fn scattered(size: usize) -> Vec<f64> {
    (0..size).map(scatter).collect()
}
