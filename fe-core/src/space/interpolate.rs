//! Interpolation through the degrees of freedom, for elements that are not nodal.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sample::View;
use super::sampler::Sampler;
use crate::assembly::frame::Frame;
use crate::dofs::{DofMap, Field, Functionals};
use crate::element::{Element, Family, Lagrange};
use crate::reference::Stencil;
use crate::reference::Table;

/// Points of one cell, at which a function is wanted.
#[derive(Clone, Copy)]
pub struct Sites<'a> {
    /// The cell.
    pub position: usize,
    /// The reference coordinates.
    pub xi: &'a [[f64; 3]],
    /// The physical coordinates.
    pub x: &'a [[f64; 3]],
}

/// Writes a function's values at some sites: `[point][component][real, imaginary]`.
pub(crate) type Read<'a> = &'a mut dyn FnMut(Sites, &mut [f64]);

/// What the polynomial that supplies derivatives gains over the element's degree, so that its
/// error is small beside that of the interpolation itself.
const EXTRA_DEGREE: usize = 2;

/// Applies each degree of freedom of a field to a function, in the first cell that has it. `out`
/// has `parts` reals for each of the field's own unknowns.
pub fn by_functionals(field: &Field, parts: usize, read: Read, out: &mut [f64]) {
    let (dofs, directions) = (&field.dofs, Sampler::directions(&field.dofs));
    let (width, value_width) = (field.components * parts, field.value_components() * parts);
    let (mut is_done, mut values) = (vec![false; dofs.len()], Vec::new());
    for (b, block) in dofs.mesh().layout().blocks.iter().enumerate() {
        let mut derivatives = Derivatives::new(dofs, b, value_width);
        for position in (block.positions.clone()).filter(|&p| dofs.support().contains(p)) {
            let (nodes, functionals) = (dofs.cell_nodes(position), dofs.functionals(position));
            let (xi, x) = (functionals.xi(), functionals.x());
            values.resize(xi.len() * value_width, 0.0);
            read(Sites { position, xi, x }, &mut values);
            if let Some(derivatives) = &mut derivatives {
                derivatives.load(position, &functionals, read);
            }
            for (dof, &node) in nodes.iter().enumerate() {
                if std::mem::replace(&mut is_done[node as usize], true) {
                    continue;
                }
                for (k, out) in out[node as usize * width..][..width].iter_mut().enumerate() {
                    *out = functionals.apply(dof, |point, direction, derivative| {
                        let real = (k / parts * directions + direction) * parts + k % parts;
                        match &derivatives {
                            Some(known) if derivative > 0 => known.at(point, derivative, real),
                            _ => values[point * value_width + real],
                        }
                    });
                }
            }
        }
    }
}

/// The derivatives of a function on an affine cell, from a polynomial through its values there.
struct Derivatives<'a> {
    dofs: &'a DofMap,
    lagrange: Arc<Element>,
    /// The cell's map at the nodes of `lagrange`.
    geometry: Table,
    stencils: Vec<Stencil>,
    /// `lagrange` at the points of the last cell's degrees of freedom.
    xi: Vec<[f64; 3]>,
    table: Table,
    /// The derivative of `xi[r]` along `x[a]`, at `[r][a]`.
    inverse: [[f64; 3]; 3],
    /// `width` reals for each node of `lagrange`.
    width: usize,
    values: Vec<f64>,
}

impl<'a> Derivatives<'a> {
    /// `None` if no degree of freedom on the block has a derivative.
    fn new(dofs: &'a DofMap, block: usize, width: usize) -> Option<Self> {
        let (element, block) = (dofs.element(block), &dofs.mesh().layout().blocks[block]);
        if element.dof_order() == 0 {
            return None;
        }
        let degree = (element.degree() + EXTRA_DEGREE).min(Lagrange::max_degree(element.shape()));
        let lagrange = Lagrange(degree)
            .element(element.shape())
            .expect("the degree is within the limit");
        let geometry = block.cell_type.basis().tabulate(lagrange.points(), 1);
        let stencils = (0..lagrange.len()).map(|node| Stencil::new(geometry.row(node, 0)));
        Some(Self {
            dofs,
            stencils: stencils.collect(),
            geometry,
            xi: Vec::new(),
            table: lagrange.basis().tabulate(&[], 2),
            inverse: [[0.0; 3]; 3],
            width,
            values: vec![0.0; lagrange.len() * width],
            lagrange,
        })
    }

    fn load(&mut self, position: usize, functionals: &Functionals, read: Read) {
        if self.xi != functionals.xi() {
            self.xi = functionals.xi().to_vec();
            self.table = self.lagrange.basis().tabulate(&self.xi, 2);
        }
        let (mesh, xi) = (self.dofs.mesh(), self.lagrange.points());
        self.inverse = Frame::new(mesh, position, &self.geometry, 0)
            .piola()
            .inverse;
        let (points, nodes) = (&mesh.layout().points, mesh.layout().nodes(position));
        let place = |stencil: &Stencil| stencil.apply(|k| points[nodes[k] as usize]);
        let x = &self.stencils.iter().map(place).collect::<Vec<_>>();
        read(Sites { position, xi, x }, &mut self.values);
    }

    /// A physical derivative of one real of the function, at a point of the degrees of freedom.
    fn at(&self, point: usize, derivative: usize, real: usize) -> f64 {
        // Differences give a constant no derivative, to the bit.
        let along = |derivative: usize| -> f64 {
            let values = self.values[real..].iter().step_by(self.width);
            let terms = self.table.row(point, derivative).iter().zip(values);
            terms
                .map(|(w, value)| w * (value - self.values[real]))
                .sum()
        };
        let (k, dim) = (&self.inverse, self.lagrange.shape().dim());
        if derivative < 4 {
            return (0..dim).map(|r| k[r][derivative - 1] * along(1 + r)).sum();
        }
        let (a, b) = ((derivative - 4) / 3, (derivative - 4) % 3);
        let pairs = (0..dim).flat_map(|r| (0..dim).map(move |s| (r, s)));
        let term = |(r, s): (usize, usize)| k[r][a] * k[s][b] * along(4 + 3 * r + s);
        pairs.map(term).sum()
    }
}

/// Evaluates a field at sites that recur from cell to cell, as those of degrees of freedom do.
pub(crate) struct Recurring<'a> {
    view: View<'a>,
    samplers: FxHashMap<(usize, Vec<u64>), Sampler<'a>>,
}

impl<'a> Recurring<'a> {
    /// The entities of hexahedra can turn in so many ways that the tables must be limited.
    const MOST_SAMPLERS: usize = 512;

    pub fn new(view: View<'a>) -> Self {
        let samplers = FxHashMap::default();
        Self { view, samplers }
    }

    /// Writes the values in a cell of the support, as a [`Read`] does.
    pub fn read(&mut self, position: usize, xi: &[[f64; 3]], out: &mut [f64]) {
        if self.samplers.len() == Self::MOST_SAMPLERS {
            self.samplers.clear();
        }
        let dofs = self.view.dofs;
        let block = dofs.mesh().layout().block_of(position);
        let bits = xi.as_flattened().iter().map(|x| x.to_bits()).collect();
        let entry = self.samplers.entry((block, bits));
        let sampler = entry.or_insert_with(|| Sampler::new(dofs, block, xi));
        self.view.sample(sampler, position, out);
    }
}
