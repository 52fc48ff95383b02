//! Sets of functions on a reference cell.

use std::fmt;

use nalgebra::DMatrix;

use super::jet::Jet;
use super::lattice::{self, Spacing};
use super::orthonormal::modes;
use super::{CellShape, Table};

/// Functions on a reference cell, which can be evaluated with two derivatives anywhere.
#[derive(Clone, PartialEq)]
pub struct Basis {
    shape: CellShape,
    degree: usize,
    len: usize,
    formula: Formula,
}

/// Products are preferred where they exist: they need no matrix inverse, and vanish exactly.
#[derive(Clone, PartialEq)]
enum Formula {
    /// Lagrange's polynomials for these nodes on a segment.
    Line(Vec<f64>),
    /// Products of barycentric factors, for the equally spaced simplex nodes with these indices.
    Barycentric(Vec<[usize; 3]>),
    /// Each function is one of `base` times one of `line` along the last axis.
    Extruded {
        base: Box<Basis>,
        line: Box<Basis>,
        pairs: Vec<(usize, usize)>,
    },
    /// Combinations of orthonormal functions, with a row for each function and a column for each
    /// mode.
    Modal(DMatrix<f64>),
    /// The modes themselves.
    Orthonormal,
}

impl Basis {
    /// The number of functions.
    #[expect(clippy::len_without_is_empty, reason = "a basis is never empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The value of every function at a point of the reference cell.
    pub fn values(&self, xi: [f64; 3]) -> Vec<f64> {
        self.tabulate(&[xi], 0).row(0, 0).to_vec()
    }

    /// The gradient of every function along the reference axes; zero past the cell's dimension.
    pub fn gradients(&self, xi: [f64; 3]) -> Vec<[f64; 3]> {
        let table = self.tabulate(&[xi], 1);
        let gradient = |function| [1, 2, 3].map(|derivative| table.row(0, derivative)[function]);
        (0..self.len).map(gradient).collect()
    }

    /// Evaluates every function, and its derivatives up to `order`, at each point.
    ///
    /// The functions on a pyramid are not differentiable at its apex. There the gradient is the
    /// limit along the line from the centre of the base, and second derivatives mean nothing.
    ///
    /// # Panics
    ///
    /// If `order` is more than 2.
    pub(crate) fn tabulate(&self, points: &[[f64; 3]], order: usize) -> Table {
        assert!(order <= 2, "a basis has derivatives up to the second");
        let derivatives = [1, 4, 13][order];
        let mut entries = Vec::with_capacity(points.len() * derivatives * self.len);
        for point in points {
            let xi: [Jet; 3] = std::array::from_fn(|a| Jet::coordinate(a, point[a]));
            let jets = self.evaluate(&xi, derivatives);
            for d in 0..derivatives {
                entries.extend(jets.iter().map(|jet| jet.0[d]));
            }
        }
        Table {
            functions: self.len,
            derivatives,
            entries,
        }
    }

    /// An orthonormal basis of the Lagrange space of a degree.
    pub(crate) fn orthonormal(shape: CellShape, degree: usize) -> Self {
        let mut len = 0;
        modes(shape, degree, &[Jet::ZERO; 3], &mut |_, _| len += 1);
        Self {
            shape,
            degree,
            len,
            formula: Formula::Orthonormal,
        }
    }

    /// Combinations of the [orthonormal](Self::orthonormal) functions, one for each row.
    pub(crate) fn combinations(shape: CellShape, degree: usize, rows: DMatrix<f64>) -> Self {
        Self {
            shape,
            degree,
            len: rows.nrows(),
            formula: Formula::Modal(rows),
        }
    }

    /// The functions that are 1 at one of [`lattice::nodes`] and 0 at the others; at degree 0,
    /// the constant 1.
    pub(crate) fn lagrange(shape: CellShape, degree: usize, spacing: Spacing) -> Self {
        if degree == 0 {
            return Self {
                shape,
                degree,
                len: 1,
                formula: Formula::Line(vec![0.0]),
            };
        }
        let indices = lattice::indices(shape, degree);
        let len = indices.len();
        let nodes = || lattice::nodes(shape, degree, spacing);
        let formula = if let Some(base) = shape.extruded_from() {
            let [in_base, in_line] =
                [base, CellShape::Segment].map(|s| lattice::indices(s, degree));
            let find = |list: &[[usize; 3]], index| {
                list.iter()
                    .position(|&i| i == index)
                    .expect("the nodes form a product")
            };
            let split = |mut index: [usize; 3]| {
                let last = std::mem::take(&mut index[base.dim()]);
                (find(&in_base, index), find(&in_line, [last, 0, 0]))
            };
            Formula::Extruded {
                base: Box::new(Self::lagrange(base, degree, spacing)),
                line: Box::new(Self::lagrange(CellShape::Segment, degree, spacing)),
                pairs: indices.into_iter().map(split).collect(),
            }
        } else if shape == CellShape::Segment {
            Formula::Line(nodes().iter().map(|xi| xi[0]).collect())
        } else if shape.is_simplex() && (degree <= 2 || spacing == Spacing::Uniform) {
            Formula::Barycentric(indices)
        } else {
            Formula::Modal(invert(vandermonde(shape, degree, &nodes())))
        };
        Self {
            shape,
            degree,
            len,
            formula,
        }
    }

