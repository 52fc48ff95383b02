//! Periodic conditions.

mod moments;

use nalgebra::{Matrix3, Vector3};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::conditions::Conditions;
use super::dirichlet::unknowns;
use super::equation::{Equation, snap};
use super::place::{Site, Target};
use super::prescribed::Source;
use super::{Constraints, Place, Prescribed};
use crate::dofs::Field;
use crate::element::Mapping;
use crate::mesh::MeshData;
use crate::mesh::Position;
use crate::shape::{Extents, Shape};
use crate::space::{Number, Numbering, SpaceError, pad, truncate};

impl<const D: usize, K> Constraints<D, K> {
    /// Demands u(`map`(x)) = u(x) for x on `from`, which `map` must take onto `to` node for node.
    ///
    /// If the map rotates or reflects, so do vectors and matrices with a component for each
    /// direction of space. Call it once for each direction; corners need no care. On a mixed space
    /// it holds for every field that has nodes there.
    pub fn periodic(
        self,
        from: impl Place<D>,
        to: impl Place<D>,
        map: impl Fn([f64; D]) -> [f64; D],
    ) -> Result<Self, SpaceError> {
        let period = Period {
            from: from.target(),
            to: to.target(),
            map: &|x| pad(&map(truncate(&x))),
            factor: Complex64::ONE,
            offset: None,
        };
        self.with(|conditions, numbering| period.add(conditions, numbering))
    }

    /// Like [`periodic`](Self::periodic), with u(`map`(x)) = `factor` u(x) + `offset`(`map`(x)).
    ///
    /// A factor of −1 makes the field antiperiodic, and a complex one a Bloch wave.
    pub fn periodic_with(
        self,
        from: impl Place<D>,
        to: impl Place<D>,
        map: impl Fn([f64; D]) -> [f64; D],
        factor: impl Number,
        offset: impl Prescribed<D, K>,
    ) -> Result<Self, SpaceError>
    where
        K: Shape,
    {
        let period = Period {
            from: from.target(),
            to: to.target(),
            map: &|x| pad(&map(truncate(&x))),
            factor: factor.into(),
            offset: Some(offset.source()),
        };
        self.with(|conditions, numbering| period.add(conditions, numbering))
    }
}

struct Period<'a> {
    from: Target<'a>,
    to: Target<'a>,
    map: &'a dyn Fn([f64; 3]) -> [f64; 3],
    factor: Complex64,
    offset: Option<Source<'a>>,
}

