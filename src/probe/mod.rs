//! Values at points and along paths, tables of them, and transfer between meshes.
//!
//! A [`Probe`] locates its points once. It then samples any [`Observable`] on that mesh, as often
//! as needed, and each point answers with a [`Sample`]: inside, extrapolated or outside.

mod adapt;
mod checks;
mod finder;
mod integrate;
mod observable;
mod path;
mod sample;
mod table;
mod text;
mod transfer;

use std::sync::Arc;

use fe_core::internal::*;
use fe_core::mesh::{Cells, Mesh, MeshData};
use fe_core::space::SpaceError;
use nalgebra::Vector3;

pub use crate::error::{ProbeError, TableError};
pub use observable::{Gradient, Observable};
pub use sample::{Location, Sample};
pub use table::{Entry, Table};
pub use transfer::Transfer;

use crate::Result;
use checks::{check_count, check_positive, check_reach, direction, finite};
use finder::Finder;
use observable::{Numbers, Source};
use path::Path;

/// A point or a direction, padded with zeros.
type Vec3 = Vector3<f64>;

/// Points along a path, located in a mesh.
#[derive(Clone, Debug)]
pub struct Probe<const D: usize>(Located);

/// A probe without its dimension in the type.
#[derive(Clone, Debug)]
struct Located {
    region: Cells,
    reach: f64,
    path: Path,
    distances: Vec<f64>,
    points: Vec<Vec3>,
    sites: Vec<Option<Closest>>,
}

impl<const D: usize> Probe<D> {
    /// At given points. Its path is the straight way from each to the next.
    pub fn at(mesh: &Mesh<D>, points: &[[f64; D]]) -> Result<Self> {
        check_count(points.len(), 1)?;
        let points = points.iter().map(|x| finite("a point", x));
        let points = points.collect::<Result<Vec<_>, _>>()?;
        let path = Path::through(points.clone())?;
        let distances = path.corners().to_vec();
        let everywhere = mesh.all_cells();
        Ok(Self(Located::new(everywhere, 0.0, path, distances, points)))
    }

    /// At `count` evenly spaced points of a segment, both ends included.
    pub fn line(mesh: &Mesh<D>, start: [f64; D], end: [f64; D], count: usize) -> Result<Self> {
        let ends = [finite("the start", &start)?, finite("the end", &end)?];
        Located::line(mesh.data(), ends, count).map(Self)
    }

    /// A [`line`](Self::line) from `origin` to where the ray leaves the mesh for the last time.
    pub fn ray(mesh: &Mesh<D>, origin: [f64; D], towards: [f64; D], count: usize) -> Result<Self> {
        let origin = finite("the origin", &origin)?;
        let towards = direction("the direction", &towards)?;
        let end = path::last_exit(&mesh.all_cells(), origin, towards)?;
        Located::line(mesh.data(), [origin, end], count).map(Self)
    }

    /// The same probe, with points up to `reach` away from the mesh served by the closest cell.
    ///
    /// The field on that cell is continued to the point. Off a curve or a surface, the value is
    /// that at the foot of the perpendicular.
    pub fn extrapolate(self, reach: f64) -> Result<Self> {
        check_reach(reach)?;
        Ok(Self(Located { reach, ..self.0 }.located()))
    }

    /// The same probe in these cells only. On an interface, this chooses the side.
    pub fn within(self, region: &Cells) -> Result<Self> {
        self.0.check_mesh(region.mesh(), "the region")?;
        let region = region.clone();
        Ok(Self(Located { region, ..self.0 }.located()))
    }

    /// The number of points.
    #[expect(clippy::len_without_is_empty, reason = "a probe is never empty")]
    pub fn len(&self) -> usize {
        self.0.points.len()
    }

    /// The coordinates of each point.
    pub fn points(&self) -> Vec<[f64; D]> {
        let truncate = |x: &Vec3| std::array::from_fn(|axis| x[axis]);
        self.0.points.iter().map(truncate).collect()
    }

    /// How far along the path each point is.
    pub fn distances(&self) -> &[f64] {
        &self.0.distances
    }

    /// The length of the path.
    pub fn length(&self) -> f64 {
        self.0.path.length()
    }

    /// Where each point lies with respect to the mesh.
    pub fn locations(&self) -> Vec<Location> {
        self.0.sites.iter().map(Location::of).collect()
    }

    /// The cell that serves each point, in the mesh's own numbering.
    pub fn cells(&self) -> Vec<Option<usize>> {
        let cell_at = &self.0.mesh().layout().cell_at;
        let cell = |site: &Option<Closest>| site.map(|site| cell_at[site.position] as usize);
        self.0.sites.iter().map(cell).collect()
    }