    /// The functions for uniform `nodes` on the vertices and edges only.
    ///
    /// They span the part of the Lagrange space that meets one condition for each missing node.
    pub(super) fn serendipity(shape: CellShape, degree: usize, nodes: &[[f64; 3]]) -> Self {
        let len = nodes.len();
        let mut conditions = vandermonde(
            shape,
            degree,
            &lattice::nodes(shape, degree, Spacing::Uniform),
        );
        if shape == CellShape::Triangle {
            // The one symmetric choice of the centre value that keeps all quadratics.
            let from_boundary = conditions.columns(3, 6).column_sum() / 4.0
                - conditions.columns(0, 3).column_sum() / 6.0;
            conditions.column_mut(len).axpy(-1.0, &from_boundary, 1.0);
        } else {
            // Drop the modes whose degree, not counting linear factors, is too high.
            conditions.columns_range_mut(len..).fill(0.0);
            let (mut mode, mut condition) = (0, len);
            modes(shape, degree, &[Jet::ZERO; 3], &mut |[i, j, k], _| {
                let factors = if shape == CellShape::Prism {
                    [i + j, k, 0]
                } else {
                    [i, j, k]
                };
                if factors.into_iter().filter(|&n| n > 1).sum::<usize>() > degree {
                    conditions[(mode, condition)] = 1.0;
                    condition += 1;
                }
                mode += 1;
            });
        }
        let formula = Formula::Modal(invert(conditions).rows(0, len).into_owned());
        Self {
            shape,
            degree,
            len,
            formula,
        }
    }

    /// Every function at `xi`. Only the first `derivatives` entries of each jet are meaningful.
    fn evaluate(&self, xi: &[Jet], derivatives: usize) -> Vec<Jet> {
        match &self.formula {
            Formula::Line(nodes) => {
                let function = |&own: &f64| {
                    let others = nodes.iter().filter(|&&node| node != own);
                    others.fold(Jet::ONE, |f, &node| {
                        f * (xi[0] - Jet::constant(node)) / (own - node)
                    })
                };
                nodes.iter().map(function).collect()
            }
            Formula::Barycentric(indices) => self.barycentric(indices, &xi[..self.shape.dim()]),
            Formula::Extruded { base, line, pairs } => {
                let along = line.evaluate(&xi[base.shape.dim()..], derivatives);
                let across = base.evaluate(xi, derivatives);
                pairs.iter().map(|&(i, j)| across[i] * along[j]).collect()
            }
            Formula::Modal(coefficients) => self.modal(coefficients, xi, derivatives),
            Formula::Orthonormal => {
                let mut jets = Vec::with_capacity(self.len);
                modes(self.shape, self.degree, xi, &mut |_, mode| jets.push(mode));
                jets
            }
        }
    }

    fn barycentric(&self, indices: &[[usize; 3]], xi: &[Jet]) -> Vec<Jet> {
        let mut last = xi.iter().fold(Jet::ONE, |rest, &x| rest - x);
        // Points on the slanted facet miss it by rounding.
        if last.value().abs() <= f64::EPSILON {
            last.0[0] = 0.0;
        }
        let p = self.degree as f64;
        let times_factors = |f: Jet, (&lambda, &count): (&Jet, &usize)| {
            (0..count).fold(f, |f, m| {
                f * (lambda * p - Jet::constant(m as f64)) / (m + 1) as f64
            })
        };
        let function = |index: &[usize; 3]| {
            let rest = self.degree - index.iter().sum::<usize>();
            xi.iter()
                .zip(index)
                .chain([(&last, &rest)])
                .fold(Jet::ONE, times_factors)
        };
        indices.iter().map(function).collect()
    }

    fn modal(&self, coefficients: &DMatrix<f64>, xi: &[Jet], derivatives: usize) -> Vec<Jet> {
        let mut sums = vec![0.0; derivatives * self.len];
        let mut columns = coefficients.as_slice().chunks_exact(self.len);
        modes(self.shape, self.degree, xi, &mut |_, mode| {
            let column = columns.next().expect("there is a column for each mode");
            for (row, factor) in sums.chunks_exact_mut(self.len).zip(mode.0) {
                if factor != 0.0 {
                    row.iter_mut()
                        .zip(column)
                        .for_each(|(sum, c)| *sum += factor * c);
                }
            }
        });
        let mut jets = vec![Jet::ZERO; self.len];
        for (d, row) in sums.chunks_exact(self.len).enumerate() {
            // What is left of a sum that should cancel is noise: make it the zero that it stands for.
            let noise = 8.0 * f64::EPSILON * row.iter().fold(1.0, |max, x| x.abs().max(max));
            for (jet, &sum) in jets.iter_mut().zip(row) {
                jet.0[d] = if sum.abs() < noise { 0.0 } else { sum };
            }
        }
        jets
    }
}

/// The orthonormal functions (rows) at the nodes (columns).
fn vandermonde(shape: CellShape, degree: usize, nodes: &[[f64; 3]]) -> DMatrix<f64> {
    let mut entries = Vec::with_capacity(nodes.len() * nodes.len());
    for node in nodes {
        modes(shape, degree, &node.map(Jet::constant), &mut |_, mode| {
            entries.push(mode.value())
        });
    }
    DMatrix::from_vec(nodes.len(), nodes.len(), entries)
}

/// By LU at every size: nalgebra's `try_inverse` uses cofactors for small matrices.
fn invert(conditions: DMatrix<f64>) -> DMatrix<f64> {
    conditions
        .lu()
        .try_inverse()
        .expect("the nodes determine a function of the space")
}

impl fmt::Debug for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Basis")
            .field("shape", &self.shape)
            .field("degree", &self.degree)
            .field("len", &self.len)
            .finish_non_exhaustive()
    }
}
