//! Values and gradients of one field at points, free of type parameters.

use num_complex::Complex64;

use super::SpaceError;
use super::sampler::{Local, Sampler};
use crate::dofs::{DofMap, Field, OnFacets};
use crate::mesh::MeshData;
use crate::mesh::Position;

/// The unknowns of one field, real or complex, as real numbers.
///
/// Each node has `width` of them: `[component][real, imaginary]`. Values lie
/// likewise, but have more components if the element is vector-valued, and gradients as `[component][axis of space][real, imaginary]`.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    /// For a field on facets, its numbering on their own mesh.
    pub(super) dofs: &'a DofMap,
    pub(super) on_facets: Option<&'a OnFacets>,
    pub(super) components: usize,
    /// 1 for real values, 2 for complex ones.
    pub(super) parts: usize,
    pub(super) values: &'a [f64],
}

impl<'a> View<'a> {
    /// One field of a vector whose unknowns have `parts` reals each.
    pub(crate) fn new(field: &'a Field, parts: usize, values: &'a [f64]) -> Self {
        Self {
            dofs: field.dofs.on_facet_mesh().unwrap_or(&field.dofs),
            on_facets: field.dofs.on_facets(),
            components: field.components,
            parts,
            values: &values[field.offset * parts..],
        }
    }

    /// The numbering; for a field on facets, that on their own mesh.
    pub fn dofs(&self) -> &'a DofMap {
        self.dofs
    }

    /// The components of the value at reference coordinates of a cell of the support, or with
    /// `order` 1 those of the gradient.
    pub fn at_site(&self, order: usize, position: usize, xi: [f64; 3]) -> Vec<Complex64> {
        self.widen(&match order {
            0 => self.value_in(position, xi),
            _ => self.gradient_in(position, xi),
        })
    }

    pub(super) fn width(&self) -> usize {
        self.components * self.parts
    }

    /// The reals of a value.
    pub(crate) fn value_width(&self) -> usize {
        self.width() * Sampler::directions(self.dofs)
    }

    /// Makes `local` the field on a cell of the support.
    pub(super) fn load(&self, position: usize, local: &mut Local) {
        local.load(self.dofs, position, self.values, [self.width(), self.parts]);
    }

    /// The values in a cell of the support, at one of the sampler's points after another.
    pub(crate) fn sample(&self, sampler: &Sampler, position: usize, out: &mut [f64]) {
        let mut local = Local::default();
        self.load(position, &mut local);
        for (point, out) in out.chunks_exact_mut(self.value_width()).enumerate() {
            sampler.value(&local, point, out);
        }
    }

    /// The value at reference coordinates of a cell of the support.
    pub(super) fn value_in(&self, position: usize, xi: [f64; 3]) -> Vec<f64> {
        let mut value = vec![0.0; self.value_width()];
        self.sample(&self.sampler(position, xi, 0), position, &mut value);
        value
    }

    pub(super) fn value_at(&self, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        let (position, xi) = self.locate(x)?;
        self.finite(self.value_in(position, xi), x)
    }

    pub(super) fn gradient_at(&self, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        let (position, xi) = self.locate(x)?;
        self.finite(self.gradient_in(position, xi), x)
    }

    fn gradient_in(&self, position: usize, xi: [f64; 3]) -> Vec<f64> {
        let (sampler, mut local) = (self.sampler(position, xi, 1), Local::default());
        self.load(position, &mut local);
        let mut gradient = vec![0.0; self.value_width() * self.dofs.mesh().space_dim()];
        sampler.gradient(&local, 0, &sampler.frame(position, 0), &mut gradient);
        gradient
    }

    /// The value at each node of the mesh, in the user's order, and whether the field reaches it.
    /// Unless the field is continuous, it is the mean of those in the cells around the node.
    pub(super) fn at_nodes(&self) -> (Vec<f64>, Vec<bool>) {
        if let Some(home) = self.on_facets {
            return super::multipliers::at_nodes(home, self);
        }
        let (mesh, width) = (self.dofs.mesh(), self.value_width());
        let (layout, is_continuous) = (mesh.layout(), self.dofs.is_continuous());
        let mut values = vec![0.0; mesh.node_count() * width];
        let mut counts = vec![0_u32; mesh.node_count()];
        let (mut local, mut value) = (Local::default(), vec![0.0; width]);
        for (b, block) in layout.blocks.iter().enumerate() {
            let sampler = Sampler::new(self.dofs, b, block.cell_type.nodes());
            for position in block.positions.clone().filter(|&p| self.covers(p)) {
                self.load(position, &mut local);
                for (k, &point) in layout.nodes(position).iter().enumerate() {
                    let node = layout.node_at[point as usize] as usize;
                    if is_continuous && counts[node] > 0 {
                        continue;
                    }
                    counts[node] += 1;
                    sampler.value(&local, k, &mut value);
                    for (mean, value) in values[node * width..].iter_mut().zip(&value) {
                        *mean += (value - *mean) / f64::from(counts[node]);
                    }
                }
            }
        }
        (values, counts.iter().map(|&count| count > 0).collect())
    }

    pub(super) fn covers(&self, position: usize) -> bool {
        self.dofs.support().contains(position)
    }

    /// Pairs up real and imaginary parts.
    pub(super) fn widen(&self, values: &[f64]) -> Vec<Complex64> {
        let number = |parts: &[f64]| Complex64::new(parts[0], parts.get(1).copied().unwrap_or(0.0));
        values.chunks_exact(self.parts).map(number).collect()
    }

    fn sampler(&self, position: usize, xi: [f64; 3], order: usize) -> Sampler<'_> {
        let block = self.dofs.mesh().layout().block_of(position);
        Sampler::up_to(order, self.dofs, block, &[xi])
    }

    fn locate(&self, x: [f64; 3]) -> Result<(usize, [f64; 3]), SpaceError> {
        let found = locate(self.dofs.mesh(), x, &|position| self.covers(position));
        match (found, self.on_facets) {
            (Err(SpaceError::OutsideMesh { at }), Some(_)) => Err(SpaceError::OffFacets { at }),
            (found, _) => found,
        }
    }

    fn finite(&self, values: Vec<f64>, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        if values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        let at = Position::new(x, self.dofs.mesh().space_dim());
        Err(SpaceError::NonFinite {
            what: "the function",
            at,
        })
    }
}

/// The position of a cell that holds `x` and that `accept` allows, and the reference coordinates.
pub(crate) fn locate(
    mesh: &MeshData,
    x: [f64; 3],
    accept: &dyn Fn(usize) -> bool,
) -> Result<(usize, [f64; 3]), SpaceError> {
    mesh.locate_among(x, accept).ok_or_else(|| {
        let at = Position::new(x, mesh.space_dim());
        match mesh.locate(x) {
            None => SpaceError::OutsideMesh { at },
            Some((position, _)) => {
                let cell = mesh.label_at(position);
                SpaceError::OutsideRegion { at, cell }
            }
        }
    })
}