    /// A function, a [`Gradient`] or a functional at each point.
    ///
    /// Cells where it is not defined count as outside. Between cells, where it may jump, the value
    /// is that of one of them.
    pub fn sample<F: Observable<D>>(&self, field: &F) -> Result<Vec<Sample<F::Value>>> {
        let source = field.source();
        let sites = self.0.sites_of(&source)?;
        let values = self.0.finder(&source)?.evaluate(&self.0.points, &sites)?;
        let sample = |(site, numbers): (_, Option<Numbers>)| {
            Sample::new(site, numbers.map(|numbers| F::value(&numbers)))
        };
        Ok(sites.iter().zip(values).map(sample).collect())
    }

    /// Like [`sample`](Self::sample), as plain values. A point that is outside is an error.
    pub fn values<F: Observable<D>>(&self, field: &F) -> Result<Vec<F::Value>> {
        let source = field.source();
        let sites = self.0.sites_of(&source)?;
        let values = (self.0.finder(&source)?).evaluate_all(&self.0.points, &sites)?;
        Ok(values.iter().map(|numbers| F::value(numbers)).collect())
    }
}

impl Probe<2> {
    /// At `count` evenly spaced points of a circle, counterclockwise from the direction of x. The
    /// first point is not repeated at the end.
    pub fn circle(mesh: &Mesh<2>, centre: [f64; 2], radius: f64, count: usize) -> Result<Self> {
        let centre = finite("the centre", &centre)?;
        Located::circle(mesh.data(), centre, Vec3::z(), radius, count).map(Self)
    }
}

impl Probe<3> {
    /// At `count` evenly spaced points of a circle that is counterclockwise around `axis`. It
    /// starts towards the first of x, y and z that is most nearly in its plane.
    pub fn circle_around(
        mesh: &Mesh<3>,
        centre: [f64; 3],
        axis: [f64; 3],
        radius: f64,
        count: usize,
    ) -> Result<Self> {
        let (centre, axis) = (
            finite("the centre", &centre)?,
            direction("the axis", &axis)?,
        );
        Located::circle(mesh.data(), centre, axis, radius, count).map(Self)
    }
}

impl Located {
    fn new(region: Cells, reach: f64, path: Path, distances: Vec<f64>, points: Vec<Vec3>) -> Self {
        let sites = Finder::new(&region, reach).find_all(&points);
        Self {
            region,
            reach,
            path,
            distances,
            points,
            sites,
        }
    }

    fn located(self) -> Self {
        Self::new(
            self.region,
            self.reach,
            self.path,
            self.distances,
            self.points,
        )
    }

    fn line(mesh: &Arc<MeshData>, ends: [Vec3; 2], count: usize) -> Result<Self> {
        check_count(count, 2)?;
        let path = Path::through(ends.into())?;
        check_positive("the length of the line", path.length())?;
        Ok(Self::evenly(mesh, path, count, count - 1))
    }

    fn circle(
        mesh: &Arc<MeshData>,
        centre: Vec3,
        axis: Vec3,
        radius: f64,
        count: usize,
    ) -> Result<Self> {
        check_count(count, 1)?;
        check_positive("the radius", radius)?;
        let path = Path::circle(centre, axis, radius);
        check_positive("the length of the circle", path.length())?;
        Ok(Self::evenly(mesh, path, count, count))
    }

    fn evenly(mesh: &Arc<MeshData>, path: Path, count: usize, steps: usize) -> Self {
        let distance = |k| k as f64 / steps as f64 * path.length();
        let distances: Vec<_> = (0..count).map(distance).collect();
        let points = distances.iter().map(|&s| path.point(s)).collect();
        Self::new(Cells::all(mesh), 0.0, path, distances, points)
    }

    fn mesh(&self) -> &Arc<MeshData> {
        self.region.mesh()
    }

    fn check_mesh(&self, mesh: &Arc<MeshData>, what: &'static str) -> Result<()> {
        match Arc::ptr_eq(self.mesh(), mesh) {
            true => Ok(()),
            false => Err(SpaceError::OtherMesh { what }.into()),
        }
    }

    fn finder<'a>(&'a self, source: &'a Source<'a>) -> Result<Finder<'a>> {
        if let Some(mesh) = source.mesh {
            self.check_mesh(mesh, "the function that is probed")?;
        }
        let finder = Finder::new(&self.region, self.reach).of(source);
        if !Arc::ptr_eq(finder.mesh(), self.region.mesh()) && !self.region.is_all() {
            return Err(ProbeError::RegionOnFacets.into());
        }
        Ok(finder)
    }

    /// The sites of the points, with a new search only where a field is absent from the cell.
    fn sites_of(&self, source: &Source) -> Result<Vec<Option<Closest>>> {
        Ok(self.finder(source)?.find_again(&self.points, &self.sites))
    }
}
