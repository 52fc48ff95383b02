//! Eigenproblems.
