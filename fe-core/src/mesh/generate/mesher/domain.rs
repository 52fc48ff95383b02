//! The checked boundary of a domain, in coordinates of about unit size.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI};

use super::{
    Outline, OutlineError,
    curve::{Curve, Vec2, add, cross, distance, dot, rotate, sub},
    outline::Stroke,
};

/// A side, or a part of an arc. The domain lies to its left.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// In the user's coordinates.
    pub given: Curve,
    /// In the domain's coordinates, as are all other lengths.
    pub curve: Curve,
    pub outline: usize,
    pub side: usize,
    /// The piece that follows.
    pub next: usize,
    pub size: f64,
}

pub(super) struct Domain {
    /// Outline after outline.
    pub pieces: Vec<Piece>,
    origin: Vec2,
    scale: f64,
    /// Points closer than this are the same.
    pub tolerance: f64,
    pub size: f64,
    /// About how many cells the sizes ask for.
    pub expected_cells: f64,
}

/// The most cells that a size may ask for. More would take many gigabytes.
const MAX_CELLS: f64 = 5e7;

/// The sides of an outline, with arcs cut into parts of at most a right angle, each with its side.
fn trace(index: usize, outline: &Outline) -> Result<Vec<(usize, Curve)>, OutlineError> {
    let (mut curves, mut start) = (Vec::new(), outline.start);
    for (side, &(stroke, _)) in outline.sides.iter().enumerate() {
        let invalid = |reason| OutlineError::InvalidSide {
            outline: index,
            side,
            reason,
        };
        let (end, turn) = stroke.resolve(start, outline.start).map_err(invalid)?;
        let (whole, parts) = (
            Curve { start, end, turn },
            (turn.abs() / FRAC_PI_2 - 1e-9).ceil().max(1.0),
        );
        for part in 1..=parts as usize {
            let t = part as f64 / parts;
            let end = match stroke {
                Stroke::Around { centre, .. } | Stroke::Circle { centre, .. } if t < 1.0 => {
                    add(centre, 1.0, rotate(sub(whole.start, centre), t * turn))
                }
                _ => whole.at(t),
            };
            curves.push((
                side,
                Curve {
                    start,
                    end,
                    turn: turn / parts,
                },
            ));
            start = end;
        }
    }
    Ok(curves)
}

impl Domain {
    pub fn new(outlines: &[Outline], size: f64) -> Result<Self, OutlineError> {
        let traced = outlines
            .iter()
            .enumerate()
            .map(|(index, outline)| trace(index, outline));
        let traced = traced.collect::<Result<Vec<_>, _>>()?;
        let origin = outlines[0].start;
        let ends = || {
            traced
                .iter()
                .flatten()
                .flat_map(|(_, curve)| [curve.start, curve.end])
        };
        let largest = |most: f64, x: f64| most.max(x.abs());
        let extent = ends()
            .flat_map(|x| sub(x, origin))
            .fold(f64::MIN_POSITIVE, largest);
        // A power of two, so that scaling rounds nothing.
        let scale = extent.log2().floor().exp2();
        let rounding = 64.0 * f64::EPSILON * ends().flatten().fold(0.0, largest) / scale;
        let tolerance = 1e-9 + rounding;
        let mut domain = Self {
            pieces: Vec::new(),
            origin,
            scale,
            tolerance,
            size: size / scale,
            expected_cells: 0.0,
        };
        for (index, curves) in traced.into_iter().enumerate() {
            domain.add_outline(index, &outlines[index], curves)?;
        }
        domain.check_crossings()?;
        domain.check_size(
            size,
            domain
                .pieces
                .iter()
                .map(|p| p.curve.doubled_area())
                .sum::<f64>()
                / 2.0,
            None,
        )?;
        for (index, outline) in outlines.iter().enumerate() {
            domain.check_size(outline.size.unwrap_or(size), 0.0, Some(index))?;
        }
        // No cell can be longer than the domain.
        domain.size = domain.size.min(8.0);
        Ok(domain)
    }

    fn to_own(&self, x: Vec2) -> Vec2 {
        sub(x, self.origin).map(|c| c / self.scale)
    }

    pub fn to_given(&self, x: Vec2) -> Vec2 {
        add(self.origin, self.scale, x)
    }

    fn own_curve(&self, given: Curve) -> Curve {
        Curve {
            start: self.to_own(given.start),
            end: self.to_own(given.end),
            turn: given.turn,
        }
    }

