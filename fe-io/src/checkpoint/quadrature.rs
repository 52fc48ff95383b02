//! Values at quadrature points, saved with the points themselves.

use fe_core::assembly::{Domain, PointValues};
use fe_core::reference::Rule;

use super::container::Record;
use super::error::Fault;
use super::sites::{Members, Points, Sites, permutation};

/// The points of a state, with its cells or facets in the order of a file.
pub(super) struct Layout<'a> {
    state: &'a PointValues,
    pub members: Members,
    points: Points,
    /// The first point of each member, by its index.
    starts: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(state: &'a PointValues) -> Self {
        let members = match state.domain() {
            Domain::Cells(cells) => Members::of_cells(cells),
            Domain::Facets(facets) => Members::of_facets(facets),
            Domain::InteriorFacets(facets) => Members::of_facets(&facets.plus()),
        };
        let (mut points, mut starts) = (Points::new(), vec![0; members.list.len() + 1]);
        for member in &members.list {
            let rule = || Rule::new(member.shape, state.degree()).points().to_vec();
            starts[member.index + 1] = points.entry(member.shape).or_insert_with(rule).len();
        }
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        Self {
            state,
            members,
            points,
            starts,
        }
    }

    pub fn sites(&self) -> Record {
        self.members.record(&self.points, None)
    }

    /// The rows of a file.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let (values, width) = (self.state.values(), self.state.components());
        let indices = self.members.list.iter().map(|member| member.index);
        let of =
            move |index: usize| &values[self.starts[index] * width..self.starts[index + 1] * width];
        indices.flat_map(of).copied()
    }

    /// The rows of a file in the order of the state. A history cannot be interpolated without
    /// changing it, so the points must be the same.
    pub fn restore(&self, sites: &Sites, rows: &[f64], degree: usize) -> Result<Vec<f64>, Fault> {
        let order = |(shape, points): &(_, Vec<_>)| permutation(points, &self.points[shape]);
        let orders: Option<Vec<_>> = sites.views.iter().map(order).collect();
        let orders = orders.ok_or_else(|| {
            Fault::Mismatch(format!(
                "its points, of a rule of degree {degree}, are not those of the given rule of \
                 degree {}",
                self.state.degree()
            ))
        })?;
        let width = self.state.components();
        let mut values = vec![0.0; self.state.values().len()];
        sites.for_each(|member, view, own| {
            for (row, point) in own.iter().zip(&orders[view]) {
                let to = &mut values[(self.starts[member.index] + point) * width..][..width];
                to.copy_from_slice(&rows[row * width..][..width]);
            }
            Ok(())
        })?;
        Ok(values)
    }
}
