//! Finite elements on reference cells.
