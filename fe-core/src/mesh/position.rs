//! Points in messages.

use std::fmt;

/// A point in a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    x: [f64; 3],
    dim: usize,
}

impl Position {
    pub(crate) fn new(x: [f64; 3], dim: usize) -> Self {
        Self { x, dim }
    }

    /// One coordinate for each direction of space.
    pub fn coordinates(&self) -> &[f64] {
        &self.x[..self.dim]
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `Debug` switches to exponents for very large and very small numbers.
        let coordinates: Vec<_> = self
            .coordinates()
            .iter()
            .map(|x| format!("{x:?}"))
            .collect();
        write!(f, "({})", coordinates.join(", "))
    }
}