impl Period<'_> {
    fn add(&self, conditions: &mut Conditions, numbering: &Numbering) -> Result<(), SpaceError> {
        if !self.factor.is_finite() {
            return Err(SpaceError::Unsuitable {
                condition: "`periodic_with`",
                reason: "its factor is not finite",
            });
        }
        if let Some(offset) = &self.offset {
            offset.check_mesh(numbering)?;
        }
        let mut absent = Vec::new();
        for (field, &shape) in numbering.fields.iter().zip(&numbering.shapes) {
            match [self.from, self.to].map(|side| side.sites(&field.dofs)) {
                [Ok(from), Ok(to)] => self.add_field(conditions, field, shape, &from, &to)?,
                [Err(error), Err(_)] => absent.push(error),
                [Err(error), _] | [_, Err(error)] => return Err(error),
            }
        }
        match absent.len() == numbering.fields.len() {
            true => Err(absent.swap_remove(0)),
            false => Ok(()),
        }
    }

    fn add_field(
        &self,
        conditions: &mut Conditions,
        field: &Field,
        shape: Extents,
        from: &[Site],
        to: &[Site],
    ) -> Result<(), SpaceError> {
        let (mesh, components) = (field.dofs.mesh(), field.components);
        let offsets = match &self.offset {
            Some(offset) => unknowns(field, to, components, offset)?,
            None => vec![Complex64::ZERO; to.len() * components],
        };
        let (dim, (rows, columns)) = (mesh.space_dim(), shape.resolve(mesh.space_dim()));
        // A vector-valued element turns with its functions.
        let has_components = field.dofs.mapping() == Mapping::Identity;
        let is_spatial = [(1, rows), (2, columns)]
            .map(|(rank, size)| has_components && shape.rank >= rank && size == dim);
        // The share of a node's unknown `j` in unknown `i` of its image.
        let turns = |rotation: &Matrix3<f64>, i: usize, j: usize| {
            let along = |axis: usize, i: usize, j: usize| match is_spatial[axis] {
                true => rotation[(i, j)],
                false => f64::from(i == j),
            };
            along(0, i / columns, j / columns) * along(1, i % columns, j % columns)
        };
        if !field.dofs.is_nodal() {
            return self.add_moments(conditions, field, &turns, [from, to], &offsets);
        }
        let [sources, targets] = [from, to].map(|sites| -> Vec<_> {
            let points = field.dofs.points();
            sites.iter().map(|site| points[site.node]).collect()
        });
        let origins = self.pair(mesh, &sources, &targets)?;
        let rotation = match is_spatial.contains(&true) {
            true => self.rotation(mesh, &sources)?,
            false => Matrix3::identity(),
        };
        for ((site, origin), offset) in to.iter().zip(origins).zip(offsets.chunks(components)) {
            let (first, source) = (site.unknown(field), from[origin].unknown(field));
            for i in 0..components {
                let term = |j| (source + j, -self.factor * turns(&rotation, i, j));
                let terms = (0..components)
                    .map(term)
                    .chain([(first + i, Complex64::ONE)]);
                conditions.add(Equation::geometric(
                    Some(first + i),
                    terms.collect(),
                    offset[i],
                ));
            }
            if shape.rank == 1 && is_spatial[0] {
                conditions.direct(|directions| directions.add_image(source, first, rotation));
            }
        }
        Ok(())
    }

    /// For each target, the source that the map takes to it.
    fn pair(
        &self,
        mesh: &MeshData,
        sources: &[[f64; 3]],
        targets: &[[f64; 3]],
    ) -> Result<Vec<usize>, SpaceError> {
        let position = |x| Position::new(x, mesh.space_dim());
        let tolerance = mesh.tolerance();
        // Boxes are wider than twice the tolerance, so that a search meets two at most each way.
        let key = |x: [f64; 3], shift: [f64; 3]| {
            [0, 1, 2]
                .map(|a| ((x[a] - targets[0][a] + shift[a]) / (4.0 * tolerance)).round() as i64)
        };
        let mut boxes = FxHashMap::<_, Vec<usize>>::default();
        for (index, &x) in targets.iter().enumerate() {
            boxes.entry(key(x, [0.0; 3])).or_default().push(index);
        }
        let mut origins = vec![None; targets.len()];
        for (index, &x) in sources.iter().enumerate() {
            let image = (self.map)(x);
            let distance = |i: usize| (Vector3::from(targets[i]) - Vector3::from(image)).amax();
            let shift = |corner: usize| [0, 1, 2].map(|a| [-tolerance, tolerance][corner >> a & 1]);
            let near = (0..8).filter_map(|corner| boxes.get(&key(image, shift(corner))));
            let nearest = near.flatten().copied();
            let found = nearest
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                .filter(|&i| (0..3).all(|a| mesh.near(targets[i][a], image[a])));
            match found {
                Some(target) if origins[target].is_none() => origins[target] = Some(index),
                _ => {
                    return Err(SpaceError::Unmatched {
                        at: position(x),
                        image: Some(position(image)),
                    });
                }
            }
        }
        let origin = |(origin, &x): (Option<usize>, _)| {
            origin.ok_or(SpaceError::Unmatched {
                at: position(x),
                image: None,
            })
        };
        origins.into_iter().zip(targets).map(origin).collect()
    }

    /// The derivative of the map, which must be a rigid motion or a reflection.
    fn rotation(&self, mesh: &MeshData, sources: &[[f64; 3]]) -> Result<Matrix3<f64>, SpaceError> {
        let map = |x: Vector3<f64>| Vector3::from((self.map)(x.into()));
        let start = Vector3::from(sources[0]);
        // A long step loses no digits.
        let extent = mesh
            .layout()
            .points
            .iter()
            .map(|&x| Vector3::from(x).amax());
        let step = extent.fold(0.0, f64::max);
        let mut rotation = Matrix3::identity();
        for a in 0..mesh.space_dim() {
            let column = (map(start + Vector3::ith(a, step)) - map(start)) / step;
            rotation.set_column(a, &column.map(snap));
        }
        let is_orthogonal = (rotation.tr_mul(&rotation) - Matrix3::identity()).norm() < 1e-6;
        let is_affine = sources
            .iter()
            .map(|&x| Vector3::from(x))
            .all(|x| mesh.near((map(x) - map(start) - rotation * (x - start)).norm(), 0.0));
        if is_orthogonal && is_affine {
            return Ok(rotation);
        }
        Err(SpaceError::Unsuitable {
            condition: "`periodic`",
            reason: "for this field the map must be a translation, rotation or reflection of all \
                     space, because it turns the field too; for a translation write \
                     `|[x, y]| [x + 1.0, y]`, not `|[_, y]| [1.0, y]`",
        })
    }
}
