//! Eigenproblems of two forms.