    fn add_outline(
        &mut self,
        index: usize,
        outline: &Outline,
        mut curves: Vec<(usize, Curve)>,
    ) -> Result<(), OutlineError> {
        let is_point = |curve: Curve| self.own_curve(curve).chord() <= self.tolerance;
        curves.retain(|&(side, curve)| {
            !(matches!(outline.sides[side].0, Stroke::Close) && is_point(curve))
        });
        if let Some(&(side, _)) = curves.iter().find(|(_, curve)| is_point(*curve)) {
            let reason = "has no length at the scale of the outlines; remove the repeated point";
            return Err(OutlineError::InvalidSide {
                outline: index,
                side,
                reason,
            });
        }
        let Some((_, last)) = curves.last_mut() else {
            return Err(OutlineError::Empty { outline: index });
        };
        let (start, end) = (outline.start, last.end);
        if distance(self.to_own(start), self.to_own(end)) > self.tolerance {
            return Err(OutlineError::Open {
                outline: index,
                start,
                end,
            });
        }
        last.end = start;
        // About its own start, so that a small hole keeps its digits.
        let corner = self.to_own(start);
        let area = |(_, given): &(usize, Curve)| {
            let Curve { start, end, turn } = self.own_curve(*given);
            Curve {
                start: sub(start, corner),
                end: sub(end, corner),
                turn,
            }
            .doubled_area()
        };
        if (curves.iter().map(area).sum::<f64>() > 0.0) != (index == 0) {
            curves.reverse();
            for (_, curve) in &mut curves {
                *curve = Curve {
                    start: curve.end,
                    end: curve.start,
                    turn: -curve.turn,
                };
            }
        }
        let (first, count) = (self.pieces.len(), curves.len());
        let size = outline
            .size
            .map_or(self.size, |size| self.size.min(size / self.scale));
        for (k, (side, given)) in curves.into_iter().enumerate() {
            let (curve, next) = (self.own_curve(given), first + (k + 1) % count);
            self.pieces.push(Piece {
                given,
                curve,
                outline: index,
                side,
                next,
                size,
            });
        }
        Ok(())
    }

    /// Checks a size for the area, or for the length of one outline.
    fn check_size(
        &mut self,
        size: f64,
        area: f64,
        outline: Option<usize>,
    ) -> Result<(), OutlineError> {
        let own = size / self.scale;
        let first = self
            .pieces
            .partition_point(|piece| Some(piece.outline) < outline);
        let along = self.pieces[first..]
            .iter()
            .take_while(|piece| Some(piece.outline) == outline);
        // Cells grow away from a fine outline within a few rows.
        let rows = 6.0 * along.map(|piece| piece.curve.length()).sum::<f64>() / own;
        self.expected_cells += area.abs() / own / (0.43 * own) + rows;
        let reason = if !(size > 0.0 && size.is_finite()) {
            "is not a positive and finite length".to_owned()
        } else if self.expected_cells > MAX_CELLS {
            format!(
                "asks for about {:.0e} cells, and the limit is {MAX_CELLS:.0e}; check its unit",
                self.expected_cells
            )
        } else if own < 16.0 * self.tolerance {
            "is lost in the rounding of the coordinates; enlarge it, or move the outline to the origin".to_owned()
        } else {
            return Ok(());
        };
        Err(OutlineError::InvalidSize { size, reason })
    }

    /// Compares the pieces whose circles on their chords, which hold them, overlap along x.
    fn check_crossings(&self) -> Result<(), OutlineError> {
        let circle = |(index, piece): (usize, &Piece)| {
            let Curve { start, end, .. } = piece.curve;
            (
                add(start, 0.5, sub(end, start)),
                piece.curve.chord() / 2.0 + self.tolerance,
                index,
            )
        };
        let mut circles: Vec<_> = self.pieces.iter().enumerate().map(circle).collect();
        circles.sort_by(|a, b| (a.0[0] - a.1).total_cmp(&(b.0[0] - b.1)));
        for (k, &(centre, radius, i)) in circles.iter().enumerate() {
            let beside = circles[k + 1..]
                .iter()
                .take_while(|c| c.0[0] - c.1 <= centre[0] + radius);
            for &(_, _, j) in beside.filter(|c| distance(c.0, centre) <= c.1 + radius) {
                let (i, j) = (i.min(j), i.max(j));
                let (a, b) = (&self.pieces[i], &self.pieces[j]);
                let joints = [
                    (a.next == j).then_some(a.curve.end),
                    (b.next == i).then_some(b.curve.end),
                ];
                let joints: Vec<_> = joints.into_iter().flatten().collect();
                if let Some(at) = a.curve.meeting(&b.curve, &joints, self.tolerance) {
                    let (outlines, sides) = ([a.outline, b.outline], [a.side, b.side]);
                    return Err(OutlineError::Crossing {
                        outlines,
                        sides,
                        at: self.to_given(at),
                    });
                }
            }
        }
        Ok(())
    }

    /// The angle between a piece and the next, on whichever side it is less.
    pub fn angle_after(&self, piece: usize) -> f64 {
        let piece = &self.pieces[piece];
        let (a, b) = (
            piece.curve.tangent(1.0),
            self.pieces[piece.next].curve.tangent(0.0),
        );
        PI - cross(a, b).atan2(dot(a, b)).abs()
    }

    /// Whether two pieces meet at a corner so sharp that no refinement mends the cells across it.
    pub fn is_wedge(&self, a: usize, b: usize) -> bool {
        [(a, b), (b, a)]
            .iter()
            .any(|&(a, b)| self.pieces[a].next == b && self.angle_after(a) < 0.99 * FRAC_PI_3)
    }
}
