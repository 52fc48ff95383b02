//! Functions from one mesh to another.

use fe_core::dofs::{DofMap, Field};
use fe_core::internal::*;
use fe_core::space::{Function, Number, Space};
use num_complex::Complex64;
use rayon::prelude::*;

use super::checks::check_reach;
use super::observable::{Data, Layout, Source};
use super::{Finder, Vec3};
use crate::Result;

/// How far towards the centre of its cell a point moves to choose the side of a jump. It is well
/// above the tolerance of locating.
const NUDGE: f64 = 1e-6;

/// Interpolates a [`Function`] in a space of the same shape on any mesh.
pub trait Transfer<const D: usize, K>: Sized {
    /// The function of `space` whose degrees of freedom agree with this one, field by field.
    ///
    /// The families may differ. Where this function jumps, each cell of `space` takes the value on
    /// its own side. A point of `space` that lies outside this function's cells is an error.
    fn transfer(&self, space: &Space<D, K>) -> Result<Self> {
        self.transfer_within(space, 0.0)
    }

    /// Like [`transfer`](Self::transfer), with points up to `reach` outside extrapolated, as two
    /// meshes of one curved body need.
    fn transfer_within(&self, space: &Space<D, K>, reach: f64) -> Result<Self>;
}

impl<const D: usize, K, T: Number> Transfer<D, K> for Function<D, K, T> {
    fn transfer_within(&self, space: &Space<D, K>, reach: f64) -> Result<Self> {
        check_reach(reach)?;
        let mut values = Vec::with_capacity(space.len());
        for (view, target) in self.views().zip(space.fields()) {
            values.extend(interpolate(view, target, reach)?.into_iter().map(T::narrow));
        }
        Ok(space.function(values)?)
    }
}

/// A point at which a function is read, with the cell of the target that reads it.
struct Request {
    position: usize,
    xi: [f64; 3],
    x: Vec3,
}

/// The unknowns of `target`.
fn interpolate(view: View, target: &Field, reach: f64) -> Result<Vec<Complex64>> {
    if view.dofs().is_global() && target.dofs.is_global() {
        return Ok(view.at_site(0, 0, [0.0; 3]));
    }
    let dofs = target.dofs.on_facet_mesh().unwrap_or(&target.dofs);
    let source = Source {
        data: Data::Function(view, 0),
        mesh: None,
        layout: Layout::new::<Complex64>((target.value_components(), 1)),
    };
    let finder = Finder::new(view.dofs().support(), reach).of(&source);
    let read = |requests: &[Request]| -> Result<Vec<Complex64>> {
        let find = |request: &Request| match view.dofs().is_continuous() {
            true => finder.find(request.x),
            false => on_own_side(&finder, dofs, request).or_else(|| finder.find(request.x)),
        };
        let sites: Vec<_> = requests.par_iter().map(find).collect();
        let points: Vec<_> = requests.iter().map(|request| request.x).collect();
        Ok(finder.evaluate_all(&points, &sites)?.concat())
    };
    if dofs.is_nodal() {
        return read(&nodes(dofs));
    }
    // One pass collects the points, so that all threads can read them, and a second uses them.
    let (mut requests, mut parts) = (Vec::new(), vec![0.0; 2 * target.len()]);
    let mut collect = |Sites { position, xi, x }: Sites, _: &mut [f64]| {
        let request = |(&xi, &x): (&[f64; 3], &[f64; 3])| Request {
            position,
            xi,
            x: x.into(),
        };
        requests.extend(xi.iter().zip(x).map(request));
    };
    by_functionals(target, 2, &mut collect, &mut parts);
    let mut values = read(&requests)?.into_iter().flat_map(|z| [z.re, z.im]);
    let mut replay = |_: Sites, out: &mut [f64]| {
        (out.iter_mut().zip(&mut values)).for_each(|(out, value)| *out = value);
    };
    by_functionals(target, 2, &mut replay, &mut parts);
    let number = |pair: &[f64]| Complex64::new(pair[0], pair[1]);
    Ok(parts.chunks_exact(2).map(number).collect())
}

/// Each node in order, in the first cell that has it.
fn nodes(dofs: &DofMap) -> Vec<Request> {
    let mut first = vec![None; dofs.len()];
    for position in dofs.support().positions().iter().map(|&p| p as usize) {
        let element = dofs.element(dofs.mesh().layout().block_of(position));
        for (&node, &xi) in dofs.cell_nodes(position).iter().zip(element.points()) {
            first[node as usize].get_or_insert((position, xi));
        }
    }
    let request = |(first, &x): (Option<_>, &[f64; 3])| {
        let (position, xi) = first.expect("every node is in a cell");
        let x = x.into();
        Request { position, xi, x }
    };
    first.into_iter().zip(dofs.points()).map(request).collect()
}

/// The site of a point in the cell that also holds its neighbourhood in the target's cell.
fn on_own_side(finder: &Finder, target: &DofMap, request: &Request) -> Option<Closest> {
    let layout = target.mesh().layout();
    let cell_type = layout.cell_type(request.position);
    let nudged = Vec3::from(request.xi).lerp(&cell_type.shape().centroid().into(), NUDGE);
    let table = cell_type.basis().tabulate(&[nudged.into()], 0);
    let nodes = layout.nodes(request.position).iter().zip(table.row(0, 0));
    let offset = |(&node, &weight): (&u32, &f64)| {
        (Vec3::from(layout.points[node as usize]) - request.x) * weight
    };
    let cell = finder.find(request.x + nodes.map(offset).sum::<Vec3>())?;
    let is_that = |position| position == cell.position;
    (finder.mesh()).closest(request.x.into(), finder.reach, &is_that)
}
