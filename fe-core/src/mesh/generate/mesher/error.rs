//! What can be wrong with an outline.

/// Why a [`Mesher`](super::Mesher) cannot mesh its outlines. Outline 0 is the outer one and the
/// holes follow from 1, in the order given; the sides of each count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OutlineError {
    /// An outline has no sides.
    #[error("{} has no sides; add them with `line_to` or an arc", title(*.outline))]
    #[non_exhaustive]
    Empty {
        /// The outline.
        outline: usize,
    },
    /// A side has no length, or its numbers make no sense.
    #[error("side {side} of {} {reason}", title(*.outline))]
    #[non_exhaustive]
    InvalidSide {
        /// The outline.
        outline: usize,
        /// The side.
        side: usize,
        /// What is wrong.
        reason: &'static str,
    },
    /// An outline does not return to its start.
    #[error("{} is open: it starts at {start:?} and ends at {end:?}; end it with `close()`", title(*.outline))]
    #[non_exhaustive]
    Open {
        /// The outline.
        outline: usize,
        /// Its first point.
        start: [f64; 2],
        /// Its last point.
        end: [f64; 2],
    },
    /// Two sides cross, touch or overlap.
    #[error(
        "side {} of {} and side {} of {} cross or touch at {at:?}; sides may meet only where one \
         follows the other", .sides[0], title(.outlines[0]), .sides[1], title(.outlines[1])
    )]
    #[non_exhaustive]
    Crossing {
        /// The outline of each.
        outlines: [usize; 2],
        /// The sides.
        sides: [usize; 2],
        /// A point that they share.
        at: [f64; 2],
    },
    /// A hole is not inside the outer outline.
    #[error("hole {hole} is not inside the outer outline; move it, or give the outer one first")]
    #[non_exhaustive]
    HoleOutside {
        /// The hole.
        hole: usize,
    },
    /// A hole is inside another.
    #[error("hole {hole} lies inside hole {other}; leave it out")]
    #[non_exhaustive]
    HoleInHole {
        /// The inner hole.
        hole: usize,
        /// The hole round it.
        other: usize,
    },
    /// A size is not a usable length.
    #[error("the size {size:?} {reason}")]
    #[non_exhaustive]
    InvalidSize {
        /// The size.
        size: f64,
        /// What is wrong, and what to do.
        reason: String,
    },
    /// A gap would need too many or too small cells.
    #[error(
        "the domain, or a gap in it, is too narrow near {at:?} for well-shaped cells; widen it"
    )]
    #[non_exhaustive]
    TooNarrow {
        /// A point in the gap.
        at: [f64; 2],
    },
}

fn title(outline: usize) -> String {
    match outline {
        0 => "the outer outline".to_owned(),
        hole => format!("hole {hole}"),
    }
}
