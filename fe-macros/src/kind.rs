//! The kinds of form.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Bilinear,
    Linear,
    Residual,
    Energy,
    Functional,
}

impl Kind {
    pub fn has_trial(self) -> bool {
        matches!(self, Self::Bilinear | Self::Residual | Self::Energy)
    }

    pub fn has_test(self) -> bool {
        matches!(self, Self::Bilinear | Self::Linear | Self::Residual)
    }

    /// The parameters before `w`.
    pub fn arity(self) -> usize {
        usize::from(self.has_trial()) + usize::from(self.has_test())
    }
}
