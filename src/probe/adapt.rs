//! Probes with as many points as a field needs.

use super::checks::check_positive;
use super::path::TOUCH;
use super::{Finder, Located, Numbers, Observable, Probe, ProbeError, Source, Vec3};
use crate::Result;

/// The fraction of the path's length within which a jump is left.
const JUMP: f64 = 1e-7;

/// The most points that are tried beyond those to start from.
const MOST_POINTS: usize = 1_000_000;

struct Node {
    distance: f64,
    point: Vec3,
    value: Option<Numbers>,
    is_kept: bool,
}

impl<const D: usize> Probe<D> {
    /// The same probe with more points, so that straight lines between the samples of `field` stay
    /// within `tolerance` of each of its components. The tolerance has the unit of the field.
    ///
    /// Every cell on the path is looked at, however small. The probe gains a point on either side
    /// of each jump, and one where it enters or leaves the mesh.
    pub fn adapt(&self, field: &impl Observable<D>, tolerance: f64) -> Result<Self> {
        self.0.adapt(&field.source(), tolerance).map(Self)
    }
}

impl Located {
    fn adapt(&self, source: &Source, tolerance: f64) -> Result<Self> {
        check_positive("the tolerance", tolerance)?;
        let finder = self.finder(source)?;
        let mut nodes = self.seeds(&finder)?;
        // Refining and thinning each get half of the tolerance.
        self.refine(&finder, &mut nodes, tolerance)?;
        nodes.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for run in nodes.chunk_by_mut(|a, b| a.value.is_some() == b.value.is_some()) {
            thin(run, 0.5 * tolerance);
        }
        let kept = nodes.iter().filter(|node| node.is_kept);
        let (distances, points) = kept.map(|node| (node.distance, node.point)).unzip();
        let (region, path) = (self.region.clone(), self.path.clone());
        Ok(Self::new(region, self.reach, path, distances, points))
    }

    fn nodes(&self, finder: &Finder, distances: Vec<f64>) -> Result<Vec<Node>> {
        let points: Vec<_> = distances.iter().map(|&s| self.path.point(s)).collect();
        nodes(finder, &distances, &points, false)
    }

    /// In order: the probe's own points, one in each piece, and those at the edges of the mesh.
    fn seeds(&self, finder: &Finder) -> Result<Vec<Node>> {
        let (pieces, length) = (self.path.pieces(finder), self.path.length());
        let mut distances = vec![length];
        for run in pieces.chunk_by(|a, b| a.is_inside == b.is_inside) {
            if run[0].is_inside {
                distances.extend([run[0].from, run[run.len() - 1].to]);
            }
            let crossed = run.iter().filter(|p| p.to - p.from > TOUCH * length);
            distances.extend(crossed.map(|piece| piece.from.midpoint(piece.to)));
        }
        distances.sort_by(f64::total_cmp);
        distances.dedup();
        distances.retain(|s| (self.distances.binary_search_by(|own| own.total_cmp(s))).is_err());
        let mut seeds = nodes(finder, &self.distances, &self.points, true)?;
        seeds.extend(self.nodes(finder, distances)?);
        seeds.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(seeds)
    }

    /// Cuts stretches in three until they are straight. A point in the middle would miss an
    /// inflection there.
    fn refine(&self, finder: &Finder, nodes: &mut Vec<Node>, tolerance: f64) -> Result<()> {
        let mut open: Vec<_> = (1..nodes.len()).map(|k| [k - 1, k]).collect();
        let limit = MOST_POINTS + 3 * nodes.len();
        loop {
            let ends = |pair: &[usize; 2]| pair.map(|k| nodes[k].distance);
            open.retain(|pair| ends(pair)[1] - ends(pair)[0] > JUMP * self.path.length());
            if open.is_empty() {
                return Ok(());
            }
            if nodes.len() + 2 * open.len() > limit {
                return Err(ProbeError::Unresolved { tolerance, limit }.into());
            }
            let thirds = |[a, b]: [f64; 2]| [a + (b - a) / 3.0, b - (b - a) / 3.0];
            let (distances, first) = (
                open.iter().map(ends).flat_map(thirds).collect(),
                nodes.len(),
            );
            nodes.extend(self.nodes(finder, distances)?);
            for (&[a, b], k) in std::mem::take(&mut open).iter().zip((first..).step_by(2)) {
                let is_off =
                    |m: usize| deviation(&nodes[a], &nodes[m], &nodes[b]) > 0.5 * tolerance;
                if is_off(k) || is_off(k + 1) {
                    open.extend([[a, k], [k, k + 1], [k + 1, b]]);
                }
            }
        }
    }
}

fn nodes(finder: &Finder, distances: &[f64], points: &[Vec3], is_kept: bool) -> Result<Vec<Node>> {
    let node = |((&distance, &point), value)| Node {
        distance,
        point,
        value,
        is_kept,
    };
    let values = finder.sample(points)?;
    Ok(distances.iter().zip(points).zip(values).map(node).collect())
}

/// How far the value at `middle` is from the straight line between those at `a` and `b`.
fn deviation(a: &Node, middle: &Node, b: &Node) -> f64 {
    let t = (middle.distance - a.distance) / (b.distance - a.distance);
    match (&a.value, &middle.value, &b.value) {
        (None, None, None) => 0.0,
        (Some(a), Some(middle), Some(b)) => {
            let gaps = (0..a.len()).map(|c| (a[c] + (b[c] - a[c]) * t - middle[c]).norm());
            gaps.fold(0.0, f64::max)
        }
        _ => f64::INFINITY,
    }
}

/// Marks the nodes to keep of a run that is all inside, by the method of Douglas and Peucker. Of a
/// run outside, one is enough to show the gap.
fn thin(run: &mut [Node], tolerance: f64) {
    let last = run.len() - 1;
    if run[0].value.is_none() {
        run[last / 2].is_kept |= !run.iter().any(|node| node.is_kept);
        return;
    }
    (run[0].is_kept, run[last].is_kept) = (true, true);
    let kept: Vec<_> = (0..=last).filter(|&k| run[k].is_kept).collect();
    let mut open: Vec<_> = kept.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    while let Some([a, b]) = open.pop() {
        let deviations = (a + 1..b).map(|k| (deviation(&run[a], &run[k], &run[b]), k));
        if let Some((worst, k)) = deviations.max_by(|p, q| p.0.total_cmp(&q.0))
            && worst > tolerance
        {
            run[k].is_kept = true;
            open.extend([[a, k], [k, b]]);
        }
    }
}
