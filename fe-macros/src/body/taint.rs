//! What the macro knows of an expression without knowing its type.

use crate::runtime::Extent;
use std::ops::{BitOr, BitOrAssign};

/// The default is plain Rust, which is left as the user wrote it.
#[derive(Clone, Copy, Default)]
pub struct Taint {
    /// It holds a value of the form language, which differs from lane to lane.
    pub field: bool,
    /// It depends on the trial function, or on a helper's `Linear` argument.
    pub trial: bool,
    /// It depends on the test function.
    pub test: bool,
    /// It comes of arithmetic, so its derivatives are not at hand.
    pub computed: bool,
    /// It is certainly zero.
    pub zero: bool,
    /// It is an iterator that pairs fields with plain indices.
    pub enumerated: bool,
    /// Where it uses a field of an interior facet with no side chosen.
    pub two_sided: Option<Extent>,
}

impl Taint {
    pub const FIELD: Self = Self {
        field: true,
        trial: false,
        test: false,
        computed: false,
        zero: false,
        enumerated: false,
        two_sided: None,
    };
    pub const COMPUTED: Self = Self {
        computed: true,
        ..Self::FIELD
    };

    /// That of a value made of, or chosen among, `parts`.
    pub fn of_all(parts: &[Self]) -> Self {
        let union = parts
            .iter()
            .fold(Self::default(), |union, &part| union | part);
        Self {
            zero: !parts.is_empty() && parts.iter().all(|part| part.zero),
            ..union
        }
    }

    /// What a condition passes on to the values that it chooses among.
    pub fn as_condition(self) -> Self {
        Self {
            two_sided: self.two_sided,
            ..Self::COMPUTED
        }
    }

    /// What can only grow from one pass over the body to the next.
    pub fn bits(self) -> [bool; 5] {
        [
            self.field,
            self.trial,
            self.test,
            self.computed,
            self.two_sided.is_some(),
        ]
    }
}

impl BitOr for Taint {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            field: self.field || other.field,
            trial: self.trial || other.trial,
            test: self.test || other.test,
            computed: self.computed || other.computed,
            zero: false,
            enumerated: false,
            two_sided: self.two_sided.or(other.two_sided),
        }
    }
}

impl BitOrAssign for Taint {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
