//! Finite elements from weak forms written as ordinary Rust functions.
