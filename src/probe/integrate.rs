//! Integrals along the path of a probe.

use fe_core::reference::{CellShape, Rule};
use fe_core::space::Number;
use nalgebra::SVector;
use num_complex::Complex64;

use super::path::TOUCH;
use super::{Finder, Located, Numbers, Observable, Probe, Source, Vec3};
use crate::Result;

/// The degree of the Gauss rule on each stretch.
const DEGREE: usize = 11;

/// A stretch is settled when halving it changes less than this fraction of ∫ |f| over the path.
const TOLERANCE: f64 = 1e-12;

/// A field of mere rounding noise never settles. Halving ends when this many stretches, and four
/// for each piece, are open at once.
const MOST_OPEN: usize = 2048;

/// Turns a value and the unit tangent into what is integrated, in place.
type Weigh<'a> = &'a dyn Fn(&mut Numbers, Vec3);

/// The integrals over one stretch of the path.
struct Stretch {
    ends: [f64; 2],
    integral: Numbers,
    /// The integral of the largest modulus among the components of the field.
    size: f64,
    /// The length outside, and a point of it.
    outside: (f64, Vec3),
}

/// These do not depend on the probe's points. The path is cut where it passes from cell to cell,
/// and each piece is integrated by a Gauss rule that is refined until it settles.
impl<const D: usize> Probe<D> {
    /// ∫ f ds along the path, all of which must be inside or extrapolated.
    pub fn integrate<F: Observable<D>>(&self, field: &F) -> Result<F::Value> {
        Ok(F::value(
            &self.0.integrate_all(&field.source(), &|_, _| ())?,
        ))
    }

    /// ∫ f ds over the parts of the path that are not outside, and the length of those parts.
    pub fn integrate_inside<F: Observable<D>>(&self, field: &F) -> Result<(F::Value, f64)> {
        let whole = self.0.integrate(&field.source(), &|_, _| ())?;
        let inside = (self.length() - whole.outside.0).max(0.0);
        Ok((F::value(&whole.integral), inside))
    }

    /// ∫ f · t ds of a vector field, with the unit tangent t: a work, a voltage or a circulation.
    pub fn circulation<T: Number>(
        &self,
        field: &impl Observable<D, Value = SVector<T, D>>,
    ) -> Result<T> {
        self.0.component(&field.source(), &|t| t).map(T::narrow)
    }
}

impl Probe<2> {
    /// ∫ f · n ds of a vector field. The unit normal n points to the right of the path, and so out
    /// of a circle.
    pub fn flux<T: Number>(&self, field: &impl Observable<2, Value = SVector<T, 2>>) -> Result<T> {
        let right = |t: Vec3| Vec3::new(t.y, -t.x, 0.0);
        self.0.component(&field.source(), &right).map(T::narrow)
    }
}

impl Located {
    /// The integral of a vector's component along a direction, which follows from the tangent.
    fn component(&self, source: &Source, direction: &dyn Fn(Vec3) -> Vec3) -> Result<Complex64> {
        let weigh = |value: &mut Numbers, tangent: Vec3| {
            let direction = direction(tangent);
            (value.iter_mut().zip(&direction)).for_each(|(z, factor)| *z *= factor);
        };
        Ok(self.integrate_all(source, &weigh)?.iter().sum())
    }

    fn integrate_all(&self, source: &Source, weigh: Weigh) -> Result<Numbers> {
        let whole = self.integrate(source, weigh)?;
        match whole.outside.0 > TOUCH * self.path.length() {
            true => Err(self.finder(source)?.outside(whole.outside.1)),
            false => Ok(whole.integral),
        }
    }

    fn integrate(&self, source: &Source, weigh: Weigh) -> Result<Stretch> {
        let (finder, length) = (self.finder(source)?, self.path.length());
        let mut cuts: Vec<_> = self.path.pieces(&finder).iter().map(|p| p.from).collect();
        cuts.extend(self.path.corners().iter().chain([&length]));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let ends: Vec<_> = cuts.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let components = source.layout.components();
        let mut open = self.by_rule(&finder, &ends, components, weigh)?;
        let allowed = TOLERANCE * open.iter().map(|stretch| stretch.size).sum::<f64>();
        let mut whole = Stretch::empty([0.0, length], components);
        while !open.is_empty() && open.len() < MOST_OPEN + 4 * ends.len() {
            let halve = |&Stretch { ends: [a, b], .. }| [[a, a.midpoint(b)], [a.midpoint(b), b]];
            let halves: Vec<_> = open.iter().flat_map(halve).collect();
            let mut halves = (self.by_rule(&finder, &halves, components, weigh)?).into_iter();
            for coarse in std::mem::take(&mut open) {
                let pair: Vec<_> = halves.by_ref().take(2).collect();
                let change =
                    |c: usize| pair[0].integral[c] + pair[1].integral[c] - coarse.integral[c];
                let outside = pair[0].outside.0 + pair[1].outside.0 - coarse.outside.0;
                let is_settled = (0..components).all(|c| change(c).norm() <= allowed)
                    && outside.abs() <= TOLERANCE * length;
                if is_settled || coarse.ends[1] - coarse.ends[0] <= TOLERANCE * length {
                    pair.iter().for_each(|half| whole.add(half));
                } else {
                    open.extend(pair);
                }
            }
        }
        open.iter().for_each(|stretch| whole.add(stretch));
        Ok(whole)
    }

    fn by_rule(
        &self,
        finder: &Finder,
        ends: &[[f64; 2]],
        components: usize,
        weigh: Weigh,
    ) -> Result<Vec<Stretch>> {
        let rule = Rule::new(CellShape::Segment, DEGREE);
        let distances =
            |&[a, b]: &[f64; 2]| rule.points().iter().map(move |xi| a + (b - a) * xi[0]);
        let frames = ends.iter().flat_map(distances).map(|s| self.path.frame(s));
        let (points, tangents): (Vec<_>, Vec<_>) = frames.unzip();
        let mut samples = (finder.sample(&points)?.into_iter()).zip(points.iter().zip(tangents));
        let stretch = |&[a, b]: &[f64; 2]| {
            let mut sum = Stretch::empty([a, b], components);
            for (weight, (value, (&x, tangent))) in rule.weights().iter().zip(&mut samples) {
                let weight = weight * (b - a);
                let Some(mut value) = value else {
                    sum.add_outside((weight, x));
                    continue;
                };
                sum.size += weight * value.iter().map(|z| z.norm()).fold(0.0, f64::max);
                weigh(&mut value, tangent);
                (sum.integral.iter_mut().zip(value)).for_each(|(sum, z)| *sum += z * weight);
            }
            sum
        };
        Ok(ends.iter().map(stretch).collect())
    }
}

impl Stretch {
    fn empty(ends: [f64; 2], components: usize) -> Self {
        Self {
            ends,
            integral: vec![Complex64::ZERO; components],
            size: 0.0,
            outside: (0.0, Vec3::zeros()),
        }
    }

    fn add(&mut self, other: &Self) {
        (self.integral.iter_mut().zip(&other.integral)).for_each(|(sum, z)| *sum += z);
        self.add_outside(other.outside);
    }

    /// The point is that of a long stretch, and not of one that only touches the outside.
    fn add_outside(&mut self, (length, point): (f64, Vec3)) {
        if length > self.outside.0 {
            self.outside.1 = point;
        }
        self.outside.0 += length;
    }
}
