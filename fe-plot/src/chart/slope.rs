//! Triangles that show an order of convergence.

use crate::drawing::Point;

/// A right triangle, in logarithms.
pub struct Triangle {
    pub order: f64,
    /// The lower end of the hypotenuse, the right angle, and the upper end.
    pub corners: [Point; 3],
}

impl Triangle {
    /// Places the triangle under the end of the series that it fits best. `spans` are the extents
    /// of all the data. `None` if no series has two different abscissae.
    pub fn beside(order: f64, series: &[Vec<Option<Point>>], spans: [f64; 2]) -> Option<Self> {
        let tail = |points: &Vec<Option<Point>>| {
            let points: Vec<_> = points.iter().rev().flatten().copied().collect();
            let last = *points.first()?;
            let far = points
                .iter()
                .position(|p| (p[0] - last[0]).abs() >= 0.2 * spans[0]);
            let points = &points[..=far.unwrap_or(points.len() - 1)];
            let first = points[points.len() - 1];
            let slope = (first[1] - last[1]) / (first[0] - last[0]);
            slope.is_finite().then(|| (slope, points.to_vec()))
        };
        let misfit = |slope: f64| (slope - order).abs();
        let tails = series.iter().filter_map(tail);
        let (slope, points) = tails.min_by(|a, b| misfit(a.0).total_cmp(&misfit(b.0)))?;
        let (last, inward) = (
            points[0],
            (points[points.len() - 1][0] - points[0][0]).signum(),
        );
        let x = [0.05, 0.19].map(|t| last[0] + inward * t * spans[0]);
        // The highest line of this slope that stays under the series where the triangle is.
        let intercept = |p: Point| p[1] - order * p[0];
        let chord = x.map(|x| [x, last[1] + slope * (x - last[0])]);
        let above = points
            .iter()
            .filter(|p| (p[0] - x[0]) * (p[0] - x[1]) <= 0.0);
        let lowest = above
            .chain(&chord)
            .map(|&p| intercept(p))
            .fold(f64::INFINITY, f64::min);
        let [a, b] = x.map(|x| [x, lowest + order * x - 0.04 * spans[1]]);
        let [low, high] = if a[1] <= b[1] { [a, b] } else { [b, a] };
        Some(Self {
            order,
            corners: [low, [high[0], low[1]], high],
        })
    }
}
